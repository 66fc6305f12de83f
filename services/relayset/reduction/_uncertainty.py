"""Uncertainty by the law of propagation of the GUM, with sensitivities from the reduction itself.

Each limit of error is a rectangular distribution. A test's errors of gain and phase are the same at all its
frequencies, and independent of the other tests', which use other ranges.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from math import hypot, radians, sqrt
from typing import Any

from relayset.grid._linetest import Instrument, LineTest
from relayset.grid._reduction import Parameters, Reading
from relayset.reduction._plan import Plan
from relayset.reduction._solution import Solution

COVERAGE = 2.0
# The most that Annex C allows, by field of `Instrument`.
ALLOWED = {
    "u_pct": 3.0,
    "u_deg": 0.1,
    "i_pct": 3.0,
    "i_deg": 0.1,
    "ct_pct": 0.2,
    "ct_deg": 0.1,
    "vt_pct": 0.2,
    "vt_deg": 0.1,
    "dc_pct": 0.2,
    "dc_meters_pct": 0.5,
}

_STEP = 1e-3  # of a standard uncertainty
_TEMPERATURE_C = 3.0  # the limit of the error in the line's mean temperature


def uncertainty(test: LineTest, plan: Plan, readings: Sequence[Reading]) -> Parameters:
    base = Solution(test, plan, readings).parameters
    moved = [Solution(other, plan, values).parameters for other, values in _influences(test, plan, readings)]
    found: Parameters = _spread(base, moved)
    return found


def _limit(instrument: Instrument, unit: str) -> float:
    own = (getattr(instrument, f"{name}_{unit}") for name in "ui")
    tester = [ALLOWED[f"u_{unit}"] if limit is None else limit for limit in own]
    return hypot(*tester, *(getattr(instrument, f"{name}_{unit}") or 0 for name in ("ct", "vt"))) / sqrt(3)


def _influences(
    test: LineTest, plan: Plan, readings: Sequence[Reading]
) -> Iterator[tuple[LineTest, Sequence[Reading]]]:
    """The inputs, with one independent influence at a time moved by a small step."""
    instrument = test.instrument or Instrument()

    def scaled(rows: Sequence[int], change: complex) -> tuple[LineTest, list[Reading]]:
        return test, [
            replace(r, z_ohm=r.z_ohm * (1 + _STEP * change)) if k in rows else r for k, r in enumerate(readings)
        ]

    for by_frequency in plan.values():
        rows = [row for repeats in by_frequency.values() for row in repeats]
        yield scaled(rows, _limit(instrument, "pct") / 100)
        yield scaled(rows, 1j * radians(_limit(instrument, "deg")))
    for row, reading in enumerate(readings):
        if reading.noise_pct:
            yield from (scaled([row], direction * reading.noise_pct / 100) for direction in (1, 1j))

    longer = 1 + _STEP * test.length_pct / 100 / sqrt(3)
    sections = tuple(replace(section, length_km=section.length_km * longer) for section in test.sections)
    yield replace(test, length_km=test.length_km * longer, sections=sections), readings
    if dc := test.dc:
        meters = sqrt(2) * (ALLOWED["dc_meters_pct"] if instrument.dc_meters_pct is None else instrument.dc_meters_pct)
        higher = 1 + _STEP * (meters if instrument.dc_pct is None else instrument.dc_pct) / 100 / sqrt(3)
        for name in ("r_ab_ohm", "r_bc_ohm", "r_ca_ohm"):
            yield replace(test, dc=replace(dc, **{name: getattr(dc, name) * higher})), readings
        yield replace(test, dc=replace(dc, temperature_c=dc.temperature_c + _STEP * _TEMPERATURE_C / sqrt(3))), readings


def _spread(base: Any, moved: list[Any]) -> Any:
    if base is None:
        return None
    if is_dataclass(base) and not isinstance(base, type):
        return replace(
            base, **{f.name: _spread(getattr(base, f.name), [getattr(m, f.name) for m in moved]) for f in fields(base)}
        )
    if isinstance(base, tuple):
        return tuple(_spread(value, [other[k] for other in moved]) for k, value in enumerate(base))
    if isinstance(base, complex):
        return complex(_spread(base.real, [m.real for m in moved]), _spread(base.imag, [m.imag for m in moved]))
    return COVERAGE * hypot(*(other - base for other in moved)) / _STEP

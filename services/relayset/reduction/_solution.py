"""From the impedances of a test to every parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import pi
from statistics import fmean
from typing import NamedTuple

from relayset.grid._linetest import LineTest, Section, ShortingLead, Test
from relayset.grid._reduction import AtFrequency, Parameters, Quick, Reading, SequenceValues
from relayset.phasor._long_line import Line, from_tests, series_impedance, without_loads
from relayset.reduction import _formulas
from relayset.reduction._plan import SYSTEMS, Plan, System, tests_of, used

# The share of a phase's lead, and the multiple of the earth lead, that each system sees at the far end.
_LEAD = {"positive": (1, 0), "zero": (1, 3), "double_positive": (1 / 3, 0), "double_zero": (1 / 3, 2)}


class Pair(NamedTuple):
    """Both tests of one system at one frequency, as measured, and the shorting lead that was in the first."""

    hz: float
    short: complex
    open: complex
    lead: complex

    @property
    def bare(self) -> tuple[complex, complex]:
        """With the lead taken out (10.6)."""
        return without_loads(self.short, self.open, self.lead, None)


class Solution:
    def __init__(self, test: LineTest, plan: Plan, readings: Sequence[Reading]) -> None:
        self._test, self._plan, self._readings = test, plan, readings
        self.pairs: dict[System, dict[float, Pair]] = {
            system: {nominal: self._pair(system, nominal) for nominal in plan[tests_of(system)[0]]}
            for system in SYSTEMS
            if tests_of(system)[0] in plan
        }

    def _mean(self, name: Test, nominal: float) -> tuple[float, complex]:
        repeats = [self._readings[row] for row in self._plan[name][nominal]]
        return fmean(one.frequency_hz for one in repeats), sum(one.z_ohm for one in repeats) / len(repeats)

    def _lead(self, phase: float, earth: float, hz: float) -> complex:
        lead = self._test.shorting_lead or ShortingLead()
        reactance = (phase * lead.x_ohm + earth * lead.earth_x_ohm) * hz / self._test.system_hz
        return complex(phase * lead.r_ohm + earth * lead.earth_r_ohm, reactance)

    def _pair(self, system: System, nominal: float) -> Pair:
        (hz, short), (open_hz, open_) = (self._mean(name, nominal) for name in tests_of(system))
        if open_hz != hz:  # the source drifted between the two, so move the open test along the line's own curve
            line = from_tests(short, open_, self._test.length_km, hz)
            open_ *= line.seen(None) / line.at(open_hz / hz).seen(None)
        return Pair(hz, short, open_, self._lead(*_LEAD[system], hz))

    def _used(self, system: System) -> list[Pair]:
        return [self.pairs[system][nominal] for nominal in used(list(self.pairs[system]), self._test.system_hz)]

    def _exact(self, pair: Pair) -> Line:
        return from_tests(*pair.bare, self._test.length_km, pair.hz)

    def _lines(self, system: System) -> dict[float, Line]:
        return {pair.hz: self._exact(pair) for pair in self._used(system)}

    def line(self, system: System) -> Line:
        return _formulas.line_at_system_frequency(self._lines(system), self._test.system_hz)

    @cached_property
    def parameters(self) -> Parameters:
        test, hz = self._test, self._test.system_hz
        sections = {system: self._section(system) for system in SYSTEMS[:2]}
        positive, zero = (self._whole(system, section) for system, section in sections.items())
        capacitive, inductive = self._transfers("coupling_capacitance", 0), self._transfers("coupling_inductance", 1)
        short = _formulas.short_coupling(capacitive, inductive, test.length_km, hz) if capacitive or inductive else None
        two_phase = None
        if "double_zero" in self.pairs:
            two_phase = _formulas.two_phase_coupling(self.line("double_positive"), self.line("double_zero"), hz)
        return Parameters(
            positive=positive,
            zero=zero,
            k0=_formulas.compensation(positive, zero) if positive and zero else None,
            conductor=_formulas.conductor(positive, zero, hz) if positive and zero else None,
            coupling=two_phase or short,
            coupling_short=short if two_phase else None,
            dc=_formulas.dc_resistances(test.dc) if test.dc else None,
            section_positive=sections["positive"],
            section_zero=sections["zero"],
        )

    def _whole(self, system: System, section: SequenceValues | None) -> SequenceValues | None:
        """Where every section is known or solved, the series impedance is theirs in a row."""
        if system not in self.pairs:
            return None
        values = _formulas.sequence_values(self._lines(system), self._test.system_hz)
        if section is None:
            return values
        lines = [
            _known_line(part, system, self._test.system_hz)
            or Line(section.z_ohm_per_km, 1e-6 * section.y_us_per_km, part.length_km)
            for part in self._test.sections
        ]
        return replace(values, pi_z_ohm=series_impedance(lines))

    def _transfers(self, name: Test, earth_leads: int) -> dict[float, complex]:
        """U / I of a test of 8.4. An earth lead that both circuits share adds to their mutual impedance."""
        means = (self._mean(name, nominal) for nominal in used(list(self._plan.get(name, ())), self._test.system_hz))
        return {hz: (z if z.imag > 0 else -z) - self._lead(0, earth_leads, hz) for hz, z in means}

    def _section(self, system: System) -> SequenceValues | None:
        """The one section of a mixed line whose values are not known (4.5)."""
        sections = self._test.sections
        known = [_known_line(section, system, self._test.system_hz) for section in sections]
        if system not in self.pairs or len(sections) < 2 or known.count(None) != 1:
            return None
        position, lines = known.index(None), {}
        for pair in self._used(system):
            others = [line.at(pair.hz / self._test.system_hz) for line in known if line]
            short, open_ = pair.short, pair.open
            for line in others[:position]:
                short, open_ = line.load(short), line.load(open_)
            short_load, open_load = pair.lead, None
            for line in reversed(others[position:]):
                short_load, open_load = line.seen(short_load), line.seen(open_load)
            alone = without_loads(short, open_, short_load, open_load)
            lines[pair.hz] = from_tests(*alone, sections[position].length_km, pair.hz)
        return _formulas.sequence_values(lines, self._test.system_hz)

    def frequencies(self) -> Iterator[AtFrequency]:
        for system, pairs in self.pairs.items():
            for pair in pairs.values():
                line = self._exact(pair)
                yield AtFrequency(
                    system=system,
                    frequency_hz=pair.hz,
                    zc_ohm=line.zc,
                    gamma_per_km=line.gamma,
                    z_ohm_per_km=line.z,
                    y_us_per_km=1e6 * line.y,
                )

    def annex_b(self) -> Iterator[Quick]:
        length_km, hz = self._test.length_km, self._test.system_hz
        for system in self.pairs:
            lines = {pair.hz: _formulas.quick_line(*pair.bare, length_km) for pair in self._used(system)}
            quick, exact = _formulas.line_at_system_frequency(lines, hz), self.line(system)
            yield Quick(
                system=system,
                z_ohm_per_km=quick.z,
                y_us_per_km=1e6 * quick.y,
                pi_z_ohm=quick.z * length_km,
                pi_y_us=1e6 * quick.y * length_km / 2,
                z_error_pct=100 * abs(quick.z / exact.z - 1),
                y_error_pct=100 * abs(quick.y / exact.y - 1),
            )


def _known_line(section: Section, system: System, hz: float) -> Line | None:
    digit = "1" if system == "positive" else "0"
    r, x, c = (
        getattr(section.known, name.format(digit), None)
        for name in ("r{}_ohm_per_km", "x{}_ohm_per_km", "c{}_nf_per_km")
    )
    return Line(complex(r or 0, x), 2j * pi * hz * 1e-9 * c, section.length_km) if x and c else None

"""Two transposed circuits as six conductors with distributed constants, wired as clauses 7 and 8 say."""

from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy.linalg import expm

from relayset.grid._linetest import Channel as Trace
from relayset.grid._linetest import Test, Waveform, channels
from relayset.instruments._checked import Model, Wrong

Phasors: TypeAlias = NDArray[np.complex128]

_SOURCE_OHM = 0.5
_RATE_HZ, _SAMPLES = 2000.0, 4000
_THIRD_HARMONIC = 0.03  # of the pick-up
_ALPHA = np.exp(2j * np.pi / 3)
_FIRST, _SECOND = [0, 1, 2], [3, 4, 5]


class SimulatedLine(Model):
    """Each circuit's values at the system frequency. The second circuit stands open unless a test uses it."""

    line: str = "simulated"
    other_line: str = ""
    length_km: float = Field(default=30.0, gt=0, le=2000)
    system_hz: float = Field(default=50.0, ge=45, le=65)
    r1_ohm_per_km: float = Field(default=0.13, gt=0)
    x1_ohm_per_km: float = Field(default=0.4, gt=0)
    r0_ohm_per_km: float = Field(default=0.3, gt=0)
    x0_ohm_per_km: float = Field(default=1.25, gt=0)
    c1_nf_per_km: float = Field(default=9.1, gt=0)
    c0_nf_per_km: float = Field(default=5.6, gt=0)
    r0m_ohm_per_km: float = Field(default=0.0, ge=0)
    x0m_ohm_per_km: float = Field(default=0.0, ge=0)
    c0m_nf_per_km: float = Field(default=0.0, ge=0)
    pickup_v: float = Field(default=20.0, ge=0)  # induced along the line, or on it when it stands open
    noise_pct: float = Field(default=0.02, ge=0)  # of each channel's test tone, in each sample

    @model_validator(mode="after")
    def _passive(self) -> Self:
        own = (self.r0_ohm_per_km, self.x0_ohm_per_km, self.c0_nf_per_km)
        if any(np.greater_equal((self.r0m_ohm_per_km, self.x0m_ohm_per_km, self.c0m_nf_per_km), own)):
            raise Wrong("A mutual value must be below the zero-sequence one.", "互参数应小于零序参数。")
        return self


class Signals(NamedTuple):
    """What reaches the tester's inputs: the voltages, and then as many currents."""

    tone: Phasors
    pickup: Phasors


def _matrix(positive: complex, zero: complex, mutual: complex) -> Phasors:
    each = np.full((3, 3), 1 / 3, complex)
    own = positive * np.eye(3) + (zero - positive) * each
    return np.block([[own, mutual * each], [mutual * each, own]])


def _end(held: list[list[int]], joined: list[int], ohm: float = 0.0) -> Phasors:
    """One end's six equations in its voltages and its currents, with a first row for each group that is `held`.

    Those are joined and held at a voltage behind `ohm`. `joined` conductors meet and float, and the rest are open.
    """
    u, i = np.eye(12)[:6], np.eye(12)[6:]
    rows = [u[group[0]] + ohm * i[group].sum(0) for group in held]
    rows += [u[group[0]] - u[other] for group in (*held, joined) for other in group[1:]]
    rows += [i[joined].sum(0)] if joined else []
    rows += [i[k] for k in range(6) if not any(k in group for group in (*held, joined))]
    return np.array(rows, complex)


def _terminals(test: Test) -> tuple[list[list[int]], list[complex]]:
    """The groups of conductors on the tester's terminals, and each one's share of the source."""
    if test.startswith("positive"):
        return [[0], [1], [2]], [1, _ALPHA**2, _ALPHA]
    if test.startswith("double_positive"):
        return [_FIRST, _SECOND], [1, -1]
    if test == "coupling_capacitance":
        return [_FIRST, _SECOND], [1, 0]
    return [_FIRST + _SECOND if test.startswith("double") else _FIRST], [1]


def is_open(test: Test) -> bool:
    return test.endswith(("open", "capacitance"))


def _inputs(line: SimulatedLine, test: Test, hz: float, source_v: float, pickup_v: float, earthed: bool) -> Phasors:
    ratio, omega = hz / line.system_hz, 2e-9j * np.pi * hz
    z = _matrix(
        complex(line.r1_ohm_per_km, line.x1_ohm_per_km * ratio),
        complex(line.r0_ohm_per_km, line.x0_ohm_per_km * ratio),
        complex(line.r0m_ohm_per_km, line.x0m_ohm_per_km * ratio),
    )
    y = _matrix(omega * line.c1_nf_per_km, omega * line.c0_nf_per_km, -omega * line.c0m_nf_per_km)
    groups, shares = _terminals(test)
    used = _FIRST if test.startswith(("positive", "zero")) else _FIRST + _SECOND
    stands_open = is_open(test) and not earthed
    floats = "positive" in test and not earthed
    near = _end(groups, _SECOND if test == "coupling_inductance" else [], _SOURCE_OHM)
    far = _end([], []) if stands_open else _end([], used) if floats else _end([used], [])
    # The telegrapher's equations in u, i and a constant 1 that carries the pick-up, which is unequal among the phases.
    slope = np.zeros((13, 13), complex)
    slope[:6, 6:12], slope[6:12, :6] = -z, -y
    induced = pickup_v * np.array([1.1, 1.0, 0.9, 0.9, 1.0, 1.1])
    if stands_open:
        slope[6:12, 12] = omega * line.c0_nf_per_km * induced
    else:
        slope[used, 12] = induced[used] / line.length_km
    chain = expm(slope * line.length_km)
    driven = np.zeros(6, complex)
    driven[: len(shares)] = source_v * np.array(shares)
    state = np.linalg.solve(np.vstack([near, far @ chain[:12, :12]]), np.concatenate([driven, -far @ chain[:12, 12]]))
    u, i = [state[group[0]] for group in groups], [state[6:][group].sum() for group in groups]
    if test == "coupling_capacitance":
        return np.array([u[0], -i[1]])
    return np.array([state[_SECOND[0]], i[0]] if test == "coupling_inductance" else u + i)


def signals(line: SimulatedLine, test: Test, hz: float, level: float, far_end_earthed: bool = False) -> Signals:
    """`level` is in volts where the test leaves the far end open, and else in amperes."""
    tone = _inputs(line, test, hz, 1.0, 0.0, far_end_earthed)
    held = tone[0] if is_open(test) else tone[channels(test)]
    return Signals(tone * level / abs(held), _inputs(line, test, line.system_hz, 0.0, line.pickup_v, far_end_earthed))


def record(line: SimulatedLine, inputs: Signals, hz: float, random: np.random.Generator) -> Waveform:
    time = np.arange(_SAMPLES) / _RATE_HZ
    turn = np.exp(2j * np.pi * (line.system_hz * time + random.random()))
    waves = np.outer(inputs.tone, np.exp(2j * np.pi * hz * time))
    waves += np.outer(inputs.pickup, turn + _THIRD_HARMONIC * turn**3)
    noise = np.abs(inputs.tone)[:, None] * line.noise_pct / 100 * random.standard_normal(waves.shape)
    samples, count = np.sqrt(2) * waves.real + noise, len(waves) // 2
    suffixes = {1: [""], 2: ["1", "2"], 3: ["a", "b", "c"]}[count]
    traces = [Trace(name, row) for name, row in zip((k + s for k in "UI" for s in suffixes), samples, strict=True)]
    return Waveform(time, tuple(traces[:count]), tuple(traces[count:]))


def extract(waveform: Waveform, hz: float, system_hz: float) -> Phasors:
    """The tester's own analysis, by least squares. At the system frequency it cannot shed the pick-up (4.6.2)."""
    frequencies = [hz, *(other for other in (system_hz, 3 * system_hz) if abs(other - hz) > 0.1)]
    angles = 2 * np.pi * np.outer(waveform.time_s, frequencies)
    samples = np.array([channel.samples for channel in waveform.u + waveform.i]).T
    fit = np.linalg.lstsq(np.hstack([np.cos(angles), -np.sin(angles)]), samples)[0]
    return np.array((fit[0] + 1j * fit[len(frequencies)]) / np.sqrt(2), complex)

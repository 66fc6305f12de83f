"""A line test by DL/T 1583, as plain data: what was measured, in primary quantities."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from relayset.grid._problems import Problem, Text

LINETEST_FORMAT = "relayset-linetest/1"

Test: TypeAlias = Literal[
    "positive_short",
    "positive_open",
    "zero_short",
    "zero_open",
    "double_positive_short",
    "double_positive_open",
    "double_zero_short",
    "double_zero_open",
    "coupling_capacitance",  # 8.4.1: the voltage on circuit I, and the current from circuit II to earth
    "coupling_inductance",  # 8.4.2: the voltage on circuit II, and the current into circuit I
]
TESTS: tuple[Test, ...] = get_args(Test)
Phase: TypeAlias = Literal["a", "b", "c", "earth"]


def channels(test: Test) -> int:
    """How many voltages, and as many currents, a test measures."""
    return 3 if test.startswith("positive") else 2 if test.startswith("double_positive") else 1


@dataclass(frozen=True, slots=True, eq=False)
class Channel:
    """Samples in volts or amperes. A missing one is NaN."""

    name: str
    samples: NDArray[np.float64]
    skew_s: float = 0.0  # how much later than the record's times it was sampled


@dataclass(frozen=True, slots=True, eq=False)
class Waveform:
    """Channels in the order of the phases or circuits."""

    time_s: NDArray[np.float64]
    u: tuple[Channel, ...]
    i: tuple[Channel, ...]
    file: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurement:
    """One test at one frequency: rms phasors `u` and `i`, or `z_ohm`, or a `waveform`.

    Where conductors are joined, a current is their total. `z_ohm` is the impedance of the test's own formula,
    (4) to (11), and U / I for the two tests of 8.4.
    """

    test: Test
    frequency_hz: float
    u: tuple[complex, ...] = ()
    i: tuple[complex, ...] = ()
    z_ohm: complex | None = None
    waveform: Waveform | None = None
    distortion_pct: float | None = None  # of the source, as the tester showed it
    place: Text | None = field(default=None, compare=False)  # file, sheet and row


@dataclass(frozen=True, slots=True, kw_only=True)
class DcTest:
    """Clause 6. `lead_ohm` is the whole lead resistance in each reading."""

    r_ab_ohm: float
    r_bc_ohm: float
    r_ca_ohm: float
    temperature_c: float
    lead_ohm: float = 0.0
    conductor: Literal["acsr", "copper"] | None = None
    beta_per_c: float | None = None  # in place of `conductor`


@dataclass(frozen=True, slots=True, kw_only=True)
class Induced:
    """5.1 and 5.2: volts to earth with the far end earthed or open, or amperes with both ends earthed."""

    kind: Literal["voltage_earthed", "voltage_open", "current"]
    phase: Phase
    ac: float
    dc: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Phasing:
    """5.3: amperes by the `dc` method, or megohms by `insulation`, with the phase's far end open and then earthed."""

    method: Literal["dc", "insulation"]
    phase: Phase
    far_open: float
    far_earthed: float


@dataclass(frozen=True, slots=True, kw_only=True)
class PerKm:
    """Values at the system frequency. Capacitances are per phase."""

    r1_ohm_per_km: float | None = None
    x1_ohm_per_km: float | None = None
    r0_ohm_per_km: float | None = None
    x0_ohm_per_km: float | None = None
    c1_nf_per_km: float | None = None
    c0_nf_per_km: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Section:
    """A part of the line, counting from the tested end (4.5). Where all but one are `known`, that one is solved."""

    kind: Literal["overhead", "cable"]
    length_km: float
    known: PerKm | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ShortingLead:
    """10.6, at the system frequency: from each phase to the star point, and from that to earth."""

    r_ohm: float = 0.0
    x_ohm: float = 0.0
    earth_r_ohm: float = 0.0
    earth_x_ohm: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Instrument:
    """Limits of error (Annex C). A tester's that is not given is taken as the worst allowed; a CT or VT as absent."""

    name: str = ""
    u_pct: float | None = None
    u_deg: float | None = None
    i_pct: float | None = None
    i_deg: float | None = None
    ct_pct: float | None = None
    ct_deg: float | None = None
    vt_pct: float | None = None
    vt_deg: float | None = None
    dc_pct: float | None = None  # a resistance meter
    dc_meters_pct: float | None = None  # or each of a voltmeter and an ammeter


@dataclass(frozen=True, slots=True, kw_only=True)
class LineTest:
    """`line` and `other_line`, the second circuit, are ids in a case where the result is to be accepted into one."""

    line: str
    length_km: float
    system_hz: float = 50.0
    other_line: str = ""
    length_pct: float = 0.0  # the limit of the length's error
    measurements: tuple[Measurement, ...] = ()
    dc: DcTest | None = None
    induced: tuple[Induced, ...] = ()
    phasing: tuple[Phasing, ...] = ()
    sections: tuple[Section, ...] = ()
    shorting_lead: ShortingLead | None = None
    design: PerKm | None = None
    instrument: Instrument | None = None
    date: str = ""
    crew: str = ""
    weather: str = ""
    temperature_c: float | None = None
    humidity_pct: float | None = None
    note: str = ""
    warnings: tuple[Problem, ...] = field(default=(), compare=False)

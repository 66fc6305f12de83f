"""What a line test reduces to, as plain data. Field names are the keys of `relayset reduce --json`."""

from dataclasses import dataclass
from typing import Literal

from relayset.grid._linetest import Phase, Test
from relayset.grid._problems import Text
from relayset.grid._results import Severity


@dataclass(frozen=True, slots=True, kw_only=True)
class SequenceValues:
    """One sequence at the system frequency (clause 9). `pi_y_us` is each leg of the Π."""

    z_ohm_per_km: complex
    y_us_per_km: complex
    zc_ohm: complex
    gamma_per_km: complex
    pi_z_ohm: complex
    pi_y_us: complex
    z_unbiased_ohm_per_km: complex  # with the resistance interpolated, where Table 3 scales it by frequency


@dataclass(frozen=True, slots=True, kw_only=True)
class Conductor:
    """Table 1."""

    r_ohm_per_km: float
    rg_ohm_per_km: float
    l_mh_per_km: float
    m_mh_per_km: float
    c0_pf_per_km: float
    cm_pf_per_km: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Coupling:
    """Between the two circuits as bundles (Table 2, or 8.4). `z0m_ohm` is what a fault study needs: three times it."""

    m_mh_per_km: float | None
    c_pf_per_km: float | None
    z0m_ohm: complex | None


@dataclass(frozen=True, slots=True, kw_only=True)
class DcValues:
    """Phases A, B and C, as measured and at 20 °C (clause 6)."""

    r_ohm: tuple[float, ...]
    r20_ohm: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Parameters:
    """What was not tested is None."""

    positive: SequenceValues | None = None
    zero: SequenceValues | None = None
    k0: complex | None = None
    conductor: Conductor | None = None
    coupling: Coupling | None = None  # by the two-phase method where that was done, else by 8.4
    coupling_short: Coupling | None = None  # by 8.4, where both were done
    dc: DcValues | None = None
    section_positive: SequenceValues | None = None  # of a mixed line's one unknown section
    section_zero: SequenceValues | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """One measurement as an impedance, before the shorting lead is taken out. `clause` holds its formula."""

    test: Test
    frequency_hz: float  # from a waveform, the one found
    clause: str
    z_ohm: complex
    u: tuple[complex, ...] = ()
    i: tuple[complex, ...] = ()
    unbalance_pct: float | None = None
    distortion_pct: float | None = None
    pickup_ratio: float | None = None  # the largest power-frequency signal over the test tone in any channel
    noise_pct: float | None = None  # the standard uncertainty that noise gives `z_ohm`


@dataclass(frozen=True, slots=True, kw_only=True)
class AtFrequency:
    """One pair of short- and open-circuit tests, through Table 1 or Table 2."""

    system: Literal["positive", "zero", "double_positive", "double_zero"]
    frequency_hz: float
    zc_ohm: complex
    gamma_per_km: complex
    z_ohm_per_km: complex
    y_us_per_km: complex


@dataclass(frozen=True, slots=True, kw_only=True)
class Quick:
    """Annex B at the system frequency, and how far it lies from the exact method."""

    system: Literal["positive", "zero", "double_positive", "double_zero"]
    z_ohm_per_km: complex
    y_us_per_km: complex
    pi_z_ohm: complex
    pi_y_us: complex
    z_error_pct: float
    y_error_pct: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """5.3. `crossed_or_broken` and `earthed_or_crossed` are all that one phase's two readings can tell."""

    method: Literal["dc", "insulation"]
    phase: Phase
    outcome: Literal["correct", "crossed_or_broken", "earthed_or_crossed", "broken", "earthed"]
    message: Text


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice:
    """A doubt or a piece of advice. A result with an `error` must not go into a case."""

    kind: str
    severity: Severity
    clause: str
    message: Text


@dataclass(frozen=True, slots=True, kw_only=True)
class Reduction:
    """`uncertainty` has the shape of `parameters`: expanded (k = 2), for real and imaginary parts separately."""

    parameters: Parameters
    uncertainty: Parameters
    readings: tuple[Reading, ...] = ()
    frequencies: tuple[AtFrequency, ...] = ()
    annex_b: tuple[Quick, ...] = ()
    phasing: tuple[Verdict, ...] = ()
    findings: tuple[Notice, ...] = ()

"""The shape of the JSON that `relayset reduce` prints. What was not tested is left out; what is not finite is null."""

from typing import Annotated, Literal, NotRequired, TypeAlias

from pydantic import Field
from typing_extensions import TypedDict

from relayset.grid._linetest import Phase, Test
from relayset.grid._results import Severity

Number: TypeAlias = float | None
Complex = Annotated[list[Number], Field(min_length=2, max_length=2, description="Real and imaginary parts.")]
Polar = Annotated[list[Number], Field(min_length=2, max_length=2, description="Rms volts or amperes, and degrees.")]
System: TypeAlias = Literal["positive", "zero", "double_positive", "double_zero"]


class _PerKm(TypedDict):
    z_ohm_per_km: Complex
    y_us_per_km: Complex


class _Wave(_PerKm):
    zc_ohm: Complex
    gamma_per_km: Complex


class SequenceValues(_Wave):
    pi_z_ohm: Complex
    pi_y_us: Complex
    z_unbiased_ohm_per_km: Complex


class Conductor(TypedDict):
    r_ohm_per_km: Number
    rg_ohm_per_km: Number
    l_mh_per_km: Number
    m_mh_per_km: Number
    c0_pf_per_km: Number
    cm_pf_per_km: Number


class Coupling(TypedDict, total=False):
    m_mh_per_km: Number
    c_pf_per_km: Number
    z0m_ohm: Complex


class DcValues(TypedDict):
    r_ohm: list[Number]
    r20_ohm: list[Number]


class LineParameters(TypedDict, total=False):
    positive: SequenceValues
    zero: SequenceValues
    k0: Complex
    conductor: Conductor
    coupling: Coupling
    coupling_short: Coupling
    dc: DcValues
    section_positive: SequenceValues
    section_zero: SequenceValues


class Reading(TypedDict):
    test: Test
    frequency_hz: Number
    clause: str
    z_ohm: Complex
    u: list[Polar]
    i: list[Polar]
    unbalance_pct: NotRequired[Number]
    distortion_pct: NotRequired[Number]
    pickup_ratio: NotRequired[Number]
    noise_pct: NotRequired[Number]


class AtFrequency(_Wave):
    system: System
    frequency_hz: Number


class AnnexB(_PerKm):
    system: System
    pi_z_ohm: Complex
    pi_y_us: Complex
    z_error_pct: Number
    y_error_pct: Number


class Verdict(TypedDict):
    method: Literal["dc", "insulation"]
    phase: Phase
    outcome: Literal["correct", "crossed_or_broken", "earthed_or_crossed", "broken", "earthed"]
    message: str


class Induced(TypedDict):
    kind: Literal["voltage_earthed", "voltage_open", "current"]
    phase: Phase
    ac: Number
    dc: NotRequired[Number]


class Notice(TypedDict):
    kind: str
    severity: Severity
    clause: str
    message: str


class Reduction(LineParameters):
    line: str
    length_km: float
    system_hz: float
    uncertainty: Annotated[LineParameters, Field(description="Expanded (k = 2), for each part separately.")]
    readings: list[Reading]
    frequencies: list[AtFrequency]
    annex_b: list[AnnexB]
    phasing: list[Verdict]
    induced: list[Induced]
    findings: list[Notice]

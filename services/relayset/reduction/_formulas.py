"""The formulas of DL/T 1583, one pure function each."""

from collections.abc import Mapping
from math import copysign, pi
from statistics import fmean, linear_regression

from relayset.grid._linetest import DcTest
from relayset.grid._reduction import Conductor, Coupling, DcValues, SequenceValues
from relayset.phasor._long_line import Line

BETA_PER_C = {"acsr": 0.0036, "copper": 0.00382}  # 6.2


def dc_resistances(dc: DcTest) -> DcValues:
    """Each phase from the three loops, less the leads (2), and at 20 °C (3)."""
    ab, bc, ca = (r - dc.lead_ohm for r in (dc.r_ab_ohm, dc.r_bc_ohm, dc.r_ca_ohm))
    phases = ((ab + ca - bc) / 2, (ab + bc - ca) / 2, (ca + bc - ab) / 2)
    return DcValues(r_ohm=phases, r20_ohm=tuple(r / (1 + (dc.temperature_c - 20) * beta(dc)) for r in phases))


def beta(dc: DcTest) -> float:
    return BETA_PER_C[dc.conductor or "acsr"] if dc.beta_per_c is None else dc.beta_per_c


def at_system_frequency(values: Mapping[float, complex], system_hz: float) -> complex:
    """Table 3: the mean of each value over its frequency. It scales the real part too."""
    return system_hz * sum(value / hz for hz, value in values.items()) / len(values)


def interpolated(values: Mapping[float, complex], system_hz: float) -> complex:
    """As Table 3, but with the real part on a straight line, since a conductor's resistance does not grow with f."""
    real = fmean(value.real for value in values.values())
    if len(values) > 1:
        slope, intercept = linear_regression(list(values), [value.real for value in values.values()])
        real = slope * system_hz + intercept
    return complex(real, at_system_frequency(values, system_hz).imag)


def line_at_system_frequency(lines: Mapping[float, Line], system_hz: float) -> Line:
    z, y = (at_system_frequency({hz: line[k] for hz, line in lines.items()}, system_hz) for k in (0, 1))
    return Line(z, y, next(iter(lines.values())).length_km)


def sequence_values(lines: Mapping[float, Line], system_hz: float) -> SequenceValues:
    """Table 3, and formulas (14) to (17)."""
    line = line_at_system_frequency(lines, system_hz)
    return SequenceValues(
        z_ohm_per_km=line.z,
        y_us_per_km=1e6 * line.y,
        zc_ohm=line.zc,
        gamma_per_km=line.gamma,
        pi_z_ohm=line.pi_z,
        pi_y_us=1e6 * line.pi_y,
        z_unbiased_ohm_per_km=interpolated({hz: one.z for hz, one in lines.items()}, system_hz),
    )


def conductor(positive: SequenceValues, zero: SequenceValues, hz: float) -> Conductor:
    """Table 1. The capacitance to earth is Im(y0) / ω."""
    omega, z1, z0 = 2 * pi * hz, positive.z_ohm_per_km, zero.z_ohm_per_km
    return Conductor(
        r_ohm_per_km=z1.real,
        rg_ohm_per_km=(z0 - z1).real / 3,
        l_mh_per_km=1e3 * (z0 + 2 * z1).imag / (3 * omega),
        m_mh_per_km=1e3 * (z0 - z1).imag / (3 * omega),
        c0_pf_per_km=1e6 * zero.y_us_per_km.imag / omega,
        cm_pf_per_km=1e6 * (positive.y_us_per_km - zero.y_us_per_km).imag / (3 * omega),
    )


def compensation(positive: SequenceValues, zero: SequenceValues) -> complex:
    """k0 of DL/T 584 7.2.2.8."""
    return (zero.z_ohm_per_km - positive.z_ohm_per_km) / (3 * positive.z_ohm_per_km)


def two_phase_coupling(positive: Line, zero: Line, hz: float) -> Coupling:
    """Table 2. A bundle carries 3I0, so the zero-sequence mutual impedance is three times the bundles'."""
    omega, mutual = 2 * pi * hz, (zero.z - positive.z) / 2
    return Coupling(
        m_mh_per_km=1e3 * mutual.imag / omega,
        c_pf_per_km=1e12 * (positive.y - zero.y).imag / (2 * omega),
        z0m_ohm=3 * mutual * zero.length_km,
    )


def short_coupling(
    capacitive: Mapping[float, complex], inductive: Mapping[float, complex], length_km: float, hz: float
) -> Coupling:
    """Formulas (12) and (13), from U / I at each frequency. The current's reference direction does not matter."""
    omega = 2 * pi * hz
    admittance = (
        at_system_frequency({f: abs((1 / z).imag) + 0j for f, z in capacitive.items()}, hz) if capacitive else None
    )
    mutual = at_system_frequency({f: z * copysign(1, z.imag) for f, z in inductive.items()}, hz) if inductive else None
    return Coupling(
        m_mh_per_km=None if mutual is None else 1e3 * mutual.imag / (omega * length_km),
        c_pf_per_km=None if admittance is None else 1e12 * admittance.real / (omega * length_km),
        z0m_ohm=None if mutual is None else 3 * mutual,
    )


def quick_line(short: complex, open_: complex, length_km: float) -> Line:
    """Annex B, (B.3) and (B.4)."""
    return Line(short / length_km, 1 / (open_ * length_km), length_km)

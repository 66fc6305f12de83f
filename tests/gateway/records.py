"""Line-test records of an ideal 30 km line, from the long-line equations."""

import cmath
import math

from relayset.formats._linetest import parse_linetest
from relayset.gateway import _linetests
from relayset.grid._reduction import Coupling, Parameters, Reduction, SequenceValues
from relayset.runtime._wire_linetest import linetest_message
from tests.gateway.harness import ok

KM = 30
Z1, Z0, Z0M = 0.12 + 0.45j, 0.27 + 1.3j, 0.15 + 0.75j  # ohms per km at 50 Hz
# Each system's impedance and nF per km, its number of phases, and the conductors' worth of current in each.
_SYSTEMS = {
    "positive": (Z1, 9.0, 3, 1),
    "zero": (Z0, 5.2, 1, 3),
    "double_positive": (Z0 - Z0M, 6.6, 2, 3),
    "double_zero": (Z0 + Z0M, 3.8, 1, 6),
}


def record(*systems, **fields):
    measurements = []
    for system in systems or ("positive", "zero"):
        z50, nf, phases, joined = _SYSTEMS[system]
        for hz in (45, 55):
            z, y = complex(z50.real, z50.imag * hz / 50), 2j * math.pi * hz * nf * 1e-9
            zc, tanh = cmath.sqrt(z / y), cmath.tanh(cmath.sqrt(z * y) * KM)
            for end, ohms in (("short", zc * tanh / joined), ("open", zc / tanh / joined)):
                angles = [-360 * n / phases for n in range(phases)]
                u = [[200, angle] for angle in angles]
                i = [[200 / abs(ohms), angle - math.degrees(cmath.phase(ohms))] for angle in angles]
                measurements.append({"test": f"{system}_{end}", "frequency_hz": hz, "u": u, "i": i})
    return {"format": "relayset-linetest/1", "line": "AB", "length_km": KM, "measurements": measurements} | fields


def result(z1=Z1 * KM, z0=Z0 * KM, z0m=None, findings=()):
    """A reduction that holds only what accepting reads."""

    def sequence(z):
        others = ("z_ohm_per_km", "y_us_per_km", "zc_ohm", "gamma_per_km", "pi_y_us", "z_unbiased_ohm_per_km")
        return z and SequenceValues(pi_z_ohm=z, **dict.fromkeys(others, 1j))

    coupling = z0m and Coupling(m_mh_per_km=None, c_pf_per_km=None, z0m_ohm=z0m)
    found = Parameters(positive=sequence(z1), zero=sequence(z0), coupling=coupling)
    return Reduction(parameters=found, uncertainty=Parameters(), findings=tuple(findings))


def reduced(api, reduction=None, **fields):
    """The id of a test that is uploaded while the reduction service is away, and then given this result."""
    test = ok(api.post("/linetests", json=record(**fields)))["id"]
    with api.database.write() as tx:
        _linetests.record_answer(tx, _linetests.find_linetest(tx, test), reduction or result())
    return test


def as_message(data):
    return linetest_message(parse_linetest(data))

"""Test records from a multi-conductor line solved in the phase domain, by a matrix exponential.

It shares no formula with the reduction: no sequence, surge impedance or hyperbolic function appears.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import expm

from relayset.grid._linetest import LineTest, Measurement

SINGLE = ("positive_short", "positive_open", "zero_short", "zero_open")
DOUBLE = tuple(f"double_{name}" for name in SINGLE)
_POSITIVE = np.exp(-2j * np.pi / 3 * np.arange(3)) * (1.003, 1, 0.998)


@dataclass(frozen=True)
class Model:
    """Per km, in Ω, mH and nF. `m2` and `c2` join each conductor to each of the other circuit's."""

    km: float
    r: float = 0.118
    rg: float = 0.05  # at 50 Hz; it grows with the frequency
    self_mh: float = 2.18
    m: float = 0.93
    c0: float = 5.2
    cm: float = 1.25
    m2: float = 0.78
    c2: float = 0.45

    def z(self, sequence, hz=50):
        omega = 2e-3 * math.pi * hz
        if sequence:
            return complex(self.r, omega * (self.self_mh - self.m))
        return complex(self.r + 3 * self.rg * hz / 50, omega * (self.self_mh + 2 * self.m))

    def c(self, sequence):
        return self.c0 + 3 * self.cm * bool(sequence)

    def chain(self, hz, circuits):
        """[U, I] at the near end from [U, I] at the far end."""
        size, omega = 3 * circuits, 2 * math.pi * hz
        same, one = np.kron(np.eye(circuits), np.ones((3, 3))), np.eye(size)
        henry = 1e-3 * (self.self_mh * one + self.m * (same - one) + self.m2 * (1 - same))
        z = self.r * one + self.rg * hz / 50 + 1j * omega * henry
        between = self.cm * (same - one) + self.c2 * (1 - same)
        y = 1e-9j * omega * (np.diag(self.c0 + between.sum(axis=1)) - between)
        return expm(self.km * np.block([[0 * one, z], [y, 0 * one]]))


def cable(km, r=0.03, c0=200.0):
    return Model(km, r=r, rg=0.04, self_mh=0.52, m=0.02, c0=c0, cm=0)


def measure(parts, test, hz, lead=0j, earth=0j):
    """`parts` lie in order from the tested end. `lead` and `earth` are the shorting lead's, at 50 Hz."""
    circuits = 1 if test in SINGLE else 2
    size = 3 * circuits
    chain = np.eye(2 * size)
    for part in parts:
        chain = chain @ part.chain(hz, circuits)
    lead, earth = (complex(z.real, z.imag * hz / 50) for z in (lead, earth))
    is_open = test.endswith(("open", "capacitance"))
    far = np.vstack([np.eye(size), np.zeros((size, size))] if is_open else [lead * np.eye(size) + earth, np.eye(size)])
    near = chain @ far
    admittance = near[size:] @ np.linalg.inv(near[:size])
    bundles = np.kron(np.eye(circuits), np.ones(3))
    joined = bundles @ admittance @ bundles.T
    if test.startswith("positive"):
        u, i = 200 * _POSITIVE, admittance @ (200 * _POSITIVE)
    elif test.startswith("double_positive"):
        u, i = (200, -200), joined @ (200, -200)
    elif test == "coupling_capacitance":
        u, i = [200], [200 * joined[1, 0]]
    elif test == "coupling_inductance":
        u, i = [10 * np.linalg.inv(joined)[1, 0]], [10]
    else:
        u, i = [200], [200 * joined.sum()]
    return Measurement(test=test, frequency_hz=hz, u=tuple(map(complex, u)), i=tuple(map(complex, i)))


def record(*parts, tests=SINGLE, at=(45, 55), lead=0j, earth=0j, **more):
    rows = tuple(measure(parts, test, hz, lead, earth) for hz in at for test in tests)
    return LineTest(**{"line": "L", "length_km": sum(part.km for part in parts), "measurements": rows} | more)


def changed(test, row, /, **change):
    rows = list(test.measurements)
    rows[row] = replace(rows[row], **change)
    return replace(test, measurements=tuple(rows))

"""A uniform line with distributed parameters."""

import cmath
from collections.abc import Sequence
from math import ceil, pi
from typing import NamedTuple

LIGHT_KM_PER_S = 299_792.458

FASTEST = 1.1  # of light, allowing for an error in the length
_USUAL, _SLOWEST_LONG = 0.8, 0.33  # of light, on a line of over half a wavelength


class Line(NamedTuple):
    """`z` in ohms and `y` in siemens, both per km."""

    z: complex
    y: complex
    length_km: float

    @property
    def zc(self) -> complex:
        return cmath.sqrt(self.z / self.y)

    @property
    def gamma(self) -> complex:
        """Per km. As z / zc it keeps its sign where the losses are too small to measure."""
        return self.z / self.zc

    @property
    def pi_z(self) -> complex:
        return self.zc * cmath.sinh(self.gamma * self.length_km)

    @property
    def pi_y(self) -> complex:
        """Each leg. (cosh x − 1) / sinh x is written as tanh(x / 2), which loses no digits on a short line."""
        return cmath.tanh(self.gamma * self.length_km / 2) / self.zc

    def seen(self, load: complex | None) -> complex:
        """The impedance at one end, with `load` at the other. None is an open end."""
        tanh = cmath.tanh(self.gamma * self.length_km)
        return self.zc / tanh if load is None else self.zc * (load + self.zc * tanh) / (self.zc + load * tanh)

    def load(self, seen: complex) -> complex:
        """The inverse of `seen`."""
        return self._replace(length_km=-self.length_km).seen(seen)

    def at(self, ratio: float) -> "Line":
        """At `ratio` times the frequency, with the same resistance, conductance, inductance and capacitance."""
        return Line(
            complex(self.z.real, ratio * self.z.imag), complex(self.y.real, ratio * self.y.imag), self.length_km
        )


def light_angle(length_km: float, hz: float) -> float:
    """The phase that light would gather along a line, in radians."""
    return 2 * pi * hz * length_km / LIGHT_KM_PER_S


def from_tests(short: complex, open_: complex, length_km: float, hz: float) -> Line:
    """The line with these short- and open-circuit impedances.

    They fix its phase only up to half a turn. The least that is positive and no faster than light is taken, unless
    that is so slow that the length is the likelier mistake.
    """
    zc = cmath.sqrt(short * open_)
    angle = cmath.atanh(short / zc)
    angle += 1j * pi * (angle.imag <= 0)
    light = light_angle(length_km, hz)
    slower = angle + 1j * pi * max(0, ceil((light / FASTEST - angle.imag) / pi))
    likelier = slower.imag * _SLOWEST_LONG <= light and slower.imag * angle.imag <= (light / _USUAL) ** 2
    gamma = (slower if likelier else angle) / length_km
    return Line(zc * gamma, gamma / zc, length_km)


def without_loads(
    short: complex, open_: complex, short_load: complex, open_load: complex | None
) -> tuple[complex, complex]:
    """A symmetrical two-port's true short- and open-circuit impedances, from those seen with two other loads."""
    own = open_
    if open_load is not None:
        own = (short * short_load - open_ * open_load) / (short_load - short - open_load + open_)
    return (short * (own + short_load) - own * short_load) / own, own


def series_impedance(lines: Sequence[Line]) -> complex:
    """Of the Π of several lines in a row: the voltage at one end for each ampere into a short circuit at the other."""
    volts, amperes = 0j, 1 + 0j
    for line in reversed(lines):
        cosh = cmath.cosh(line.gamma * line.length_km)
        volts, amperes = cosh * volts + line.pi_z * amperes, line.pi_z / line.zc**2 * volts + cosh * amperes
    return volts

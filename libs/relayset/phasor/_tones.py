"""A test tone's phasors, from samples that also hold much stronger power-frequency pick-up.

Both tones, their harmonics and an offset are fitted together by least squares, and the two frequencies by
Gauss-Newton steps. Nothing leaks between them, so the record need hold no whole number of cycles.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relayset.phasor._components import Phasors

Reals: TypeAlias = NDArray[np.float64]

SAME_HZ = 0.5  # a test this near the power frequency is taken to be at it
SEARCH_HZ = (0.5, 1.5)  # how far off nominal the test tone and the pick-up may be
_HARMONICS = (13, 25)
_FASTEST_HZ = 12_800  # faster samples are averaged in blocks
_MOST_SAMPLES = 40_000
_STEPS = 12
_WANDER_DEGREE = 3
_SIGNIFICANT = 10.0  # an F ratio


@dataclass(frozen=True, slots=True)
class Tone:
    """Each array has one entry a channel, in rms. Angles count from the middle of the record."""

    frequency_hz: float
    phasors: Phasors
    noise: Reals  # the standard uncertainty of a phasor's real or imaginary part
    pickup: Reals
    harmonics: Reals  # of the test tone, together


def estimate(time_s: Reals, samples: Reals, test_hz: float, system_hz: float) -> Tone:
    """`samples` is [time, channel], with no gaps marked. The caller sees to a long and fast enough record."""
    time_s, samples, block_s = _thinned(time_s, samples)
    time_s = time_s - (time_s[0] + time_s[-1]) / 2
    scale = np.where(samples.any(axis=0), abs(samples).max(axis=0), 1.0)
    samples = samples / scale
    nominal = [test_hz] if abs(test_hz - system_hz) < SAME_HZ else [test_hz, system_hz]
    hz = _searched(time_s, samples, nominal)
    orders = _orders(time_s, hz)
    fit = _Fit(time_s, samples, orders @ hz)
    for _ in range(_STEPS):
        step = np.clip(fit.step(orders), *np.array([-0.1, 0.1]) / np.ptp(time_s))
        hz = np.clip(hz + step, *(np.array(nominal) + sign * np.array(SEARCH_HZ[: len(hz)]) for sign in (-1, 1)))
        fit = _Fit(time_s, samples, orders @ hz)
        if abs(step).max() < 1e-9:
            break
    if len(hz) == 2 and abs(hz[0] - hz[1]) * np.ptp(time_s) > _WANDER_DEGREE - 1:
        wandering = _Fit(time_s, samples, orders @ hz, wander_hz=hz[1])
        gained = (fit.squares - wandering.squares) / (2 * _WANDER_DEGREE)
        fit = wandering if (gained > _SIGNIFICANT * wandering.variance).any() else fit

    scale = scale * np.sinc(hz[0] * block_s[0]) / np.sinc(hz[0] * block_s[1])
    phasors = fit.phasors * scale
    pickup = abs(phasors[1]) if len(hz) == 2 else np.zeros(len(scale))
    harmonics = np.linalg.norm(phasors[orders[:, 0] > 1], axis=0)
    return Tone(float(hz[0]), phasors[0], fit.noise * scale, pickup, harmonics)


def _thinned(time_s: Reals, samples: Reals) -> tuple[Reals, Reals, tuple[float, float]]:
    """Also the spacing of the samples before and after, from which the averaging's gain follows."""
    spacing = float(np.median(np.diff(time_s)))
    size = max(1, int(1 / (spacing * _FASTEST_HZ)))
    count = min(len(time_s) // size, _MOST_SAMPLES)
    times = time_s[: count * size].reshape(count, size)
    whole = np.ptp(times, axis=1) < (size - 0.5) * spacing
    averaged = samples[: count * size].reshape(count, size, -1).mean(axis=1)
    return times.mean(axis=1)[whole], averaged[whole], (spacing, size * spacing)


def _searched(time_s: Reals, samples: Reals, nominal: list[float]) -> Reals:
    """The pick-up's frequency and then the tone's, each to a fraction of the record's resolution."""
    hz = np.array(nominal, float)
    every = slice(None, None, max(1, int(1 / (8 * max(nominal) * np.median(np.diff(time_s))))))
    for k in reversed(range(len(hz))):
        reach = min(SEARCH_HZ[k], 0.4 * np.ptp(nominal)) if len(hz) == 2 else SEARCH_HZ[k]
        trials = np.tile(hz, (2 * int(np.ceil(5 * reach * np.ptp(time_s))) + 1, 1))
        trials[:, k] += np.linspace(-reach, reach, len(trials))
        hz = min(trials, key=lambda trial: _Fit(time_s[every], samples[every], trial).squares.sum())
    return hz


def _orders(time_s: Reals, hz: Reals) -> Reals:
    """[component, tone]: its multiple of each frequency. The fundamentals come first.

    A harmonic that the record cannot tell from another component, or from an alias, is left out.
    """
    highest = 0.5 / np.median(np.diff(time_s)) - 1 / np.ptp(time_s)
    unit = np.eye(len(hz))
    kept = list(unit)
    for k in reversed(range(len(hz))):
        for order in (n * unit[k] for n in range(2, _HARMONICS[k if len(hz) == 2 else 1] + 1)):
            apart = min(abs((order - other) @ hz) for other in kept) * np.ptp(time_s)
            if order @ hz < highest and apart > 0.25 and 4 * len(kept) < len(time_s):
                kept.append(order)
    return np.array(kept)


class _Fit:
    """Sinusoids at fixed frequencies, an offset and a drift. At `wander_hz`, amplitude and phase may change slowly."""

    def __init__(self, time_s: Reals, samples: Reals, hz: Reals, wander_hz: float | None = None) -> None:
        self._time_s, self._count = time_s, len(hz)
        angle, span = 2 * np.pi * np.outer(time_s, hz), time_s / time_s[-1]
        columns = [np.cos(angle), np.sin(angle), np.ones((len(time_s), 1)), span[:, None]]
        if wander_hz is not None:
            shapes = np.polynomial.legendre.legvander(span, _WANDER_DEGREE)[:, 1:]
            columns += [shapes * wave(2 * np.pi * wander_hz * time_s)[:, None] for wave in (np.cos, np.sin)]
        self._basis = np.hstack(columns)
        self._inverse = np.linalg.pinv(self._basis.T @ self._basis, hermitian=True)
        self._weights = self._inverse @ (self._basis.T @ samples)
        self._residual = samples - self._basis @ self._weights
        self.squares: Reals = (self._residual**2).sum(axis=0)
        self.variance: Reals = self.squares / max(len(time_s) - self._basis.shape[1], 1) + 1e-28

    @property
    def phasors(self) -> Phasors:
        """[component, channel]."""
        found: Phasors = (self._weights[: self._count] - 1j * self._weights[self._count : 2 * self._count]) / np.sqrt(2)
        return found

    @property
    def noise(self) -> Reals:
        found: Reals = np.sqrt(self.variance * (self._inverse[0, 0] + self._inverse[self._count, self._count]) / 4)
        return found

    def step(self, orders: Reals) -> Reals:
        """The Gauss-Newton change in each tone's frequency. A quiet channel counts for more."""
        count = self._count
        cos, sin = self._basis[:, :count], self._basis[:, count : 2 * count]
        a, b = self._weights[:count], self._weights[count : 2 * count]
        slopes = []
        for order in orders.T:
            slope = 2 * np.pi * self._time_s[:, None] * (cos @ (order[:, None] * b) - sin @ (order[:, None] * a))
            slope -= self._basis @ (self._inverse @ (self._basis.T @ slope))
            slopes.append((slope / np.sqrt(self.variance)).ravel())
        target = (self._residual / np.sqrt(self.variance)).ravel()
        found: Reals = np.linalg.lstsq(np.stack(slopes, axis=1), target, rcond=1e-9)[0].astype(float)
        return found

"""A waveform file as it was read, before a test's channels are chosen from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float64]

MAX_SAMPLES = 1_000_000  # of one channel


@dataclass(frozen=True, eq=False)
class Trace:
    """`read` gives primary values in `unit`. It is called only for the channels that are wanted."""

    number: int
    name: str
    phase: str
    unit: str
    read: Callable[[], Samples]
    skew_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Recording:
    file: str
    time_s: Samples
    traces: tuple[Trace, ...]


def unrounded(times: Samples) -> Samples:
    """Evenly spaced times in place of those that differ from them only by their last written digit."""
    if len(times) < 3:
        return times
    index = np.arange(len(times)) - (len(times) - 1) / 2
    even: Samples = times.mean() + index * (index @ (times - times.mean())) / (index @ index)
    digits = (10.0**-places for places in range(10))
    last = next((unit for unit in digits if np.abs(times / unit - np.round(times / unit)).max() < 1e-3), 0.0)
    # With a last digit as coarse as the step, a dropped row would pass for rounding.
    return even if even[1] - even[0] > 2 * last and np.abs(times - even).max() <= 0.75 * last else times


def first_stall(times: Samples) -> int | None:
    """The index of the first time that is missing or no later than the one before it."""
    sound = np.isfinite(times)
    with np.errstate(invalid="ignore"):
        sound[1:] &= np.diff(times) > 0
    return None if sound.all() else int(np.argmin(sound))

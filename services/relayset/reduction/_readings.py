"""Each measurement as an impedance: formulas (4) to (11) of DL/T 1583."""

import cmath
from dataclasses import replace
from math import hypot, pi

import numpy as np
from numpy.typing import NDArray

from relayset.grid._linetest import Measurement, Test
from relayset.grid._problems import InputError
from relayset.grid._reduction import Reading
from relayset.phasor._tones import SAME_HZ, SEARCH_HZ, estimate
from relayset.reduction._wording import refusal

CLAUSES: dict[Test, str] = {
    "positive_short": "7.2.1",
    "positive_open": "7.2.2",
    "zero_short": "7.2.3",
    "zero_open": "7.2.4",
    "double_positive_short": "8.2.1",
    "double_positive_open": "8.2.2",
    "double_zero_short": "8.2.3",
    "double_zero_open": "8.2.4",
    "coupling_capacitance": "8.4.1",
    "coupling_inductance": "8.4.2",
}
_MOST_CLIPPED = {False: 0.4, True: 0.15}  # of the samples, by whether the test is at the system frequency
_LEAST_SIGNAL = 20.0  # times its own standard uncertainty


def component(phasors: tuple[complex, ...], order: int = 1) -> complex:
    """A symmetrical component of two or three phases (7.2.1, A.3). Of one phasor it is that phasor."""
    count = len(phasors)
    return sum(phasor * cmath.exp(2j * pi * order * k / count) for k, phasor in enumerate(phasors)) / count


def unbalance(phasors: tuple[complex, ...]) -> float:
    """The negative sequence of three phases, or the zero sequence of two, over the positive."""
    return abs(component(phasors, 2)) / max(abs(component(phasors)), 1e-300)


def impedance(test: Test, u: tuple[complex, ...], i: tuple[complex, ...]) -> complex:
    """Joined conductors share the measured current: three phases, or two circuits."""
    joined = 3 if test.startswith("zero") else 2 if test.startswith("double_zero") else 1
    return joined * component(u) / (component(i) or 1e-300)


def reading(measurement: Measurement, row: int, system_hz: float) -> Reading:
    test, u, i = measurement.test, measurement.u, measurement.i
    found = Reading(
        test=test,
        frequency_hz=measurement.frequency_hz,
        clause=CLAUSES[test],
        z_ohm=measurement.z_ohm or 0j,
        u=u,
        i=i,
        distortion_pct=measurement.distortion_pct,
    )
    if measurement.waveform:
        found = _from_waveform(found, measurement, row, system_hz)
    if not found.u:
        return found
    unbalance_pct = 100 * unbalance(found.u) if len(found.u) > 1 else None
    return replace(found, z_ohm=impedance(test, found.u, found.i), unbalance_pct=unbalance_pct)


def _clipped(samples: NDArray[np.float64]) -> NDArray[np.bool_]:
    """[time, channel]: the samples on a rail, where a channel stays at its highest or lowest value more than once."""
    found = np.zeros(samples.shape, bool)
    for rail in (samples.max(axis=0), samples.min(axis=0)):
        on = samples == rail
        found |= on & ((on[1:] & on[:-1]).sum(axis=0) > 1) & (np.ptp(samples, axis=0) > 0)
    return found


def _from_waveform(found: Reading, measurement: Measurement, row: int, system_hz: float) -> Reading:
    assert measurement.waveform is not None
    waveform, count = measurement.waveform, len(measurement.waveform.u)
    every = (*waveform.u, *waveform.i)
    samples = np.stack([channel.samples for channel in every], axis=1)
    whole = np.flatnonzero((abs(samples) < 1e12).all(axis=1))
    clipped = _clipped(samples[whole])
    # Without the pick-up's beat, clipping hides the same arc of every cycle.
    most = _MOST_CLIPPED[abs(measurement.frequency_hz - system_hz) < SAME_HZ]
    if clipped.any(axis=1).mean() > most:
        name = every[int(clipped.sum(axis=0).argmax())].name
        en, zh = f"channel {name} is clipped.", f"通道 {name} 削顶。"
        raise InputError([refusal(measurement, row, "waveform", en, zh, "Use a larger range.", "请换用更大的量程。")])
    whole = whole[~clipped.any(axis=1)]
    tone = estimate(waveform.time_s[whole], samples[whole], measurement.frequency_hz, system_hz)
    size = abs(tone.phasors)
    silent = [
        channel.name for channel, heard in zip(every, size > _LEAST_SIGNAL * tone.noise, strict=True) if not heard
    ]
    if silent:
        names = ", ".join(silent)
        en, zh = f"channel {names} holds no tone at this frequency.", f"通道 {names} 中没有该频率的信号。"
        cure = (
            "Check frequency_hz, the file, the leads and that the source was on.",
            "请核对频率、文件、接线以及电源是否输出。",
        )
        raise InputError([refusal(measurement, row, "waveform", en, zh, *cure)])
    if abs(tone.frequency_hz - measurement.frequency_hz) > 0.999 * SEARCH_HZ[0]:
        en, zh = (
            f"the tone is over {SEARCH_HZ[0]:g} Hz from this frequency.",
            f"信号频率与此相差超过 {SEARCH_HZ[0]:g} Hz。",
        )
        raise InputError([refusal(measurement, row, "frequency_hz", en, zh, "Give the true one.", "请填写实际频率。")])
    phasors = tone.phasors * np.exp(-2j * pi * tone.frequency_hz * np.array([channel.skew_s for channel in every]))
    phasors *= abs(phasors[0]) / phasors[0]
    noise = tone.noise / size
    # In the tests of 8.4.2 the measured voltage is not the source's.
    distortion = None if found.test == "coupling_inductance" else float(100 * (tone.harmonics / size)[:count].max())
    return replace(
        found,
        frequency_hz=tone.frequency_hz,
        u=tuple(phasors[:count].tolist()),
        i=tuple(phasors[count:].tolist()),
        distortion_pct=distortion if found.distortion_pct is None else found.distortion_pct,
        pickup_ratio=float((tone.pickup / size).max()),
        noise_pct=100 * hypot(*noise.tolist()) / count,
    )

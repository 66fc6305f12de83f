"""The tone estimator, on signals made from known phasors."""

import numpy as np
import pytest
from pytest import approx

from relayset.grid import InputError
from relayset.grid._linetest import Channel, Waveform
from relayset.phasor._tones import estimate
from relayset.reduction._reduce import reduce
from tests.reduction.lines import Model, changed, record


def wave(time_s, hz, phasors):
    return np.sqrt(2) * (np.exp(2j * np.pi * hz * time_s)[:, None] * phasors).real


def polluted(rng, time_s, phasors, test_hz, mains_hz, wander_hz_per_s=0.0):
    """Pick-up ten times the tone with its harmonics, 1 % of the source's own, an offset, and 16-bit samples."""

    def turned(size):
        return size * abs(phasors) * np.exp(2j * np.pi * rng.random(len(phasors)))

    mains_time = time_s + wander_hz_per_s * time_s**2 / (2 * mains_hz)
    samples = wave(time_s, test_hz, phasors) + wave(time_s, 3 * test_hz, turned(0.01)) + 0.3 * abs(phasors)
    for order, size in ((1, 10), (2, 0.1), (3, 0.6), (5, 0.4), (7, 0.2), (11, 0.1)):
        samples += wave(mains_time, order * mains_hz, turned(size))
    step = abs(samples).max(axis=0) / 32767
    return np.round(samples / step) * step


def assert_close(tone, phasors, time_s, hz):
    """Ten times better than DL/T 1583 C.4 d: 0.01 % and 0.005°."""
    ratio = tone.phasors / (phasors * np.exp(1j * np.pi * hz * (time_s[0] + time_s[-1])))
    assert abs(ratio) == approx(1, abs=1e-4)
    assert np.angle(ratio, deg=True) == approx(0, abs=0.005)


@pytest.mark.parametrize("seed", range(40))
def test_a_tone_under_ten_times_its_pick_up(seed):
    rng = np.random.default_rng(seed)
    nominal = rng.choice([40, 42.5, 45, 47.5, 52.5, 55, 57.5, 60])
    hz, rate = nominal + rng.uniform(-0.05, 0.05), rng.choice([1600, 4000, 6400])
    time_s = 3.7 + np.arange(int(rate * rng.uniform(0.6, 1.6))) / rate
    phasors = np.array([180, 0.04]) * np.exp(2j * np.pi * rng.random(2))
    tone = estimate(time_s, polluted(rng, time_s, phasors, hz, 50 + rng.uniform(-0.5, 0.5)), nominal, 50)
    assert_close(tone, phasors, time_s, hz)
    assert (tone.frequency_hz, tone.pickup[0] / 180) == approx((hz, 10), rel=1e-4)


def test_pick_up_whose_frequency_wanders():
    rng, time_s, phasors = np.random.default_rng(0), np.arange(3300) / 3200, np.array([180, 3j])
    assert_close(estimate(time_s, polluted(rng, time_s, phasors, 45, 49.97, 0.01), 45, 50), phasors, time_s, 45)


def test_fast_sampling_gaps_and_a_test_at_the_power_frequency():
    rng, phasors = np.random.default_rng(0), np.array([180, 3j])
    fast = np.arange(70_000) / 100_000
    assert_close(estimate(fast, polluted(rng, fast, phasors, 55, 50.1), 55, 50), phasors, fast, 55)
    gapped = np.delete(np.arange(1650) / 1600, np.r_[200:260, 901])
    assert_close(estimate(gapped, polluted(rng, gapped, phasors, 55, 50.1), 55, 50), phasors, gapped, 55)
    tone = estimate(gapped, wave(gapped, 50.03, phasors) + wave(gapped, 150.09, phasors / 25), 50, 50)
    assert_close(tone, phasors, gapped, 50.03)
    assert tone.harmonics == approx(abs(phasors) / 25)


def test_the_stated_noise_is_the_scatter():
    rng, time_s = np.random.default_rng(0), np.arange(800) / 1600
    clean = wave(time_s, 45, np.array([1.0])) + wave(time_s, 50, np.array([5.0]))
    tones = [estimate(time_s, clean + rng.normal(0, 0.05, clean.shape), 45, 50) for _ in range(60)]
    assert np.std([abs(tone.phasors[0]) for tone in tones]) == approx(tones[0].noise[0], rel=0.25)


def recorded(hz=45, seconds=1.03, skew_s=0.0, dead=False, rail=1.0):
    """The model's record, with its zero-sequence short-circuit test at 45 Hz as a waveform."""
    test, rng, time_s = record(Model(43)), np.random.default_rng(0), np.arange(int(1600 * seconds)) / 1600
    (u,), (i,) = test.measurements[2].u, test.measurements[2].i
    samples = polluted(rng, time_s, np.array([u, i * np.exp(2j * np.pi * hz * skew_s)]), hz, 49.9)
    samples = np.clip(samples, *(sign * rail * abs(samples).max(axis=0) for sign in (-1, 1)))
    samples[5:9, 0] = np.nan
    waveform = Waveform(time_s, (Channel("U", samples[:, 0]),), (Channel("I0", samples[:, 1] * (not dead), skew_s),))
    return changed(test, 2, u=(), i=(), waveform=waveform)


@pytest.mark.parametrize("rail", [1.0, 0.9], ids=["whole", "clipped"])
def test_a_waveform_with_skew_and_missing_samples_gives_the_phasors_result(rail):
    result = reduce(recorded(skew_s=1e-4, rail=rail))
    assert result.parameters.zero.z_unbiased_ohm_per_km == approx(Model(43).z(0), rel=1e-4)
    assert (result.readings[2].pickup_ratio, result.readings[2].distortion_pct) == approx((10, 1), rel=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hz": 55}, "channel U, I0 holds no tone"),
        ({"rail": 0.4}, "clipped"),
        ({"hz": 45.7}, "over 0.5 Hz|no tone"),
        ({"dead": True}, "channel I0 holds no tone"),
        ({"seconds": 0.05}, "lasts"),
    ],
)
def test_a_useless_waveform_is_named(change, words):
    with pytest.raises(InputError, match=f"zero_short at 45 Hz: .*({words})"):
        reduce(recorded(**change))

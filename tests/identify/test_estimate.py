"""Frequency responses from records, against SciPy's filters and their exact responses."""

import numpy as np
import pytest
from scipy import signal

from fftlib import Signal, estimate_response

FILTER = [0, 0, 0.1], [1, -1.5, 0.6]
DT = 0.01


def records(u, noise=0.0, system=FILTER):
    t, e = DT * np.arange(len(u)), np.random.default_rng(1).normal(0, noise, len(u))
    return Signal(t, 3 + u), Signal(t, 7 + signal.lfilter(*system, u) + e)


def errors(measured, system=FILTER):
    return abs(measured.values / signal.freqz(*system, measured.f, fs=1 / DT)[1] - 1)


def white(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def multisine(harmonics, length, periods):
    angles = 2 * np.pi * np.outer(np.arange(length * periods), harmonics) / length
    return np.cos(angles + np.square(harmonics)).sum(axis=1)


def test_a_random_test_and_its_coherence():
    measured = estimate_response(*records(white(16000), noise=0.1))
    gain = abs(signal.freqz(*FILTER, measured.f, fs=1 / DT)[1])
    assert np.median(errors(measured)[gain > 0.5]) < 0.05
    assert abs(np.mean(measured.coherence - gain**2 / (gain**2 + 0.01))) < 0.05


def test_the_segment_suits_the_plant_and_the_record():
    sluggish = [0.005], [1, -0.995]
    assert 1 / estimate_response(*records(white(8000))).f[0] == pytest.approx(10)
    assert 1 / estimate_response(*records(white(8000), 0, sluggish)).f[0] == pytest.approx(20)
    assert 1 / estimate_response(*records(white(400_000))).f[0] < 50
    assert estimate_response(*records(white(8000)), segment=2).f[0] == pytest.approx(0.5)


@pytest.mark.parametrize("period", [2.5, None])
def test_a_periodic_input_does_not_leak(period):
    measured = estimate_response(*records(multisine([1, 3, 20, 77], 250, 4)[:-30]), period=period)
    assert measured.f == pytest.approx(np.array([1, 3, 20, 77]) / 2.5)
    assert errors(measured).max() < 1e-9


def test_one_period_has_no_coherence():
    u, y = (each.crop(2.5) for each in records(multisine([1, 3], 250, 2)))
    measured = estimate_response(u, y, period=2.5)
    assert measured.coherence is None and errors(measured).max() < 1e-9


def test_records_of_unequal_length_are_lined_up_by_time():
    u, y = records(white(8000))
    assert np.median(errors(estimate_response(u.crop(3), y.crop(stop=70)))) < 0.01


def test_unrelated_records():
    with pytest.warns(UserWarning, match="hardly any"):
        measured = estimate_response(records(white(8000))[0], records(white(8000, 5))[1])
    assert measured.coherence.mean() < 0.15


def test_bad_input():
    u, y = records(white(1000))
    for message, pair, options in [
        ("different rates", (Signal(u.t[::2], u.y[::2]), y), {}),
        ("different times", (Signal(u.t + DT / 2, u.y), y), {}),
        ("excites nothing", (Signal(u.t, 0 * u.t), y), {}),
        ("as a step", records(1.0 * (u.t > 1)), {}),
        ("only 2 Hz", records(multisine([1], 50, 20)), {}),
        ("too few", (u.crop(stop=0.3), y), {}),
        ("from 0.16 to 5 s", (u, y), {"segment": 256}),
        ("whole number", (u, y), {"period": 1.005}),
        ("does not repeat", (u, y), {"period": 1}),
        ("not both", (u, y), {"period": 1, "segment": 1}),
    ]:
        with pytest.raises(ValueError, match=message):
            estimate_response(*pair, **options)


@pytest.mark.parametrize(("level", "size"), [(0, 1), (0.1, 0.37)])
def test_an_input_at_the_nyquist_frequency_is_refused(level, size):
    t = np.arange(600.0)
    u = level + size * (-1) ** t
    for period in None, 10:
        with pytest.raises(ValueError, match="Nyquist frequency, 0.5 Hz"):
            estimate_response(Signal(t, u), Signal(t, 2 * u), period=period)


def test_an_output_that_moves_only_in_the_period_that_is_left_out():
    t, u = np.arange(600.0), np.tile(np.random.default_rng(0).normal(size=50), 12)
    with pytest.warns(UserWarning, match="coherence is low"):
        assert not estimate_response(Signal(t, u), Signal(t, 1.0 * (t < 3))).values.any()

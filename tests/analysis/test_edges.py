"""Measures at the edges: behind a 0/0, at a level only approached, and at infinite frequency."""

import cmath

import numpy as np
import pytest
from scipy import optimize, special

from fftlib import (
    AccuracyWarning,
    all_margins,
    bandwidth,
    dcgain,
    exp,
    feedback,
    is_stable,
    margin,
    s,
    step_info,
    tf,
)

DROP = 10 ** (-3 / 20)


def hold(T):
    return (1 - exp(-T * s)) / (T * s)


@pytest.mark.parametrize(
    ("T", "tau"),
    [(0.01, 10), (0.001, 100), *10 ** np.random.default_rng(0).uniform([-7, 0], 0.5, (3, 2))],
)
def test_a_lag_behind_a_short_hold(T, tau):
    G = hold(T) / (tau * s + 1)
    assert is_stable(G) and is_stable(feedback(0.5 * G))
    info, settled = step_info(G), tau * np.log(50 * tau / T * np.expm1(T / tau))
    assert info["SteadyStateValue"] == pytest.approx(1, rel=1e-14)
    assert info["SettlingTime"] == pytest.approx(settled, rel=1e-7)


def test_a_response_that_returns_to_zero():
    info = step_info((1 - exp(-5 * s)) / (10 * s + 1))
    got = [info[key] for key in ("SteadyStateValue", "Peak", "PeakTime")]
    assert got == pytest.approx([0, 1 - np.exp(-0.5), 5], abs=1e-7)


@pytest.mark.parametrize(
    ("G", "want"),
    [
        ("1/(s+1)", np.inf),
        ("-exp(-3s)/(s+1)^6", np.inf),
        ("exp(-√s)", np.inf),
        ("exp(-s)/(s+0.3exp(-s))", np.inf),
        ("exp(-s)/(s²+s+1)", 4 * np.pi / 27**0.5),
        ("(1-exp(-2s))/s", 2),
        ("(1-exp(-s))³/s³", 3),
    ],
)
def test_the_time_to_the_final_value_itself(G, want):
    assert step_info(G, rise=(0, 1))["RiseTime"] == pytest.approx(want, rel=1e-7)


@pytest.mark.parametrize("gain", [1.57, *np.random.default_rng(1).uniform(1.45, 1.565, 3)])
def test_a_loop_near_instability_settles_when_its_dominant_pole_says(gain):
    pole = special.lambertw(-gain)

    def gap(t):
        return abs(2 * (np.exp(pole * t) / (1 + pole)).real) - 0.02

    envelope = np.log(0.01 * abs(1 + pole)) / pole.real
    t = np.linspace(envelope - 10, envelope, 200_001)
    last = np.flatnonzero(gap(t) > 0)[-1]
    want = optimize.brentq(gap, t[last], t[last + 1])
    assert step_info(feedback(gain * exp(-s) / s))["SettlingTime"] == pytest.approx(want, abs=1e-4)


def test_a_resonance_that_builds_up_late_is_waited_for():
    info = step_info(1 / (s + 1) + 1e-4 * s**2 / (s**2 + 0.001 * s + 1) ** 2)
    assert info["Overshoot"] == pytest.approx(10 / np.e, rel=1e-5)  # 5e-5·t·exp(−t/2000) at its top


@pytest.mark.parametrize("seed", range(6))
def test_a_gain_margin_at_infinite_frequency(seed):
    zero, pole, unit = np.random.default_rng(seed).uniform([0.1, 1, -6], [1, 5, 6])

    def formula(x):
        return 0.8 * (zero - x * 10**unit) / (x * 10**unit + pole)

    L = formula(s)
    for loop in L, lambda x: formula(np.asarray(x, complex)):
        assert margin(loop)[::2] == pytest.approx((1.25, np.inf))
    assert is_stable(feedback(1.24 * L)) and not is_stable(feedback(1.26 * L))


@pytest.mark.parametrize(("gain", "power"), [(10, 0.01), (0.1, 0.01), (1e-4, -0.02), (3, 0.05)])
def test_a_crossover_far_out_on_a_shallow_slope(gain, power):
    got = margin(gain / s**power)
    assert got.gain_crossover == pytest.approx(gain ** (1 / power), rel=1e-9, abs=0)
    assert got.phase_margin == pytest.approx((-90 * power) % 360 - 180)


def test_a_crossover_past_the_range_of_floats_is_reported():
    with pytest.warns(AccuracyWarning, match="out of range"):
        margin(10 / s**0.001)


@pytest.mark.parametrize(
    ("G", "want"),
    [
        ("tanh(√s)/√s", 1),
        ("1/s", np.inf),
        ("-2/√s", -np.inf),
        ("s log(s)", 0),
        ("log(s)", -np.inf),
        ("log((1+3s)/(1+7s))/s", -4),
        ("atan(1/s)", np.pi / 2),
        ("exp(-1/s)", 0),
        (lambda s: (1 - cmath.exp(-2 * s)) / s, 2),
    ],
)
def test_dcgain(G, want):
    assert dcgain(G) == pytest.approx(want, rel=1e-12 if isinstance(G, str) else 1e-8)


@pytest.mark.parametrize(
    ("G", "want"),
    [
        ("exp(-s)/(s+1)", np.sqrt(DROP**-2 - 1)),
        ("-5/(1e-6s+1)^4", 1e6 * np.sqrt(DROP**-0.5 - 1)),
        ("1/(s+1)^0.01", 1e15),
        ("exp(-√s)", 2 * np.log(DROP) ** 2),
        ("(1-exp(-s))/s", 2 * np.pi * optimize.brentq(lambda x: np.sinc(x) - DROP, 0, 1)),
        (lambda s: 1 / (complex(s) + 1), np.sqrt(DROP**-2 - 1)),
        ("(2s+1)/(s+1)", np.inf),
        ("s/(s+1)", np.inf),
        ("1/s", np.nan),
    ],
)
def test_bandwidth(G, want):
    assert bandwidth(G) == pytest.approx(want, rel=1e-8, nan_ok=True)


def test_the_bandwidth_ends_at_a_narrow_notch():
    G = tf("(s²+1)/(s²+1e-5s+1)")
    assert 1 - bandwidth(G) == pytest.approx(0.5e-5 / np.sqrt(DROP**-2 - 1), rel=1e-4)


@pytest.mark.parametrize("T", [0.01, 0.2, 4.9, 5])
def test_a_zero_of_the_undelayed_part_on_the_axis_is_no_pole(T):
    """The loop's denominator is T·s² + 1 − exp(−Ts), and its gain margin π²/(2T)."""
    assert is_stable(feedback((1 - exp(-T * s)) / (T * s**2))) == (np.pi**2 / 2 > T)


@pytest.mark.parametrize("rise", [0.9, (0.1, 0.5, 0.9), (0.9, 0.1), ("a", "b")])
def test_rise_must_be_two_fractions(rise):
    with pytest.raises((ValueError, TypeError), match="rise"):
        step_info(1 / (s + 1), rise=rise)


@pytest.mark.parametrize("G", ["log(1 + 1/s)/(1 + log(1 + 1/s))", "1 + s^0.1*log(s)"])
def test_a_dc_gain_that_is_neared_too_slowly_is_not_given_in_silence(G):
    with pytest.warns(AccuracyWarning, match="so slowly"):
        assert dcgain(G) == pytest.approx(1, abs=0.05)


def test_an_overflow_far_out_is_no_crossover():
    def gain(omega):
        return abs(2.8 / (1j * (omega + np.sqrt(omega**2 - 1))) + 1 / cmath.sqrt(0.3 - omega**2))

    found = all_margins("2.8*(sqrt(s^2 + 1) - s) + 1/sqrt(s^2 + 0.3)").gain_crossover
    assert found == pytest.approx([optimize.brentq(lambda w: gain(w) - 1, 1.5, 5)])

"""Named parameters, SciPy's tuples, state-space models, and limits where a formula is 0/0."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg, signal, special

from fftlib import (
    coth,
    dcgain,
    exp,
    feedback,
    impulse_response,
    is_stable,
    margin,
    pade,
    poles,
    s,
    sqrt,
    step_response,
    tf,
    zeros,
)
from fftlib.systems.parse import FormulaError, free_names
from tests.oracles import assert_right, residues

POINTS = np.array([0.7 + 0.2j, 1.3 + 2j, 3 - 1j])


def hold(T):
    return (1 - exp(-T * s)) / (T * s)


def in_other_coordinates(rng, A, B, C):
    T = linalg.qr(rng.normal(size=np.shape(A)))[0] * 10 ** rng.uniform(-0.5, 0.5, len(A))
    return T @ A @ linalg.inv(T), T @ B, C @ linalg.inv(T), 0


def resolvent(model, points):
    A, B, C, D = model
    return np.array([C @ linalg.solve(p * np.eye(len(A)) - A, B) + D for p in points]).ravel()


@pytest.mark.parametrize(
    ("text", "parameters", "want"),
    [
        ("K*exp(-L*s)/(T*s+1)", {"K": 2, "L": 3, "T": 10}, 2 * exp(-3 * s) / (10 * s + 1)),
        ("Ke^(-Ls)/(Ts+1)", {"K": 2, "L": 3, "T": 10}, 2 * exp(-3 * s) / (10 * s + 1)),
        ("Kp(1+1/(Ti s))", {"Kp": -2, "Ti": 4}, -2 - 0.5 / s),
        ("(1-exp(-Ts*s))/(Ts*s)", {"Ts": 0.1}, hold(0.1)),
        ("1/(τ_1 s^alpha+1)", {"τ_1": 2, "alpha": 0.5}, 1 / (2 * sqrt(s) + 1)),
        ("w²/(s²+2e-1zeta w s+w²)", {"w": 2, "zeta": 5}, 4 / (s**2 + 2 * s + 4)),
        ("C P/(1+C P)", {"C": 2, "P": exp(-s) / s}, feedback(2 * exp(-s) / s)),
        ("1/(S+1)", {}, 1 / (s + 1)),
    ],
)
def test_parameters_and_their_names(text, parameters, want):
    assert tf(text, **parameters) == want
    assert free_names(text) == tuple(parameters)


def test_a_name_that_may_end_in_s_is_read_with_a_warning():
    with pytest.warns(UserWarning, match=r"Ks' is read as K\*s"):
        assert free_names("Ks/(T*s+1)") == ("K", "T")


def test_a_fault_carries_its_position():
    with pytest.raises(FormulaError) as caught:
        tf("K/(T*s+1)", K=1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.position == 3 and error.reason.startswith("Unknown name 'T'")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tf("K/s", K=1, k=2), "no 'k'"),
        (lambda: tf("K/(Ts*s+1)", K=1, T=3), "Unknown name 'Ts'"),
        (lambda: tf((-np.eye(4), np.ones((2, 2)), np.ones(4), 0)), "several inputs"),
        (lambda: tf("1/s", s=1), "cannot name"),
        (lambda: tf("K/s", K="2"), "K must be a real number"),
        (lambda: tf("K/s", K=np.nan), "K must be finite"),
        (lambda: tf([1], [1, 1], K=1), "formula in a string"),
        (lambda: free_names("K*erf(s)"), "Unknown function 'erf'"),
        (lambda: tf(([], [-1 + 1j], 1)), "without its conjugate"),
        (lambda: tf(signal.cont2discrete(signal.tf2ss([1], [1, 1]), 0.1)), "continuous"),
        (lambda: tf(signal.cont2discrete(([1], [1, 1]), 0.1)), "one-dimensional"),
        (lambda: tf((np.eye(2), np.eye(2), np.eye(2), np.eye(2))), "several inputs"),
        (lambda: tf((np.eye(2), [1], [1, 1], 0)), "shapes"),
        (lambda: tf((np.eye(101), np.ones(101), np.ones(101), 0)), "limit of 100"),
        (lambda: exp(-s).num, "pade"),
        (lambda: (1 / sqrt(s)).den, "pade"),
        (lambda: dcgain("1/√(s-1)"), "real value"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_coth():
    assert tf("coth(sqrt(s))/sqrt(s)")(1) == pytest.approx(1 / np.tanh(1))
    assert coth(s)(POINTS) == pytest.approx(np.cosh(POINTS) / np.sinh(POINTS))


def test_scipys_tuples():
    num, den = [2, 6], [1, 2, 5]
    state_space = signal.tf2ss(num, den)
    for form in (num, den), [num, den], signal.tf2zpk(num, den), state_space:
        assert tf(form) == tf(num, den)
    assert tf(signal.ss2tf(*state_space))(POINTS) == pytest.approx(tf(num, den)(POINTS))
    assert tf((np.zeros((0, 0)), [], [], 3)) == 3
    assert tf(([[-1]], [[0]], [[1]], [[0]])) == 0
    assert step_response(([], [-2.0] * 6, 64.0), [3]).y == pytest.approx(special.gammainc(6, 6))


def test_coefficients():
    G = feedback((s + 3) / (2 * s * (s + 1)))
    assert (list(G.num), list(G.den)) == ([0.5, 1.5], [1, 1.5, 1.5])
    assert pade(2, 1).num == pytest.approx([-1, 1]) and list(tf(0).num) == [0]
    assert not hasattr(exp(-s), "num")


def test_removable_points():
    assert hold(0.1)(0) == pytest.approx(1, rel=1e-15)
    assert tf([1, 1], [1, 3, 2])(-1) == pytest.approx(1, rel=1e-13)
    assert tf("(1+exp(-pi s))/(s²+1)")(1j) == pytest.approx(np.pi / 2j, rel=1e-13)
    assert tf("sinh(s)/(s²+pi²)")(np.pi * 1j) == pytest.approx(0.5j / np.pi, rel=1e-13)
    assert not np.isfinite(tf([1, 1], [1, 4, 5, 2])(-1))  # a double pole, cancelled only once


@pytest.mark.parametrize("seed", range(12))
def test_at_and_beside_a_common_root(seed):
    rng = np.random.default_rng(seed)
    root = 10 ** rng.uniform(-3, 3) * np.exp(1j * rng.choice([np.pi, rng.uniform(1, 3)]))
    common = [root, root.conjugate()] * (1 + seed % 2)
    zero, pole = abs(root) * rng.uniform(2, 5, 2)
    G = tf(np.poly([*common, -zero]).real, np.poly([*common, -pole]).real)
    points = root * (1 + np.array([0, 1e-15, 1e-11j, 1e-7, 1e-5]))
    assert G(points) == pytest.approx((points + zero) / (points + pole), rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_difference_keeps_its_digits_near_the_origin(seed):
    rng = np.random.default_rng(seed)
    T = 10 ** rng.uniform(-6, 6)
    x = 10 ** rng.uniform(-30, 0, 50) * np.exp(1j * rng.uniform(-3, 3, 50))
    remainder = sum((-x) ** k / math.factorial(k + 2) for k in range(25))
    for formula, want in {
        "(1-exp(-s))/s": -special.expm1(-x) / x,
        "(exp(-s)-1+s)/s²": remainder,
        "(1-exp(-√s))/√s": -special.expm1(-np.sqrt(x)) / np.sqrt(x),
        "(√(1+s)-1)/s": 1 / (np.sqrt(1 + x) + 1),
        "(cosh(√s)-1)/s": 2 * np.sinh(np.sqrt(x) / 2) ** 2 / x,
        "log(1+s)/s": special.log1p(x) / x,
    }.items():
        assert tf(formula)(T * s)(x / T) == pytest.approx(want, rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_gains_that_are_limits(seed):
    rng = np.random.default_rng(seed)
    K, tau, theta, closed = 10 ** rng.uniform(-3, 3, 4)
    plant = K * exp(-theta * s) / (tau * s + 1)
    load = plant * (1 - exp(-theta * s) / (closed * s + 1))  # under a Smith predictor
    assert dcgain(load) == 0
    assert dcgain(load / s) == pytest.approx(K * (theta + closed), rel=1e-12)
    assert dcgain(-load / s**2) == -np.inf

    use = rng.uniform(0.05, 0.95)  # the wait in a queue, by Pollaczek and Khinchine
    wait = (1 - use) * s / (s - use / tau + use / tau * exp(-tau * s))
    assert dcgain(wait) == pytest.approx(1, rel=1e-12) and is_stable(wait)
    assert dcgain((1 - wait) / s) == pytest.approx(use * tau / (2 - 2 * use), rel=1e-10)

    peclet = 10 ** rng.uniform(0, 5)  # a pipe's mean residence time
    pipe = exp(peclet / 2 * (1 - sqrt(1 + 4 * tau * s / peclet)))
    assert dcgain((1 - pipe) / s) == pytest.approx(tau, rel=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_zeros_and_poles_stay_as_given(seed):
    rng = np.random.default_rng(seed)
    centre, width = 10 ** rng.uniform(-2, 4), 10 ** rng.uniform(-4, -1)
    band = centre * np.array([1 - width, 1 + width])
    design = signal.ellip(rng.integers(4, 11), 1, 60, band, "bandpass", analog=True, output="zpk")
    omega = np.linspace(*band, 9)
    want = signal.freqs_zpk(*design, omega)[1]
    G = tf(signal.ZerosPolesGain(*design))
    assert is_stable(G) and not is_stable(G(-s))
    assert np.sort_complex(poles(G)) == pytest.approx(np.sort_complex(design[1]), rel=1e-13)
    assert G(1j * omega) == pytest.approx(want, rel=1e-8)

    # Its gain is at most 1, so by the small-gain theorem a loop of 0.9 is stable with any delay.
    for delay in 1, exp(-s / centre):
        loop = 0.9 * want * tf(delay)(1j * omega)
        assert feedback(0.9 * G * delay)(1j * omega) == pytest.approx(loop / (1 + loop), rel=1e-7)
        assert is_stable(feedback(0.9 * G * delay))


def test_a_narrow_band_pass_by_its_poles_and_by_its_coefficients():
    design = (8, [990, 1010], "bandpass", True)
    assert is_stable(signal.ZerosPolesGain(*signal.butter(*design, output="zpk")))
    with pytest.warns(UserWarning, match="Rounding in the coefficients"):
        assert not is_stable(signal.butter(*design))


def test_three_tanks_with_no_outlet_are_not_stable():
    A = [[-0.3, 0.1, 0.2], [0.1, -0.4, 0.3], [0.2, 0.3, -0.5]]
    assert dcgain((A, [[1], [0], [0]], [[0, 0, 1]], 0)) == np.inf
    assert not is_stable((A, [[1], [0], [0]], [[0, 0, 1]], 0))
    assert not is_stable(tf([1], [1, 1.2, 0.33, -1e-33]))


def test_a_chain_of_twenty_masses():
    K = 2 * np.eye(20) - np.eye(20, k=1) - np.eye(20, k=-1)
    A, B = np.block([[0 * K, np.eye(20)], [-K, -0.01 * K]]), np.eye(40)[:, 20:21]
    want = [linalg.solve(A, (linalg.expm(A * t) - np.eye(40)) @ B)[0, 0] for t in (150, 300)]
    assert step_response((A, B, np.eye(40)[:1], 0), [150, 300]).y == pytest.approx(want, abs=1e-9)


@pytest.mark.parametrize("at_origin", [False, True])
def test_the_far_end_of_a_chain_in_other_coordinates(at_origin):
    """Rounding gives it a ring of zeros, which are too vague to place but must not be moved."""
    K = 2 * np.eye(12) - np.eye(12, k=1) - np.eye(12, k=-1)
    A, ends = np.block([[0 * K, np.eye(12)], [-K, -0.01 * K]]), np.eye(24)
    model = in_other_coordinates(np.random.default_rng(0), A, ends[12], ends[11 + 12 * at_origin])
    points = 0.01 + 1j * np.linspace(0, 3, 30)
    assert tf(model)(points) == pytest.approx(resolvent(model, points), abs=1e-9)


BLOCKS = {
    "integrator": ([[0]], [0], False),
    "double integrator": ([[0, 1], [0, 0]], [0, 0], False),
    "triple integrator": (np.eye(3, k=1), [0, 0, 0], False),
    "oscillator": ([[0, 2], [-2, 0]], [2j, -2j], False),
    "resonance": (linalg.companion([1, 0, 2, 0, 1]), [1j, 1j, -1j, -1j], False),
    "slow leak": ([[-1e-7]], [-1e-7], True),
    "faint damping": ([[-1e-9, 2], [-2, -1e-9]], [-1e-9 + 2j, -1e-9 - 2j], True),
    "equal tanks": (np.eye(4, k=1) - np.eye(4) / 4, [-0.25] * 4, True),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", BLOCKS)
def test_a_change_of_coordinates_changes_no_pole(name, seed):
    rng = np.random.default_rng(seed)
    block, own, stable = BLOCKS[name]
    others = -rng.uniform(1, 2, 2) * [1, 3]
    A = linalg.block_diag(block, np.diag(others))
    model = in_other_coordinates(rng, A, *rng.uniform(0.5, 2, (2, len(A))))
    G = tf(model)
    assert is_stable(G) == stable
    assert poles(G) == pytest.approx([*own, *others], rel=1e-7, abs=0)
    assert G(POINTS) == pytest.approx(resolvent(model, POINTS), rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_a_change_of_coordinates_brings_in_no_zero(seed):
    rng = np.random.default_rng(seed)
    rates = rng.uniform(0.5, 3, 2 + seed)
    A, ends = np.eye(len(rates), k=-1) - np.diag(rates), np.eye(len(rates))
    G = tf(in_other_coordinates(rng, A, ends[0], ends[-1]))
    assert G.num == pytest.approx([1]) and G.den == pytest.approx(np.poly(-rates))


@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_mode_is_left_out_and_an_unstable_one_is_reported(seed):
    rng = np.random.default_rng(seed)
    model = in_other_coordinates(rng, np.diag([-1.0, -1, -3]), [1, 2, 0], np.ones(3))
    assert poles(model) == pytest.approx([-1])
    model = in_other_coordinates(rng, np.diag([-1.0, seed % 2, -3]), np.ones(3), [1, 0, 1])
    with pytest.warns(UserWarning, match=f"mode at s = {seed % 2} "):
        assert poles(model) == pytest.approx([-1, -3])


def test_a_stiff_model_keeps_its_slow_pole():
    A = np.array([[-1e9, 1e9], [1, -1 - 2.0**-20]])
    trace, determinant = -Fraction(A[0, 0]) - Fraction(A[1, 1]), Fraction(10**9, 2**20)
    slow = poles((A, [1, 0], [0, 1], 0))[0]
    assert slow == pytest.approx(float(-determinant / trace), rel=1e-13, abs=0)


BAND_STOP = signal.butter(10, [990, 1010], "bandstop", analog=True, output="zpk")


def band_stop(p):
    return np.prod((p[:, None] - BAND_STOP[0]) / (p[:, None] - BAND_STOP[1]), axis=1)


@pytest.mark.parametrize(
    "formula",
    [
        lambda G, s: 1 - G,
        lambda G, s: (1 - G) / (3 - G),
        lambda G, s: 1 - G + 1 / np.sqrt(s),
        lambda G, s: G * (1 + np.exp(-s / 100)) - 1,
    ],
)
def test_a_sum_whose_highest_and_lowest_powers_cancel_keeps_its_factors(formula):
    points = 1j * np.array([900, 991, 1000, 1009, 1020])
    want = formula(band_stop(points), points)
    G = formula(tf(BAND_STOP), s)
    assert G(points) == pytest.approx(want, rel=1e-9)
    assert G(2 * s)(points / 2) == pytest.approx(want, rel=1e-9)


def test_the_complement_of_a_band_stop():
    z, p, _ = BAND_STOP
    G = 1 - tf(BAND_STOP)
    assert G(1e20) == pytest.approx(-p.sum().real / 1e20, rel=1e-12, abs=0)
    assert dcgain(G / s) == pytest.approx(-(1 / p).sum().real, rel=1e-12, abs=0)
    assert len(found := zeros(G)) == len(G.num) - 1 == 19
    assert band_stop(found) == pytest.approx(1, rel=1e-8)
    assert band_stop(poles(feedback(G))) == pytest.approx(2, rel=1e-8)

    t = np.array([0.1, 0.5, 1])
    residues = [np.prod(a - z) / np.prod(a - p[p != a]) / a for a in p]
    want = -(np.exp(np.outer(t, p)) @ residues).real
    assert step_response(G, t).y == pytest.approx(want, abs=1e-10)
    assert step_response(G + tf(BAND_STOP) * exp(-2 * s) + exp(-3 * s), t).y == pytest.approx(
        want, abs=1e-9
    )


@pytest.mark.parametrize("order", [7, 16, 25, 40])
def test_the_error_of_a_unit_gain_filter_vanishes_at_zero_frequency(order):
    design = signal.bessel(order, 3, analog=True, output="zpk", norm="delay")
    assert dcgain((1 - tf(design)) / s) == pytest.approx(1 / 3, rel=1e-12)


def test_a_difference_keeps_its_digits_at_large_s():
    busy_period = tf("(s + 3 - √((s+3)² - 8))/2")  # of a queue
    points = np.outer([1e2, 1e7, 1e12, 1e100], np.exp([0, 1.5j, 3j])) - 3
    want = 4 / (points + 3) / (1 + np.sqrt(1 - 8 / (points + 3) ** 2))
    want[:, 2] = 2 / want[:, 2]  # the other root, where the principal square root has changed sign
    assert busy_period(points) == pytest.approx(want, rel=1e-11, abs=0)


def test_a_rod_whose_gain_is_past_the_range_of_floats():
    n, rate = 30, 1e12
    A, ends = rate * (np.eye(n, k=1) + np.eye(n, k=-1) - 2 * np.eye(n)), np.eye(n)
    G, t = tf((A, rate * ends[0], ends[-1], 0)), np.array([30, 100, 1000]) / rate
    want = [linalg.solve(A, (linalg.expm(A * x) - ends)[0])[-1] * rate for x in t]
    assert step_response(G, t).y == pytest.approx(want, abs=1e-10)
    assert is_stable(G) and dcgain(G) == pytest.approx(1 / (n + 1), rel=1e-12)
    assert poles(G) == pytest.approx(linalg.eigvalsh(A)[::-1], rel=1e-11)
    gain, _, omega, _ = margin(G)
    assert gain * resolvent((A, rate * ends[0], ends[-1], 0), [1j * omega]) == pytest.approx(-1)
    with pytest.raises(ValueError, match="Rescale"):
        _ = G.den


def test_a_parameter_may_be_any_system():
    for plant in ([], [-1], 4), signal.lti([4], [1, 1]):
        assert tf("2P", P=plant) == 8 / (s + 1)


@pytest.mark.parametrize(("order", "width"), [(9, 5), (2, 0.01)])
def test_a_band_pass_too_narrow_to_show_in_the_coefficients_of_a_sum(order, width):
    design = signal.butter(order, [1000 - width, 1000 + width], "bandpass", True, "zpk")
    omega = 1000 + width * np.array([-1.2, 0, 0.8])
    G, g = tf(design), signal.freqs_zpk(*design, omega)[1]
    for formula in (
        lambda G: (1 + G) / (3 + G),
        lambda G: (2 + (1 + G) ** 2) / (3 + (1 + G) ** 2),
        lambda G: (1 + G) * (1 - G) - 1,
        lambda G: 1 - 1 / (1 + G) ** 2,
    ):
        assert formula(G)(1j * omega) == pytest.approx(formula(g), rel=1e-9)
    assert len(poles(feedback(0.2 * (1 - G)))) == 2 * order
    assert feedback(G) + feedback(1, G) == 1


@pytest.mark.parametrize(("order", "width"), [(2, 1e-8), (4, 1e-6), (6, 1e-6)])
def test_a_tight_cluster_of_poles_and_zeros_is_no_removable_point(order, width):
    design = signal.butter(order, [1 - width / 2, 1 + width / 2], "bandpass", True, "zpk")
    omega = 1 + width * np.linspace(-1, 1, 21)
    G, g = tf(design), signal.freqs_zpk(*design, omega)[1]
    assert ((1 + G) / (3 + G))(1j * omega) == pytest.approx((1 + g) / (3 + g), rel=1e-7)


OTHER_TERMS = {  # each with its impulse response
    "1/(s + 1)": lambda t: np.exp(-t),
    "exp(-√s)/s": lambda t: special.erfc(0.5 / np.sqrt(t)),
    "exp(-2s)/s": lambda t: 1.0 * (t >= 2),
    "tanh(√s)/√s": lambda t: (
        sum((-1) ** n * np.exp(-n * n / t) for n in range(-40, 41)) / np.sqrt(np.pi * t)
    ),
}


@pytest.mark.parametrize("difference", ["3*(√(s²+1) - s)", "3*√(s²+1) - 3*s"])
@pytest.mark.parametrize("other", OTHER_TERMS)
def test_a_difference_inside_a_longer_sum_keeps_its_digits(difference, other):
    G, t = tf(f"{difference} + {other}"), np.array([0.01, 0.3, 1, 1.7, 5, 20])
    far = 1e8 * np.exp([0.5j, 1.57j])
    assert G(far) == pytest.approx(3 / (np.sqrt(far**2 + 1) + far) + tf(other)(far), rel=1e-9)
    want = 3 * special.j1(t) / t + OTHER_TERMS[other](t)
    assert impulse_response(G, t).y == pytest.approx(want, abs=1e-10)


@pytest.mark.parametrize("order", [2, 3, 5])
def test_a_narrow_band_stop_less_its_dirac_part_is_not_multiplied_out(order):
    zeros, poles, gain = signal.butter(order, [0.9999, 1.0001], "bandstop", True, "zpk")
    with pytest.warns(UserWarning, match="Dirac"):
        got = impulse_response((zeros, poles, gain), t := np.linspace(0, 1e4, 50))
    assert_right(got, *residues(gain, zeros, poles, t))

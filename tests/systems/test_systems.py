"""Making systems: arithmetic, formulas and conversions."""

import copy
import pickle
import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser
from scipy import interpolate, signal, special

from fftlib import exp, feedback, invert_laplace, pade, s, sqrt, tf

POINTS = np.array([0.7 + 0.2j, 1.3 + 2j, 3 - 1j])
LEAVES = ["s", "2", "0.3", "exp(-s)", "exp(-0.1*s)", "sqrt(s)", "s**1.3", "tanh(s)", "log(s+1)"]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner),
    max_leaves=7,
)


@given(FORMULAS)
def test_any_formula_has_numpys_value_and_prints_as_itself(formula):
    with np.errstate(all="ignore"):
        words = {name: getattr(np, name) for name in ("exp", "sqrt", "tanh", "log")}
        try:
            want = eval(formula, words | {"s": POINTS}) + 0 * POINTS
        except ZeroDivisionError:
            want = np.nan * POINTS
    assume((abs(want) < 1e6).all())
    try:
        G = tf(formula)
    except ValueError as error:
        assert "denominator is zero" in str(error)
        return
    assert G(POINTS) == pytest.approx(want, rel=1e-9, abs=1e-12)
    assert tf(str(G))(POINTS) == pytest.approx(want, rel=1e-9, abs=1e-12)
    assert eval(formula, words | {"s": s}) == G
    MathTextParser("path").parse(G._repr_latex_())


@pytest.mark.parametrize(
    ("text", "want"),
    [
        ("2s", 2 * s),
        ("2s^2", 2 * s**2),
        ("-s**2", -(s**2)),
        ("s^-1", 1 / s),
        ("2^3^2", 512),
        ("s^2(s+1)", s**3 + s**2),
        ("(s+1)(s+2)", s**2 + 3 * s + 2),
        ("e^(-2s)", exp(-2 * s)),
        ("se^{-2s}", s * exp(-2 * s)),
        ("e^-s/s", exp(-s) / s),
        ("2e-3s", 0.002 * s),
        ("√s + √(s+1)", sqrt(s) + sqrt(s + 1)),
        ("s² − 3·s", s**2 - 3 * s),
        ("3(s+1)/[s(s+2)]", 3 * (s + 1) / s / (s + 2)),
        ("1/(s+1)*exp(-s)", exp(-s) / (s + 1)),
    ],
)
def test_what_students_type(text, want):
    assert tf(text) == want
    assert tf(text) != want + 1e-9


def test_a_doubtful_denominator_is_read_whole_and_said_so():
    with pytest.warns(UserWarning, match=re.escape("'(s+1)(s+2)'")):
        assert tf("10/(s+1)(s+2)")(0) == 5


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("1/(s+1", 3, "not closed"),
        ("s+1)", 4, "closes no bracket"),
        ("K/(s+1)", 1, "Unknown name 'K'"),
        ("2*sinh(s)+tan(s)", 11, "Unknown name 'tan'"),
        ("1,5s", 2, "point"),
        ("s2", 2, "operator is missing"),
        ("e^-2s", 5, "brackets"),
        ("sqrt s", 6, "brackets"),
        ("s +", 4, "the end"),
        ("1/(s-s)", 2, "zero"),
        ("s^s", 2, "exponent"),
        ("sqrt(1-s)", 1, "not real"),
        ("s^1000", 2, "limit of 100"),
        ("9^9^9^9", 4, "1e308"),
        ("(" * 99 + "s" + ")" * 99, 41, "nested"),
        ("(s+√s+e^(-s)+e^(-pi s))^50+1", 1, "too many terms"),
        ("__import__('os')", 1, "no meaning"),
    ],
)
def test_an_error_points_at_its_place(text, place, message):
    with pytest.raises(ValueError, match=f"{message}.*At character {place}:"):
        tf(text)


def test_a_long_formula_is_refused():
    with pytest.raises(ValueError, match="limit of 5000"):
        tf("s+" * 3000 + "s")


def test_a_loop_written_out_is_feedback():
    L = (1 + 1 / (10 * s)) * exp(-5 * s) / (10 * s + 1)
    assert str(L / (1 + L)) == str(feedback(L))
    assert feedback(L)(0) == pytest.approx(1)
    G, H = L(POINTS), 1 / (POINTS + 3)
    assert feedback(L, 1 / (s + 3), sign=+1)(POINTS) == pytest.approx(G / (1 - G * H))


def test_common_factors_and_delays_are_exact():
    assert str(s / s) == "1"
    assert str(exp(-0.1 * s) * exp(-0.2 * s) / exp(-0.3 * s)) == "1"
    assert str((s ** (1 / 3)) ** 3) == "s"
    assert str(2 / (10 * s + 1)) == "2/(10*s + 1)"


@pytest.mark.parametrize("direction", [1, 1 + 1j])
def test_a_huge_exponent_that_cancels_costs_no_digits(direction):
    x = direction * np.array([1e6, 1e8, 1e13, 1e16, 1e30])
    G = tf("1/cosh(4*s)/(s+1) - tanh(sqrt(s))/sqrt(s)")  # the first term is 0 there, and tanh is 1
    assert G(x) * np.sqrt(x) == pytest.approx(-np.ones(5), rel=1e-13, abs=0)


def test_an_initial_value_is_right_though_huge_exponents_cancel():
    G = tf("0.83/cosh(2.28*s + 0.189)/(s^1.5 + 0.649) - 1/s")  # its step response starts as −t
    assert invert_laplace(lambda x: G(x) / x, [0, 1]).y == pytest.approx([0, -1], abs=1e-9)


def test_values_survive_overflow_on_the_way():
    assert ((s + 2) ** 40 / ((s + 1) ** 40 + 1))(1e20) == pytest.approx(1)
    assert tf("sinh(0.999√s)/sinh(√s)")(1e8) == pytest.approx(np.exp(-10))


def test_conversions():
    want = 2 / (s**2 + 2 * s + 2)
    model = signal.TransferFunction([2], [1, 2, 2])
    for source in (model, model.to_zpk(), model.to_ss(), lambda s: 2 / (s * s + 2 * s + 2)):
        assert tf(source)(POINTS) == pytest.approx(want(POINTS))
    assert tf(2, np.array([1, 2, 2])) == want
    assert np.float64(2) * s + np.exp(-s) == tf("2s + e^(-s)")
    assert pickle.loads(pickle.dumps(want)) == copy.deepcopy(want) == want


def test_a_small_numerator_survives_state_space():
    A = np.vstack([np.eye(4)[1:], [-1e16, -4e12, -6e8, -4e4]])
    assert tf(signal.StateSpace(A, np.eye(4)[:, 3:], np.eye(4)[:1], 0)) == 1 / (s + 1e4) ** 4


def test_python_controls_layout_is_read():
    fields = {"num": [[np.array([1.0])]], "den": [[np.array([1.0, 2])]], "dt": 0, "ninputs": 1}
    assert tf(type("TransferFunction", (), {"__module__": "control.xferfcn", **fields})())(0) == 0.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tf(signal.dlti([1], [1, 2])), "discrete"),
        (lambda: tf([1], [0]), "zero"),
        (lambda: tf([1], [1, np.nan]), "finite"),
        (lambda: tf([1, 2]), "alone"),
        (lambda: tf(special.gamma), "structure"),
        (lambda: s ^ 2, "power"),
        (lambda: s - 1j, "conjugate pair"),
        (lambda: feedback(s, sign=0), "sign"),
        (lambda: pade(-1, 2), "negative"),
        (lambda: pade(1, 99), "limit"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


@pytest.mark.parametrize("n", range(1, 6))
def test_pade_matches_the_taylor_series(n):
    k = np.arange(2 * n + 1)
    top, bottom = interpolate.pade((-0.7) ** k / special.factorial(k), n)
    num, den = pade(0.7, n)
    assert num == pytest.approx(top.c / bottom.c[0]) and den == pytest.approx(
        bottom.c / bottom.c[0]
    )
    assert pade(0.7, n)(POINTS) == pytest.approx(top(POINTS) / bottom(POINTS))

"""Seeded random systems of each kind, against exact answers, and some hard single cases."""

import numpy as np
import pytest
from scipy import linalg, signal

from fftlib import exp, feedback, impulse_response, s, step_response
from fftlib.responses.inverse import integrated, prepare
from tests import families
from tests.families import FAMILIES, ogata_banks, pipe, shifted, try_case
from tests.oracles import assert_right, residues


def each_family(seeds):
    def test(family):
        outcomes = {seed: try_case(family, seed) for seed in seeds}
        faults = {
            seed: o for seed, o in outcomes.items() if o.verdict != "right" or not o.is_covered
        }
        assert faults == {}

    return pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)(test)


test_a_few_of_each_family = each_family(range(4))
test_more_of_each_family = pytest.mark.slow(each_family(range(4, 32)))


@pytest.mark.parametrize("peclet", [3e3, 1e5, 1e6])
def test_a_pulse_through_a_steep_front(peclet):
    t = np.array([0.97, 0.99, 1, 1.01, 1.47, 1.51, 3, 10])
    want = ogata_banks(t, peclet) - shifted(lambda t: ogata_banks(t, peclet), t, 0.5)
    assert_right(step_response(pipe(peclet) * (1 - exp(-0.5 * s)), t), want, 1e-13)


def test_a_front_too_steep_to_resolve_is_in_the_error(monkeypatch):
    monkeypatch.setattr("fftlib.responses.corners._MOST_POINTS", 2**12)
    t = np.linspace(0.9, 1.1, 21)  # the front is under the second path's corner
    want = ogata_banks(t, 1e6) + np.maximum(t - 1.005, 0)
    with pytest.warns(UserWarning, match="steep front"):
        got = step_response(pipe(1e6) + exp(-1.005 * s) / s, t)
    assert abs(got.y - want).max() > 1e-6 and (abs(got.y - want) <= got.error).all()


def test_a_finite_column_whose_parts_overflow():
    def F(p, D=1e-4, v=0.1, L=2):
        q = np.sqrt(v * v + 4 * D * p)
        a, b = (v + q) / (2 * D), (v - q) / (2 * D)
        column = (b - a) * np.exp((a + b) * L) / (b * np.exp(b * L) - a * np.exp(a * L))
        return column * (1 - np.exp(-5 * p)) / p

    want = [0.05580528202398348, 0.5126156602505627, 0.48738433974883316]  # F over exp(aL)
    assert impulse_response(F, [19, 20, 25]).y == pytest.approx(want, abs=1e-9)


def test_a_chain_of_twenty_masses():
    K = 2 * np.eye(20) - np.eye(20, k=1) - np.eye(20, k=-1)
    A, B = np.block([[0 * K, np.eye(20)], [-K, -0.01 * K]]), np.eye(40)[:, 20:21]
    want = [linalg.solve(A, (linalg.expm(A * t) - np.eye(40)) @ B)[0, 0] for t in (150, 300)]
    got = step_response((A, B, np.eye(40)[:1], 0), [150, 300])
    assert got.y == pytest.approx(want, abs=1e-11)


def test_a_narrow_band_stop_keeps_its_digits_beside_its_dirac_part():
    zeros, poles, gain = signal.butter(8, [0.99, 1.01], "bandstop", analog=True, output="zpk")
    with pytest.warns(UserWarning, match="Dirac"):
        got = impulse_response((zeros, poles, gain), t := np.linspace(0, 2000, 50))
    assert_right(got, *residues(gain, zeros, poles, t))


def test_unstable_terms_that_cancel():
    t = np.array([1, 5, 10, 20])
    got = step_response((1 - exp(-10 * (s - 2))) / (s - 2), t)
    assert_right(got, np.expm1(2 * np.minimum(t, 10)) / 2)


def test_a_series_whose_powers_underflow_is_not_trusted():
    case = families.stiff_loop(np.random.default_rng([31, *b"stiff_loop"]))
    t = np.linspace(30, case.end, 400)
    assert_right(step_response(case.G, t), case.step(t), 1e-12)


def test_a_loop_near_instability_has_a_small_error_throughout():
    got = step_response(feedback(1.57 * exp(-s) / s), np.geomspace(0.1, 4e4, 500))
    assert got.error.max() < 1e-9


@pytest.mark.parametrize("family", [families.rational, families.stiff_loop, families.long_loop])
def test_a_prepared_inverse_is_read_in_any_order_without_sampling_again(family, monkeypatch):
    rng = np.random.default_rng(5)
    case = family(rng)
    inverse = prepare(integrated(case.G), case.end)
    batches = [case.end * rng.uniform(0, share, 40) for share in (1, 1e-3, 0.5, 0.05)]
    first = [inverse(t).y for t in batches]
    monkeypatch.setattr("fftlib.laplace.bromwich.sample_both", None)
    for t, y in zip(batches[::-1], first[::-1], strict=True):
        assert y == pytest.approx(case.step(t), abs=1e-10)
        assert inverse(t).y == pytest.approx(y, abs=1e-10)

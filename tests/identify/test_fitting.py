"""Fits to records and to frequency responses. SciPy or a closed form makes the data."""

import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import signal, special

from fftlib import FrequencyResponse, Signal, estimate_response, fit, tf

LAG = "K*exp(-L*s)/(T*s+1)"
slow = pytest.mark.slow
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def step_test(K=2, T=10, L=3, noise=0.01, seed=1, colour=0.0):
    """The input goes from 30 to 32 at t = 0, and the output starts at 50."""
    t = T / 100 * np.arange(-50, 750)
    white = np.random.default_rng(seed).normal(0, noise * abs(2 * K), 1000 + len(t))
    e = signal.lfilter([np.sqrt(1 - colour**2)], [1, -colour], white)[1000:]
    y = 50 - 2 * K * np.expm1(-np.maximum(t - L, 0) / T) + e
    return Signal(t, 30.0 + 2 * (t >= 0)), Signal(t, y, name="Level", unit="m")


def random_test(num, den, late=0, n=2000, noise=0.05, seed=2, hold=False):
    """A random binary input, through a rational plant and a delay of `late` samples of 0.1 s."""
    rng, t = np.random.default_rng(seed), 0.1 * np.arange(n)
    u = np.repeat(rng.choice([-1.0, 1.0], n // 4), 4)
    u[:40] = 0
    y = np.append(np.zeros(late), signal.lsim((num, den), u, t, interp=not hold)[1])[:n]
    return Signal(t, u), Signal(t, y + rng.normal(0, noise * y.std(), n))


def sweep(G, omega, noise=0.01, floor=0.0, seed=4):
    a, b = np.random.default_rng(seed).normal(size=(2, len(omega), 2)) @ [1, 1j]
    return FrequencyResponse(omega / (2 * np.pi), G(1j * omega) * (1 + noise * a) + floor * b)


def agrees(found, **truth):
    """Each value is within four of its standard errors, and those are small."""
    return all(
        abs(found.parameters[name] - value) < 4 * found.stderr[name] < 0.2 * abs(value)
        for name, value in truth.items()
    )


@pytest.fixture(scope="module")
def lag():
    return fit(LAG, *step_test())


@pytest.mark.parametrize(("K", "T", "L"), [(-0.02, 3e-7, 1e-7), (7e5, 5400, 19000)])
def test_a_step_at_any_scale(K, T, L):
    assert agrees(fit(LAG, *step_test(K, T, L)), K=K, T=T, L=L)


def test_the_result(lag):
    assert agrees(lag, K=2, T=10, L=3) and lag.system == tf(LAG, **lag.parameters)
    assert lag.level == pytest.approx(50, abs=0.02) and lag.rms == pytest.approx(0.04, rel=0.1)
    lag.parameters["K"] = 0
    assert pickle.loads(pickle.dumps(lag)).parameters["K"] == pytest.approx(2, rel=0.01)
    assert [line.split()[0] for line in str(lag).splitlines()[1:5]] == ["parameter", *"KLT"]
    t, y = lag
    assert y + lag.residual.y == pytest.approx(step_test()[1].y)


def test_the_plots(lag):
    upper, lower = lag.plot()
    assert (upper.get_ylabel(), lower.get_ylabel()) == ("Level (m)", "Residual (m)")
    assert lower.lines[0].get_ydata() == pytest.approx(lag.residual.y)
    measured = sweep(lag.system, np.geomspace(0.01, 10, 50), noise=0)
    gain, phase, _ = lag.validate(measured).plot(plt.subplots()[1])
    assert phase.lines[0].get_ydata() == pytest.approx(np.degrees(measured.phase))
    plt.close("all")


def test_validation_keeps_the_parameters(lag):
    same = lag.validate(*random_test([2], [10, 1], 30, hold=True))
    other = lag.validate(*random_test([2], [6, 1], 30, hold=True))
    assert other.parameters == lag.parameters and other.rms > 3 * same.rms
    assert "model is wrong" in other.doubts[0]


def test_validation_reads_the_input_as_the_fit_did():
    record = random_test([2], [0.5, 1], n=200, noise=0)
    found = fit("K/(T*s+1)", *record, hold=np.False_)
    assert found.validate(*record).rms == found.rms < 1e-4


def test_a_half_order_plant():
    t = np.arange(600.0)
    y = 5 * (1 - special.erfcx(np.sqrt(t / 20))) + np.random.default_rng(3).normal(0, 0.005, 600)
    assert agrees(fit("K/(1+sqrt(T*s))", 1.0, Signal(t, y)), K=5, T=20)


def test_an_unstable_plant():
    t = np.linspace(0, 4, 300)
    found = fit("K/(s+a)", 1, Signal(t, 1.5 * np.expm1(2 * t)))
    assert found.parameters == pytest.approx({"K": 3, "a": -2}, rel=1e-4)


@slow
@pytest.mark.parametrize(
    ("formula", "num", "den", "late", "truth"),
    [
        ("K*exp(-L*s)/(s^2+a*s+b)", [12], [1, 0.8, 4], 15, {"K": 12, "L": 1.5, "a": 0.8, "b": 4}),
        (LAG, [-3], [0.5, 1], 700, {"K": -3, "L": 70, "T": 0.5}),
        ("K*(b*s+1)/(T*s+1)^2", [-4, 2], [1, 2, 1], 0, {"K": 2, "b": -2, "T": 1}),
        ("w^2/(s^2+2*z*w*s+w^2)", [25], [1, 0.1, 25], 0, {"w": 5, "z": 0.01}),
        ("K*exp(-L*s)/(s*(3*s+1))", [2], [3, 1, 0], 20, {"K": 2, "L": 2}),
    ],
)
def test_a_random_test(formula, num, den, late, truth):
    assert agrees(fit(formula, *random_test(num, den, late, noise=0.02)), **truth)


@slow
def test_an_echo():
    u, direct = random_test([2], [0.5, 1], noise=0)
    y = direct.y - 0.6 * random_test([2], [0.5, 1], 83, noise=0.05)[1].y
    assert agrees(fit("K*(1+a*exp(-L*s))/(T*s+1)", u, Signal(u.t, y)), K=2, a=-0.6, L=8.3, T=0.5)


@slow
@pytest.mark.parametrize("hold", [True, False])
def test_the_data_show_whether_the_input_was_held(hold):
    found = fit("K/(T*s+1)", *random_test([2], [0.5, 1], hold=hold))
    assert found.hold is hold and agrees(found, K=2, T=0.5)


@slow
def test_a_hold_that_the_data_cannot_show_is_pointed_out():
    found = fit("K*exp(-L*s)/(T*s+1)^2", *random_test([2], [4, 4, 1], 10, hold=True))
    other = float(found.remarks[0].split("pass hold=True. Then L = ")[1].rstrip("."))
    assert (other, found.parameters["L"]) == pytest.approx((1, 1.05), abs=0.015)


@pytest.mark.parametrize("top", [6, 3000])
def test_a_phase_that_wraps(top):
    measured = sweep(lambda s: 3 * np.exp(-4 * s) / (7 * s + 1), np.geomspace(0.01, top, 120))
    assert agrees(fit(LAG, measured), K=3, T=7, L=4)


def test_a_sweep_that_sinks_into_a_noise_floor():
    measured = sweep(lambda s: 5 / (2 * s + 1) ** 3, np.geomspace(0.01, 1000, 200), floor=1e-3)
    assert agrees(fit("K/(T*s+1)^n", measured), K=5, T=2, n=3)


@slow
def test_a_fractional_power_at_a_fast_time_scale():
    measured = sweep(lambda s: 20 + 900 / (1 + 2e-4 * s**0.7), np.geomspace(1e3, 1e9, 80))
    assert agrees(fit("r + R/(1 + Q*s^n)", measured), r=20, R=900, Q=2e-4, n=0.7)


@slow
def test_an_estimated_response():
    measured = estimate_response(*random_test([4], [1, 1.2, 4], 5, n=16000))
    found = fit("K*exp(-L*s)/(s^2+a*s+b)", measured)
    assert found.parameters == pytest.approx({"K": 4, "L": 0.5, "a": 1.2, "b": 4}, rel=0.02)


@slow
@pytest.mark.parametrize("colour", [0, 0.95])
def test_standard_errors_match_the_scatter(colour):
    with warnings.catch_warnings(action="ignore"):
        records = [step_test(noise=0.03, seed=seed, colour=colour) for seed in range(20)]
        fits = [fit(LAG, *record, hold=True) for record in records]
    for name, truth in {"K": 2, "T": 10, "L": 3}.items():
        scatter = np.sqrt(np.mean([(found.parameters[name] - truth) ** 2 for found in fits]))
        assert 0.6 < np.mean([found.stderr[name] for found in fits]) / scatter < 1.7


def test_starting_values_and_bounds():
    found = fit(LAG, *step_test(), start={"T": 500}, bounds={"L": (3, 3), "K": (0, None)})
    assert agrees(found, K=2, T=10) and (found.parameters["L"], found.stderr["L"]) == (3, 0)
    with pytest.warns(UserWarning, match="held back by the bounds of T"):
        found = fit(LAG, *step_test(), bounds={"T": (1, 8), "L": (3, 3)})
    assert found.parameters["T"] == pytest.approx(8)


def test_parameters_that_cannot_be_told_apart():
    with pytest.warns(UserWarning, match="cannot tell a and b apart"):
        found = fit("a*b/(T*s+1)", *step_test(L=0), hold=True)
    assert found.stderr["a"] == found.stderr["b"] == np.inf and agrees(found, T=10)


@slow
def test_a_wrong_model_is_called_wrong():
    with pytest.warns(UserWarning, match="follow the input, so the model is wrong"):
        fit("K/(T*s+1)", *random_test([4], [1, 3, 4]))
    with pytest.warns(UserWarning, match="not white"):
        fit("K/(T*s+1)", *step_test())
    with pytest.warns(UserWarning, match="model is wrong"):
        fit("K/(T*s+1)", sweep(lambda s: 1 / (s + 1) / (0.05 * s + 1), np.geomspace(0.1, 10, 60)))


def test_an_output_that_owes_nothing_to_the_input():
    t, (u, y) = np.arange(500.0), np.random.default_rng(0).normal(size=(2, 500))
    with pytest.warns(UserWarning, match="explains hardly any"):
        fit("K/(T*s+1)", Signal(t, u), Signal(t, y))


def test_a_record_too_short_to_show_the_lag():
    t = np.arange(100.0)
    with pytest.warns(UserWarning, match="cannot tell K and T apart"):
        found = fit("K/(T*s+1)", 2, Signal(t, t + np.random.default_rng(2).normal(size=100)))
    K, T = found.parameters.values()
    assert T > 0 and abs(K / T - 0.5) < 0.015


def test_records_of_unequal_length():
    u, y = step_test(L=0)
    assert agrees(fit("K/(T*s+1)", u.crop(stop=50), y.crop(-2)), K=2, T=10)


def test_bad_input():
    u, y = step_test()
    for error, message, arguments, options in [
        (ValueError, "different rates", (LAG, Signal(u.t[::2], u.y[::2]), y), {}),
        (ValueError, "hardly overlap", (LAG, Signal(u.t + 500, u.y), y), {}),
        (ValueError, "not at rest", (LAG, u, y.crop(5)), {}),
        (ValueError, "excites nothing", (LAG, 0, y), {}),
        (ValueError, "y never changes", (LAG, u, Signal(y.t, 0 * y.y)), {}),
        (ValueError, "too few for 3", (LAG, 1, y.crop(0, 0.3)), {}),
        (ValueError, "nothing to fit", ("1/(s+1)", u, y), {}),
        (ValueError, "not closed", ("K/(T*s+1", u, y), {}),
        (ValueError, "improper", ("K*s", u, y), {}),
        (ValueError, "finite", (LAG, np.nan, y), {}),
        (ValueError, "'tau' is not in", (LAG, u, y), {"start": {"tau": 1}}),
        (ValueError, "bounds of K", (LAG, u, y), {"bounds": {"K": (2, 1)}}),
        (ValueError, "outside", (LAG, u, y), {"start": {"K": 5}, "bounds": {"K": (0, 1)}}),
        (TypeError, "must be text", (tf("1/s"), u, y), {}),
        (TypeError, "an input and an output", (LAG, y), {}),
        (TypeError, "must be a Signal", (LAG, u.y, y), {}),
    ]:
        with pytest.raises(error, match=message):
            fit(*arguments, **options)

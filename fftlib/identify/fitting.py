"""`fit`: search for the deepest minimum, refine it on the exact model, and judge the result."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from .._checks import Array, Function, number, warn
from ..records import FrequencyResponse
from ..systems.build import tf
from ..systems.parse import free_names
from .formula import Formula
from .frequency_data import FrequencyData
from .residuals import errors_in_frequency, errors_in_time, is_white
from .result import Fit, on_response, on_signals
from .search import USABLE, Data, Search, Trial, guarded
from .time_data import TimeData, input_and_output, is_made_of_steps

STEP = 1e-5  # of a parameter, for a derivative
FELT = 1e-8  # A step must change the residuals by this much, to stand clear of rounding.
SINGULAR = 1e-5  # Below this a singular value of the scaled Jacobian is the derivatives' own error.
VAGUE = 0.5  # A standard error above this share of its value leaves even the sign in doubt.
TWINS = 0.95  # the correlation at which two estimates are said to trade off

Bounds = Mapping[str, tuple[float | None, float | None]]


def fit(
    formula: str,
    u: Any,
    y: Any = None,
    *,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    hold: bool | None = None,
) -> Fit:
    """Fit the free names of a formula to a measurement, by least squares.

    ``fit(formula, u, y)`` fits an input and an output in time. The plant starts at rest: y's
    starting level is estimated, and u counts from its first value. A number for u, or a u that
    never changes, is a step from zero at the first sample. ``fit(formula, frequency_response)``
    fits the logarithm of the gain and the phase, with less weight on noisy points.

    Args:
        formula: any text that :func:`tf` reads. Every free name in it is a parameter.
        u, y: two Signals at one rate, a number and a Signal, or a FrequencyResponse alone.
        start: guesses for any of the parameters. They are tried first; none is needed.
        bounds: ``(low, high)`` for any of the parameters, with None for no limit. Equal bounds
            fix a parameter.
        hold: whether u is held between samples, as a computer's output is, or else joined by
            straight lines. That is half a sample of delay. By default a few steps are held and
            any other input is joined, unless the data clearly favour the other reading.

    Returns:
        A result with ``.system``, the mappings ``.parameters`` and ``.stderr``, ``.doubts``,
        ``.residual``, ``.rms``, ``.plot()``, and ``.validate()`` for fresh data. It prints as a
        table. The standard errors allow for coloured noise, but not for a wrong formula.

    Warns:
        UserWarning: if parameters cannot be told apart, or the residuals speak against the model.

    >>> t = np.arange(100.0)
    >>> y = 20 + 6 * (1 - np.exp(-np.maximum(t - 7.5, 0) / 12))
    >>> found = fit("K*exp(-theta*s)/(tau*s + 1)", 2, Signal(t, y))
    >>> {name: round(value, 3) for name, value in found.parameters.items()}
    {'K': 3.0, 'theta': 7.5, 'tau': 12.0}
    """
    model, guesses = _checked(formula, start or {}, bounds or {})
    if isinstance(u, FrequencyResponse):
        if y is not None or hold is not None:
            raise TypeError("A frequency response needs no y and no hold: fit(formula, response).")
        readings: list[Data] = [FrequencyData.of(u)]
    elif y is None:
        raise TypeError("Pass an input and an output, fit(formula, u, y), or a FrequencyResponse.")
    else:
        readings = _readings(u, y, hold)
    if len(readings[0]) <= len(model.names) + 2:
        raise ValueError(
            f"{len(readings[0])} measured numbers are too few for {len(model.names)} parameters. "
            "Measure more points, or use a formula with fewer parameters."
        )

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # Most trials are absurd. Only the answer may warn.
        p = Search(model, readings[0].reduced()).run(guesses)
        (data, best), *rivals = _contenders(model, readings, p)
        errors, doubts = _uncertainty(model, data, best.p)
    remarks = [_other_reading(model, other, best.p, errors) for other in rivals]

    found = dict(zip(model.names, zip(best.p.tolist(), errors.tolist(), strict=True), strict=True))
    found |= {name: (value, 0.0) for name, value in model.fixed.items()}
    estimates = tuple((name, *found[name]) for name in free_names(formula))
    if isinstance(data, TimeData):
        result = on_signals(formula, estimates, u, y, hold=data.hold)
    else:
        result = on_response(formula, estimates, u)
    remarks = [*result.remarks, *filter(None, remarks)]
    result = replace(result, doubts=(*result.doubts, *doubts), remarks=tuple(remarks))
    if result.doubts:
        warn(" ".join(result.doubts), UserWarning)
    return result


def _checked(text: str, start: Mapping[str, float], bounds: Bounds) -> tuple[Formula, Array]:
    """The formula with its bounds, and the starting values, with NaN where there is none."""
    if not isinstance(text, str):
        raise TypeError('The formula must be text with free names, such as "K/(tau*s + 1)".')
    if not isinstance(start, Mapping) or not isinstance(bounds, Mapping):
        raise TypeError('Give start and bounds by name: start={"K": 2}, bounds={"K": (0, None)}.')
    names = free_names(text)
    if unknown := [name for name in (*start, *bounds) if name not in names]:
        raise ValueError(f"{unknown[0]!r} is not in the formula. Use one of {', '.join(names)}.")
    limits = {name: _limits(name, bounds.get(name, (None, None))) for name in names}
    for name, value in start.items():
        if not limits[name][0] <= number(value, f"The start of {name}") <= limits[name][1]:
            raise ValueError(f"The start of {name} is outside its bounds. Move one or the other.")
    formula = Formula(text, limits)
    if not formula.names:
        tf(text, **formula.fixed)
        raise ValueError('The formula has nothing to fit. Name its unknowns: "K/(tau*s + 1)".')
    return formula, np.array([start.get(name, math.nan) for name in formula.names], dtype=float)


def _limits(name: str, pair: Any) -> tuple[float, float]:
    if np.shape(pair) == (2,):
        low = -math.inf if pair[0] is None else pair[0]
        high = math.inf if pair[1] is None else pair[1]
        if low <= high:
            return float(low), float(high)
    raise ValueError(f"The bounds of {name} are {pair!r}. Give (low, high), such as (0, None).")


def _readings(u: Any, y: Any, hold: bool | None) -> list[Data]:
    """The record with its input read in each way that is open, the likelier first."""
    u, y = input_and_output(u, y)
    likelier = is_made_of_steps(u) if hold is None else bool(hold)
    holds = [likelier, not likelier] if hold is None and np.ptp(u) else [likelier]
    return [TimeData(u, y.y, y.dt, hold=each) for each in holds]


def _contenders(formula: Formula, readings: list[Data], p: Array) -> list[tuple[Data, Trial]]:
    """Each reading of the input with its best fit, unless the data clearly prefer the other."""
    fits = [(readings[0], _refined(formula, readings[0], p))]
    if len(readings) == 1:
        return fits
    data, best = fits[0]
    fits.append((readings[1], _refined(formula, readings[1], best.p)))
    ratio = np.log(np.float64(fits[1][1].cost) / best.cost)
    # Three standard deviations in white noise. Any other residual must change by a twentieth.
    clear = 9 / len(data) + (0 if is_white(data.residual(formula(best.p))) else 0.05)
    return fits if not abs(ratio) > clear else [fits[int(ratio < 0)]]


def _other_reading(formula: Formula, other: tuple[Any, Trial], p: Array, errors: Array) -> str:
    """What would change, by more than its standard error allows, if u were read the other way."""
    data, trial = other
    changed = np.flatnonzero(abs(trial.p - p) > 2 * errors)
    values = ", ".join(f"{formula.names[k]} = {trial.p[k]:.4g}" for k in changed)
    how = "held between samples, as a computer's output is" if data.hold else "changing smoothly"
    return values and f"If u was in fact {how}, pass hold={data.hold}. Then {values}."


def _refined(formula: Formula, data: Data, p: Array) -> Trial:
    """The nearest minimum on all the data: by the quick model, then by the exact one."""
    quick, exact = (guarded(f, formula, len(data)) for f in (data.quick_residual, data.residual))
    scale = _steps(quick, p) / STEP
    signed = formula.may_change_sign(p)
    low = np.where(~signed & (p > 0), formula.low.clip(0), formula.low)
    high = np.where(~signed & (p < 0), formula.high.clip(None, 0), formula.high)
    for residual, patience in ((quick, 30), (exact, 10)):
        found = least_squares(
            lambda x, residual=residual: residual(x * scale),
            (p / scale).clip(low / scale, high / scale),
            jac=lambda x: _jacobian(quick, x * scale, STEP * scale) * scale,
            bounds=(low / scale, high / scale),
            ftol=0.01 / len(data),  # a tenth of a standard error
            xtol=1e-7,
            gtol=1e-14,
            max_nfev=patience,
        )
        if np.mean(exact(found.x * scale) ** 2) < USABLE:
            p = found.x * scale
    return Trial(float(np.mean(found.fun**2)), p)


def _steps(residual: Function, p: Array) -> Array:
    """A small step for each parameter, made larger for one that has shrunk to nearly nothing."""
    here, steps = residual(p), STEP * abs(p)
    for k, direction in enumerate(np.diag(np.sign(p))):
        for _ in range(12):
            if np.std(residual(p + steps[k] * direction) - here) > FELT:
                break
            steps[k] *= 10
    return steps


def _jacobian(residual: Function, p: Array, steps: Array) -> Array:
    """Second-order differences on the side away from zero, which a delay may not cross."""
    here, moves = residual(p), np.diag(np.copysign(steps, p))
    differences = [4 * residual(p + move) - residual(p + 2 * move) - 3 * here for move in moves]
    return np.transpose(differences) / (2 * np.diag(moves))


def _uncertainty(formula: Formula, data: Data, p: Array) -> tuple[Array, list[str]]:
    """The standard errors, and a sentence on each parameter that the data leave open."""
    quick = guarded(data.quick_residual, formula, len(data))
    steps = _steps(quick, p)
    J = _jacobian(quick, p, steps)
    is_felt = J.std(axis=0) * steps > FELT / 10
    norms = np.where(is_felt, np.linalg.norm(J, axis=0), np.inf)
    _, sizes, directions = np.linalg.svd(J / norms, full_matrices=False)
    seen, unseen = directions[sizes > SINGULAR], directions[sizes <= SINGULAR]
    is_open = np.linalg.norm(unseen, axis=0) > 0.01
    spread = np.zeros((len(p), 1))
    if len(seen):
        errors_of = errors_in_time if isinstance(data, TimeData) else errors_in_frequency
        spread = seen.T @ errors_of(J / norms @ seen.T, data.residual(formula(p))) / norms[:, None]
    errors = np.where(is_open, np.inf, np.linalg.norm(spread, axis=1))

    correlation = abs(spread @ spread.T) / np.outer(errors, errors)
    is_vague = errors > VAGUE * abs(p)
    twins = (correlation > TWINS) & ~np.eye(len(p), dtype=bool) & is_vague
    is_tangled = (is_open & is_felt) | twins.any(axis=0) | twins.any(axis=1)
    gaps = np.minimum(p - formula.low, formula.high - p)
    findings = {
        "The data cannot tell {} apart: a change in one is made up by the rest. Fix one, use a "
        "formula with fewer parameters, or run a longer or richer test.": is_tangled,
        "The data do not determine {}, which may not be needed.": is_vague & ~is_tangled,
        "The fit is held back by the bounds of {}.": gaps < 10 * steps,
    }
    names = np.array(formula.names)
    return errors, [text.format(_listed(names[at])) for text, at in findings.items() if at.any()]


def _listed(names: Array) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

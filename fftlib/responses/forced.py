"""The response to any input, as a sum of responses to steps and straight lines."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._checks import Array, Function, evaluate_finite, is_single, number, vector
from ..laplace.estimate import Estimate, report, total
from ..laplace.invert import TOLERANCE, checked_times, checked_tolerance
from ..laplace.limits import limit
from ..laplace.sampling import sample
from ..records import Response
from ..systems.build import system_or_function
from ..systems.functions import exp, sinh
from ..systems.scales import dead_time
from ..systems.system import System, s
from .delayed import since
from .horizon import POINTS, given_times
from .inverse import integrated, prepare, undelayed
from .jumps import find_jumps, just_after

MAX_PAIRS = 40_000_000  # of an input's breakpoint and an output time, where they share no grid

_PAIRS_AT_ONCE = 2_000_000  # about 200 MB
_SAME_TIME = 1e-14  # an output time this near a breakpoint, relatively, is at it
_EVEN = 1e-9  # of a step: times this near a grid are on it
_NEARLY_EVEN = 1e-3  # the same for a long record, whose times were rounded when they were written
_LONG_RECORD = 1000  # samples, past which the uneven sum would be slow
_STEPS = 2**15  # of the coarsest grid for a function
_DOUBLINGS = 5  # of that grid, at the most
_DOUBT_PER_CHANGE = 8  # two grids may agree better with each other than with the truth
_SAME_POWER = 0.01  # powers that are read from two samples count as equal within this
_EARLY = 1 / 30  # of the last time: what comes before may have a finer grid of its own
_FFT_ROUNDING = 1e-15  # of the product of the two norms, in a convolution
_CANCELLED = 1e-3  # A sum of responses is judged by at least this share of the largest.
_FIRST_DECADE = np.array([1e-7, 1e-6])  # of the last time: where u is a plain power of t
_FAR_DECADE = np.array([1e20, 1e21], complex)  # s·(last time): where G is a plain power of s


def forced_response(
    G: Any,
    t: ArrayLike | None = None,
    u: ArrayLike | Function | None = None,
    *,
    duration: float | None = None,
    tolerance: float = 1e-6,
) -> Response:
    """The response of G, at rest, to the input u.

    Args:
        G: a proper system, as for :func:`impulse_response`.
        t: the times. With samples they must increase; if uneven, there may be about 6,000.
        u: samples at the times `t`, joined by straight lines and switched on at ``t[0]``. Or a
            number or a function of time, switched on at 0. A function may jump, but a pulse
            shorter than 1/65,536 of the last time may pass unseen.
        duration: in place of `t`, the end of an even grid from 0. It has one time for each
            sample of `u`, or else 2,001.
        tolerance: the error allowed, as a fraction of the response's peak.

    Warns:
        AccuracyWarning: if the tolerance may be missed.

    >>> forced_response(1 / (s + 1), [0, 1, 2], [0, 1, 2]).y.round(6)  # t − 1 + exp(−t)
    array([0.      , 0.367879, 1.135335])
    >>> forced_response(exp(-s) / s, [1 + np.pi / 2, 1 + np.pi], np.sin).y.round(6)
    array([1., 2.])
    >>> forced_response(1 / s, u=3, duration=2).y[[0, -1]].round(6)
    array([0., 6.])
    """
    G, tolerance = system_or_function(G), checked_tolerance(tolerance)
    if u is None:
        raise TypeError("The input u is missing. Pass samples, a number or a function of time.")
    if t is None and duration is None:
        raise TypeError("The times are missing. Pass t, or duration for an even grid from 0.")
    samples = None if callable(u) or is_single(u) else vector(u, "u", real=True)
    if duration is not None:
        t = given_times(t, duration, POINTS if samples is None else len(samples))
    if samples is not None:
        times = _sample_times(t, len(samples))
        estimate = _to_samples(G, checked_times(times - times[0]), samples, tolerance)
    elif callable(u):
        estimate = _to_function(G, times := checked_times(t), u, tolerance)
    else:
        times = checked_times(t)
        estimate = _superpose(integrated(G), times, np.zeros(1), np.array([number(u, "u")]))
    return report(times, estimate, [], tolerance)


def _sample_times(t: Any, count: int) -> Array:
    """The times of an input's samples. They may start anywhere, even before zero."""
    times = vector(t, "t", real=True)
    if len(times) != count:
        raise ValueError(
            f"t has {len(times)} entries and u has {count}. "
            "Give one sample for each time, or a function of time."
        )
    if (np.diff(times) <= 0).any():
        raise ValueError("With samples for u, t must increase. Sort them and remove repeats.")
    return times


def _to_samples(G: Function, t: Array, u: Array, tolerance: float) -> Estimate:
    """A step for the first sample, then a ramp for each change of slope."""
    step = _superpose(integrated(G), t, t[:1], u[:1])
    if len(t) == 1:
        return step
    h = t[-1] / (len(t) - 1)
    jitter = abs(t - h * np.arange(len(t))).max() / h
    if jitter <= (_NEARLY_EVEN if len(t) > _LONG_RECORD else _EVEN):
        rest = _on_grid(G, h, u - u[0], tolerance)
        rest.error += 4 * jitter * abs(np.diff(rest.y)).max()
        return total(step, rest)
    bends = np.diff(np.diff(u) / np.diff(t), prepend=0)
    return total(step, _superpose(integrated(integrated(G)), t, t[:-1], bends))


def _on_grid(G: Function, h: float, u: Array, tolerance: float) -> Estimate:
    """Even samples that start from zero: a convolution with the response to one ramp."""
    if not u.any():
        return Estimate.zeros(len(u))
    by_ramps = _convolved(integrated(integrated(G)), h, np.diff(np.diff(u) / h, prepend=0))
    if not isinstance(G, System) or by_ramps.error.max() <= tolerance * abs(by_ramps.y).max() / 2:
        return by_ramps
    # The ramps of a rough input are huge, and cancel. It is also a row of triangles.
    triangle = (2 * sinh(h / 2 * s) / s) ** 2 * exp(-h * s) / h
    by_triangles = _convolved(G * triangle, h, u[1:], tolerance)
    return min(by_ramps, by_triangles, key=lambda estimate: estimate.error.max())


def _convolved(F: Function, h: float, weights: Array, tolerance: float = TOLERANCE) -> Estimate:
    n = len(weights) + 1
    kernel = prepare(F, h * len(weights), tolerance)(h * np.arange(n))
    y = scipy.signal.fftconvolve(kernel.y, weights)[:n]
    error = abs(scipy.signal.fftconvolve(kernel.error, abs(weights))[:n])
    rounding = _FFT_ROUNDING * np.linalg.norm(kernel.y) * np.linalg.norm(weights)
    return Estimate(y=y, error=error + rounding, cause=kernel.cause)


def _superpose(F: Function, t: Array, starts: Array, weights: Array) -> Estimate:
    """The sum of weights·f(t − starts), where the first start is 0."""
    if len(t) * len(starts) > MAX_PAIRS and len(starts) > 1:
        raise ValueError(
            f"{len(starts)} uneven breakpoints at {len(t)} times are past the limit of "
            f"{MAX_PAIRS} pairs. Resample the input evenly, or ask for fewer times."
        )
    f = prepare(F, float(t.max()))
    if f.impulses or _degree(undelayed(F), float(t.max()) or 1.0) > _SAME_POWER:
        raise ValueError(
            "G is improper: it differentiates its input, so a step would give a Dirac part or "
            "worse. Filter the derivative, as in s/(0.01*s + 1)."
        )
    result = Estimate.zeros(len(t))
    starts, weights = starts[weights != 0], weights[weights != 0]  # 0·∞ must not be NaN
    batch = max(_PAIRS_AT_ONCE // len(t), 1)
    for k in range(0, len(starts), batch):
        lags = t[:, None] - starts[k : k + batch]
        lags[abs(lags) <= _SAME_TIME * t[:, None]] = 0
        rows, columns = np.nonzero(lags >= 0)
        part, w = f(lags[rows, columns]), weights[k + columns]
        summed = Estimate(
            y=np.bincount(rows, part.y * w, len(t)),
            error=np.bincount(rows, part.error * abs(w), len(t)),
            scale=_CANCELLED * part.scale * abs(w).max(initial=0),
            cause=part.cause,
        )
        result.add(summed)
    return result


def _to_function(G: Function, t: Array, u: Function, tolerance: float) -> Estimate:
    """Take the jumps out as exact steps, and sample the rest ever more finely."""

    def sampled(times: Array) -> Array:
        values = evaluate_finite(u, times, "t", "The input must be finite from t = 0 on.")
        return vector(values, "u", real=True)

    end = float(t.max()) or 1.0
    starts, jumps = find_jumps(sampled, end)
    levels, steps = np.cumsum(jumps), _superpose(integrated(G), t, starts, jumps)

    def continuous(times: Array) -> Array:
        return sampled(times) - levels[np.searchsorted(starts, times, side="right") - 1]

    rest, has_converged = _to_continuous(G, t, continuous, tolerance, steps)
    result = total(steps, rest)
    if not jumps[0] and (at_start := since(t, dead_time(G)) == 0).any():
        result.add(_first_value(G, continuous, end), at_start)
    if not has_converged and (early := (t > 0) & (t < _EARLY * end)).any():
        part = _to_function(G, t[early], u, tolerance)
        result.y[early], result.error[early] = part.y, part.error
    return result


def _to_continuous(
    G: Function, t: Array, u: Function, tolerance: float, steps: Estimate
) -> tuple[Estimate, bool]:
    """The response to a function with no jump, and whether finer grids had ceased to change it."""
    parts = min(max(len(t) - 1, 1), _STEPS)  # so that even times fall on the grid
    n = parts * math.ceil(_STEPS / parts)
    coarse = _to_polygon(G, t, u, n, tolerance)
    before = coarse.y
    for doubling in range(1, _DOUBLINGS + 1):
        # Richardson: straight lines are off by a multiple of 1/n², which two grids measure.
        fine = _to_polygon(G, t, u, n * 2**doubling, tolerance)
        y = fine.y + (fine.y - coarse.y) / 3
        doubt = _DOUBT_PER_CHANGE * abs(y - before).max()
        cause = "an input too fast to sample" if doubt > fine.error.max() else fine.cause
        result = Estimate(y=y, error=2 * fine.error + doubt, scale=fine.scale, cause=cause)
        if doubt <= max(tolerance * total(steps, result).peak / 2, fine.error.max()):
            return result, True
        coarse, before = fine, y
    return result, False


def _to_polygon(G: Function, t: Array, u: Function, n: int, tolerance: float) -> Estimate:
    """The response to n straight lines between samples of u, read off by a spline."""
    end = float(t.max()) or 1.0
    grid = np.linspace(0, end, n + 1)
    on_grid = _on_grid(G, end / n, u(just_after(grid)), tolerance)
    between = abs(np.sin(np.pi * n * t / end))  # a spline is off where it crosses a corner
    rough = np.interp(t, grid[2:-2], scipy.ndimage.maximum_filter1d(abs(np.diff(on_grid.y, 4)), 5))
    return Estimate(
        y=scipy.interpolate.CubicSpline(grid, on_grid.y)(t),
        error=np.interp(t, grid, on_grid.error) + between * rough,
        scale=abs(on_grid.y).max(),
        cause=on_grid.cause,
    )


def _first_value(G: Function, u: Function, end: float) -> Estimate:
    """The first value of the response to a u that rises from zero, which straight lines miss.

    If G is s^β at large s and u is t^α at small t, the response starts as t^(α − β). At α = β it
    is a constant: Γ(1 + β) times the limit of G(x)·u(1/x).
    """
    G = undelayed(G)
    beta = _degree(G, end)
    earlier, early = abs(u(end * _FIRST_DECADE))
    if not (beta > _SAME_POWER and early < 10 ** (beta + _SAME_POWER) * earlier):
        return Estimate.zeros(1)
    value, error = limit(lambda x: math.gamma(1 + beta) * sample(G, x) * u(1 / x.real), 1e3 / end)
    return Estimate(y=np.array([value]), error=np.array([error]))


def _degree(G: Function, end: float) -> float:
    """The power of s that G grows as, or NaN if its values do not tell."""
    with np.errstate(all="ignore"):
        lower, higher = abs(sample(G, _FAR_DECADE / end))
        return float(np.log10(higher / lower))

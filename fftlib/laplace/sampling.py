"""Evaluate F along the Bromwich line, though it be slow, or not finite at some points."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from .._checks import EPS, Array, Function, evaluate, evaluate_at_once
from .overflow import without_overflow

_NODES = 48  # of one Chebyshev interpolant: enough for eight turns of the phase
_CHEBYSHEV_POINTS = np.cos(np.pi * (np.arange(_NODES) + 0.5) / _NODES)
_CONVERGED = 4  # so many last coefficients must be at rounding level
_NEAR_AXIS = 64  # points taken one by one: F changes fastest beside the real axis
_ROUGH_RUN = 8 * _NODES  # points taken one by one where polynomials do not pay
_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32)
_FROM_ORIGIN = np.geomspace(1e-12, 1, 600)  # shares of σ, to find where F was last finite


def sample(F: Function, s: Array) -> Array:
    """F at any points, tried again with a wider range of exponents if a part of it overflows."""
    return _retried(F, s, evaluate(F, s))


def _retried(F: Function, s: Array, values: Array) -> Array:
    return values if np.isfinite(values).all() else without_overflow(F, s, values)


def sample_both(F: Function, line: Array, others: Array) -> tuple[Array, float, Array]:
    """What `sample_line` gives, and F at some other points. One call of F serves, as a rule."""
    values = evaluate_at_once(F, np.concatenate([line, others]))
    if values is None:
        return *sample_line(F, line), sample(F, others)
    return *_completed(F, line, values[: len(line)]), _retried(F, others, values[len(line) :])


def sample_line(F: Function, s: Array) -> tuple[Array, float]:
    """F up a vertical line, with zero where it cannot be had, and the error that may cause."""
    values = evaluate_at_once(F, s)
    if values is None:
        with np.errstate(all="ignore"):
            values = _interpolated(F, s)
    return _completed(F, s, values)


def _completed(F: Function, s: Array, values: Array) -> tuple[Array, float]:
    """The values on a line, with those that are not finite found in another way, or cut off."""
    if np.isfinite(values).all():
        return values, 0.0
    values = without_overflow(F, s, values)
    if not np.isfinite(values[0]) and np.isfinite(values[1]):
        # At 0/0 on the real axis, an analytic function's value is its mean on a circle.
        mean = sample(F, s[0] + abs(s[1] - s[0]) / 2 * _CIRCLE).mean()
        values = np.append(mean, values[1:])
    return (values, 0.0) if np.isfinite(values).all() else _cut_short(F, s, values)


def _cut_short(F: Function, s: Array, values: Array) -> tuple[Array, float]:
    """Zero from the first value that is not finite. F is taken to go on falling from there."""
    first = int(np.argmin(np.isfinite(values)))
    seen = values[:first] if first else sample(F, s[0] * _FROM_ORIGIN)
    seen = abs(seen[np.isfinite(seen)])
    if (seen > 0).any():
        seen = seen[seen > 0]  # finite/∞ gives false zeros just before ∞/∞ gives NaN
    last_size = seen[-1] if len(seen) else np.inf
    return np.where(np.arange(len(s)) < first, values, 0), float(last_size) * float(abs(s[-1]))


def _interpolated(F: Function, s: Array) -> Array:
    """A function of one number at a time, from far fewer calls than there are points.

    F is analytic along the line, so polynomials match it to rounding over long stretches. A pole
    beside a stretch cannot hide: it shows as coefficients that fail to fall. The steady turning of
    the phase that a delay makes is taken out first.
    """
    pieces = [evaluate(F, s[:_NEAR_AXIS])]
    done, length, size = _NEAR_AXIS, 2 * _NODES, abs(pieces[0]).max()
    while done < len(s):
        stretch = s[done : done + max(length, _NODES)]
        if len(stretch) <= _NODES:
            values, length = evaluate(F, s[done : done + _ROUGH_RUN]), 2 * _NODES
        else:
            values, degree = _chebyshev_fit(F, stretch, size)
            if degree > _NODES - _CONVERGED:
                length = len(stretch) // 2
                continue
            length = int(length * min(3, (_NODES - 2 * _CONVERGED) / degree))
        pieces.append(values)
        done += len(values)
    return np.concatenate(pieces)


def _chebyshev_fit(F: Function, s: Array, size: float) -> tuple[Array, int]:
    """F's interpolant on an even stretch of points, and how many terms stand above rounding."""
    middle, half = (s[0] + s[-1]) / 2, (s[-1] - s[0]) / 2
    here, beside = evaluate(F, middle + np.array([0, s[1] - s[0]]))
    turn = np.angle(beside * np.conj(here)) * (len(s) - 1) / 2  # a delay's, over half the stretch
    at_nodes = evaluate(F, middle + half * _CHEBYSHEV_POINTS)
    coefficients = fft.dct(at_nodes * np.exp(-1j * turn * _CHEBYSHEV_POINTS)) / _NODES
    coefficients[0] /= 2

    phase = abs(turn * middle / half)  # its rounding is in every value of F
    rounding = 2 * EPS * max(size, (1 + phase) * abs(at_nodes).max())
    degree = 1 + int(np.flatnonzero(~(abs(coefficients) <= rounding)).max(initial=0))
    x = np.linspace(-1, 1, len(s))
    return chebyshev.chebval(x, coefficients) * np.exp(1j * turn * x), degree

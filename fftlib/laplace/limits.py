"""Limits along the real axis. The initial value theorem gives f(0+) as that of s·F(s)."""

import math

import numpy as np

from .._checks import EPS, Array, Function
from .estimate import Estimate
from .sampling import sample

_DOUBLINGS = 2.0 ** np.arange(80)
_NEIGHBOURS = 1 + 1e-5 * np.arange(5)  # so close that a fourth difference holds only rounding
_NOISY = 1e-10  # rounding above this share of the values so far means that g's digits have gone
_KEPT = 5  # the last clean values, which give three ratios of steps to compare
_STEADY = 0.01  # ratios that agree to this share are those of a power of x
_ARRIVED = 10  # a step below so many roundings is no step
_NOT_SHRINKING = 1 - 1e-6  # the ratio of a logarithm's steps, less its rounding
_CLEAR = 1e3  # a Dirac weight must be so many times its error, and F must not fall so much
_NEGLIGIBLE = 1e-12  # of F's size: a limit below this is the rounding of zero
_FIRST_RATE = 64  # s·horizon. Slower dynamics than this have no say in the Dirac part.
_FAR = np.array([1, 1e4, 1e8, 1e12, 1e20], complex)  # s·horizon, for a first look at F's decay


def limit(g: Function, start: float) -> tuple[float, float]:
    """The limit of g(x) as x grows from `start` to infinity, and its error. It may be ±∞."""
    with np.errstate(all="ignore"):
        values, noise = _last_clean_values(g, start * _DOUBLINGS)
        return _extrapolate(values, noise) if len(values) == _KEPT else (math.nan, math.inf)


def _last_clean_values(g: Function, x: Array) -> tuple[Array, float]:
    """Stop before g overflows or drowns in its own cancellation, as log(1 + 1/x) does."""
    samples = sample(g, np.outer(x, _NEIGHBOURS).astype(complex)).real
    values, noise = samples[:, 0], abs(np.diff(samples, 4)[:, 0])
    finite = np.isfinite(noise)
    size = np.maximum.accumulate(np.where(finite, abs(values), 0))
    spoilt = ~finite | (noise > _NOISY * size)
    lasting = np.flatnonzero(spoilt[:-2] & (spoilt[1:-1] | spoilt[2:]))
    end = lasting[0] if len(lasting) else len(x)
    return values[:end][-_KEPT:], float(noise[:end][-_KEPT:].max(initial=0))


def _extrapolate(values: Array, noise: float) -> tuple[float, float]:
    """Aitken's method: steps that shrink by a steady ratio are a geometric series, so sum it."""
    steps = np.diff(values)
    rounding = noise + 4 * EPS * abs(values).max()
    if abs(steps[-2:]).max() <= _ARRIVED * rounding:
        return float(values[-1]), float(abs(steps[-2:]).sum() + rounding)
    ratios = steps[1:] / steps[:-1]
    if ratios.min() > _NOT_SHRINKING and np.ptp(ratios) < _STEADY * ratios.max():
        return math.copysign(math.inf, steps[-1]), 0.0  # it grows as a power, or a logarithm
    if not (abs(ratios) < 1).all():
        return float(values[-1]), math.inf
    sums = values[2:] + steps[1:] * ratios / (1 - ratios)
    rest = 1 / (1 - abs(ratios).max())
    return float(sums[-1]), float((np.ptp(sums) + 2 * rounding * rest) * rest)


def dirac_weight(F: Function, horizon: float) -> float:
    """The weight of δ(t) in the response, which is what F tends to."""
    sizes = abs(sample(F, _FAR / horizon))
    if sizes[-1] < sizes[-2] / _CLEAR:
        return 0.0  # still falling
    weight, error = limit(F, _FIRST_RATE / horizon)
    is_clear = math.isfinite(weight) and abs(weight) > _CLEAR * error
    is_rounding = abs(weight) <= _NEGLIGIBLE * sizes[np.isfinite(sizes)].min(initial=np.inf)
    return weight if is_clear and not is_rounding else 0.0


def initial_value(F: Function, horizon: float, dirac: float) -> Estimate:
    """f(0+), leaving out a Dirac part of known weight."""
    value, error = limit(lambda s: s * (F(s) - dirac), 1 / horizon)
    cause = "s·F(s) does not settle clearly as s grows"
    return Estimate(y=np.array([value]), error=np.array([error]), cause=cause)

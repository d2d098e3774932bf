"""The times of a response: those asked for, or a range that shows its dynamics.

The range is judged from sketches, each a single Bromwich sum with its corners left rounded.
"""

import math
from typing import Any

import numpy as np

from .._checks import Array, Function, positive
from ..laplace.abscissa import causal_sum
from ..laplace.bromwich import OVERSAMPLING, Sampling
from ..laplace.invert import checked_times
from ..laplace.sampling import sample
from ..systems.scales import first_corners, rates
from .inverse import undelayed

POINTS = 2001

_TIME_CONSTANTS = 10  # in the first span that is tried
_STRIDE = 6  # from one span to the next, on the way from the fastest rate to the slowest
_DRIFTING = 100  # a response still moving after so many first spans drifts for ever
_MOST_SKETCHES = 40
_GROWTH = (9, 35)  # the factor over the last half that shows growth, yet leaves the start in view
_CROSSINGS = (16, 60)  # of its mean by a lasting oscillation: enough to see, too many to tell apart
_FADING_CROSSINGS = (150, 300)  # the same for one that fades, whose envelope is worth seeing
_SETTLED = 0.01  # of the response's range
_NOTICEABLE = 0.1  # of the response's range
_STILL = 1e-3  # of the response's range: a swing that is not counted
_FLAT = 1e-7  # of the response's size: no range at all
_FADED = 0.85  # A wave fades if its last quarter swings by less than this share of its first.
_SPEEDING_UP = 1.2  # No power's growth factor rises so much from one doubling to the next.
_BRIEF, _ENDS_WELL = 0.1, 0.6  # of a span: a transient too short to measure, and one seen to end
_AFTER_TRANSIENT, _AFTER_CORNER = 1.5, 1.25  # times its length, so that its end can be seen
_RESCALE = 0.1, 0.8  # the most and the least that a span shrinks when the response grows too much
_HIGH = 1 + 1j * np.outer([1e3, 1e5], np.linspace(1, 2, 8))  # s/fast: two bands, two decades apart
_LOW = (1 + 1j) * np.array([1, 1e-3, 1e-4])  # s/slow
_FALLING = -0.25  # a power of s. A transform that falls more slowly shows as a spike at t = 0.


def given_times(t: Any, duration: Any, points: int = POINTS) -> Array | None:
    """The times that the caller asked for, in either way, or None if in neither."""
    if duration is None:
        return None if t is None else checked_times(t)
    if t is not None:
        raise ValueError("t and duration both set the times. Give only one of them.")
    return checked_times(np.linspace(0, positive(duration, "duration"), points))


def default_times(G: Function, F: Function) -> Array:
    """Times for the response F of G: until it settles, grows clearly, or has swung often."""
    slow, fast = rates(G)
    start, last_corner = (corners := first_corners(G))[0], corners[-1]
    with np.errstate(all="ignore"):
        span = _span(_without_diracs(undelayed(F), fast), slow, fast)
    end = start + max(span, 1 / fast, start / 2, _AFTER_CORNER * (last_corner - start))
    digit = 10.0 ** (math.floor(math.log10(end)) - 1)
    return np.linspace(0, math.ceil(end / digit - 1e-9) * digit, POINTS)


def _without_diracs(F: Function, fast: float) -> Function:
    """F integrated until it falls with frequency. A sketch shows a Dirac part as a huge spike."""
    high, higher = abs(sample(F, fast * _HIGH)).max(axis=1)
    degree = np.log10(higher / high) / 2
    if not _FALLING < degree < np.inf:
        return F
    return lambda s: F(s) / s ** round(degree + 1)


def _span(F: Function, slow: float, fast: float) -> float:
    """Work up to the slowest rate, unless growth or a lasting wave ends the story sooner."""
    span, first = _TIME_CONSTANTS / fast, _TIME_CONSTANTS / slow
    s = slow * _LOW
    slow_size, slower_size, slowest_size = abs(s * sample(F, s))  # those of f at t = 1/|s|
    sketch = _Sketch(F, span)
    while sketch.span < first and not sketch.is_decisive(slow_size):
        sketch = _Sketch(F, min(_STRIDE * sketch.span, first))

    has_shrunk = False
    for _ in range(_MOST_SKETCHES):
        factor, is_final = sketch.adjustment()
        if factor > 1 and has_shrunk:
            break
        span, has_shrunk = sketch.span * factor, has_shrunk or factor < 1
        is_ramp = factor > 1 and sketch.crossings <= 1 and slowest_size > 2 * slower_size
        if is_ramp or span > _DRIFTING * first:
            return first
        if is_final or span < 1 / fast:
            return span
        sketch = _Sketch(F, span)
    return sketch.span


class _Sketch:
    """The outline of a response over a span of time."""

    def __init__(self, F: Function, span: float) -> None:
        self.span, self.y, self.is_unstable = span, np.zeros(4), False
        try:
            bromwich = causal_sum(F, span, Sampling(is_probe=True))
        except ValueError:  # it overflows. Any other fault comes back with the final call.
            self.is_unstable, self.growth = True, math.inf
            return
        t = np.arange(bromwich.resolution / 8, span, bromwich.step / OVERSAMPLING)
        y = bromwich.damped[np.rint(bromwich.position(t)).astype(int)] * bromwich.undamping(t)
        _, floor = bromwich.errors(t)
        self.y = np.where(abs(y) > floor, y, 0)
        self.is_unstable = bromwich.growth * span > 1
        quarter, half, whole = (abs(self.y[: len(y) // k]).max() for k in (4, 2, 1))
        speeds_up = quarter > 0 and whole / half > _SPEEDING_UP * half / quarter
        self.growth = whole / half if speeds_up else 1

    @property
    def late(self) -> Array:
        return self.y[len(self.y) // 2 :]

    @property
    def crossings(self) -> int:
        """How often it crosses its late mean, by more than it would if settled."""
        swing = self.y - self.late.mean()
        return int(np.count_nonzero(np.diff(swing[abs(swing) > _STILL * np.ptp(self.y)] > 0)))

    @property
    def fades(self) -> bool:
        quarter = len(self.y) // 4
        return bool(np.ptp(self.y[-quarter:]) < _FADED * np.ptp(self.y[:quarter]))

    def is_decisive(self, slow_size: float) -> bool:
        """Whether it grows, or swings on so widely that the slower dynamics would not show."""
        swings_on = self.crossings >= _CROSSINGS[0] and not self.fades
        is_wide = np.ptp(self.late) > _NOTICEABLE * slow_size
        return bool((self.is_unstable and self.growth > _GROWTH[0]) or (swings_on and is_wide))

    def adjustment(self) -> tuple[float, bool]:
        """What to multiply the span by, and whether that settles the matter."""
        y, extent = self.y, np.ptp(self.y)
        if self.growth > _GROWTH[1]:
            return float(np.clip(3 / math.log(self.growth), *_RESCALE)), False
        if not extent > _FLAT * abs(y).max():  # flat, or too brief to have been seen
            return (1.0, True) if y.any() else (_BRIEF, False)
        moving = np.flatnonzero(abs(y - y[-1]) > _SETTLED * extent)[-1] / len(y)
        enough, too_many = _FADING_CROSSINGS if self.fades else _CROSSINGS
        if moving < _BRIEF:
            return max(3 * moving, _BRIEF**2), False
        if moving < _ENDS_WELL and self.crossings <= _FADING_CROSSINGS[1]:
            return _AFTER_TRANSIENT * moving, True
        if self.crossings > too_many:
            return too_many / 2 / self.crossings, False
        is_calm = np.ptp(self.late) < _NOTICEABLE * extent
        is_done = self.growth > _GROWTH[0] or self.crossings >= enough or is_calm
        return (1.0, True) if is_done else (2.0, False)

"""One Bromwich sum for each decade of time, each checked against the decade before.

A sum cannot resolve the first twelfth of its horizon, so shorter sums take the earlier times. A
shorter sum also reaches higher frequencies, so where two meet it shows up any fast oscillation that
the longer one has missed. They are therefore made shortest first, beginning a few decades before
the earliest time that is wanted.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._checks import Array, Function, evaluate_at_once
from .abscissa import causal_sum
from .bromwich import BromwichSum, Sampling
from .estimate import CORNER, OSCILLATION, OVERFLOW, ROUNDING, TINY, Estimate, Inverse, piecewise

DEPTH = 5  # decades made though no time is in them. They hear up to 10⁷/horizon rad/s.
CORNER_POINTS = 2**17  # the most spent on a corner, which no number resolves, or on a slow function
MOST_POINTS = 2**22  # the most spent on an oscillation or a front: about 100,000 cycles
BUDGET = 2**24  # points for all the decades together: a few seconds
LONGEST_SPAN = 24  # rounding is then magnified 5 times, so a longer period gains little

_OVERLAP = 1 - 0.2 * np.linspace(0, 1, 12) ** 1.3  # uneven, so as not to keep step with a wave
_OVERLAPS = np.array([_OVERLAP / 10, _OVERLAP])  # in horizons: with the decade before, and after
_AIM = 1 / 3  # the share of the tolerance for each of truncation, rounding and a missed wave
_ABOVE_FLOOR = 5  # a truncation estimate below this many floors is itself only noise
_ANYWHERE_ABOVE_FLOOR = 30  # the same, for the largest of the estimates in a whole decade
_FAINTEST_WAVE = 1e-3  # of the tolerance. A wave this faint at the overlap may grow later.
_WAVE_PER_GAP = 10  # a dozen times show only a part of a missed wave's amplitude


class _Handover(NamedTuple):
    """What a decade's last stretch tells the next decade, which overlaps it."""

    y: Array
    error: Array
    unresolved: float  # the size of the waves that it missed, or could not look for


class Decades:
    """The inverse of F at positive times up to `horizon`. Its sums are made on first use, and kept.

    Args:
        scale: if F is one part of a response, the size of the whole, to judge its errors by.
        depth: how many decades to make at the least.
        budget: the points that may be spent on sampling again.
        growth: a rate of growth that F is known to have.
        is_smooth: whether f is known to have no corner, so that enough points resolve it.
        earliest: another inverse of F, which takes the times before the first `depth` decades.
    """

    def __init__(
        self,
        F: Function,
        horizon: float,
        tolerance: float,
        *,
        scale: float = 0.0,
        depth: int = DEPTH,
        budget: int = BUDGET,
        growth: float = 0.0,
        is_smooth: bool = False,
        earliest: Inverse | None = None,
    ) -> None:
        self.F, self.horizon, self.tolerance, self.scale = F, horizon, tolerance, scale
        self.depth, self.budget, self.growth, self.is_smooth = depth, budget, growth, is_smooth
        self.earliest, self.impulses = earliest, earliest.impulses if earliest else ()
        self.decades: dict[int, _Decade] = {}  # number 0 ends at the horizon

    @cached_property
    def most_points(self) -> int:
        values = evaluate_at_once(self.F, np.array([1 + 1j, 2 + 1j]) / self.horizon)
        return CORNER_POINTS if values is None else MOST_POINTS  # None: F takes no arrays

    @property
    def corner_points(self) -> int:
        return self.most_points if self.is_smooth else CORNER_POINTS

    def __call__(self, t: Array) -> Estimate:
        numbers = (np.log10(self.horizon) - np.log10(np.maximum(t, TINY))).astype(int)
        depth = self.depth if self.earliest else max(self.depth, numbers.max() + 1)
        if depth > len(self.decades):
            self._make(depth)
        result = piecewise(t, *((numbers == k, partial(self._read, k)) for k in range(depth)))
        if self.earliest and (early := numbers >= depth).any():
            result.add(self.earliest(t[early]), early)
        result.scale = self.decades[0].bromwich.scale
        return result

    def _make(self, depth: int) -> None:
        """Work up from the shortest decade, checking each and resolving what it shows."""
        before = None
        if self.earliest:
            early = self.earliest(self.horizon * 10.0**-depth * _OVERLAP)
            wave = early.error.min() if early.cause == OSCILLATION else 0.0
            before = _Handover(y=early.y, error=early.error, unresolved=wave)
        for number in reversed(range(depth)):
            if number in self.decades:
                bromwich = self.decades[number].bromwich
            else:
                horizon, sampling = self.horizon * 10.0**-number, Sampling(is_probe=number > 0)
                bromwich = causal_sum(self.F, horizon, sampling, self.growth, self.scale)
            self.decades[number] = _Decade(bromwich, before, self.tolerance, self.scale)
            while self._add_points(number, self._points_called_for(self.decades[number])):
                pass
            before = self.decades[number].handover()

    def _points_called_for(self, decade: "_Decade") -> int:
        """Look hard at any corner, near a wanted time or not: a fast wave may start there."""
        if decade.misses_a_wave():
            return self.most_points
        return self.corner_points if decade.has_corner() else 0

    def _read(self, number: int, t: Array) -> Estimate:
        """The values in one decade, sampled again for as long as that helps these times."""
        while True:
            decade = self.decades[number]
            truncation, floor = decade.bromwich.errors(t)
            is_unresolved = decade.is_unresolved(truncation, floor).any()
            if is_unresolved and self._add_points(number, self.corner_points):
                continue
            if not (floor.max() > _AIM * decade.allowed and self._lengthen_period(number)):
                return decade.estimate(t, truncation, floor)

    def _add_points(self, number: int, most: int) -> bool:
        """Against truncation: raise the bandwidth, if there are fewer than `most` points."""
        sampling = self.decades[number].bromwich.sampling
        points = min(4 * sampling.points, most)
        return points > sampling.points and self._sample_again(number, points, sampling.span)

    def _lengthen_period(self, number: int) -> bool:
        """Against rounding: a longer period needs less damping, and so magnifies less."""
        bromwich = self.decades[number].bromwich
        points, span = 2 * bromwich.sampling.points, 2 * bromwich.sampling.span
        is_possible = span <= LONGEST_SPAN and points <= self.most_points
        may_help = is_possible and not bromwich.overflow_error
        return may_help and self._sample_again(number, points, span)

    def _sample_again(self, number: int, points: int, span: float) -> bool:
        """Replace a decade's sum, unless the budget is spent or F overflows at the new points."""
        decade = self.decades[number]
        if decade.is_final or points > self.budget:
            return False
        self.budget -= points
        old = decade.bromwich
        sampling = old.sampling._replace(points=points, span=span)
        new = causal_sum(self.F, old.horizon, sampling, old.growth, self.scale)
        decade.is_final = new.overflow_error > old.overflow_error + new.noise
        if not decade.is_final:
            self.decades[number] = _Decade(new, decade.before, self.tolerance, self.scale)
        return not decade.is_final


class _Decade:
    """A Bromwich sum, judged where it overlaps the decades before and after it."""

    def __init__(
        self, bromwich: BromwichSum, before: _Handover | None, tolerance: float, scale: float
    ) -> None:
        self.bromwich, self.before, self.is_final = bromwich, before, False
        t = bromwich.horizon * _OVERLAPS
        self.y = bromwich.values(t.ravel()).reshape(t.shape)
        self.truncation, self.floor = bromwich.errors(t)
        self.error = self.truncation + self.floor
        self.allowed = tolerance * max(scale, bromwich.scale)
        self.aim = _AIM * tolerance * max(scale, min(bromwich.scale, abs(self.y).max()))

        # One corner spoils a few times of an overlap. A wave spoils most of them.
        spoilt = self.is_unresolved(self.truncation, self.floor).tolist()
        self.is_wavy = [sum(overlap) > len(overlap) / 2 for overlap in spoilt]
        self.gap = self.unresolved = 0.0
        if before is not None:
            errors = self.error[0] + before.error
            self.gap = max((abs(self.y[0] - before.y) - errors).max(), 0.0)
            self.unresolved = self.gap + before.unresolved

    def is_unresolved(self, truncation: Array, floor: Array) -> Array:
        return truncation > np.maximum(self.aim, _ABOVE_FLOOR * floor)

    def misses_a_wave(self) -> bool:
        return self.gap > _FAINTEST_WAVE * self.allowed or any(self.is_wavy)

    def has_corner(self) -> bool:
        worst = self.bromwich.worst_truncation(start=self.bromwich.horizon / 10)
        return worst > max(self.aim, _ANYWHERE_ABOVE_FLOOR * self.floor[1].max())

    def handover(self) -> _Handover:
        unchecked = float(np.median(self.truncation[1])) if self.is_wavy[1] else 0.0
        return _Handover(y=self.y[1], error=self.error[1], unresolved=self.unresolved + unchecked)

    def estimate(self, t: Array, truncation: Array, floor: Array) -> Estimate:
        bromwich, wave = self.bromwich, _WAVE_PER_GAP * self.unresolved
        overflow = bromwich.overflow_error * bromwich.undamping(bromwich.horizon)
        causes = {CORNER: truncation.max(), OSCILLATION: wave, ROUNDING: _ABOVE_FLOOR * floor.max()}
        is_overflow = overflow > _FAINTEST_WAVE * max(causes.values())  # it brings on the others
        cause = OVERFLOW if is_overflow else max(causes, key=causes.__getitem__)
        return Estimate(y=bromwich.values(t), error=truncation + floor + wave, cause=cause)

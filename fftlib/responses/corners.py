"""The response of a system with delays, right at its corners and jumps.

Adding up the responses of the delayed terms is exact on paper, but after a few dozen laps of a
loop they are huge and cancel. One Bromwich sum of the whole system has no such trouble, but its
taper smooths each corner. So take the sum, and near each corner put back what its own term lost:

    response = smoothed response + Σ (term − smoothed term), each shifted by its delay.

Each bracket is needed for only one resolution on each side of its corner, too short for it to grow.
The terms' share of the truncation estimate is taken out in the same way. What remains of that is
whatever the corners do not explain, such as a steep front, and it calls for more points.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import islice, takewhile

import numpy as np
import scipy
from scipy import fft

from .._checks import EPS, Array, Function
from ..laplace.abscissa import causal_sum
from ..laplace.bromwich import (
    DAMPING,
    OVERSAMPLING,
    RESOLUTION,
    BromwichSum,
    Sampling,
    taper_and_change,
)
from ..laplace.decades import BUDGET, CORNER_POINTS, DEPTH
from ..laplace.estimate import CORNER, OSCILLATION, Estimate, total
from ..laplace.interpolate import interpolate
from ..systems.delays import Delays, series_of
from ..systems.values import values
from .delayed import DelayedTerms, since, visible_corners
from .series import SeriesStart
from .term import Term, dirac_parts

MAX_CORNERS = 5000

_FIRST_POINTS = [2**12, 2**13, 2**14, 2**15]  # any of these costs less than a few terms' decades
_MOST_POINTS = 2**21
_MORE_POINTS = [4**k for k in range(6)]  # times the first number: as far as the most
_SPAN = 8  # longer than a decade's, as one sum serves all times and is not sampled again for noise
_POINTS_PER_CORNER = 256  # a corner costs about as much time as so many points
_AIM = 0.1  # the share of the tolerance for each kind of error
_ABOVE_FLOOR = 10  # a truncation estimate below this many floors is itself only noise
_FAINTEST_WAVE = 1e-3  # of the tolerance. A wave this faint at the first corners may grow later.
_PER_SAMPLED = 3  # a few samples show only a part of a wave's amplitude, or of noise's
_FFT_ROUNDING = 8 * EPS  # of the sum of a spectrum's magnitudes
_PROGRESS = 3  # more points are worth while only if they cut the rounding so many times
_END = 1 - 0.1 * np.linspace(0, 1, 12) ** 1.3  # in resolutions: where a bracket must have died out
_KEPT_TERMS = 256  # inverted terms kept for the next reading, at up to a megabyte each

# A smoothed term is a short Bromwich sum of its own, with the long one's step and taper. It is
# damped further for its shorter period, which moves the taper's argument off the real axis.
_LOCAL_POINTS = 256  # so its period is ten resolutions
_LOCAL_S = (DAMPING + 2j * np.pi * np.arange(_LOCAL_POINTS)) / _LOCAL_POINTS  # (s − σ)·step
_LOCAL_TAPER, _LOCAL_BAND = taper_and_change(_LOCAL_S / (2j * np.pi))
_REACH = 38  # steps kept on each side of the corner: a resolution, and room to see a precursor
_RINGING = int(RESOLUTION / (2 * np.pi)) + 1  # steps in one resolution


def sharpened(
    F: Function, delays: Delays, horizon: float, tolerance: float, origin: float, growth: float
) -> "Sharpened | None":
    """Use ever more points, until the corners are few and explain all that the taper removes.

    The result is None if there are too many corners for any number of points.
    """
    first = _first_points(delays, horizon)
    bromwich = causal_sum(F, horizon, Sampling(first, _SPAN), growth)
    best: Sharpened | None = None
    for points in sorted({min(first * factor, _MOST_POINTS) for factor in _MORE_POINTS}):
        corners = _affordable_corners(delays, bromwich, points)
        if not corners:
            continue
        if points > bromwich.sampling.points:
            bromwich = causal_sum(F, horizon, Sampling(points, _SPAN), bromwich.growth)
        tried = Sharpened(bromwich, DelayedTerms(delays, corners), tolerance, origin)
        to_beat = best.rounding if best and best.is_resolved else np.inf
        if not tried.rounding > to_beat:
            best = tried
        is_improving = tried.aim < tried.rounding <= to_beat / _PROGRESS
        if tried.is_hopeless or (tried.is_resolved and not is_improving):
            break
    return best


def _first_points(delays: Delays, horizon: float) -> int:
    """So many that the brackets are short enough for the terms' series, if that is cheap."""
    resolution = RESOLUTION * _SPAN * horizon / (2 * np.pi * _FIRST_POINTS[0])
    form = delays.forward[Fraction(0)]
    first_term, s = partial(values, form), np.array([1 + 1j]) / resolution
    size = abs(s * first_term(s))[0]
    reach = SeriesStart(first_term, series_of(form), resolution, size).reach
    needed = _FIRST_POINTS[0] * resolution / reach if reach else np.inf
    return next((n for n in _FIRST_POINTS if n >= needed), _FIRST_POINTS[0])


def _affordable_corners(delays: Delays, bromwich: BromwichSum, points: int) -> list[Fraction]:
    """The corners to restore with so many points, or none if more points would be cheaper."""
    bandwidth = 2 * np.pi * points / bromwich.period
    last = bromwich.horizon + RESOLUTION / bandwidth
    most = min(points // _POINTS_PER_CORNER, MAX_CORNERS)
    visible = visible_corners(delays, bromwich.abscissa, bandwidth, bromwich.size)
    corners = list(takewhile(lambda corner: corner <= last, islice(visible, most + 1)))
    return corners if len(corners) <= most else []


class Sharpened:
    """One Bromwich sum with its corners restored. Its times count from `origin`."""

    def __init__(
        self, bromwich: BromwichSum, terms: DelayedTerms, tolerance: float, origin: float
    ) -> None:
        self.terms, self.tolerance, self.origin = terms, tolerance, origin
        self.times = np.array([float(corner) for corner in terms.corners])
        self.aim = _AIM * tolerance * bromwich.scale
        self.smoothed = _SmoothedTerms(bromwich, terms, self.times)
        self.bromwich = replace(bromwich, change=self.smoothed.unexplained_change())
        self.rounding = self.smoothed.worst_error
        self.term: Callable[[int], Term] = lru_cache(_KEPT_TERMS)(self._term)

        self.wave, self.is_hopeless = 0.0, False
        self.is_resolved = not self._has_front()
        if self.is_resolved or bromwich.sampling.points == _MOST_POINTS:
            self.wave = sum(map(self._lasting_wave, self.terms.first_lap))
            self.is_resolved &= self.wave <= _FAINTEST_WAVE * tolerance * bromwich.size
        self.impulses = [
            impulse
            for k, time in enumerate(self.times.tolist())
            for impulse in dirac_parts(terms.of(k), terms.series[k], bromwich.resolution, time)
        ]

    def __call__(self, t: Array) -> Estimate:
        bromwich, none = self.bromwich, np.zeros(len(t))
        truncation, floor = bromwich.errors(t)
        truncation = np.maximum(truncation - floor, 0)  # which sees the rounding too
        wave = 0.0 if self.is_resolved else _PER_SAMPLED * self.wave
        result = total(
            Estimate(y=bromwich.values(t), error=floor),
            Estimate(y=none, error=truncation, cause=CORNER),
            Estimate(y=none, error=none + wave, cause=OSCILLATION),
        )
        order = np.argsort(t)
        edges = self.times[:, None] + [-bromwich.resolution, bromwich.resolution]
        for k, (first, last) in enumerate(np.searchsorted(t[order], edges).tolist()):
            if last > first:
                near = order[first:last]
                result.add(self._bracket(k, t[near]), near)
        result.scale = bromwich.scale
        return result

    def _bracket(self, k: int, t: Array) -> Estimate:
        """Term k less its smoothed self."""
        result, lags = self.smoothed(k, t), since(t, self.times[k], self.origin)
        result.y *= -1
        if (begun := lags >= 0).any():
            result.add(self.term(k)(lags[begun]), begun)
        return result

    def _term(self, k: int) -> Term:
        horizon, size = self.bromwich.resolution, self.bromwich.size
        depth = DEPTH if k in self.terms.first_lap else 1
        budget = max(BUDGET // (2 * len(self.times)), CORNER_POINTS)  # the terms share it
        F, series = self.terms.of(k), self.terms.series[k]
        return Term(F, series, horizon, self.tolerance, scale=size, depth=depth, budget=budget)

    def _has_front(self) -> bool:
        """Whether anything but the corners reaches the frequencies that the taper cuts."""
        bromwich = self.bromwich
        if bromwich.worst_truncation(start=0) <= self.aim:
            return False
        t = np.arange(0, bromwich.horizon + bromwich.step, bromwich.step)
        truncation, floor = bromwich.errors(t)
        noise = _ABOVE_FLOOR * scipy.ndimage.maximum_filter1d(floor, _RINGING)
        return bool((truncation > np.maximum(self.aim, noise)).any())

    def _lasting_wave(self, k: int) -> float:
        """What is left of a bracket at its end: an oscillation too fast for the sum."""
        if self.term(k).start.reach == self.bromwich.resolution:
            return 0.0  # the series holds, so there is no fast pole
        bracket = self._bracket(k, self.times[k] + self.bromwich.resolution * _END)
        if bracket.cause == OSCILLATION and bracket.error.max() > self.aim:
            self.is_hopeless = True  # too fast to follow even for one resolution
        unseen = bracket.error.max() if bracket.cause == OSCILLATION else 0.0
        return max((abs(bracket.y) - bracket.error).max(), unseen, 0.0)


class _SmoothedTerms:
    """Each term near its corner, as the long sum shows it and on the long sum's own grid.

    On the same grid, the errors of interpolating beside a jump are the same too, and cancel.
    """

    def __init__(self, bromwich: BromwichSum, terms: DelayedTerms, times: Array) -> None:
        self.bromwich, self.times = bromwich, times
        steps = bromwich.position(times) / OVERSAMPLING
        self.origins = steps.astype(int)  # the last step before each corner
        period = _LOCAL_POINTS * bromwich.step
        spectra = np.array(list(terms.walk(bromwich.abscissa + _LOCAL_S / bromwich.step)))
        spectra *= np.exp(-np.outer(steps - self.origins, _LOCAL_S)) / period

        records = fft.irfft(spectra * _LOCAL_TAPER, OVERSAMPLING * _LOCAL_POINTS, norm="forward")
        self.damped = _around_zero(records, OVERSAMPLING * _REACH)
        self.change = _around_zero(fft.ifft(spectra * _LOCAL_BAND, norm="forward"), _RINGING)
        precursors = abs(records[:, -OVERSAMPLING * _REACH : -OVERSAMPLING * _RINGING]).max(axis=1)
        rounding = _FFT_ROUNDING * abs(spectra * _LOCAL_TAPER).sum(axis=1)
        self.noise = np.nan_to_num(rounding + _PER_SAMPLED * precursors, nan=np.inf)
        self.abscissa = bromwich.abscissa + DAMPING / period
        self.worst_error = float(self.noise.max() * np.exp(self.abscissa * bromwich.resolution))

    def __call__(self, k: int, t: Array) -> Estimate:
        lags = t - self.times[k]
        position = self.bromwich.position(t) - OVERSAMPLING * (self.origins[k] - _REACH)
        y = interpolate(self.damped[k], position) * self.bromwich.undamping(lags)
        return Estimate(y=y, error=self.noise[k] * np.exp(self.abscissa * lags))

    def unexplained_change(self) -> Array:
        """The long sum's evidence of truncation, less the share of each corner."""
        change = self.bromwich.change.copy()
        steps = self.origins[:, None] + np.arange(-_RINGING, _RINGING + 1)
        np.subtract.at(change, steps, self.change * self.bromwich.undamping(-self.times)[:, None])
        return change


def _around_zero(records: Array, reach: int) -> Array:
    """The entries within `reach` of time zero, with the short period's own damping undone."""
    near = np.arange(-reach, reach + 1)
    return records[:, near] * np.exp(DAMPING * near / records.shape[1])

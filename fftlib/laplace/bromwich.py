"""The Bromwich integral as one inverse FFT: the 1969 method, with damping and a taper.

    f(t) ≈ exp(σt)/P · Σ_k taper(|k|/N) · F(σ + jω_k) · exp(jω_k·t),    ω_k = 2πk/P,  |k| < N.

The sum is f(t)·exp(−σt) repeated with period P, and it has three errors:

aliasing    f one period later, which the damping cuts by exp(−σP);
truncation  the frequencies past the bandwidth ω_N. A sudden cut would make every corner of f ring
            for ever. The taper confines the ringing to one `resolution` on each side of it;
rounding    which exp(σt) magnifies, so that only the start of the period is of use.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import erfc

from .._checks import EPS, Array, Function
from .interpolate import interpolate
from .sampling import sample_both

DAMPING = 40.0  # σP. exp(−40) is 4e-18, so f may be 100 times larger a period later at no cost.
STEEPNESS = 14.0  # the gentlest taper that is 1 at ω = 0 and 0 at ω_N, both to rounding
RESOLUTION = 165.0  # resolution·ω_N. Ringing falls as exp(−(ω_N·t/28)²), which is then 1e-15.
OVERSAMPLING = 4  # times for each frequency: twice the least, so that interpolation is accurate

_TRUNCATION_PER_CHANGE = 12  # at a jump, the error is nine times what a narrower taper changes
_ROUNDING_PER_NOISE = 7  # noise is seen in a short stretch only, and may be larger elsewhere
_TIMING_ERROR = 6 * EPS  # the relative rounding of a time, its period and the phases ω_k·t
_TAIL_PER_ESTIMATE = 100  # |sF(s)| gives only the order of magnitude of f
_FAINT_START = 1e-3  # a response is judged by at least this share of its size later on
_ONSET_MARGIN = 0.15  # horizons by which a dead time, read from F's decay, may be overestimated
_LATEST_ONSET = 0.98  # horizons: a response that starts after this has shown nothing to judge it by
_SCATTERED = 3 + 1j * np.geomspace(1, 1e4, 12)  # s·period, where F reflects the next periods
_FAR = np.array([100 + 7j, 200 + 7j])  # s·horizon, where a delay outweighs any power of s


def taper(x: Array, middle: float = 0.6) -> Array:
    """A smooth fall from 1 to 0 as x = ω/ω_N goes from 0 to 1."""
    return erfc(STEEPNESS * (x - middle)) / 2


def taper_and_change(x: Array) -> tuple[Array, Array]:
    """The taper, and the band by which a narrower one differs, doubled to stand for ±ω."""
    weights = taper(x)
    return weights, 2 * (weights - taper(x, middle=0.5))


class Sampling(NamedTuple):
    """How F is sampled for one sum."""

    points: int = 2048  # N. The resolution is then 0.08 horizons, so the sum serves a whole decade.
    span: float = 6  # P over the horizon, at which rounding is magnified by exp(DAMPING/span)
    is_probe: bool = False  # a longer sum follows, so a faint start need not be exact


@dataclass(frozen=True, kw_only=True)
class BromwichSum:
    """The response from `resolution` to `horizon`, and the evidence on how good it is."""

    sampling: Sampling
    horizon: float
    period: float  # P
    step: float  # the time between two entries of `change`
    growth: float  # the rate of growth that the abscissa allows for
    abscissa: float  # σ
    damped: Array  # f(t)·exp(−σt) over one period
    change: Array  # what a narrower taper would change in `damped`, as an analytic signal
    precursor: float  # the largest |damped| before t = 0 or a dead time, where f is zero
    size: float  # the largest |damped|
    crest: float  # the time at which it is reached
    overflow_error: float  # the most that samples which overflowed could add to `damped`
    tail: float  # the rough size of f beyond the horizon
    scale: float  # what errors are measured against: as a rule, the largest |f|

    @property
    def resolution(self) -> float:
        return RESOLUTION * self.step / (2 * np.pi)

    @property
    def noise(self) -> float:
        """The precursor, plus the FFT's own rounding."""
        return self.precursor + EPS * self.size

    def position(self, t: Array) -> Array:
        """Times as fractional indices of `damped`."""
        return t * (OVERSAMPLING / self.step)

    def undamping(self, t: Array | float) -> Array:
        return np.exp(self.abscissa * t)

    def values(self, t: Array) -> Array:
        """The response: interpolate, then undo the damping."""
        return interpolate(self.damped, self.position(t)) * self.undamping(t)

    def errors(self, t: Array) -> tuple[Array, Array]:
        """The truncation error, and the floor that more frequencies would not remove.

        The first is judged by the highest of the frequencies present. The second is rounding,
        overflow and aliasing.
        """
        position, undamping = self.position(t), self.undamping(t)
        before = position.astype(int)
        slope = abs(self.damped[before + 1] - self.damped[before])
        steady = _ROUNDING_PER_NOISE * self.noise + self.overflow_error
        floor = (steady + _TIMING_ERROR * position * slope) * undamping + self.aliasing(t)
        return self._truncations[before // OVERSAMPLING] * undamping, floor

    def worst_truncation(self, start: float) -> float:
        """The largest truncation error from `start` to the horizon."""
        t, first = np.arange(start, self.horizon, self.step), int(start / self.step)
        return float((self._truncations[first : first + len(t)] * self.undamping(t)).max())

    @cached_property
    def _truncations(self) -> Array:
        """The truncation error of `damped` within each step, to a little past the horizon."""
        changes = abs(self.change[: int((self.horizon + self.resolution) / self.step)])
        return _TRUNCATION_PER_CHANGE * np.maximum(changes[:-1], changes[1:])

    def aliasing(self, t: Array | float) -> Array:
        """The error from f one period later, which the precursor misses if it follows a delay."""
        return _TAIL_PER_ESTIMATE * self.tail * np.exp(self.growth * t - DAMPING)


def bromwich_sum(
    F: Function, horizon: float, sampling: Sampling, growth: float = 0.0
) -> BromwichSum:
    """Invert F up to the time `horizon`, from samples on a line to the right of `growth`."""
    period = sampling.span * horizon
    step, abscissa = period / sampling.points, growth + DAMPING / period
    s = abscissa + 2j * np.pi / period * np.arange(sampling.points)
    probes = np.concatenate([_SCATTERED / period, _FAR / horizon])
    spectrum, overflow_error, probed = sample_both(F, s, growth + probes)
    tail, onset = _tail_and_onset(probes, probed)

    weights, band = _weights(sampling.points)
    coefficients = spectrum * (1 / period)  # of the Fourier series
    damped = fft.irfft(coefficients * weights, OVERSAMPLING * len(s), norm="forward")
    change = fft.ifft(coefficients * band, norm="forward")

    sizes = abs(damped)
    crest = int(sizes.argmax())
    shown = sizes[: math.ceil(len(sizes) / sampling.span) : OVERSAMPLING]
    peak = float((shown * np.exp(abscissa * step * np.arange(len(shown)))).max())
    is_judged_alone = onset < _LATEST_ONSET * horizon and not sampling.is_probe
    return BromwichSum(
        sampling=sampling,
        horizon=horizon,
        period=period,
        step=step,
        growth=growth,
        abscissa=abscissa,
        damped=damped,
        change=change,
        precursor=_precursor(sizes, sampling, onset / horizon),
        size=float(sizes[crest]),
        crest=crest * step / OVERSAMPLING,
        overflow_error=overflow_error,
        tail=tail,
        scale=peak if is_judged_alone else max(peak, _FAINT_START * tail),
    )


@lru_cache(maxsize=4)  # few, because the longest take 64 MB
def _weights(points: int) -> tuple[Array, Array]:
    return taper_and_change(np.arange(points) / points)


def _precursor(sizes: Array, sampling: Sampling, onset: float) -> float:
    """The largest size in the half horizon before t = 0, and before `onset` horizons."""
    horizon = int(len(sizes) / sampling.span)
    ringing = int(OVERSAMPLING * RESOLUTION / (2 * np.pi))
    quiet = min(onset - _ONSET_MARGIN, 1) if math.isfinite(onset) else 0
    waiting = sizes[1 : max(int(horizon * quiet) - ringing, 1)]
    return max(sizes[-horizon // 2 : -ringing].max(), waiting.max(initial=0))


def _tail_and_onset(s: Array, values: Array) -> tuple[float, float]:
    """The size of f, which is about |sF(s)|, and its dead time, as F falls as exp(−s·onset)."""
    *sizes, near, far = abs(s * values).tolist()
    tail = sorted(x if math.isfinite(x) else 0.0 for x in sizes)[-2]  # one may be at a pole
    if not math.isfinite(near + far):
        return tail, 0.0
    if not (near and far):
        return tail, math.inf
    return tail, (math.log(near) - math.log(far)) / (s[-1] - s[-2]).real

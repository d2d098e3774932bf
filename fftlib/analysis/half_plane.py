"""Count the zeros of a sum in the whole right half-plane, by the argument principle.

Walk up the imaginary axis and back round a large arc: the sum's phase makes one turn for each
zero inside. The coefficients are real, so the upper half of the walk is enough. A delay would wind
without end on the way, but by Rouché's theorem a delayed term can be left out wherever it is
smaller than the undelayed one. This is what lets the count reach infinity, as no search could.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..systems.algebra import Product, S, Sum, single
from ..systems.delays import by_delay, series_of
from ..systems.expansion import TWELVE_DIGITS
from ..systems.scales import rates
from ..systems.values import values
from .factors import inner_radius
from .trace import TILT, trace

MOST_POINTS = 500_000  # on the axis: a second's work, and some 30,000 turns of a delay
PHASE_STEP = 0.5  # radians between samples
FADE = (0.99, 0.995)  # the delayed terms are faded in between these shares of the undelayed one
SETTLED = 0.8  # a function that stays this near to 1 has no zero, and cannot turn
SHARE_STEP = 0.02  # in the logarithm of the delayed terms' share, between samples
SAME_PLACE = 1e-6  # of their height: crowded samples this close are beside one zero
ON_CIRCLE = (1 - 1e-6, 1 + 1e-9)  # rounding splits a double root, and one half moves inwards
MOST_DEGREE = 500  # of the polynomial in exp(−s·unit) that several neutral delays make


class Undecided(ValueError):
    def __init__(self, reason: str) -> None:
        super().__init__(
            f"Stability cannot be decided: {reason}. Look at the step response over a long time, "
            "or at the loop's Nyquist plot."
        )


class Count(NamedTuple):
    inside: float  # in the open right half-plane; infinite for a neutral chain on or past the axis
    near_axis: Array  # points on the upper axis that a zero is too near for the walk to place
    radii: tuple[float, float]  # between which the others lie


def count_right_of_axis(atom: Sum) -> Count:
    """The zeros of a sum whose own parts have no singularity in the right half-plane."""
    f = _Characteristic(atom)
    if f.least <= 0:
        return Count(math.inf, np.array([]), f.rates)
    inner, outer = inner_radius(atom), f.outer_radius()
    angles = np.linspace(0, np.pi / 2 - TILT, 17)
    heights = np.geomspace(inner, outer, 10 * math.ceil(math.log10(outer) - math.log10(inner)))
    heights = f.following_the_delays(heights)
    small_arc, _ = _walk(lambda angle: f(inner * np.exp(1j * angle)), angles)
    large_arc, _ = _walk(lambda angle: f(outer * np.exp(1j * angle)), angles)
    axis, heights = _walk(lambda x: f(_axis(x)), heights)
    count = round((large_arc - axis - small_arc) / np.pi)
    return Count(count, 1j * _crowded(heights), (inner, outer))


def _axis(height: Array) -> Array:
    return height * (TILT + 1j)


def _walk(curve: Callable[[Array], Array], start: Array) -> tuple[float, Array]:
    """The change of a curve's phase over a range, and the samples that it took to follow."""
    x, z = trace(curve, start, PHASE_STEP, MOST_POINTS)
    if x[-1] < start[-1] or not (np.isfinite(z) & (z != 0)).all():
        raise Undecided("the denominator winds too often, or overflows, on the imaginary axis")
    return float(np.angle(z[1:] / z[:-1]).sum()), x


def _crowded(heights: Array) -> Array:
    """One height from each place where the samples crowd as closely as the path is to the axis."""
    close = heights[1:][np.diff(heights) < 10 * TILT * heights[1:]]
    return close[np.diff(close, prepend=0) > SAME_PLACE * close]


class _Characteristic:
    """A sum written as undelayed·(1 + Σ q·exp(−sθ)) + Σ rest·exp(−sθ), and scaled to tend to 1.

    The bracket is the neutral part: all that is left of the delays at high frequency. `least` is a
    floor under its size in the right half-plane, as `_least_size` gives it.
    """

    def __init__(self, atom: Sum) -> None:
        self.rates = rates(single(atom))
        if (parts := by_delay(single(atom))) is None:
            raise Undecided("a delay is under a root or inside a function")
        undelayed = parts.pop(Fraction(0))
        series = series_of(undelayed)
        ratios = {delay: series_of(part / undelayed) for delay, part in parts.items()}
        if not series.terms or any(ratio.floor >= 0 for ratio in ratios.values()):
            raise Undecided("the denominator has no leading power of s")

        self.neutral = {delay: ratio.lead for delay, ratio in ratios.items() if ratio.degree == 0}
        is_advanced = any(ratio.degree > 0 for ratio in ratios.values())
        self.least = -math.inf if is_advanced else _least_size(self.neutral)
        if self.least == 0 and any((part / undelayed).powers for part in parts.values()):
            raise Undecided("an endless chain of poles draws ever nearer to the imaginary axis")

        corner = single(S) + Product(self.rates[1])
        scale = corner ** Fraction(-series.degree) / Product(series.lead)
        self.undelayed = undelayed * scale
        self.delayed = {delay: part * scale for delay, part in parts.items()}

    def __call__(self, s: Array) -> Array:
        """The sum over its neutral part, with delayed terms faded where they cannot turn it."""
        undelayed, rests, share = self._parts(s)
        delayed = sum(rest * np.exp(-float(delay) * s) for delay, rest in rests.items())
        neutral = 1 + sum(q * np.exp(-float(delay) * s) for delay, q in self.neutral.items())
        return undelayed + np.interp(share, FADE, (0, 1)) * delayed / neutral

    def following_the_delays(self, heights: Array) -> Array:
        """More heights, so that no band is passed over in which the delayed terms are faded in.

        Their share is followed only while it is near 1. It is infinite at a zero of the
        undelayed term, and samples that crowded there would be taken for a zero of the whole.
        """

        def capped_share(height: Array) -> Array:
            _, _, share = self._parts(_axis(height))
            return 0.1 + np.minimum(share, 2)

        return trace(capped_share, heights, SHARE_STEP, MOST_POINTS)[0]

    def _parts(self, s: Array) -> tuple[Array, dict[Fraction, Array], Array]:
        """The undelayed term, the rests, and how large a share of that term they can be.

        The rests are found by subtracting numbers, as subtracting forms would multiply out.
        """
        with np.errstate(all="ignore"):
            undelayed = values(self.undelayed, s)
            rests = {
                delay: values(part, s) - self.neutral.get(delay, 0) * undelayed
                for delay, part in self.delayed.items()
            }
            share = sum(map(abs, rests.values())) / (abs(undelayed) * self.least)
        return undelayed, rests, np.nan_to_num(share)

    def outer_radius(self) -> float:
        """A radius at which the function has settled."""
        quarter = np.exp(1j * np.linspace(0, np.pi / 2 - TILT, 9))
        for radius in self.rates[1] * np.logspace(2, 200, 199):
            undelayed, _, share = self._parts(radius * quarter)
            if (abs(undelayed - 1) + share < SETTLED).all():
                return float(radius)
        raise Undecided("the denominator settles too slowly at very high frequency")


def _least_size(neutral: dict[Fraction, float]) -> float:
    """A floor under |1 + Σ q·exp(−sθ)| in the right half-plane.

    It is 0 if there are zeros on the axis only, and −∞ if there are zeros inside.
    """
    margin = 1 - sum(abs(q) for q in neutral.values())
    if margin > TWELVE_DIGITS:
        return margin
    numerators, denominators = zip(*(delay.as_integer_ratio() for delay in neutral), strict=True)
    unit = Fraction(math.gcd(*numerators), math.lcm(*denominators))
    degree = max(neutral) / unit
    if degree > MOST_DEGREE:
        # Two unrelated delays come as near as one likes to any pair of phases.
        if len(neutral) == 2 and margin < -0.05 or abs(neutral[max(neutral)]) >= 1:
            return -math.inf
        raise Undecided("several unrelated delays act round loops with no lag in them")
    rising = np.zeros(int(degree) + 1)
    rising[0] = 1
    for delay, q in neutral.items():
        rising[int(delay / unit)] = q
    return _least_in_unit_disc(rising)


def _least_in_unit_disc(rising: Array) -> float:
    """The same for a polynomial in z = exp(−s·unit), which maps the half-plane to the disc.

    With no root inside, its least size is on the circle. Half of the least sample is safely below.
    """
    roots = np.roots(rising[::-1])
    nearest = abs(roots).min()
    if nearest <= ON_CIRCLE[1]:
        return -math.inf if nearest < ON_CIRCLE[0] else 0.0
    beside_roots = abs(np.polyval(rising[::-1], roots / abs(roots))).min()
    return float(min(abs(np.fft.fft(rising, 2**16)).min(), beside_roots) / 2)

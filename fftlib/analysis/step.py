"""A step response, inverted once and then sampled until every event in it is bracketed."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from .._checks import Array, Function, warn
from ..laplace.estimate import Inverse
from ..responses.inverse import integrated, prepare
from ..systems.scales import dead_time, first_corners, rates
from .trace import ZOOM, ZOOMS, tips

NOISE = 1e-9  # of the final value: the inversion's tolerance
SHARP = 1e-12  # of the final value: how nearly a tip is found, which is the inversion's rounding
AT_REST = 1e-7  # of the final value: so near it, no event is left to come
FIRST_SPAN = 16  # of the slowest time constant or the longest delay
GROWTH, MOST_GROWTH = 4, 16  # of a span that was too short: with no decay to go by, and with one
LONGEST_SPAN = 1e20  # of the first. Only a tail as slow as 1/log(t) outlasts it.
POWER_LAW = 0.35  # a tail that keeps this share when t doubles is no exponential
STRAIGHT = 5e-4  # of the final value: how far the response may bend between two samples
MOST_SAMPLES = 2_000_000  # a few seconds' work, and some ten thousand swings
NO_NEARER = 0.9  # a longer span that leaves this share of the gap has made no headway
NOT_GROWING = 1.1  # times an earlier gap: sampling alone may make a steady wave look so much larger
MOST_CORNERS, CORNER_SAMPLES = 50, 200  # looked at closely in a survey, and the samples they share

# Shares of an interval. The powers make them uneven, so as not to keep step with a wave.
_SURVEY = np.linspace(0, 1, 600) ** 1.2
_EIGHTHS = np.linspace(0, 1, 9) ** 1.1
_FILLS = 5  # each splits an interval in eight: to a 30,000th of it

Test = Callable[[Array], Array]


class Step:
    """The response in units of its final value, if that is not zero, and the samples taken."""

    inverse: Inverse

    def __init__(self, G: Function, final: float) -> None:
        self.F, self.start, self.corners = integrated(G), dead_time(G), first_corners(G)
        self.slow, self.fast = rates(G)
        self.unit, self.final, self.error = final or 1.0, float(final != 0), 0.0
        self.t = self.y = np.zeros(0)

    def __call__(self, t: Array) -> Array:
        estimate = self.inverse(t.ravel())
        self.error = max(self.error, estimate.error.max() / abs(self.unit))
        return estimate.y.reshape(t.shape) / self.unit

    @property
    def size(self) -> float:
        return self.final or float(abs(self.y).max()) or 1.0

    def settles(self, band: float, patience: int) -> bool:
        """Invert for ever longer, until it settles or has failed so many times to draw nearer."""
        span, last_gap = FIRST_SPAN / self.slow, math.inf
        while patience and span * self.slow < LONGEST_SPAN:
            try:
                self._survey(span)
            except ValueError:  # it overflows
                return False
            second, third, fourth = (self._gap(span * k / 4, span * (k + 1) / 4) for k in (1, 2, 3))
            gap = max(third, fourth)  # over the second half of the span
            is_past_peak = abs(self.y).max() > self.final + 4 * gap * self.size
            is_creeping = gap > POWER_LAW * second
            is_inside = gap < min(band / 2, NOT_GROWING * second)  # a beat may yet grow
            if gap <= AT_REST or is_inside and (is_past_peak or is_creeping):
                if is_past_peak:  # the second half holds no event
                    self._forget_after(self.start + 0.55 * span)
                return True
            span *= _growth(third, fourth, AT_REST if is_inside else band / 2)
            if gap > NO_NEARER * last_gap:
                patience -= 1
            last_gap = gap
        return False

    def _survey(self, span: float) -> None:
        """Start afresh with samples over the whole span, and close ones after each corner."""
        self.inverse, self.error = prepare(self.F, self.start + span), 0.0
        corners = np.array(self.corners[:MOST_CORNERS])[:, None]
        lags = np.append(0, np.geomspace(0.01 / self.fast, span, CORNER_SAMPLES // len(corners)))
        t = np.concatenate([[0], (corners + lags).ravel(), self.start + span * _SURVEY])
        self.t = np.unique(t[t <= self.start + span])
        self.y = self(self.t)

    def _gap(self, first: float, last: float) -> float:
        """The furthest from its final value between two times after the dead time."""
        within = (self.t >= self.start + first) & (self.t <= self.start + last)
        return float(abs(self.y[within] - self.final).max() / self.size)

    def _forget_after(self, time: float) -> None:
        self.t, self.y = self.t[self.t <= time], self.y[self.t <= time]

    def _add(self, t: Array, y: Array) -> None:
        self.t, first = np.unique(np.append(self.t, t), return_index=True)
        self.y = np.append(self.y, y)[first]

    def fill_in(self, band: float) -> None:
        """Sample so finely that straight lines join the samples."""
        low, high = self.t[:-1], self.t[1:]
        for _ in range(_FILLS):
            t = low[:, None] + (high - low)[:, None] * _EIGHTHS
            y = self(t)
            bends = abs(np.diff(np.diff(y) / np.diff(_EIGHTHS))).max(axis=1) / 64
            rough = bends > min(STRAIGHT, band / 20) * self.size
            self._add(t[:, 1:-1], y[:, 1:-1])
            low, high = t[rough, :-1].ravel(), t[rough, 1:].ravel()
            if len(self.t) + 7 * len(low) > MOST_SAMPLES:
                warn("The response swings too often to follow: a peak may have been missed.")
                break
            if not len(low):
                break

    def sharpen_turns(self, levels: list[float]) -> None:
        """Zoom in on each turn for as long as its tip may pass a level, or be an extreme."""
        levels = [*levels, self.y.max(), self.y.min()]

        def gap(y: Array) -> Array:
            return abs(y[:, None] - [*levels, y.max(), y.min()]).min(axis=1)

        self._add(*tips(self, self.t, self.y, gap, least=SHARP * self.size))

    def first(self, test: Test) -> float:
        """The first time at which the response passes the test, or infinity."""
        passed = np.flatnonzero(test(self.y))
        if not len(passed):
            return math.inf
        return self.close_in(test, passed[0] - 1) if passed[0] else 0.0

    def close_in(self, test: Test, k: int) -> float:
        """Where, between samples k and k + 1, the test starts to pass. A jump cannot upset this."""
        low, high = self.t[k : k + 2]
        for _ in range(ZOOMS - 1):
            t = low + (high - low) * ZOOM
            k = int(np.argmax(np.append(test(self(t[1:-1])), True)))
            low, high = t[k : k + 2]
        return float(high)

    def reaches(self, level: float) -> float:
        """When the response first gets to this share of its final value."""
        if level == 0:
            return self.start
        if level > 1 - NOISE and self.y.max() <= 1 + NOISE:
            return self.arrival()
        return self.first(lambda y: y >= level)

    def arrival(self) -> float:
        """When a response that never passes its final value gets there. Mostly, it never does.

        It is analytic between corners, so it can come to rest only at one. A function whose
        corners are not known is taken to have one where it closes the last of the gap suddenly.
        """
        near = self.first(lambda y: y >= 1 - NOISE)
        if near in (0, math.inf):
            return near
        elapsed = near - self.start + 1e-7 * near  # not zero, even for a jump after a dead time
        for corner in self.corners:
            if -NOISE * near <= corner - near <= 0.05 * elapsed:
                return corner
        is_sudden = self(np.array([max(near - 1e-3 * elapsed, 0)]))[0] < 1 - AT_REST
        return near if is_sudden else math.inf

    def peak(self) -> tuple[float, float]:
        """The largest magnitude, and the first time at it."""
        k = int(abs(self.y).argmax())
        top, side = abs(self.y[k]), np.sign(self.y[k])
        if top <= self.final + NOISE * self.final:
            return self.final, self.arrival() if self.final else 0.0

        def is_at_top(y: Array) -> Array:
            return side * y >= top * (1 - NOISE)

        first = self.first(is_at_top)
        after = np.flatnonzero(~is_at_top(self.y) & (self.t > first))
        if not len(after):
            return top, first
        return top, self._summit(first, self.close_in(lambda y: ~is_at_top(y), after[0] - 1))

    def _summit(self, first: float, last: float) -> float:
        """The highest point between two times at which the response is all but at its peak."""
        x = np.linspace(-1, 1, 33)
        y = abs(self(first + (last - first) * (x + 1) / 2))
        depth = (y[16] - y) / (NOISE * y[16])  # x², if the top is rounded
        if abs(depth[[8, 24]] - 0.25).max() > 0.15:
            return first  # a plateau or a corner
        flat = Polynomial.fit(x, depth, 4).deriv().roots()
        return first + (last - first) * (flat[abs(flat).argmin()].real + 1) / 2


def _growth(third: float, fourth: float, goal: float) -> float:
    """How much longer a span must be for its second half to be within the goal.

    The decay from its third quarter to its fourth is taken to go on, with a fifth to spare.
    """
    if not goal < fourth < third:
        return GROWTH if fourth >= third else 2
    quarters = 3 + math.log(fourth / goal) / math.log(third / fourth)
    return min(max(1.2 * quarters / 2, 2), MOST_GROWTH)

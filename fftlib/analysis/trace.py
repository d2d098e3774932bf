"""Sample a curve so finely that no turn of its phase, and no tip, is missed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._checks import EPS, Array, Function, evaluate
from ..systems.algebra import DELAY, coefficients
from ..systems.delays import exposed
from ..systems.roots import roots
from ..systems.system import System

TILT = 1e-11  # the path keeps this far to the right of the axis, for its height, to pass poles
NUDGE = 1 / 256  # of an interval: the step over which a slope is taken
FINEST = 1e-13  # of x: an interval this short holds a jump, and is not halved again
PER_DECADE = 20  # samples of a frequency response, before any interval is halved
ZOOM = np.linspace(0, 1, 65)  # shares of an interval that is looked at closely
ZOOMS = 6  # each narrows an interval 32 or 64 times: to a billionth of it


def trace(f: Function, x: Array, step: float, most: int) -> tuple[Array, Array]:
    """Halve the intervals of x until log f moves by under `step` across each. Return x and f.

    The slopes at both ends count too, which shows up a whole turn hidden between two samples.
    If `most` points are not enough, the result stops where the last good interval does.
    """
    left, right, points = x[:-1], x[1:], [x]
    while len(left):
        nudge = (right - left) * NUDGE
        a, near_a, near_b, b = f(np.array([left, left + nudge, right - nudge, right]))
        with np.errstate(all="ignore"):
            moves = abs(np.log([b / a, near_a / a, near_b / b])) / np.array([[1], [NUDGE], [NUDGE]])
        moves[~np.isfinite(moves)] = 0  # f has underflowed or overflowed
        coarse = (moves.max(axis=0) > step) & (right - left > FINEST * abs(right))
        left, right = left[coarse], right[coarse]
        if sum(map(len, points)) + len(left) > most and len(left):
            cut = left[len(left) // 4]  # give up the upper part, and carry on below it
            points = [p[p <= cut] for p in points]
            left, right = left[left < cut], right[left < cut]
        middle = (left + right) / 2
        points.append(middle)
        left, right = np.ravel([left, middle], "F"), np.ravel([middle, right], "F")
    x = np.unique(np.concatenate(points))
    return x, f(x)


def tips(
    f: Function, x: Array, y: Array, gap: Function, least: float, most: int | None = None
) -> tuple[Array, Array]:
    """More samples of a real curve, at each turn whose tip may lie further out by its `gap`.

    A turn is let be once it is flat to within `least`. Only the first `most` are looked at.
    """
    rises = np.diff(y)
    k = np.flatnonzero(rises[:-1] * rises[1:] <= 0)[:, None] + np.arange(3)
    x, y = x[k], y[k]  # a row for each turn: before it, at it and after it
    upwards, found = np.sign(2 * y[:, 1:2] - y[:, :1] - y[:, 2:]), [np.zeros((2, 0))]
    for _ in range(ZOOMS if len(k) else 0):
        reach = abs(np.diff(y)).sum(axis=1)  # the tip is no further than this from the sample
        if not len(rows := np.flatnonzero((gap(y[:, 1]) <= reach) & (reach > least))[:most]):
            break
        x, upwards = x[rows, :1] + (x[rows, 2:] - x[rows, :1]) * ZOOM, upwards[rows]
        y = f(x)
        k = (upwards * y).argmax(axis=1).clip(1, len(ZOOM) - 2)[:, None] + [-1, 0, 1]
        x, y = np.take_along_axis(x, k, 1), np.take_along_axis(y, k, 1)
        found.append(np.array([x.ravel(), y.ravel()]))
    return tuple(np.hstack(found))


class Curve(NamedTuple):
    """A frequency response with an unbroken phase. A delay in front is held apart, exactly."""

    omega: Array
    gain: Array
    phase: Array  # radians, the delay included
    rest: Callable[[Array], Array]  # the response without that delay
    delay: float

    def at(self, omega: Array) -> tuple[Array, Array]:
        """The gain and the phase between the samples."""
        value = self.rest(omega)
        guess = np.interp(omega, self.omega, self.phase + self.delay * self.omega)
        return abs(value), guess + np.angle(value * np.exp(-1j * guess)) - self.delay * omega


def frequency_curve(
    G: Function, low: float, high: float, step: float = 0.05, most: int = 100_000
) -> Curve:
    """G(jω) from `low` rad/s to `high`, or as far as `most` samples reach."""
    delay, G = _without_delay(G)

    def rest(omega: Array, tilt: float = EPS / 16) -> Array:  # just enough to miss a pole
        return evaluate(G, omega * (tilt + 1j)).astype(complex)

    start = np.geomspace(low, high, PER_DECADE * math.ceil(math.log10(high) - math.log10(low)) + 2)
    if isinstance(G, System):
        near = _resonances(G)
        start = np.union1d(start, near[(near > low) & (near < high)])
    omega, values = trace(lambda omega: rest(omega, TILT), start, step, most)
    seen = np.isfinite(values) & (values != 0)
    if seen.sum() < 2:
        raise ValueError("The frequency response is zero or not finite. Check the formula.")
    omega, values = omega[seen], values[seen]

    # Start from 90° for each power of s, less 180° if the gain is negative.
    phase = np.unwrap(np.angle(values))
    slope = math.log(abs(values[1] / values[0])) / math.log(omega[1] / omega[0])
    phase += 2 * np.pi * round((slope * np.pi / 2 - np.pi / 2 - phase[0]) / (2 * np.pi))
    return Curve(omega, abs(values), phase - delay * omega, rest, delay)


def _without_delay(G: Function) -> tuple[float, Function]:
    """The delay in front of G, whether written or hidden as in 1/cosh(s), and the rest."""
    if not isinstance(G, System):
        return 0.0, G
    form = G._form if G._form.delay else exposed(G._form)
    return float(form.delay), System(form.without(DELAY)) if form.delay else G


def _resonances(G: System) -> Array:
    """Frequencies either side of each root. A pole and a zero close together show nowhere else."""
    atoms = [atom for atom in set(G._form.atoms()) if len(coefficients(atom) or ()) > 2]
    points = np.array([zero.point for atom in atoms for zero in roots(atom)], complex)
    return np.append(points.imag - abs(points.real), points.imag + abs(points.real))

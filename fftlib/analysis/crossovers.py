"""Where a frequency response crosses a gain of 1, and where it crosses a phase of −180°."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import brentq

from .._checks import Array, Function, evaluate, warn
from ..systems.scales import rates
from ..systems.system import System
from .trace import Curve, frequency_curve, tips

MOST_CROSSOVERS = 50  # of a delay's endless phase crossovers: the first so many are listed
MOST_CRITICAL = 4  # and these, with a gain nearest to 1. The gain is only estimated, so take a few.
BEYOND = 1e4  # this far past its last corner, a response is on its asymptote
FLAT = 1e-9  # in log gain or in turns of phase: a difference this small may be rounding
STEEPEST = 230  # in log gain a decade: that of s^100. A larger jump is where a part overflows.
_DECADES = 10.0 ** np.arange(-290, 291)  # the range of floats, with room for BEYOND


def loop_band(L: Function) -> tuple[float, float]:
    """The frequencies between which L, or the loop closed round it, does anything."""
    if not isinstance(L, System):
        both = (*rates(L), *_closed_loop_rates(L))
        return min(both), max(both)
    has_corners = any(atom.parts() for atom in L._form.powers)  # k·s^p has no scale of its own
    both = (*_closed_loop_rates(L), *(rates(L) if has_corners else ()))
    low, high = min(both), max(both)
    below, above = _DECADES[low / BEYOND * 10 > _DECADES], _DECADES[high * BEYOND / 10 < _DECADES]
    return _far_crossover(L, below[::-1]) or low, _far_crossover(L, above) or high


def _closed_loop_rates(L: Function) -> tuple[float, float]:
    """Those of 1 + L: from its formula, or from samples if it has none that can be written out."""
    if isinstance(L, System):
        with suppress(ValueError):
            return rates(1 + L)
    return rates(lambda s: 1 + evaluate(L, s))


def _far_crossover(L: System, omega: Array) -> float | None:
    """The decade in which a shallow asymptote, such as that of 10/s^0.01, crosses a gain of 1."""
    with np.errstate(all="ignore"):
        log_gain = np.log(abs(L(1j * omega)))
    changes = [a for a, b in sign_changes(log_gain) if abs(log_gain[b] - log_gain[a]) < STEEPEST]
    return float(omega[changes[0]]) if len(changes) == 1 else None


def loop_curve(L: Function) -> tuple[Curve, float]:
    """L's frequency response, and the top of its band. A curve that winds too often ends below."""
    low, high = loop_band(L)
    curve = frequency_curve(L, low / BEYOND, high * BEYOND)
    if isinstance(L, System) and _crosses_out_of_range(L):
        warn("The gain crosses its level outside 1e-290 to 1e290 rad/s, which is out of range.")
    return curve, high


def _crosses_out_of_range(L: System) -> bool:
    """Whether the gain is still heading steadily for 1 at an end of the range of floats."""
    with np.errstate(all="ignore"):
        ends = np.log(abs(L(1j * _DECADES[[[2, 1, 0], [-3, -2, -1]]])))
        steps = np.diff(abs(ends))
        return bool(((steps[:, 1] < -FLAT) & (abs(steps[:, 0] / steps[:, 1] - 1) < 0.01)).any())


def gain_crossovers(curve: Curve, most: int | None = None) -> Array:
    """The frequencies at which the gain is 1, or the first so many."""

    def log_gain(omega: Array) -> Array:
        return np.log(curve.at(omega)[0])

    omega = _with_tips(log_gain, curve.omega, np.log(curve.gain), abs)
    brackets = omega[sign_changes(log_gain(omega))[:most]]
    return np.array([_root(log_gain, 0, low, high) for low, high in brackets])


def sign_changes(y: Array, slack: Array | float = FLAT) -> Array:
    """Pairs of indices between which y goes from clearly one side of 0 to clearly the other."""
    clear = np.flatnonzero(abs(y) > slack)
    return np.column_stack([clear[:-1], clear[1:]])[np.diff(y[clear] > 0)]


def phase_crossovers(curve: Curve, omega_c: Array) -> Array:
    """The first frequencies at which the phase is −180°, and those with a gain nearest to 1."""

    def turns(omega: Array) -> Array:
        return (curve.at(omega)[1] + np.pi) / (2 * np.pi)  # a whole number at each crossover

    def gap(level: Array) -> Array:
        return abs(level - np.round(level))

    omega = np.union1d(curve.omega, omega_c)
    omega = _with_tips(turns, omega, turns(omega), gap)
    omega = omega[gap(turns(omega)) > FLAT]
    level, log_gain = turns(omega), np.log(curve.at(omega)[0])

    def distance(crossover: tuple[int, float]) -> float:
        k, n = crossover
        share = (n - level[k]) / (level[k + 1] - level[k])
        return float(abs(log_gain[k] + share * (log_gain[k + 1] - log_gain[k])))

    found = _whole_numbers_passed(omega, level)
    chosen = {*found[:MOST_CROSSOVERS], *sorted(found, key=distance)[:MOST_CRITICAL]}
    return np.sort([_root(turns, n, omega[k], omega[k + 1]) for k, n in chosen])


def _whole_numbers_passed(omega: Array, level: Array) -> list[tuple[int, float]]:
    """Each as (its interval, its value). Past the first few, an interval's first and last do."""
    whole = np.floor(level)
    at_pole = np.diff(omega) < FLAT * omega[1:]  # the phase jumps there, and crosses nothing
    found: list[tuple[int, float]] = []
    for k in np.flatnonzero((np.diff(whole) != 0) & ~at_pole):
        lowest, highest = min(whole[k : k + 2]) + 1, max(whole[k : k + 2])
        few = np.arange(min(highest - lowest + 1, max(MOST_CROSSOVERS - len(found), 1)))
        found += [(int(k), n) for n in sorted({*(highest - few), lowest}, reverse=True)]
    return found


def _with_tips(f: Function, omega: Array, y: Array, gap: Function) -> Array:
    """Add the tip of each peak or dip that may cross a level and return between two samples."""
    return np.union1d(omega, tips(f, omega, y, gap, FLAT, MOST_CROSSOVERS)[0])


def _root(f: Function, level: float, low: float, high: float) -> float:
    return float(brentq(lambda x: f(np.array([x]))[0] - level, low, high, xtol=math.ulp(low)))

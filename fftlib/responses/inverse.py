"""Prepare the inverse of a transform, in the way that its structure allows."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from .._checks import EPS, Array, Function, evaluate
from ..laplace.abscissa import causal_sum
from ..laplace.bromwich import RESOLUTION, Sampling
from ..laplace.decades import Decades
from ..laplace.estimate import Estimate, Inverse
from ..laplace.invert import TOLERANCE, OpaqueInverse
from ..systems.algebra import DELAY, Product
from ..systems.delays import Delays, exposed, has_delay, separate, series_of
from ..systems.system import System, s
from ..systems.values import values
from .corners import MAX_CORNERS, sharpened
from .delayed import DelayedTerms, since, visible_corners
from .modes import fast_modes
from .term import Term, dirac_parts, term_of

_MOST_TERMS = 200  # to invert one by one, at a millisecond or two each
_HIDDEN_GROWTH = 7  # rate × delay, past which a precursor is too faint to be sure of seeing
_GROWTH_OVERSHOOT = 5  # rate × delay by which the search for an abscissa may pass a pole
_CLEARANCE = 2  # the decades begin at no less than this many times the last corner
_CANCELLATION = 10  # terms so many times their sum cost it digits
_PROBES = np.linspace(0, 1, 40)[1:] ** 1.3  # horizons: uneven, so as not to keep step with a wave


def prepare(F: Function, horizon: float, tolerance: float = TOLERANCE) -> Inverse:
    """The inverse transform of F, to be read at any array of times from 0 to `horizon`.

    The work is done once and kept, so that later readings do little more than interpolate. They
    make no checks and raise no warnings.
    """
    with np.errstate(all="ignore"):  # whatever overflows ends up in the error estimate
        if not isinstance(F, System):
            return _Shifted({0.0: OpaqueInverse(F, horizon or 1.0, tolerance)}, horizon)
        form = exposed(F._form)
        dead_time = float(form.delay)
        remaining = float(since(np.array(horizon), dead_time))
        if remaining < 0 or not form.gain:
            return _Shifted({}, horizon)
        inverse = _from_its_start(form.without(DELAY), remaining, tolerance, dead_time)
        return _Shifted({dead_time: inverse}, horizon)


def integrated(G: Function) -> Function:
    """G(s)/s, still a system if G is one, and still a function of one number if G is that."""
    if isinstance(G, System):
        return G / s
    evaluate(G, np.array([1 + 1j]))  # so that a fault in G is reported as its own
    return lambda s: G(s) / s


def undelayed(F: Function) -> Function:
    """The transform of the response moved back to start at t = 0, if its dead time is known."""
    return partial(values, exposed(F._form).without(DELAY)) if isinstance(F, System) else F


class _Shifted:
    """The sum of some inverses, each starting at its own time, counted from `origin`."""

    def __init__(self, parts: dict[float, Inverse], horizon: float, origin: float = 0.0) -> None:
        self.parts, self.origin = parts, origin
        self.impulses = [
            impulse._replace(time=start + impulse.time)
            for start, part in parts.items()
            for impulse in part.impulses
            if since(np.array(horizon), start + impulse.time, origin) >= 0
        ]
        self.scale: float | None = None
        if len(parts) > 1:  # they may be huge and cancel, so only their sum tells the scale
            self.scale = replace(self(horizon * _PROBES), scale=0.0).peak

    def __call__(self, t: Array) -> Estimate:
        result = Estimate.zeros(len(t))
        with np.errstate(all="ignore"):
            for start, inverse in self.parts.items():
                lags = since(t, start, self.origin)
                if (begun := lags >= 0).any():
                    result.add(inverse(lags[begun]), begun)
        return result if self.scale is None else replace(result, scale=self.scale)

    def largest_part(self, horizon: float) -> float:
        end = np.array([horizon])
        return max(f(since(end, start, self.origin)).peak for start, f in self.parts.items())


def _from_its_start(form: Product, horizon: float, tolerance: float, origin: float) -> Inverse:
    """The inverse of a system less its dead time, `origin`, from which its times are counted."""
    if not has_delay(form):
        return term_of(form, horizon or 1.0, tolerance)
    F, delays = partial(values, form), separate(form)
    if delays is None:
        return OpaqueInverse(F, horizon or 1.0, tolerance)

    horizon = horizon or float(min({*delays.forward, *delays.loop} - {0})) / 2
    growth = _late_growth(delays)
    _check_loops(delays, horizon)
    rings = not delays.loop and any(fast_modes(f, horizon) for f in delays.forward.values())
    together = partial(_all_terms_together, F, delays, horizon, tolerance, origin)
    if (growth or rings) and (by_terms := _term_by_term(delays, horizon, tolerance, origin)):
        return _unless_they_cancel(by_terms, together, horizon, tolerance)
    return together(growth)


def _unless_they_cancel(
    by_terms: _Shifted, together: Callable[[float], Inverse], horizon: float, tolerance: float
) -> Inverse:
    """Terms that cancel, as those of a hold do, still serve to check the sum of all together."""
    rough = by_terms(horizon * _PROBES)
    cancel = by_terms.largest_part(horizon) > _CANCELLATION * rough.peak
    if not cancel or rough.error.max() <= tolerance * rough.peak / 3:
        return by_terms
    rival = together(0.0)
    fine = rival(horizon * _PROBES)
    agrees = (abs(fine.y - rough.y) <= fine.error + rough.error).all()
    return rival if agrees and fine.error.max() < rough.error.max() else by_terms


def _all_terms_together(
    F: Function, delays: Delays, horizon: float, tolerance: float, origin: float, growth: float
) -> Inverse:
    """Restore the corners for as long as they are sharp and few enough. Plain decades follow."""
    depth = smooth_depth = _smooth_decades(delays, horizon)
    while not (early := sharpened(F, delays, horizon * 10.0**-depth, tolerance, origin, growth)):
        depth += 1
    if not depth:
        return early
    is_smooth = depth == smooth_depth
    return Decades(
        F, horizon, tolerance, depth=depth, growth=growth, is_smooth=is_smooth, earliest=early
    )


def _smooth_decades(delays: Delays, horizon: float) -> int:
    """How many whole decades before the horizon come after the corners have faded."""
    longest = float(max({*delays.forward, *delays.loop}))
    last = longest
    for corner in islice(visible_corners(delays, 1 / horizon, RESOLUTION / longest), MAX_CORNERS):
        last = max(last, float(corner))
        if 10 * _CLEARANCE * last > horizon:
            return 0
    return max(int(math.log10(horizon / (_CLEARANCE * last))), 0)


def _check_loops(delays: Delays, horizon: float) -> None:
    for lap, form in delays.loop.items():
        series, laps = series_of(form), horizon / float(lap)
        if series.terms and series.degree > 0:
            raise ValueError(
                "The gain round a delayed loop grows without limit with frequency, so the loop "
                "has no response. Filter the derivative action, as in s/(0.01*s + 1)."
            )
        stays_sharp = series.degree == 0 and min(abs(series.lead), 1) ** laps > TOLERANCE
        if laps > MAX_CORNERS and stays_sharp:
            raise ValueError(
                f"The response has more than {MAX_CORNERS} echoes that stay sharp, which is the "
                f"limit. Ask for times up to {0.9 * MAX_CORNERS * float(lap):.3g}."
            )


def _late_growth(delays: Delays) -> float:
    """The rate of a growth that starts after so long a delay that no precursor shows it, or 0."""
    rates = [0.0]
    for delay, form in (*delays.forward.items(), *delays.loop.items()):
        singular = (atom for atom, p in form.powers.items() if p < 0 or p.denominator > 1)
        if delay and any(atom.parts() for atom in singular):
            probe = causal_sum(partial(values, form), float(delay), Sampling(is_probe=True))
            if probe.growth * probe.horizon > _HIDDEN_GROWTH:
                rates.append(probe.growth - _GROWTH_OVERSHOOT / probe.horizon)
    return max(rates)


def _term_by_term(
    delays: Delays, horizon: float, tolerance: float, origin: float
) -> _Shifted | None:
    """The sum of the terms, each inverted on a line of its own. None if they are too many."""
    last = horizon + 4 * EPS * (origin + horizon)
    walk = delays.terms(series_of, lambda delay, _: delay <= last)
    corners: list[Fraction] = [delay for delay, _ in islice(walk, _MOST_TERMS + 1)]
    if len(corners) > _MOST_TERMS:
        return None
    terms, parts = DelayedTerms(delays, corners), dict[float, Inverse]()
    for k, (corner, series) in enumerate(zip(corners, terms.series, strict=True)):
        start = float(corner)
        remaining = float(since(np.array(horizon), start, origin)) or start
        if delays.loop:
            impulses = dirac_parts(terms.of(k), series, remaining)
            parts[start] = Term(terms.of(k), series, remaining, tolerance, impulses=impulses)
        else:
            parts[start] = term_of(delays.forward[corner], remaining, tolerance)
    return _Shifted(parts, horizon, origin)

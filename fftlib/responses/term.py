"""The response of a term with no delay in it, which is smooth after t = 0."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from .._checks import Array, Function
from ..laplace.decades import BUDGET, DEPTH, Decades
from ..laplace.estimate import Estimate, piecewise
from ..laplace.limits import dirac_weight, initial_value
from ..records import Impulse
from ..systems.algebra import Product, S, exact, total
from ..systems.delays import series_of
from ..systems.expansion import Expansion, NoExpansion
from ..systems.values import values
from .modes import Mode, fast_modes
from .series import COEFFICIENT_ROUNDING, SeriesStart

_HEARD = 300  # a decade this many times the series's reach still hears the fastest pole


class Term:
    """The inverse of F up to `horizon`: from its series at first, and then by decades.

    Args:
        scale: if F is one part of a response, the size of the whole, to judge its errors by.
        depth: how many decades to search for oscillations, if the series does not tell.
        budget: the points that its decades may spend on sampling again.
        modes: oscillations to take out of F, and add back in closed form.
    """

    def __init__(
        self,
        F: Function,
        series: Expansion,
        horizon: float,
        tolerance: float,
        *,
        scale: float = 0.0,
        depth: int = DEPTH,
        budget: int = BUDGET,
        modes: Sequence[Mode] = (),
    ) -> None:
        self.F, self.series, self.horizon, self.tolerance = F, series, horizon, tolerance
        self.scale, self.depth, self.budget, self.modes = scale, depth, budget, modes
        self.start = SeriesStart(F, series, horizon, scale)
        self.impulses = dirac_parts(F, series, horizon)

    def __call__(self, t: Array) -> Estimate:
        is_late = t > self.start.reach
        is_early = (t > 0) & ~is_late
        return piecewise(t, (t == 0, self._at_zero), (is_early, self.start), (is_late, self._late))

    def _at_zero(self, t: Array) -> Estimate:
        try:
            value = self.series.initial_value()
        except NoExpansion:
            return initial_value(self.F, self.horizon, dirac_weight(self.F, self.horizon))
        error = COEFFICIENT_ROUNDING * abs(value) if math.isfinite(value) else 0.0
        return Estimate(y=np.array([value]), error=np.array([error]))

    def _late(self, t: Array) -> Estimate:
        result = self._decades(t)
        for mode in self.modes:
            y, error = mode.response(t)
            result.y += y
            result.error += error
            result.scale = max(result.scale, mode.amplitude)
        return result

    @cached_property
    def _decades(self) -> Decades:
        def without_modes(s: Array) -> Array:
            return self.F(s) - sum(mode.transform(s) for mode in self.modes)

        depth = self.depth
        if self.start.reach:  # a series holds only beyond the fastest pole, and so tells its size
            depth = 1 + max(math.ceil(math.log10(self.horizon / (_HEARD * self.start.reach))), 0)
        remnant = sum(mode.remnant_scale(self.horizon) for mode in self.modes)
        return Decades(
            without_modes if self.modes else self.F,
            self.horizon,
            self.tolerance,
            scale=self.scale + remnant,
            depth=depth,
            budget=self.budget,
            is_smooth=True,
        )


def term_of(form: Product, horizon: float, tolerance: float) -> Term:
    """The inverse of a delay-free form, with its Dirac parts and fast modes taken out exactly."""
    rest, series = form, series_of(form)
    impulses = dirac_parts(partial(values, form), series, horizon)
    if impulses and series.terms and series.floor < 0:
        diracs = total(Product(impulse.weight, {S: exact(impulse.order)}) for impulse in impulses)
        rest = form - diracs  # as a formula: subtracting values would lose digits at large s
        longer = series_of(rest)
        series = longer if longer.terms or not rest.gain else series + series_of(-diracs)
    term = Term(partial(values, rest), series, horizon, tolerance, modes=fast_modes(form, horizon))
    term.impulses = impulses
    return term


def dirac_parts(F: Function, series: Expansion, horizon: float, time: float = 0.0) -> list[Impulse]:
    """The Dirac parts of a term that starts at `time`."""
    try:
        return [Impulse(time=time, weight=weight, order=k) for k, weight in series.diracs()]
    except NoExpansion:
        weight = dirac_weight(F, horizon)
        return [Impulse(time=time, weight=weight)] if weight else []

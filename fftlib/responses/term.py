"""The response of a term with no delay in it, which is smooth after t = 0."""

import math
from collections.abc import Sequence
from functools import partial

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
from .modes import Mode, fast_modes, without_modes
from .series import COEFFICIENT_ROUNDING, SeriesStart

_HEARD = 300  # a decade this many times the series's reach still hears the fastest pole


class Term:
    """The inverse of F up to `horizon`: from its series at first, and then by decades.

    Args:
        scale: if F is one part of a response, the size of the whole, to judge its errors by.
        depth: how many decades to search for oscillations, if the series does not tell.
        budget: the points that its decades may spend on sampling again.
        modes: oscillations to take out of F, and add back in closed form.
        impulses: the Dirac parts to list beside its values.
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
        impulses: Sequence[Impulse] = (),
    ) -> None:
        self.F, self.series, self.horizon = F, series, horizon
        self.modes, self.impulses = modes, impulses
        self.start = SeriesStart(F, series, horizon, scale)
        if self.start.reach:  # a series holds only beyond the fastest pole, and so tells its size
            depth = 1 + max(math.ceil(math.log10(horizon / (_HEARD * self.start.reach))), 0)
        scale += sum(mode.remnant_scale(horizon) for mode in modes)
        rest = partial(without_modes, F, modes)
        self.decades = Decades(
            rest, horizon, tolerance, scale=scale, depth=depth, budget=budget, is_smooth=True
        )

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
        result = self.decades(t)
        for mode in self.modes:
            result.add(mode.response(t))
        return result


def term_of(form: Product, horizon: float, tolerance: float) -> Term:
    """The inverse of a delay-free form, with its Dirac parts and fast modes taken out exactly."""
    rest, series = form, series_of(form)
    impulses = dirac_parts(partial(values, form), series, horizon)
    if impulses and series.terms and series.floor < 0:
        diracs = total(Product(impulse.weight, {S: exact(impulse.order)}) for impulse in impulses)
        rest = form - diracs  # as a formula: subtracting values would lose digits at large s
        longer = series_of(rest)
        series = longer if longer.terms or not rest.gain else series + series_of(-diracs)
    modes = fast_modes(form, horizon)
    return Term(partial(values, rest), series, horizon, tolerance, modes=modes, impulses=impulses)


def dirac_parts(F: Function, series: Expansion, horizon: float, time: float = 0.0) -> list[Impulse]:
    """The Dirac parts of a term that starts at `time`."""
    try:
        return [Impulse(time=time, weight=weight, order=k) for k, weight in series.diracs()]
    except NoExpansion:
        weight = dirac_weight(F, horizon)
        return [Impulse(time=time, weight=weight)] if weight else []

"""The deepest minimum of the squared residuals, with no starting values.

A round draws parameters at random, sized by their dimensions for some rate that the data can show.
Gain and delay are not left to chance: each draw is given the best ones. The most promising draws
are then taken downhill, and so are variants of the best fit with one parameter drawn afresh.
Rounds go on until they stop helping. The draws are seeded, so a fit always gives the same answer.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .._checks import Array
from ..systems.scales import dead_time
from ..systems.system import System
from .formula import Dimensions, Formula
from .frequency_data import FrequencyData
from .time_data import TimeData

Data = TimeData | FrequencyData

MOST_ROUNDS = 12
DRAWS = 6  # for each set of signs and dimensions, and for each parameter of the best fit
ECHO_DRAWS = 90  # A delay inside a sum has many narrow minima, and no short cut.
REACH = 20  # A descent may change a parameter by a factor of up to e²⁰.
SAME_COST = 1e-3  # Costs that differ by less than this share are one minimum.
EXACT = 1e-9  # a mean squared residual that nothing could usefully improve on
ABSURD = 1e30  # the residual of parameters that make no system, and the most that any other has
USABLE = 1e50  # a mean squared residual below this has no absurd residual in it


class Trial(NamedTuple):
    cost: float
    p: Array


def guarded(residual: Callable[[System], Array], formula: Formula, n: int) -> Callable[..., Array]:
    """The n residuals as a function of the parameters, and huge where those make no system."""

    def function(p: Array) -> Array:
        try:
            return np.nan_to_num(residual(formula(p)), nan=ABSURD).clip(-ABSURD, ABSURD)
        except ValueError:
            return np.full(n, ABSURD)

    return function


class Search:
    """One search. `best` is the deepest minimum so far, and `hits` how often it was reached."""

    def __init__(self, formula: Formula, data: Data) -> None:
        self.formula, self.data, self.n = formula, data, len(formula.names)
        self.residual = guarded(data.quick_residual, formula, len(data))
        self.random = np.random.default_rng(1969)
        self.best, self.hits = Trial(np.inf, np.ones(self.n)), 0
        self.refusal: ValueError | None = None  # why the last likely fit could not be simulated

    def run(self, start: Array) -> Array:
        """The best parameters. `start` holds the caller's guesses, and NaN where there is none."""
        idle = 0
        for number in range(MOST_ROUNDS):
            before = self.best.cost
            families = list(self.families(signed=number > 0))
            if not families:
                continue
            leaders = [self.leader(self.draws(*family), family[1]) for family in families]
            leaders.sort(key=lambda trial: trial.cost)
            if number == 0 and np.isfinite(start).any():
                self.descend(np.where(np.isnan(start), leaders[0].p, start))
            for trial in leaders[: self.n]:
                self.descend(trial.p)
            for trial in self.variants(families):
                self.descend(trial.p)
            idle = idle + 1 if self.best.cost > (1 - SAME_COST) * before else 0
            if self.best.cost < EXACT or idle >= (1 if self.hits > self.n else 3):
                break
        if not self.best.cost < USABLE:
            self.formula(np.linspace(0.6, 0.9, self.n))  # raises, if the text itself is at fault
            raise self.refusal or ValueError(
                "No values of the parameters make this formula a causal system that can follow "
                "the data. Check its signs and the bounds: a delay is exp(-theta*s)."
            )
        return self.with_fewest_minus_signs(self.best.p)

    def families(self, *, signed: bool) -> Iterator[tuple[Array, Dimensions]]:
        """Parameters near 1, and their dimensions. These fix the signs and the pure numbers."""
        forced = np.where(self.formula.high <= 0, -1, 1)
        free = (self.formula.low < 0) & (self.formula.high > 0)
        for number in range(2 * self.n):
            flips = free & (self.random.random(self.n) < (0.3 if signed and number % 2 else 0))
            p = np.where(flips, -1, forced) * np.exp(self.random.normal(-0.3, 0.6, self.n))
            if self.formula.is_causal(p):
                yield p, self.formula.dimensions(p)

    def draws(self, p: Array, dimensions: Dimensions, count: int = DRAWS) -> Array:
        """Parameters of one family, at rates spread over the data's band."""
        time = dimensions.time
        if time is None:  # The formula has a time scale of its own, so guess the dimensions.
            time = self.random.choice([-2, -1, -1, 0, 0, 1, 1, 1, 2], (count, self.n))
        low, high = np.log(self.data.band)
        rates = low + (high - low) * (np.arange(count) + self.random.random(count)) / count
        spread = self.random.uniform(0.2, 1.5, (count, 1))
        rates = rates[:, None] + spread * self.random.normal(size=(count, self.n))
        return p * np.exp(-time * rates.clip(low - 1, high + 1))

    def variants(self, families: list[tuple[Array, Dimensions]]) -> Iterator[Trial]:
        """For each parameter in turn, the best fit with the best clearly different value."""
        signed = self.formula.may_change_sign(self.best.p)
        for k in range(self.n):
            unit, dimensions = families[k % len(families)]
            if dimensions.is_aligned(k):
                continue
            p, count = self.best.p, ECHO_DRAWS if dimensions.echoes[k] else DRAWS
            values = abs(self.draws(unit, dimensions, count)[:, k]) * np.sign(p[k])
            if dimensions.pure[k]:
                values *= np.exp(self.random.normal(size=count))
            values = values[abs(np.log(values / p[k])) > 3 / count]
            if signed[k]:
                values = np.concatenate([values, -values[::2], [-p[k]]])
            scans = [(p, values)]
            if dimensions.echoes[k]:  # At a wrong delay the echo's size is wrong too, or its sign.
                sizes = [0.5 * np.where(signed, sign, np.sign(p)) for sign in (1, -1)]
                scans = [(np.where(dimensions.pure, size, p), values) for size in sizes]
                scans.append((p, p[k] * np.geomspace(0.8, 1.25, count // 3)))
            for base, values in scans:
                changed = (np.where(np.arange(self.n) == k, value, base) for value in values)
                yield self.leader(changed, dimensions)

    def leader(self, draws: Iterable[Array], dimensions: Dimensions) -> Trial:
        """The best of these draws, once each has its best gain and delay."""
        trials = [Trial(np.inf, self.best.p)]
        for p in draws:
            try:
                p = self.within_bounds(self.aligned(p, dimensions))
            except ValueError:
                continue
            if np.isfinite(p).all() and p.all():
                trials.append(Trial(float(np.mean(self.residual(p) ** 2)), p))
        return min(trials, key=lambda trial: trial.cost)

    def aligned(self, p: Array, dimensions: Dimensions) -> Array:
        gain, powers = dimensions.gain, dimensions.delay
        if gain is None:  # No parameters are the gain alone, but some may take its size.
            gain = self.random.choice([0, 0, 1], self.n)
        if powers is None:
            factor, _ = self.data.align(self.formula(p), shift=False)
        else:
            prompt = self.formula(p * 1e-30**powers)
            factor, delay = self.data.align(prompt, shift=True)
            p = p * (delay / np.float64(dead_time(self.formula(p)) - dead_time(prompt))) ** powers
        return p * abs(factor) ** gain * np.where(gain % 2 == 1, np.sign(factor), 1)

    def within_bounds(self, p: Array) -> Array:
        """Bring stray parameters inside their bounds, to a random place."""
        low, high = self.formula.low, self.formula.high
        edge = p.clip(low, high)
        room = np.where(np.isfinite(high - low), high - low, np.maximum(abs(p), abs(edge)))
        return edge + np.sign(edge - p) * room * self.random.random(self.n)

    def descend(self, p: Array) -> None:
        """Least squares in the logarithms, where a step means the same at any scale."""
        p = self.within_bounds(np.where(p == 0, 1e-3 * self.best.p, p))
        ends = np.sort([self.formula.low / p, self.formula.high / p], axis=0)
        bounds = np.log(ends.clip(np.exp(-REACH), np.exp(REACH)))
        found = least_squares(
            lambda x: self.residual(p * np.exp(x)),
            np.zeros(self.n),
            bounds=tuple(bounds),
            ftol=SAME_COST / 5,
            xtol=1e-5,
            gtol=1e-12,
            max_nfev=10 + 6 * self.n,
        )
        trial = Trial(float(np.mean(found.fun**2)), p * np.exp(found.x))
        # A minus sign often means instability, so one more of them must gain more than chance.
        is_odder = (trial.p < 0).sum() > (self.best.p < 0).sum()
        if trial.cost < np.exp(-SAME_COST - 4 * is_odder / len(self.data)) * self.best.cost:
            if self.is_genuine(trial):
                self.best, self.hits = trial, 1
        elif trial.cost < (1 + 10 * SAME_COST) * self.best.cost:
            self.hits += 1

    def is_genuine(self, trial: Trial) -> bool:
        """An FFT takes a fast unstable pole for a response before the input, which may fit well."""
        try:
            exact = np.mean(self.data.residual(self.formula(trial.p)) ** 2)
        except ValueError as error:
            self.refusal = error if "improper" in str(error) else self.refusal
            return False
        return bool(exact < 2 * trial.cost + 0.05)

    def with_fewest_minus_signs(self, p: Array) -> Array:
        """Of parameters that make one system, as ±ω does in ω², prefer the positive."""
        negative = np.flatnonzero((p < 0) & (self.formula.high >= -p))
        for group in (*combinations(negative, 1), *combinations(negative, 2), negative):
            other = np.where(np.isin(np.arange(self.n), list(group)), abs(p), p)
            if np.allclose(self.residual(other), self.residual(p), rtol=0, atol=1e-9):
                p = other
        return p

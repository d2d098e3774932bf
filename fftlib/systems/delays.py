"""A system as a series of delayed terms, each without a delay of its own.

Any rational function of delays is  Σ forward_k·exp(−s·τ_k) / (1 − Σ loop_k·exp(−s·λ_k)).
Going round the loops again and again gives  Σ G_τ(s)·exp(−s·τ),  where
G_τ = forward_τ + Σ loop_k·G_(τ − λ_k).  The response has a corner at each τ, and nowhere else.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import TypeVar

from .._checks import Array
from ..laplace.invert import NotCausal
from .algebra import (
    DELAY,
    MAX_TERMS,
    ONE,
    Atom,
    Exp,
    Product,
    S,
    Sum,
    exact,
    exponential,
    single,
    total,
)
from .expansion import UNKNOWN, Expansion, NoExpansion, expand
from .functions import apply, rebuild

Value = TypeVar("Value", Array, Expansion)


@dataclass(frozen=True)
class Delays:
    """The delay-free coefficients, each under its delay."""

    forward: dict[Fraction, Product]
    loop: dict[Fraction, Product]

    def terms(
        self, value: Callable[[Product], Value], keep: Callable[[Fraction, Value], bool]
    ) -> Iterator[tuple[Fraction, Value]]:
        """Each τ with G_τ, in order. A term that is not kept is not sent round the loops."""
        loop = {delay: value(form) for delay, form in self.loop.items()}
        waiting = {delay: value(form) for delay, form in self.forward.items()}
        queue = sorted(waiting)
        while queue:
            delay = heapq.heappop(queue)
            term = waiting.pop(delay)
            if not keep(delay, term):
                continue
            yield delay, term
            for lap, gain in loop.items():
                if delay + lap in waiting:
                    waiting[delay + lap] = waiting[delay + lap] + gain * term
                else:
                    waiting[delay + lap] = gain * term
                    heapq.heappush(queue, delay + lap)


def exposed(form: Product) -> Product:
    """The same function with hidden delays in the open: tanh(s) and exp(−√(s²+s)) hold one.

    Raises:
        ValueError: if it is not causal.
    """
    if any(atom != DELAY and not isinstance(atom, Sum) and atom != S for atom in form.atoms()):
        form = rebuild(form, single(S), _expose)
        delay_free = Product(1, {a: p for a, p in form.powers.items() if not has_delay(single(a))})
        series_of(delay_free)  # which refuses a growth such as that of exp(+√s)
    if form.delay < 0:
        raise NotCausal
    return form


def has_delay(form: Product) -> bool:
    return DELAY in form.atoms()


def separate(form: Product) -> Delays | None:
    """Split an exposed form by delay. None if a delay is under a root or inside a function."""
    sums = _with_inner_delays(form)
    above, below = (by_delay(sums.side(sign)) for sign in (+1, -1))
    if above is None or below is None:
        return None
    rest = (form / sums).without(DELAY)
    first = below.pop(Fraction(0))
    return Delays(
        forward={form.delay + delay: rest * part / first for delay, part in above.items()},
        loop={delay: -part / first for delay, part in below.items()},
    )


def by_delay(form: Product) -> dict[Fraction, Product] | None:
    """The coefficient of each delay. Factors with no delay in them are not multiplied out."""
    sums = _with_inner_delays(form)
    result = {form.delay: (form / sums).without(DELAY)}
    for atom, p in sums.powers.items():
        if not isinstance(atom, Sum) or p.denominator != 1 or p < 0:
            return None
        parts = [by_delay(addend) for addend in atom.addends]
        if None in parts:
            return None
        factor = _gathered(pair for part in parts if part for pair in part.items())
        for _ in range(int(p)):
            result = _gathered((j + k, result[j] * factor[k]) for j in result for k in factor)
    return result


def _with_inner_delays(form: Product) -> Product:
    """The factors that have a delay somewhere inside."""
    return Product(1, {a: p for a, p in form.without(DELAY).powers.items() if has_delay(single(a))})


def _gathered(terms: Iterable[tuple[Fraction, Product]]) -> dict[Fraction, Product]:
    groups: dict[Fraction, list[Product]] = {}
    for delay, term in terms:
        groups.setdefault(delay, []).append(term)
    if len(groups) > MAX_TERMS:
        raise ValueError(
            f"The system has too many delays to multiply out (the limit is {MAX_TERMS}). "
            "Pass it as a function of s."
        )
    totals = {delay: total(groups[delay]) for delay in sorted(groups)}
    return {delay: part for delay, part in totals.items() if part.gain}


@lru_cache(maxsize=16)  # a delayed term's is wanted several times
def series_of(form: Product) -> Expansion:
    """The series at large s. Where there is none, one of which nothing is known."""
    try:
        return expand(form)
    except NoExpansion:
        return UNKNOWN


def _expose(name: str, x: Product) -> Product:
    """A function of x, written in exponentials wherever they grow and so may hold a delay."""
    if name == "exp":
        form = exponential(x)
        factors = (_delay_taken_out(atom) ** p for atom, p in form.powers.items())
        return reduce(Product.__mul__, factors, Product(form.gain))
    if name in ("sinh", "cosh", "tanh") and x.degree > 0 and x.gain > 0:
        rising = _expose("exp", x)
        odd, even = ONE - rising**-2, ONE + rising**-2
        half = Product(0.5) * rising
        return {"sinh": half * odd, "cosh": half * even, "tanh": odd / even}[name]
    return apply(name, x)


def _delay_taken_out(atom: Atom) -> Product:
    """exp(x) as exp(c·s)·exp(x − c·s), if x grows as c·s."""
    if not isinstance(atom, Exp) or atom == DELAY or has_delay(atom.base):
        return single(atom)
    series = series_of(atom.base)
    if not series.terms or series.degree != 1:
        return single(atom)
    line = Product(series.lead) * single(S)
    rest = atom.base - line  # kept whole: its terms are large, and cancel
    whole = single(Exp(Product(1, rest.powers)), exact(rest.gain))
    return exponential(line) * (whole if rest.powers else exponential(rest))

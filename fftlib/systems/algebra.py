"""The standard form of a transfer function: a gain times a product of powers of atoms.

An atom is s, an exponential, a function call, or a sum of such products. Powers are exact
fractions, and a delay T is the power −T of the atom exp(s). Multiplying adds powers, so common
factors cancel by themselves. Adding takes out what the terms share and multiplies out the rest.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, wraps
from itertools import chain
from operator import mul, truediv
from typing import Any, TypeVar

from .._checks import EPS

MAX_POWER = 100
MAX_TERMS = 2000
MAX_SIZE = 200_000  # characters in the standard form
ROUNDING = 8 * EPS  # what the few operations behind a given coefficient may have left in it
FAINT = 1e-3  # of every coefficient: an addend below this is known by too few of a key's digits
LARGE_EXPONENT = 200  # a gain of exp(200) still leaves room to multiply, below exp(709)
MAX_PRODUCTS = 25 * MAX_TERMS  # of two terms, in multiplying out: about a second's work
MAX_DENOMINATOR = 1000  # of a fraction that a float may stand for, as 0.333… does for 1/3

Result = TypeVar("Result")


class Atom:
    """A factor that is not taken apart. Atoms with the same key are the same."""

    key = "s"
    degree = Fraction(1)  # the power of s that it grows as, unless its leading terms cancel

    def parts(self) -> tuple[Product, ...]:
        return ()

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.key == other.key


class Exp(Atom):
    """exp(base), where the base has gain 1."""

    degree = Fraction(0)

    def __init__(self, base: Product) -> None:
        self.base, self.key = base, f"exp({base.shape})"

    def parts(self) -> tuple[Product, ...]:
        return (self.base,)


class Call(Atom):
    """log, atan, or a circular or hyperbolic function of an argument."""

    degree = Fraction(0)

    def __init__(self, name: str, argument: Product) -> None:
        self.name, self.argument, self.key = name, argument, f"{name}({argument.key})"

    def parts(self) -> tuple[Product, ...]:
        return (self.argument,)


class Sum(Atom):
    """Terms with no common factor. The first leads at large s, and `total` gives it gain 1.

    The terms are multiplied out, which tells whether two sums are the same, but loses digits. The
    `addends` are the sum as it was written. Those that the terms hardly show are `faint`.
    """

    def __init__(
        self, terms: list[Product], addends: Sequence[Product] = (), faint: Sequence[Product] = ()
    ) -> None:
        self.terms, self.addends, self.faint = tuple(terms), tuple(addends or terms), faint
        self.key = f"({'+'.join(term.key for term in terms)}){sorted(a.key for a in faint) or ''}"
        self.degree = terms[0].degree
        self.unit = 1.0  # the first gain as it was written, for printing
        self.has_cancelled = False  # then the addends are best at some s, and the terms at others
        self.losses = [1.0] * len(terms)  # how many times each term's rounding has been magnified

    def parts(self) -> tuple[Product, ...]:
        return self.terms

    def spellings(self) -> tuple[tuple[Product, ...], ...]:
        """The ways to add it up. At each s, the one with the least rounding is to be taken."""
        return (self.addends, self.terms) if self.has_cancelled else (self.addends,)


class Product:
    """gain · Π atom^power."""

    def __init__(self, gain: float, powers: Mapping[Atom, Fraction] | None = None) -> None:
        self.gain = float(gain)
        self.powers = {atom: p for atom, p in (powers or {}).items() if p and gain}
        self.shape = "*".join(sorted(f"{atom.key}^{p}" for atom, p in self.powers.items()))
        if not math.isfinite(self.gain):
            raise ValueError("A coefficient is past 1e308. Rescale the gain or the unit of time.")
        if len(self.shape) > MAX_SIZE:
            raise ValueError("The system is too large to multiply out. Pass it as a function of s.")
        if any(abs(p) > MAX_POWER and not isinstance(a, Exp) for a, p in self.powers.items()):
            raise ValueError(f"A power is past the limit of {MAX_POWER}. Use a lower order.")

    @cached_property
    def degree(self) -> Fraction:
        return sum((atom.degree * p for atom, p in self.powers.items()), Fraction(0))

    @property
    def key(self) -> str:
        return f"{self.gain:.13e}*{self.shape}"  # the last digits are rounding

    @property
    def delay(self) -> Fraction:
        """The delay that multiplies the whole."""
        return -self.powers.get(DELAY, Fraction(0))

    def without(self, atom: Atom) -> Product:
        return Product(self.gain, {a: p for a, p in self.powers.items() if a != atom})

    def side(self, sign: int) -> Product:
        """The factors above the fraction bar for +1, or those below it for −1. The gain is 1."""
        return Product(1, {a: sign * p for a, p in self.powers.items() if sign * p > 0})

    def atoms(self) -> Iterator[Atom]:
        """Every atom, at any depth."""
        for atom in self.powers:
            yield atom
            for part in atom.parts():
                yield from part.atoms()

    def __mul__(self, other: Product) -> Product:
        powers = dict(self.powers)
        for atom, p in other.powers.items():
            powers[atom] = powers.get(atom, 0) + p
        gain = _in_range(mul, self.gain, other.gain) if self.gain and other.gain else 0
        return Product(gain, powers)

    def __truediv__(self, other: Product) -> Product:
        quotient = self * Product(1, {atom: -p for atom, p in other.powers.items()})
        if not other.gain:
            raise ValueError("The denominator is zero for every s. Check the formula.")
        gain = _in_range(truediv, self.gain, other.gain) if self.gain else 0
        return Product(gain, quotient.powers)

    def __pow__(self, exponent: Fraction | int) -> Product:
        if not self.gain:
            return ONE / self if exponent < 0 else Product(exponent == 0)
        if self.gain < 0 and exponent.denominator != 1:
            raise ValueError(
                "A fractional power of something negative at large s is not real. "
                "Turn the sign round, as in sqrt(s - 1) for sqrt(1 - s)."
            )
        gain = _in_range(pow, self.gain, float(exponent))
        return Product(gain, {atom: p * exponent for atom, p in self.powers.items()})

    def __neg__(self) -> Product:
        return Product(-self.gain, self.powers)

    def __add__(self, other: Product) -> Product:
        return total([self, other])

    def __sub__(self, other: Product) -> Product:
        return total([self, -other])


def per_atom(compute: Callable[[Any], Result]) -> Callable[[Any], Result]:
    """Keep a function's result on the atom. A table would confuse two forms of the same sum."""

    @wraps(compute)
    def kept(atom: Atom) -> Result:
        if compute.__name__ not in vars(atom):
            vars(atom)[compute.__name__] = compute(atom)
        return vars(atom)[compute.__name__]

    return kept


def exact(x: float) -> Fraction:
    """The fraction that a float stands for, so that delays of 0.1 and 0.2 add up to 0.3."""
    for guess in (Fraction(f"{x:.12g}"), Fraction(x).limit_denominator(MAX_DENOMINATOR)):
        if abs(float(guess) - x) <= 2 * EPS * abs(x):
            return guess
    return Fraction(x)


def single(atom: Atom, power: Fraction | int = 1) -> Product:
    return Product(1, {atom: Fraction(power)})


def total(products: Iterable[Product]) -> Product:
    """The sum, over a common denominator."""
    terms = [term for term in products if term.gain]
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    shared = _shared(terms)
    addends = _collect(part for term in terms for part in _unbracketed(term / shared))
    if len(addends) < 2:
        return shared * total(addends)
    expanded = [multiply_out(addend) for addend in addends]
    terms = _collect(chain(*expanded), roundings=max(map(_number_of_factors, addends)))
    if len(terms) < 2:
        return shared * total(terms)
    faint = [a for a, parts in zip(addends, expanded, strict=True) if _is_faint(parts, terms)]
    terms.sort(key=_dominance, reverse=True)
    common = Product(terms[0].gain) * _shared(terms)
    atom = Sum(*([part / common for part in parts] for parts in (terms, addends, faint)))
    atom.unit = _printing_unit(common.gain, shared)
    sizes = defaultdict[str, float](float)  # of all the parts that went into each term
    for part in chain(*expanded):
        sizes[part.shape] += abs(part.gain)
    atom.losses = [sizes[term.shape] / abs(term.gain) for term in terms]
    atom.has_cancelled = len(terms) < len(sizes)
    return shared * common * single(atom)


def _is_faint(parts: list[Product], terms: list[Product]) -> bool:
    """Whether an addend, multiplied out into parts, hardly shows in the terms of the whole sum.

    The numerator of a narrow band-pass G is lost in every coefficient of 1 + G, yet it matters in
    the band. So it is kept apart, and its key tells 1 + G from 1 + 2G.
    """
    sizes = {term.shape: abs(term.gain) for term in terms}
    return all(abs(part.gain) < FAINT * sizes.get(part.shape, 0) for part in parts)


def _number_of_factors(product: Product) -> int:
    """How many sums are multiplied out in it, each of which rounds every coefficient again."""
    return max(sum(int(p) for a, p in product.powers.items() if isinstance(a, Sum)), 1)


def _printing_unit(lead: float, shared: Product) -> float:
    """A sum's first gain as it would be over the denominators as they were written."""
    below = [a.unit for a, p in shared.powers.items() if isinstance(a, Sum) and p == -1]
    unit = abs(lead) * math.prod(below)
    return unit if 1e-12 < unit < 1e12 else 1.0


def _unbracketed(term: Product) -> list[Product]:
    """A term as addends, so that (a + b) − b gives back a, and no faint addend is lost."""
    for atom, p in term.powers.items():
        if not isinstance(atom, Sum) or p < 1:
            continue
        is_alone = len(term.powers) == p == 1 and not atom.has_cancelled
        if is_alone or atom.faint:
            opened = [term / single(atom, int(p))]
            for _ in range(int(p)):
                opened = _collect(part * addend for part in opened for addend in atom.addends)
            return opened if is_alone else _collect(chain(*map(_unbracketed, opened)))
    return [term]


def multiply_out(product: Product) -> list[Product]:
    """The terms that come of multiplying out every whole, positive power of a sum."""
    whole: dict[Atom, int] = {
        a: int(p) for a, p in product.powers.items() if isinstance(a, Sum) and p >= 1
    }
    if not whole:
        return [product]
    terms = [Product(product.gain, {a: p - whole.get(a, 0) for a, p in product.powers.items()})]
    work = 0
    for atom, times in whole.items():
        for _ in range(times):
            work += len(terms) * len(atom.parts())
            if len(terms) > MAX_TERMS or work > MAX_PRODUCTS:
                raise ValueError(
                    f"The system has too many terms to multiply out (the limit is {MAX_TERMS}). "
                    "Pass it as a function of s."
                )
            terms = _collect(a * b for a in terms for b in atom.parts())
    return _collect(t for term in terms for t in multiply_out(term))  # √x·√x makes new sums


def exponential(argument: Product) -> Product:
    """exp(argument), as one exponential for each term of the argument."""
    is_fraction = any(isinstance(a, Sum) and p < 0 for a, p in argument.powers.items())
    terms = [argument] if is_fraction else multiply_out(argument)
    if any(abs(term.gain) > LARGE_EXPONENT for term in terms if not term.powers):
        terms = [argument]  # the constant alone would overflow
    result = ONE
    for term in terms:
        if term.powers:
            result *= single(Exp(Product(1, term.powers)), exact(term.gain))
        else:
            result *= Product(_in_range(math.exp, term.gain))
    return result


@per_atom
def coefficients(atom: Atom) -> list[float] | None:
    """A polynomial's coefficients, highest power first, or None for any other atom."""
    terms = atom.terms if isinstance(atom, Sum) else (single(atom),)
    if any(set(term.powers) - {S} or term.degree.denominator != 1 for term in terms):
        return None
    gains = {int(term.degree): term.gain for term in terms}
    return [gains.get(k, 0.0) for k in range(int(atom.degree), -1, -1)]


def is_rational(form: Product) -> bool:
    """Whether this is a ratio of polynomials."""
    return all(coefficients(atom) and p.denominator == 1 for atom, p in form.powers.items())


def _shared(terms: list[Product]) -> Product:
    """The lowest power of each atom. Of an exponential the highest, so that what is left decays."""
    atoms = dict.fromkeys(atom for term in terms for atom in term.powers)
    powers = {atom: [term.powers.get(atom, Fraction(0)) for term in terms] for atom in atoms}
    return Product(1, {a: max(p) if isinstance(a, Exp) else min(p) for a, p in powers.items()})


def _collect(terms: Iterable[Product], roundings: int = 1) -> list[Product]:
    """Add like terms, and drop those that cancel to within so many roundings."""
    groups: dict[str, list[Product]] = {}
    for term in terms:
        groups.setdefault(term.shape, []).append(term)
    collected = []
    for group in groups.values():
        gain = math.fsum(term.gain for term in group)
        if abs(gain) > roundings * ROUNDING * max(abs(term.gain) for term in group):
            collected.append(Product(gain, group[0].powers) if len(group) > 1 else group[0])
    return collected


def _dominance(term: Product) -> tuple[Fraction, Fraction, Fraction, str]:
    powers = term.powers.items()
    decay = sum((p for a, p in powers if isinstance(a, Exp) and a.base.degree > 0), Fraction(0))
    return -term.delay, decay, term.degree, term.shape


def _in_range(operation: Callable[..., float], *operands: float) -> float:
    """A gain that cannot be zero, unless it has underflowed. `Product` refuses an overflow."""
    try:
        gain = operation(*operands)
    except OverflowError:
        return math.inf
    if gain == 0:
        raise ValueError("A coefficient is below 1e-308. Rescale the gain or the unit of time.")
    return gain


S = Atom()
ZERO, ONE = Product(0), Product(1)
DELAY = Exp(single(S))

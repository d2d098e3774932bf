"""Power series, with any real exponents, in a variable that grows without limit.

With s as the variable, the series of a delay-free form is its response at small t: c·s^k is a
Dirac part for k = 0, 1, ..., and c·t^(−k−1)/Γ(−k) for any other k. With 1/s as the variable, the
series is the form's behaviour at the origin, where it settles any 0/0.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import rgamma

from .._checks import Array
from ..laplace.invert import NotCausal
from .algebra import Atom, Call, Exp, Product, Sum

TERMS = 12  # enough for full precision out to a twentieth of the radius of convergence
_UNIT = 720720 * 10**12  # exponents are whole multiples of 1/_UNIT, so they add exactly
TWELVE_DIGITS = 1e-12  # parts of a formula that agree so closely are meant to cancel
_ROUNDING = 1e-14  # of the parts of one coefficient: what arithmetic on series leaves of a zero


class NoExpansion(Exception):
    """The form has no power series, as log(s) has none."""


@dataclass(frozen=True)
class Expansion:
    """The leading terms {exponent: coefficient}. Nothing is known from exponent `floor` down."""

    terms: dict[int, float]
    floor: float = -math.inf

    @property
    def top(self) -> float:
        return max(self.terms, default=self.floor)

    @property
    def degree(self) -> float:
        return self.top / _UNIT

    @property
    def lead(self) -> float:
        return self.terms[max(self.terms)] if self.terms else 0.0

    def arrays(self) -> tuple[Array, Array]:
        """The exponents, falling, and their coefficients."""
        keys = sorted(self.terms, reverse=True)
        return np.array([k / _UNIT for k in keys]), np.array([self.terms[k] for k in keys])

    def __add__(self, other: Expansion) -> Expansion:
        return _gather([*self.terms.items(), *other.terms.items()], max(self.floor, other.floor))

    def __mul__(self, other: Expansion) -> Expansion:
        pairs = [(j + k, a * b) for j, a in self.terms.items() for k, b in other.terms.items()]
        return _gather(pairs, max(self.top + other.floor, other.top + self.floor))

    def __pow__(self, p: Fraction) -> Expansion:
        if not self.terms and self.floor == -math.inf:  # smaller than every power, as exp(−√s) is
            if p < 0:
                raise NotCausal
            return self
        if not self.terms or (self.lead < 0 and p.denominator != 1):
            raise NoExpansion
        top = max(self.terms)
        ratios = {k - top: c / self.lead for k, c in self.terms.items() if k < top}
        rest = Expansion(ratios, self.floor - top)  # the series is lead·(1 + rest)
        lead = Expansion({round(top * p): self.lead ** float(p)})
        return lead * _taylor(rest, lambda n: _binomial(float(p), n))

    def diracs(self) -> list[tuple[int, float]]:
        """The order and the weight of each Dirac part."""
        if self.floor >= 0:
            raise NoExpansion
        return [(k // _UNIT, c) for k, c in self.terms.items() if k >= 0 and k % _UNIT == 0]

    def initial_value(self) -> float:
        """The response just after t = 0."""
        first = max((k for k in self.terms if k < 0 or k % _UNIT), default=self.floor)
        if first < -_UNIT:
            return 0.0
        if first not in self.terms:
            raise NoExpansion
        c = self.terms[int(first)]
        return c if first == -_UNIT else math.copysign(math.inf, c * rgamma(-first / _UNIT))


def constant(c: float) -> Expansion:
    return Expansion({0: c} if c else {})


UNKNOWN = Expansion({}, floor=1e100)  # finite, so that floors can still be added
LARGE_S, SMALL_S = Expansion({_UNIT: 1.0}), Expansion({-_UNIT: 1.0})


def expand(form: Product, s: Expansion = LARGE_S) -> Expansion:
    """The series of a form, given that of s. At large s, the form must have no delay in it."""
    result, exponent = constant(form.gain), constant(0)
    try:
        for atom, p in form.powers.items():
            if isinstance(atom, Exp):
                exponent += constant(float(p)) * expand(atom.base, s)
        if s is SMALL_S and exponent.top > 0:  # exp(−1/s) is small on one side of the origin only
            raise NoExpansion
        result *= _exp(exponent)
        for atom, p in form.powers.items():
            if not isinstance(atom, Exp):
                result *= _atom(atom, s) if p == 1 else _atom(atom, s) ** p
    except OverflowError:
        raise NoExpansion from None
    return result


def _atom(atom: Atom, s: Expansion) -> Expansion:
    if isinstance(atom, Sum):
        parts = [expand(term, s) for term in atom.terms]
        pairs = [pair for part in parts for pair in part.terms.items()]
        return _gather(pairs, max(part.floor for part in parts), TWELVE_DIGITS)
    return _call(atom.name, expand(atom.argument, s)) if isinstance(atom, Call) else s


def _call(name: str, x: Expansion) -> Expansion:
    if x.top > 0 and name in ("sin", "cos"):
        raise NotCausal
    if x.top > 0 and name == "atan":
        flipped = constant(-1) * x ** Fraction(-1)
        return constant(math.copysign(math.pi / 2, x.lead)) + _atan(flipped)
    c, small = _split(x)
    if name == "log":
        if c <= 0:
            raise NoExpansion
        ratio = small * constant(1 / c)
        return _taylor(ratio, lambda n: -((-1) ** n) / n if n else _or_zero(math.log(c), 1))
    if name == "atan":
        angle = small * (constant(1) + constant(c) * x) ** Fraction(-1)
        return constant(math.atan(c)) + _atan(angle)
    if name == "tanh":
        return _cycle("sinh", c, small) * _cycle("cosh", c, small) ** Fraction(-1)
    return _cycle(name, c, small)


def _or_zero(value: float, argument: float) -> float:
    """A function's value, or 0 where its argument is at a zero but for rounding."""
    return value if abs(value) > TWELVE_DIGITS * abs(argument) else 0.0


def _exp(x: Expansion) -> Expansion:
    if x.terms and x.top > 0:
        if x.lead > 0 or x.top > _UNIT:
            raise NotCausal
        return constant(0)
    c, small = _split(x)
    return _taylor(small, lambda n: math.exp(c) / math.factorial(n))


def _cycle(name: str, c: float, small: Expansion) -> Expansion:
    """A function whose derivatives come round again, at c + small."""
    circular = name in ("sin", "cos")
    odd, even = (math.sin(c), math.cos(c)) if circular else (math.sinh(c), math.cosh(c))
    odd, even = _or_zero(odd, c), _or_zero(even, c)
    slopes = [odd, even, -odd, -even] if circular else [odd, even] * 2
    return _taylor(small, lambda n: slopes[(n + name.startswith("cos")) % 4] / math.factorial(n))


def _atan(small: Expansion) -> Expansion:
    return _taylor(small, lambda n: n % 2 and (-1) ** (n // 2) / n)


def _binomial(p: float, n: int) -> float:
    return math.prod((p - k) / (k + 1) for k in range(n))


def _split(x: Expansion) -> tuple[float, Expansion]:
    """The limit at large s, and the rest."""
    if x.top > 0 or x.floor >= 0:
        raise NoExpansion
    return x.terms.get(0, 0.0), Expansion({k: c for k, c in x.terms.items() if k}, x.floor)


def _taylor(small: Expansion, coefficient: Callable[[int], float]) -> Expansion:
    if small.top == -math.inf:
        return constant(coefficient(0))
    floor = TERMS * small.top
    pairs, power = [(0, coefficient(0))], Expansion({0: 1.0}, floor - small.top)
    for n in range(1, TERMS):
        power, weight = power * small, coefficient(n)
        pairs += [(k, weight * c) for k, c in power.terms.items()]
        floor = max(floor, power.floor)
    return _gather(pairs, floor)


def _gather(
    pairs: list[tuple[int, float]], floor: float, cancelled: float = _ROUNDING
) -> Expansion:
    """Add like powers, drop what cancels, and keep the leading terms."""
    sums: dict[int, float] = {}
    sizes: dict[int, float] = {}
    for k, c in pairs:
        if k > floor:
            sums[k], sizes[k] = sums.get(k, 0.0) + c, sizes.get(k, 0.0) + abs(c)
    floor = max([floor, *(k for k, c in sums.items() if not math.isfinite(c))])
    kept = sorted(k for k in sums if k > floor and abs(sums[k]) > cancelled * sizes[k])[::-1]
    return Expansion({k: sums[k] for k in kept[:TERMS]}, max([floor, *kept[TERMS:]]))

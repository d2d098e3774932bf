"""The series at s = 0, which keeps the digits that a difference such as 1 − exp(−s) loses there.

A difference such as s − √(s² + 1) loses them at large s, which is the origin of 1/s.
"""

import math
from typing import NamedTuple

import numpy as np

from .._checks import EPS, Array
from ..laplace.invert import NotCausal
from .algebra import Atom, Call, Exp, Product, S, Sum, per_atom, single
from .expansion import LARGE_S, SMALL_S, Expansion, NoExpansion, expand

CANCELLING = 0.01  # a sum this small beside its terms has lost two digits


class OriginSeries(NamedTuple):
    """s^order · Σ coefficients·s^exponents, right to rounding for |s| < radius."""

    order: float
    exponents: Array  # rising from 0
    coefficients: Array
    radius: float

    def __call__(self, s: Array) -> Array:
        return s**self.order * self.rest(s)

    def rest(self, s: Array, weights: Array | float = 1.0) -> Array:
        """The sum without its factor s^order, by Horner's rule."""
        gaps, terms = np.diff(self.exponents).round(14), weights * self.coefficients
        powers = {gap: s**gap for gap in set(gaps)}
        result = np.full_like(s, terms[-1])
        for gap, term in zip(gaps[::-1], terms[-2::-1], strict=True):
            result = result * powers[gap] + term
        return result


def series_at_origin(form: Product, s: Expansion = SMALL_S) -> OriginSeries | None:
    """The series of a form, or None if it has none, as log(s) and exp(−1/s) have not."""
    try:
        series = expand(form, s)
    except (NoExpansion, NotCausal):
        return None
    if not series.terms:
        return None
    falling, coefficients = series.arrays()
    exponents, radius = falling[0] - falling, math.inf
    if series.floor > -math.inf:  # it goes on: judge what is missing by the last terms known
        radii = radii_of_share(exponents, coefficients, EPS)
        radius = float(radii[-2:].min()) if len(radii) else 0.0
    return OriginSeries(-falling[0], exponents, coefficients, radius)


def radii_of_share(exponents: Array, coefficients: Array, share: float) -> Array:
    """Where each later term of a series is this share of the first."""
    with np.errstate(over="ignore", under="ignore"):
        ratios = share * abs(coefficients[0] / coefficients[1:])
        return ratios ** (1 / (exponents[1:] - exponents[0]))


@per_atom
def series_in_place_of(atom: Atom) -> OriginSeries | None:
    """The series of an atom whose formula cancels near the origin, and None for any other."""
    if isinstance(atom, Call) and atom.name == "log":
        parts: tuple[Product, ...] = (atom.argument,)  # log(x) is x − 1, near x = 1
    elif isinstance(atom, Sum) and _may_cancel(atom):
        parts = atom.terms
    else:
        return None
    if (whole := series_at_origin(single(atom))) is None:
        return None
    for part in filter(None, map(series_at_origin, parts)):
        is_larger = CANCELLING * abs(part.coefficients[0]) > abs(whole.coefficients[0])
        if part.order < whole.order or part.order == whole.order and is_larger:
            return whole
    return None


@per_atom
def series_at_large_s(atom: Sum) -> tuple[OriginSeries, list[Product]] | None:
    """For a sum whose leading terms cancel, its series in 1/s and the terms that have none."""
    if not _may_cancel(atom):
        return None
    powers = [term for term in atom.terms if not any(map(_outruns_powers, term.atoms()))]
    if len(powers) < 2 or powers[0].degree != powers[1].degree:
        return None
    series = series_at_origin(single(Sum(powers)), LARGE_S)
    others = [term for term in atom.terms if term not in powers]
    return (series, others) if series and -series.order < powers[0].degree else None


def _outruns_powers(atom: Atom) -> bool:
    """Whether no series in 1/s can follow it, as none follows exp(−√s), tanh(s) or log(s)."""
    is_function = isinstance(atom, Exp) or isinstance(atom, Call) and atom.name != "atan"
    return is_function and atom.parts()[0].degree > 0


def _may_cancel(atom: Sum) -> bool:
    """Powers of s alone cannot cancel at the origin, and neither can terms of one sign."""
    has_functions = any(term.powers.keys() - {S} for term in atom.terms)
    return has_functions and any(term.gain < 0 for term in atom.terms)

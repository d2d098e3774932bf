"""The value of a standard form at given s."""

from functools import partial, reduce
from typing import Any

import numpy as np

from .._checks import Array
from ..laplace.overflow import without_overflow
from .algebra import Atom, Call, Exp, Product, Sum
from .logarithm import logarithm
from .origin import series_at_large_s, series_in_place_of

UFUNCS = {
    "log": np.log,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "atan": np.arctan,
    "sin": np.sin,
    "cos": np.cos,
}
OTHER_BRANCH = 1e-13  # of its parts: a sum further than this from its series is on another branch
SWAMPED = 1e-10  # a logarithm with this much rounding holds huge exponents
LOG_OF_RANGE = 745  # no float but zero has a logarithm of greater size


def values(form: Product, s: Array) -> Array:
    """Evaluate directly, and by logarithms wherever that overflows on the way."""
    with np.errstate(all="ignore"):
        result = _product(form, s, {}) if form.powers else np.full_like(s, form.gain)
        if form.gain and not (np.isfinite(result).all() and result.all()):
            spoilt = (~np.isfinite(result) | (result == 0)) & (s != 0)
            again = _past_overflow(form, s[spoilt])
            result[spoilt] = np.where(np.isnan(again), result[spoilt], again)
    return result


def _past_overflow(form: Product, s: Array) -> Array:
    """The values by logarithms, mended where huge exponents have cancelled.

    In a logarithm, those round the modest factors away before they cancel. Numbers with a separate
    exponent keep both, but are slower, and know nothing of the best way to add up a sum.
    """
    log = logarithm(form, s)
    result, level = np.exp(log.value), log.value.real
    swamped = np.flatnonzero((log.rounding > SWAMPED) & (abs(level) < LOG_OF_RANGE + log.rounding))
    if len(swamped):
        mended = without_overflow(partial(_as_written, form), s[swamped], result[swamped])
        agrees = abs(np.log(abs(mended)) - level[swamped]) <= log.rounding[swamped]
        result[swamped[agrees]] = mended[agrees]
    return result


def _as_written(form: Product, s: Any) -> Any:
    """The formula in NumPy's operations alone, for any kind of number that takes them."""
    result = form.gain
    for atom, p in form.powers.items():
        if isinstance(atom, Exp):
            factor = np.exp(float(p) * _as_written(atom.base, s))
        elif isinstance(atom, Call):
            factor = UFUNCS[atom.name](_as_written(atom.argument, s)) ** float(p)
        elif isinstance(atom, Sum):
            factor = reduce(np.add, (_as_written(part, s) for part in atom.addends)) ** float(p)
        else:
            factor = s ** float(p)
        result = result * factor
    return result


def _product(form: Product, s: Array, known: dict[tuple[str, float], Array]) -> Array:
    result = np.asarray(form.gain)
    exponents = []
    for atom, fraction in form.powers.items():
        p = fraction.numerator / fraction.denominator
        if isinstance(atom, Exp):
            exponents.append(p * _product(atom.base, s, known))
            continue
        if (key := (atom.key, abs(p))) not in known:
            value = _atom(atom, s, known)
            known[key] = value if abs(p) == 1 else value ** abs(p)
        result = result * known[key] if p > 0 else result / known[key]
    return result * np.exp(sum(exponents)) if exponents else result


def _atom(atom: Atom, s: Array, known: dict[tuple[str, float], Array]) -> Array:
    if isinstance(atom, Sum):
        value = _sum(atom, s, known)
    elif isinstance(atom, Call):
        value = UFUNCS[atom.name](_product(atom.argument, s, known))
    else:
        return s
    if (series := series_in_place_of(atom)) and (near := abs(s) < series.radius).any():
        value[near] = series(s[near])
    return value


def _sum(atom: Sum, s: Array, known: dict[tuple[str, float], Array]) -> Array:
    """Add up the spelling whose parts are smallest, and so cancel least."""
    addends = [_product(addend, s, known) for addend in atom.addends]
    value = np.asarray(sum(addends))
    if atom.has_cancelled:
        terms = [_product(term, s, known) for term in atom.terms]
        size = sum(loss * abs(term) for loss, term in zip(atom.losses, terms, strict=True))
        value = np.where(sum(map(abs, addends)) < size, value, sum(terms))
    if (found := series_at_large_s(atom)) and (far := abs(1 / s) < found[0].radius).any():
        series, others = found
        summed = sum((_product(term, s, known)[far] for term in others), series(1 / s[far]))
        rounding = OTHER_BRANCH * np.asarray(sum(map(abs, addends)))[far]
        value[far] = np.where(abs(summed - value[far]) > rounding, value[far], summed)
    return value

"""The value of a form where its formula is 0/0, or so nearly that rounding spoils it."""

import math

import numpy as np

from .._checks import EPS, Array
from .algebra import Call, Product, Sum
from .logarithm import logarithm
from .origin import series_at_origin
from .values import values

NUDGE = 1e-2  # of |s|. A factor that grows tenfold over so short a step is next to a zero.
SPOILT = 1e-9  # a generous bound on the rounding error, past which the series is summed
RADII = (1e-1, 1e-2, 1e-3, 1e-4)  # of |s|. The widest circle with no pole inside is the best.
NOISIEST = 1e-8  # of the values on a circle: the most rounding that is put up with
HIGHEST_ORDER = 8  # of a pole. The negative harmonics past it show the rounding.
STANDS_OUT = 100  # times that rounding, a harmonic is a pole's and not the coefficients' rounding
SHARED = 1 / 8  # of its radius: points this close share a circle, on which 32 terms are plenty

_CIRCLE = np.exp(2j * np.pi * np.arange(64) / 64)


def values_or_limits(form: Product, s: Array) -> Array:
    """The values at a flat array of points, with the limit at each removable one."""
    result = values(form, s)
    if (at_origin := (s == 0) & ~np.isfinite(result)).any():
        result[at_origin] = limit_at_origin(form)
    if not len(doubtful := _common_zeros(form, s)):
        return result
    rounding = logarithm(form, s[doubtful]).rounding
    result[doubtful[~(rounding < 1)]] = np.nan  # unless it is removable, 0/0 leaves any number
    doubtful, rounding = (x[~(rounding < SPOILT)] for x in (doubtful, rounding))
    for radius in RADII:
        if len(doubtful):
            sums, direct = _by_taylor_series(form, s[doubtful], radius), result[doubtful]
            # Poles and zeros in a tight cluster look removable from outside. Their value does not.
            is_open = np.isnan(sums) | (abs(sums - direct) > STANDS_OUT * rounding * abs(direct))
            result[doubtful[~is_open]] = sums[~is_open]
            doubtful, rounding = doubtful[is_open], rounding[is_open]
    return result


def limit_at_origin(form: Product) -> float:
    """The limit as s → 0⁺, from the first term of the series. NaN if there is no series."""
    if (series := series_at_origin(form)) is None:
        return math.nan
    if series.order < 0:
        return math.copysign(math.inf, series.coefficients[0])
    return 0.0 if series.order else float(series.coefficients[0])


def _common_zeros(form: Product, s: Array) -> Array:
    """The indices of the points next to a zero of both the denominator and the numerator."""
    varying = Product(1, {a: p for a, p in form.powers.items() if isinstance(a, Sum | Call)})
    sides = varying.side(-1), varying.side(+1)
    if not all(side.powers for side in sides):
        return np.zeros(0, int)
    indices = np.arange(len(s))
    for side in sides:
        here, nearby = abs(values(side, s[indices])), abs(values(side, s[indices] * (1 + NUDGE)))
        indices = indices[here < nearby / 10]
    return indices


def _by_taylor_series(form: Product, s: Array, radius: float) -> Array:
    """The values at the points round which the form has a Taylor series, and NaN at the rest.

    The coefficients of a Laurent series are the Fourier coefficients of the values on a circle.
    With no pole inside, the negative ones are zero.
    """
    spacing = SHARED * radius
    places, which = np.unique(np.round(np.log(s) / spacing), return_inverse=True)
    centres = np.exp(spacing * places)
    with np.errstate(all="ignore"):
        harmonics = np.fft.fft(
            values(form, np.outer(centres, 1 + radius * _CIRCLE)), norm="forward"
        )
        taylor, negative = np.split(harmonics, 2, axis=1)
        size = abs(taylor[:, :2]).max(axis=1)
        noise = abs(negative[:, :-HIGHEST_ORDER]).max(axis=1) + EPS * size
        has_pole = abs(negative).max(axis=1) > STANDS_OUT * noise
        taylor[has_pole | ~(noise < NOISIEST * size)] = np.nan
    offsets, sums = (s / centres[which] - 1) / radius, np.zeros_like(s)
    for coefficients in taylor.T[::-1]:
        sums = sums * offsets + coefficients[which]
    is_real = (s.imag == 0) & (abs(sums.imag) <= NOISIEST * abs(sums))
    return np.where(is_real, sums.real, sums)

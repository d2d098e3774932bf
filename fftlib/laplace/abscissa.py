"""Find the line to integrate on, without being told how fast the response grows.

A line to the left of a pole, or too near it, gives a precursor: a response before its time. So
move right until the precursor is gone, and no farther, as every step too many magnifies rounding.
"""

import math

import numpy as np

from .._checks import Function
from .bromwich import DAMPING, BromwichSum, Sampling, bromwich_sum
from .estimate import TINY

_HARMLESS = 1e-11  # a precursor that would add this share of the response's size is accepted
_LONGEST_STEP = 0.8 * DAMPING  # in σ·P: from a pole on the line to about the best distance
_LARGEST_EXPONENT = 690.0  # exp(710) is the end of floating point
_FFT_NOISE = 0.8  # a precursor below this share of the noise is the FFT's own rounding
_LATE = 1.2  # horizons. A damped peak before this is about as large as the values that are wanted.
_CURED = 3  # a step that has passed a pole cuts the precursor at least so many times
_FLATNESS = 4  # noise varies by less than this factor from one stretch of time to another
_FAINT_NOISE = 1e-7  # a flat precursor above this share may be a pole on the line itself
_WHITENESS = 100  # white noise in all frequencies, over that in the taper's band, is less than this
_QUIET = 3 / 4, 7 / 8  # of the period: long after the response, and well before the precursor


def causal_sum(
    F: Function, horizon: float, sampling: Sampling, growth: float = 0.0, scale: float = 0.0
) -> BromwichSum:
    """A Bromwich sum whose line is right of every singularity that shows.

    The search goes on from `growth`. A precursor that is small beside `scale` is let be.
    """
    current = bromwich_sum(F, horizon, sampling, growth)
    while (excess := _excess(current, scale)) > 1:
        growth += min(math.log(10 * excess), _LONGEST_STEP) / current.period
        if growth * horizon > _LARGEST_EXPONENT:
            raise ValueError(
                f"No causal response up to t = {horizon:g} fits this transform. Either the "
                "response grows past 1e300 by then (ask for earlier times), or F is not causal, "
                "as exp(+s) is, or a branch cut crosses the right half-plane (write sqrt(a*b) as "
                "sqrt(a)*sqrt(b)), or rounding drowns F (invert its terms one at a time)."
            )
        moved = bromwich_sum(F, horizon, sampling, growth)
        if _is_incurable(current, moved):
            break  # rounding inside F, which no line cures: it goes into the error estimate
        current = moved
    return current


def _excess(bromwich: BromwichSum, scale: float) -> float:
    """The error that the precursor stands for, over the most that is harmless."""
    if bromwich.precursor <= max(bromwich.overflow_error, TINY):
        return 0.0
    error = bromwich.aliasing(bromwich.horizon)
    if bromwich.precursor > _FFT_NOISE * bromwich.noise or _peaks_too_late(bromwich):
        error = max(error, bromwich.noise * bromwich.undamping(bromwich.horizon))
    return float(error / (_HARMLESS * max(bromwich.scale, scale, TINY)))


def _peaks_too_late(bromwich: BromwichSum) -> bool:
    """Whether rounding comes from values past the horizon, as of t⁸⁰, which more damping cuts."""
    end = bromwich.period - bromwich.resolution  # The period ends in the ringing of t = 0.
    return _LATE * bromwich.horizon < bromwich.crest < end


def _is_incurable(current: BromwichSum, moved: BromwichSum) -> bool:
    """A pole's precursor rises as the line nears it, and falls once past. Noise does neither."""
    before, after = _share(current), _share(moved)
    if after <= before / _CURED or (_peaks_too_late(moved) and after < _HARMLESS):
        return False
    return after <= before < _HARMLESS or (_is_noise(current) and _is_noise(moved))


def _is_noise(bromwich: BromwichSum) -> bool:
    """Noise is the same at all times, and is either faint or the same at all frequencies."""
    first, last = (int(share * len(bromwich.damped)) for share in _QUIET)
    elsewhere = abs(bromwich.damped[first:last]).max()
    in_band = np.median(abs(bromwich.change[len(bromwich.change) // 2 :]))
    is_white = bromwich.precursor < _WHITENESS * in_band
    is_flat = bromwich.precursor <= _FLATNESS * elsewhere
    return bool(is_flat and (is_white or _share(bromwich) < _FAINT_NOISE))


def _share(bromwich: BromwichSum) -> float:
    return bromwich.precursor / max(bromwich.size, TINY)

"""The inverse of a function that can only be sampled, and the checks on what a caller passes."""

import sys
import time
from typing import Any

import numpy as np

from .._checks import Array, Function, is_single, positive, vector
from ..records import Impulse
from .decades import Decades
from .estimate import Estimate, piecewise
from .limits import dirac_weight, initial_value, limit
from .sampling import sample

TOLERANCE = 1e-9
MAX_TIMES = 10_000_000
SHORTEST, LONGEST = 1e-100, 1e100  # times. Their cubes, and those of 1/t, are still floats.

_PATIENCE = 3.0  # seconds inside F before the first word on progress
_SYMMETRY = 1e-9  # F(conj s) may differ from conj F(s) by this share, through rounding
_STEEPEST_RISE = 75  # in log|F| as s doubles: more than s**100 would make

# Values of s·horizon at which F is tried.
_NEAR_POINTS = np.array([1 + 1j, 1 + 3j])
_SCATTERED_POINTS = np.array([7 + 3j, 11 + 40j, 900 + 700j, 2e5 + 1e5j])
_RAYS = np.outer([1, np.exp(1.4j)], 2.0 ** np.arange(40))  # along the real axis, and near jω


class NotCausal(ValueError):
    def __init__(self) -> None:
        super().__init__(
            "The system is not causal: it grows faster than any power of s in the right "
            "half-plane, as the prediction exp(+s) does. A delay of T is exp(-T*s)."
        )


class OpaqueInverse:
    """The inverse of a function whose formula is not known, at any times up to `horizon`."""

    def __init__(self, F: Function, horizon: float, tolerance: float) -> None:
        F = _WithProgress(F)
        _check_real(F, horizon)
        _check_causal(F, horizon)
        self.F, self.horizon = F, horizon
        self.decades = Decades(F, horizon, tolerance)
        self.dirac = dirac_weight(F, horizon)
        self.impulses = [Impulse(time=0.0, weight=self.dirac)] if self.dirac else []

    def __call__(self, t: Array) -> Estimate:
        result = piecewise(t, (t > 0, self.decades), (t == 0, self._at_zero))
        result.scale = result.scale or self._rough_size()
        return result

    def _at_zero(self, t: Array) -> Estimate:
        result = initial_value(self.F, self.horizon, self.dirac)
        if np.isinf(result.y[0]) and np.isinf(limit(self.F, 1 / self.horizon)[0]):
            result.error[0] = np.inf  # derivatives of δ(t), which samples cannot take apart
        return result

    def _rough_size(self) -> float:
        """That of f, which is about |sF(s)|. The smaller of two is taken: one may be at a pole."""
        s = _NEAR_POINTS / self.horizon
        return float(np.nan_to_num(abs(s * sample(self.F, s)), posinf=0).min())


class _WithProgress:
    """F, with a line on standard error each time that the seconds spent inside it have doubled."""

    def __init__(self, F: Function) -> None:
        self.F, self.calls, self.seconds, self.next_word = F, 0, 0.0, _PATIENCE

    def __call__(self, s: Any) -> Any:
        start = time.perf_counter()
        value = self.F(s)
        self.calls += 1
        self.seconds += time.perf_counter() - start
        if self.seconds > self.next_word and isinstance(s, complex):
            self.next_word = 2 * self.seconds
            print(
                f"Still inverting: {self.calls:,} calls of F have taken {self.seconds:.0f} s. "
                "A function written with NumPy and SciPy takes whole arrays, and is far quicker.",
                file=sys.stderr,
            )
        return value


def checked_times(t: Any) -> Array:
    """One time or many, as an array."""
    t = [t] if is_single(t) else t
    if hasattr(t, "__len__") and len(t) > MAX_TIMES:
        raise ValueError(f"t has {len(t)} times, past the limit of {MAX_TIMES}. Ask in batches.")
    times = vector(t, "t", real=True)
    if times.min() < 0:
        raise ValueError(
            f"t must not be negative, but holds {times.min():g}. "
            "The response is zero before t = 0, so start there."
        )
    if times.max() > LONGEST or ((times > 0) & (times < SHORTEST)).any():
        raise ValueError("Every time must be 0, or between 1e-100 and 1e100. Change the unit.")
    return times


def checked_tolerance(tolerance: Any) -> float:
    if positive(tolerance, "tolerance") >= 1:
        raise ValueError(f"tolerance is a fraction of the peak: use less than 1, not {tolerance}.")
    return float(tolerance)


def _check_real(F: Function, horizon: float) -> None:
    """A real response has F(conj s) = conj F(s), which is why half of the line is enough."""
    s = _SCATTERED_POINTS / horizon
    upper, lower = sample(F, np.concatenate([s, s.conj()])).reshape(2, -1)
    finite = np.isfinite(upper) & np.isfinite(lower)
    upper, lower = upper[finite], lower[finite]
    if abs(upper - lower.conj()).max(initial=0) > _SYMMETRY * abs(upper).max(initial=0):
        raise ValueError(
            "F(conj(s)) is not conj(F(s)), so the response is not real. Invert its real part, "
            "(F(s) + conj(F(conj(s))))/2, and its imaginary part one at a time."
        )


def _check_causal(F: Function, horizon: float) -> None:
    """A causal transform grows no faster than a power of s in the right half-plane."""
    sizes = abs(sample(F, _RAYS / horizon))
    if not np.isfinite(sizes).any():
        raise ValueError(
            "F is nowhere finite in the right half-plane. Check the formula. If its parts "
            "overflow, write it with NumPy's functions, or divide through by the largest part."
        )
    rises = np.diff(np.log(sizes))
    if (rises[np.isfinite(rises)] > _STEEPEST_RISE).any():
        raise NotCausal

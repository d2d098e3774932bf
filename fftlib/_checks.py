"""Input checks, kept here so that the algorithms read like their equations."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Function = Callable[[Any], Any]

EPS = sys.float_info.epsilon
MAX_MATRIX = 1024


class AccuracyWarning(UserWarning):
    """A result may miss its tolerance. The message says where, and the likely cause."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Raise a warning that points at the caller's line, however deep in the package it arose."""
    package = str(Path(__file__).parent) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def vector(values: ArrayLike, name: str, *, real: bool = False) -> Array:
    """Return a new one-dimensional array of finite floats or complex numbers."""
    if callable(values):
        raise TypeError(f"{name} is a function. Take its samples first: sample(f, duration, n).y")
    if hasattr(values, "plot") and type(values).__module__.startswith("fftlib"):
        raise TypeError(
            f"{name} is a {type(values).__name__}, not a list of numbers. "
            "Pass one of its arrays, such as .y or .values."
        )
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries. Fill or remove them first.")
    try:
        array = np.asarray(values)
        if array.dtype == object and all(isinstance(v, numbers.Number) for v in array.flat):
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length. Pass one flat list.") from error
    except OverflowError as error:
        raise ValueError(f"{name} has an entry too large for a float. Rescale it.") from error
    if array.dtype.kind not in "biufc":
        raise TypeError(
            f"{name} must hold numbers, not {array.dtype.name} values. "
            "Pass a list or array of numbers."
        )
    if array.ndim != 1:
        raise ValueError(
            f"{name} must be one-dimensional, but has shape {array.shape}. "
            "Pass a flat list, or one row or column at a time."
        )
    if array.size == 0:
        raise ValueError(f"{name} is empty. Pass at least one value.")
    if real and array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, but is complex. Pass its .real part or its abs().")
    array = array.astype(complex if array.dtype.kind == "c" else float)
    finite = np.isfinite(array)
    if not finite.all():
        first = int(np.argmin(finite))
        raise ValueError(
            f"{name} must be finite, but entry {first} is {array[first]}. "
            "Remove or replace the NaN and infinite values."
        )
    return array


def is_single(value: Any) -> bool:
    """Whether this is one value, and not a list or an array of them."""
    return np.isscalar(value) or getattr(value, "ndim", None) == 0


def count(value: Any, name: str, *, least: int = 1, most: int | None = None) -> int:
    """Return a whole number that lies in the given range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}. Pass an int.")
    if int(value) < least:
        raise ValueError(f"{name} is {value}, which is too small. Use at least {least}.")
    if most is not None and int(value) > most:
        raise ValueError(f"{name} is {value}, past the limit of {most}. Use at most {most}.")
    return int(value)


def number(value: Any, name: str) -> float:
    """Return a finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}. Pass one int or float.")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ValueError(f"{name} is too large for a float. Rescale it.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}. Check how it was computed.")
    return float(value)


def positive(value: Any, name: str) -> float:
    """Return a finite real number above zero."""
    if number(value, name) <= 0:
        raise ValueError(f"{name} must be positive, not {value}. Use a value above zero.")
    return float(value)


def choice(value: Any, name: str, options: Sequence[str | None]) -> None:
    """Refuse a value that is not one of the options."""
    if not isinstance(value, str | None) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def next_power_of_two(n: int) -> int:
    """The smallest power of two that is at least n."""
    return 1 << (n - 1).bit_length()


def power_of_two(n: Any, *, most: int | None = None) -> int:
    """Return n, which a radix-2 algorithm must be able to halve down to 1."""
    n = count(n, "The length n", most=most)
    padded = next_power_of_two(n)
    if n != padded:
        raise ValueError(
            f"A radix-2 FFT needs a length that is a power of two, not {n}. Pad with zeros to "
            f"{padded}, as in numpy.pad(x, (0, {padded - n})), or use dft, which takes any length."
        )
    return n


def even_step(axis: Array, name: str, *, rounding: float = 2.3e-16) -> float:
    """The step of an ascending, evenly spaced axis whose entries have this relative rounding."""
    if len(axis) < 2:
        raise ValueError(f"{name} has one entry, which fixes no step. Pass at least two samples.")
    steps = np.diff(axis)
    if steps.min() <= 0:
        k = int(np.argmax(steps <= 0))
        raise ValueError(
            f"{name} must increase, but goes from {axis[k]:g} to {axis[k + 1]:g} at entry {k + 1}. "
            "Sort the samples and remove repeats."
        )
    step = float(axis[-1] - axis[0]) / (len(axis) - 1)
    drift = abs(axis - axis[0] - step * np.arange(len(axis))).max()
    if drift > 1e-4 * step + min(2 * rounding * abs(axis).max(), 0.05 * step):
        raise ValueError(
            f"{name} is unevenly spaced: its steps run from {steps.min():.6g} to "
            f"{steps.max():.6g}. Resample onto an even grid first, for example with numpy.interp."
        )
    return step


def evaluate(f: Function, points: Array) -> Array:
    """Values of f at the points, whether or not f understands arrays. Overflow gives NaN."""
    if not callable(f):
        raise TypeError(f"Expected a function, not {type(f).__name__}. Pass one, such as a lambda.")
    values = evaluate_at_once(f, points)
    if values is None:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            if np.iscomplexobj(points):  # math.exp takes NumPy's complex, and keeps the real part
                warnings.simplefilter("error", np.exceptions.ComplexWarning)
            values = np.array([_at(f, p) for p in points.ravel().tolist()]).reshape(points.shape)
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def evaluate_at_once(f: Function, points: Array) -> Array | None:
    """Values of f from one call on the whole array, or None if f is not written for that."""
    if points.size < 2:  # math.exp would take a single complex point, and drop its imaginary part
        return None
    try:
        with np.errstate(all="ignore"):
            result = f(points.flatten())
            values = np.asarray(result)
    except Exception:  # A real fault comes back, with its traceback, when f is called on scalars.
        return None
    fits = values.shape == (points.size,) and values.dtype.kind in "biufc"
    if fits and np.ma.is_masked(result):  # what lies under a mask is no value of f
        values = np.where(np.ma.getmaskarray(result), np.nan, values)
    return values.reshape(points.shape) if fits else None


def _at(f: Function, point: complex) -> complex:
    try:
        value = f(point)
    except (ZeroDivisionError, OverflowError):
        return math.nan
    except (TypeError, np.exceptions.ComplexWarning) as error:
        if isinstance(point, complex) and "complex" in str(error):
            raise TypeError(
                f"The function must accept a complex argument ({error}). "
                "Write it with cmath or numpy in place of math."
            ) from error
        raise
    except ValueError as error:
        raise ValueError(f"The function fails at {point:g}: {error}. Define it there.") from error
    if isinstance(value, np.ndarray) and value.size == 1:
        value = math.nan if np.ma.is_masked(value) else value.item()
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        return math.nan
    if not isinstance(value, numbers.Number | np.bool_):
        raise TypeError(f"The function must return one number, but at {point:g} gave {value!r}.")
    result = complex(value)  # type: ignore[arg-type]
    return result if result.imag or isinstance(value, complex) else result.real


def evaluate_finite(f: Function, points: Array, variable: str, remedy: str) -> Array:
    """Like `evaluate`, but refuse a value that is NaN or infinite."""
    values = evaluate(f, points)
    finite = np.isfinite(values)
    if not finite.all():
        where = points[np.argmin(finite)]
        raise ValueError(f"The function is not finite at {variable} = {where:g}. {remedy}")
    return values

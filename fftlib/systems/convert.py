"""Standard forms from coefficients, SciPy's tuples, and the objects of SciPy and python-control."""

import math
import numbers
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._checks import Array, count, number, vector
from .algebra import MAX_POWER, ONE, Product, S, Sum, exact, single, total
from .state_space import zeros_poles_gain

MAX_STATES = 100
LARGEST_GAIN = 1e300  # leaves room to scale the system, below the largest float
CONJUGATE = 1e-9  # of their size: how closely two roots must mirror each other to be a pair

_DISCRETE = "This system is discrete in time. Pass the continuous one."
_SEVERAL = "This system has several inputs or outputs. Pass one entry, as G[0, 0]."


def from_object(G: Any) -> Product:
    """A python-control or scipy.signal system, read without importing python-control."""
    if getattr(G, "dt", None):
        raise ValueError(_DISCRETE)
    inputs, outputs = (getattr(G, f"n{n}", None) or getattr(G, n, 1) for n in ("inputs", "outputs"))
    if (inputs, outputs) != (1, 1):
        raise ValueError(_SEVERAL)
    if all(hasattr(G, matrix) for matrix in "ABCD"):
        return from_tuple((G.A, G.B, G.C, G.D))
    if hasattr(G, "num"):
        return from_tuple((np.ravel(G.num), np.ravel(G.den)))
    if hasattr(G, "gain"):
        return from_tuple((G.zeros, G.poles, G.gain))
    raise TypeError(f"Cannot make a system from {type(G).__name__}. Pass a transfer function.")


def from_tuple(parts: Sequence[Any]) -> Product:
    """(num, den), (zeros, poles, gain) or (A, B, C, D)."""
    match parts:
        case num, den:
            return polynomial(num, "num") / polynomial(den, "den")
        case zeros, poles, gain:
            gain = number(np.real_if_close(np.squeeze(gain)), "The gain k")
            return Product(gain) * _factors(zeros, "The zeros") / _factors(poles, "The poles")
        case A, B, C, D:
            return _from_model(_model(A, B, C, D))
    raise ValueError(
        f"A system as a tuple is (num, den), (z, p, k) or (A, B, C, D), but this has {len(parts)} "
        "entries. Pass one of those, in continuous time."
    )


def polynomial(coefficients: Any, name: str) -> Product:
    """From coefficients, highest power first."""
    if isinstance(coefficients, np.poly1d | numbers.Number):
        coefficients = np.atleast_1d(np.asarray(coefficients))
    if isinstance(coefficients, np.ndarray) and coefficients.shape[:-1] == (1,):
        coefficients = coefficients[0]  # SciPy's ss2tf gives a row for each output
    rising = vector(coefficients, name, real=True)[::-1]
    count(len(rising) - 1, f"The degree of {name}", least=0, most=MAX_POWER)
    return total(Product(c, {S: exact(k)}) for k, c in enumerate(rising))


def _from_model(model: Array) -> Product:
    """The factors of a state-space model.

    The gain of a long chain, such as a finely divided heat rod, may be beyond the range of floats.
    Its lags then take a share each, as a·s + b with b near 1. A power of two rounds nothing.
    """
    zeros, poles, gain = zeros_poles_gain(model)
    lags, others = ONE, []
    for pole in sorted(poles, key=lambda pole: -abs(pole)):
        if abs(gain) > LARGEST_GAIN and abs(pole) > 1 and not pole.imag:
            scale = 2.0 ** -math.frexp(pole.real)[1]
            lags *= single(Sum([Product(scale) * single(S), Product(-scale * pole.real)]))
            gain *= Fraction(scale)
        else:
            others.append(pole)
    if gain and not 1 / LARGEST_GAIN < abs(gain) <= LARGEST_GAIN:
        raise ValueError("The model's gain is out of range. Rescale the unit of time.")
    return from_tuple((zeros, others, float(gain))) / lags


def _factors(given: Any, name: str) -> Product:
    """Π(s − root), with a real quadratic for each conjugate pair, and nothing multiplied out."""
    roots = vector(np.atleast_1d(given), name) if np.size(given) else np.zeros(0)
    count(len(roots), f"The number of {name[4:]}", least=0, most=2 * MAX_POWER)
    is_real = abs(roots.imag) <= CONJUGATE * abs(roots)
    factors: list[tuple[float, ...]] = [(1, -root.real) for root in roots[is_real]]
    factors += [(1, -2 * z.real, z.real**2 + z.imag**2) for z in _upper(roots[~is_real], name)]
    result = ONE
    for factor, times in Counter(factors).items():
        result *= polynomial(factor, name) ** times
    return result


def _upper(roots: Array, name: str) -> Array:
    """One root of each conjugate pair."""
    slack = CONJUGATE * abs(roots)
    copies, mirrors = (
        (abs(z[:, None] - roots) <= slack).sum(axis=0) for z in (roots, roots.conj())
    )
    if len(lonely := roots[mirrors < copies]):
        raise ValueError(
            f"{name} hold {lonely[0]:g} without its conjugate, so the system is not real. "
            f"Add {lonely[0].conjugate():g}."
        )
    return roots[roots.imag > 0]


def _model(A: Any, B: Any, C: Any, D: Any) -> Array:
    """The matrix [[A, B], [C, D]]."""
    A, B, C, D = (np.atleast_2d(matrix) for matrix in (A, B, C, D))
    n = count(len(A) if A.size else 0, "The number of states", least=0, most=MAX_STATES)
    if A.size != n * n or B.size < n or C.size < n or not D.size:
        raise ValueError(
            f"The shapes of A, B, C and D are {A.shape}, {B.shape}, {C.shape} and {D.shape}. "
            "With n states they must be (n, n), (n, 1), (1, n) and (1, 1)."
        )
    if (B.size, C.size, D.size) != (n, n, 1) or min(B.shape) > 1 or min(C.shape) > 1:
        raise ValueError(_SEVERAL)
    model = np.block([[A.reshape(n, n), B.reshape(n, 1)], [C.reshape(1, n), D]])
    return vector(np.asarray(model).ravel(), "The model", real=True).reshape(n + 1, n + 1)

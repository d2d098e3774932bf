"""Ways to make a system: from text, coefficients or another library, a loop, or a Padé fit."""

import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import Function, count, evaluate, number
from .algebra import Product
from .convert import from_object, from_tuple, polynomial
from .parse import parse
from .system import System, form_of, is_foreign, s

MAX_PADE = 30  # as coefficients, a higher order has too few digits left to be of use
TRACE_POINTS = np.geomspace(1e-9, 1e12, 22) * np.exp(0.3j)  # every scale, and off the axes
TRACE_AGREEMENT = 1e-6  # loose, because the function may round more than its formula does


def tf(num: Any, den: Any = None, **parameters: Any) -> System:
    """Make a transfer function.

    ``tf("exp(-2s)/((s+1)(s+2))")`` reads a formula. It knows ``^`` and ``**``, products written
    side by side, ``e^(-2s)``, ``√s``, ``s²``, ``pi``, and the functions exp, sqrt, log, sinh,
    cosh, tanh, coth, atan, sin and cos. Factors side by side bind before a division, so
    ``1/s(s+1)`` is 1/(s(s+1)), with a warning that says so. The text is never run as code. It may
    have 5,000 characters, 40 levels of nesting, and powers up to 100.

    ``tf("K/(T*s+1)", K=2, T=10)`` gives each name in the formula a number, or a system.

    ``tf([1, 2], [1, 3, 5])`` takes polynomial coefficients, highest power first.

    ``tf(G)`` converts a number, a continuous-time single-input single-output system of
    python-control or ``scipy.signal``, one of SciPy's tuples ``(num, den)``, ``(z, p, k)`` and
    ``(A, B, C, D)``, or a function of s made of arithmetic and the NumPy functions above. Zeros
    and poles stay as factors, and a model of up to 100 states is turned into them.

    Raises:
        ValueError: pointing at the place in a formula that cannot be read.

    Warns:
        UserWarning: if a state-space model has a mode that does not decay, and that the input
            cannot reach or the output cannot see. The transfer function leaves it out.

    >>> tf("10 e^(−2s) / ((s+1)(s+2))")
    tf("10*exp(-2*s)/((s + 1)*(s + 2))")
    >>> tf("K*exp(-theta*s)/(tau*s + 1)", K=2, theta=3, tau=10)
    tf("2*exp(-3*s)/(10*s + 1)")
    >>> tf([1, 2], [1, 3, 5])
    tf("(s + 2)/(s^2 + 3*s + 5)")
    >>> tf(([], [-1, -2], 4))
    tf("4/((s + 1)*(s + 2))")
    """
    if isinstance(num, str) and den is None:
        return System(parse(num, {name: _named(x, name) for name, x in parameters.items()}))
    if parameters:
        raise TypeError(
            f"A named value such as {next(iter(parameters))}= belongs to one formula in a string, "
            'as in tf("K/(s+1)", K=2).'
        )
    if den is not None:
        return _coefficients_or_system(num, "num") / _coefficients_or_system(den, "den")
    if isinstance(num, System):
        return num
    if isinstance(num, numbers.Number):
        return System(form_of(num))
    if is_foreign(num):
        return System(from_object(num))
    if isinstance(num, tuple) or isinstance(num, list) and not all(map(np.isscalar, num)):
        return System(from_tuple(num))
    if not callable(num):
        raise TypeError(
            f"Cannot make a system from {type(num).__name__} alone. "
            'Write tf("1/(s+1)") or tf([1], [1, 1]).'
        )
    if (traced := _trace(num)) is None:
        raise TypeError(
            "This function's structure cannot be read. Write it with arithmetic and fftlib's exp, "
            'sqrt and so on, or as a formula: tf("exp(-s)/(s+1)").'
        )
    return traced


def system_or_function(G: Any) -> Function:
    """A System if G can be made one, and otherwise the opaque function that it is."""
    if callable(G) and not is_foreign(G):
        return G if isinstance(G, System) else _trace(G) or G
    return tf(G)


def feedback(G: Any, H: Any = 1, sign: int = -1) -> System:
    """The closed loop G/(1 − sign·G·H), with G in the forward path and H in the feedback path.

    >>> feedback(2 * exp(-s) / s)
    tf("2*exp(-s)/(s + 2*exp(-s))")
    """
    if sign not in (-1, 1):
        raise ValueError(f"sign must be -1 (negative feedback) or +1, not {sign!r}.")
    G, H = tf(G), tf(H)
    return G / (1 - sign * G * H)


class Pade(System):
    """A system that also unpacks as ``num, den``, as python-control's ``pade`` does."""

    __slots__ = ("_coefficients",)

    def __init__(self, num: list[float], den: list[float]) -> None:
        super().__init__(tf(num, den)._form)
        self._coefficients = (tuple(num), tuple(den))

    def __iter__(self) -> Iterator[list[float]]:
        return map(list, self._coefficients)

    def __getitem__(self, index: int) -> list[float]:
        return list(self._coefficients[index])


def pade(T: float, n: int = 1) -> Pade:
    """The Padé approximation of order n (up to 30) to a delay of T seconds.

    The result is a system, and also unpacks as the coefficient lists ``num, den``.

    >>> pade(1, 2)
    tf("(s^2 - 6*s + 12)/(s^2 + 6*s + 12)")
    >>> num, den = pade(1, 2)
    >>> den
    [1.0, 6.0, 12.0]
    """
    n = count(n, "The order n", least=0, most=MAX_PADE)
    if number(T, "T") < 0:
        raise ValueError(f"The delay T must not be negative, as {T} is.")
    den = [1.0]
    for k in range(n if T else 0):
        den.append(den[-1] * (n + k + 1) * (n - k) / ((k + 1) * T))
    if not 0 < den[-1] < np.inf:
        raise ValueError("A coefficient is out of range. Lower the order or rescale time.")
    return Pade([(-1) ** (len(den) - 1 - k) * c for k, c in enumerate(den)], den)


def _named(value: Any, name: str) -> Product:
    return form_of(tf(value) if isinstance(value, tuple) or is_foreign(value) else value, name)


def _coefficients_or_system(side: Any, name: str) -> System:
    return tf(side) if isinstance(side, System | str) else System(polynomial(side, name))


def _trace(f: Function) -> System | None:
    """Call f on the symbol s, and keep the result if it agrees with f on numbers."""
    try:
        traced = System(form_of(f(s)))
        theirs, ours = evaluate(f, TRACE_POINTS), traced(TRACE_POINTS)
    except Exception:  # it uses cmath, a special function or a branch: so it stays opaque
        return None
    seen = np.isfinite(theirs) & np.isfinite(ours)
    agree = np.isclose(ours[seen], theirs[seen], rtol=TRACE_AGREEMENT, atol=0)
    return traced if agree.sum() > len(agree) / 2 else None  # the rest: f's own cancellation

"""The System class: a transfer function that can be called, combined and shown."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import Array, number
from . import printing
from .algebra import Product, S, is_rational, single
from .functions import FUNCTIONS, apply, power, rebuild
from .removable import values_or_limits
from .roots import exact_coefficients

Operation = Callable[[Product, Product], Product]
Method = Callable[["System", "System | float"], "System"]

_OPERATIONS: dict[str, Operation] = {  # by the names of NumPy's ufuncs
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": power,
}


def _both_ways(operation: Operation) -> tuple[Method, Method]:
    """An operator's method, and its twin for a number on the left."""
    return (
        lambda self, other: _combine(operation, self, other),
        lambda self, other: _combine(operation, other, self),
    )


class NotRational(ValueError, AttributeError):
    """A system has no `num` or `den`. As an AttributeError, it lets `hasattr` answer False."""


class System:
    """A transfer function with real coefficients. Make one with :func:`tf`, or from ``s``.

    Systems add, subtract, multiply, divide and take real powers, with delays and fractional
    powers kept exact. A factor common to numerator and denominator cancels, as in any transfer
    function, and so do two that agree to about twelve digits: an unstable mode hidden in that way
    is gone. Fractional powers are taken factor by factor, which keeps their branch cuts out of the
    right half-plane.

    >>> G = exp(-2 * s) / (s + 1)
    >>> G
    tf("exp(-2*s)/(s + 1)")
    >>> G(0)
    (1+0j)
    >>> G / (1 + G) == feedback(G)
    True
    """

    __slots__ = ("_form",)

    def __init__(self, form: Product) -> None:
        if not isinstance(form, Product):
            raise TypeError("Make a System with tf(...), or by arithmetic on s.")
        self._form = form

    def __call__(self, s: Any) -> Any:
        """The value at a complex number or an array of them, or the system with s replaced.

        Where the formula is 0/0, the value is the limit.

        >>> ((1 - exp(-s)) / s)(0)
        (1+0j)
        """
        if isinstance(s, System):
            return System(rebuild(self._form, s._form, apply))
        points = np.asarray(s)
        if points.dtype.kind not in "biufc":
            raise TypeError(f"A system is evaluated at numbers, not at {s!r}.")
        result = values_or_limits(self._form, points.astype(complex, copy=False).ravel())
        return result.reshape(points.shape) if points.ndim else complex(result[0])

    @property
    def num(self) -> Array:
        """A rational system's numerator: its coefficients, highest power first.

        Raises:
            ValueError: if the system is not rational.

        >>> G = (s + 3) / (2 * s**2 + 4)
        >>> G.num, G.den
        (array([0.5, 1.5]), array([1., 0., 2.]))
        """
        return self._coefficients_of(Product(self._form.gain) * self._form.side(+1))

    @property
    def den(self) -> Array:
        """A rational system's denominator, like :attr:`num`. Its first coefficient is 1."""
        return self._coefficients_of(self._form.side(-1))

    def _coefficients_of(self, side: Product) -> Array:
        if not is_rational(self._form):
            raise NotRational(
                f"{self!r} is not a ratio of polynomials, so it has no num or den. For a rational "
                "approximation, put pade(T, n) in place of each delay exp(-T*s)."
            )
        leading = exact_coefficients(self._form.side(-1))[0]
        try:
            return (exact_coefficients(side) / leading).astype(float)
        except OverflowError:
            raise ValueError("A coefficient is past 1e308. Rescale the unit of time.") from None

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __pow__, __rpow__ = _both_ways(power)

    def __xor__(self, other: object) -> System:
        raise TypeError('In Python a power is s**2. The form s^2 is for text, as in tf("s^2").')

    def __neg__(self) -> System:
        return System(-self._form)

    def __pos__(self) -> System:
        return self

    def __eq__(self, other: object) -> bool:
        """Whether the difference cancels to nothing when multiplied out."""
        if not isinstance(other, System | numbers.Real):
            return NotImplemented
        return not (self._form - form_of(other)).gain

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f'tf("{self}")'

    def __str__(self) -> str:
        return printing.text(self._form)

    def _repr_latex_(self) -> str:
        return f"${printing.latex(self._form)}$"

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """Let numpy.exp(-s) and numpy.float64(2) * s make systems too."""
        name = ufunc.__name__.replace("arctan", "atan")
        if method != "__call__" or options:
            return NotImplemented
        if name in FUNCTIONS:
            return System(apply(name, self._form))
        return _combine(_OPERATIONS[name], *inputs) if name in _OPERATIONS else NotImplemented


def form_of(value: Any, name: str = "A coefficient") -> Product:
    """The standard form of a system or a real number."""
    if _is_number(value) and np.iscomplexobj(value):
        raise TypeError(
            f"A system's coefficients must be real, not {value}. "
            "Multiply out each conjugate pair: (s - p)(s - conj(p)) = s^2 - 2 Re(p) s + |p|^2."
        )
    return value._form if isinstance(value, System) else Product(number(value, name))


def is_foreign(value: Any) -> bool:
    """Whether this is an object of python-control or SciPy."""
    return type(value).__module__.split(".")[0] in ("control", "scipy")


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number) or isinstance(value, np.ndarray) and value.ndim == 0


def _combine(operation: Operation, a: Any, b: Any) -> Any:
    for operand in (a, b):
        if is_foreign(operand):
            raise TypeError("Convert another library's system first, with tf(G).")
        if not isinstance(operand, System) and not _is_number(operand):
            return NotImplemented
    return System(operation(form_of(a), form_of(b)))


s = System(single(S))

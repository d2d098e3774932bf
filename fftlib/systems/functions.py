"""Functions that take a system and give a system, or take numbers and act as NumPy's do."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .algebra import Call, Exp, Product, Sum, exact, exponential, single, total
from .values import UFUNCS

pi = math.pi
FUNCTIONS = ("exp", "sqrt", *UFUNCS, "coth")


def exp(x: Any) -> Any:
    """The exponential. ``exp(-T * s)`` is a delay of T seconds, kept exact.

    >>> exp(-s) * exp(-2 * s)
    tf("exp(-3*s)")
    """
    return np.exp(x)


def sqrt(x: Any) -> Any:
    """The square root, as in diffusion.

    >>> 1 / (sqrt(s) + 1)
    tf("1/(sqrt(s) + 1)")
    """
    return np.sqrt(x)


def log(x: Any) -> Any:
    """The natural logarithm.

    >>> log(s) / s
    tf("log(s)/s")
    """
    return np.log(x)


def sinh(x: Any) -> Any:
    """The hyperbolic sine. In a system, a ratio of two does not overflow.

    >>> round((sinh(0.999 * sqrt(s)) / sinh(sqrt(s)))(1e6).real, 6)
    0.367879
    """
    return np.sinh(x)


def cosh(x: Any) -> Any:
    """The hyperbolic cosine.

    >>> 1 / cosh(sqrt(s))  # heat in an insulated rod
    tf("1/cosh(sqrt(s))")
    """
    return np.cosh(x)


def tanh(x: Any) -> Any:
    """The hyperbolic tangent.

    >>> step_response(tanh(s), [0, 1, 2, 3, 4]).y.round(9)  # a lossless line
    array([ 1.,  1., -1., -1.,  1.])
    """
    return np.tanh(x)


def coth(x: Any) -> Any:
    """The hyperbolic cotangent, 1/tanh.

    >>> coth(sqrt(s)) / sqrt(s)  # diffusion into a sealed layer
    tf("1/(sqrt(s)*tanh(sqrt(s)))")
    """
    return 1 / np.tanh(x)


def atan(x: Any) -> Any:
    """The inverse tangent.

    >>> impulse_response(atan(1 / s), [0, 1]).y.round(6)  # sin(t)/t
    array([1.      , 0.841471])
    """
    return np.arctan(x)


def sin(x: Any) -> Any:
    """The sine, of an angle in radians.

    >>> sin(pi / 2) / s
    tf("1/s")
    """
    return np.sin(x)


def cos(x: Any) -> Any:
    """The cosine, of an angle in radians.

    >>> cos(1 / s) / s
    tf("cos(1/s)/s")
    """
    return np.cos(x)


def apply(name: str, argument: Product) -> Product:
    """One of FUNCTIONS, of a standard form."""
    if name == "exp":
        return exponential(argument)
    if name == "sqrt":
        return argument ** exact(0.5)
    if name == "coth":
        return apply("tanh", argument) ** -1
    if name == "log" and argument.gain <= 0:
        raise ValueError("The logarithm's argument must be positive at large s. Check its sign.")
    if not argument.powers:
        with np.errstate(over="ignore"):
            return Product(UFUNCS[name](argument.gain))
    if argument.gain < 0:
        return apply(name, -argument) if name in ("cos", "cosh") else -apply(name, -argument)
    return single(Call(name, argument))


def power(base: Product, exponent: Product) -> Product:
    """base^exponent, where one of the two is a constant."""
    if not exponent.powers:
        return base ** exact(exponent.gain)
    if base.powers or base.gain <= 0:
        raise ValueError("An exponent may hold s only over a positive number, as in e^(-2s).")
    return exponential(exponent * apply("log", base))


def rebuild(form: Product, variable: Product, call: Callable[[str, Product], Product]) -> Product:
    """Put a form together again, with `variable` for s and `call` in place of `apply`."""
    result = Product(form.gain)
    for atom, p in form.powers.items():
        written = atom.addends if isinstance(atom, Sum) else atom.parts()
        parts = [rebuild(part, variable, call) for part in written]
        if isinstance(atom, Exp):
            result *= call("exp", Product(float(p)) * parts[0])
        elif isinstance(atom, Call):
            result *= call(atom.name, parts[0]) ** p
        else:
            result *= (total(parts) if parts else variable) ** p
    return result

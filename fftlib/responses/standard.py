"""Impulse and step responses of systems, plain functions and measurements."""

from typing import Any

from numpy.typing import ArrayLike

from .._checks import Array, Function
from ..laplace.estimate import report
from ..laplace.invert import TOLERANCE, checked_times, checked_tolerance
from ..records import FrequencyResponse, Response
from ..systems.build import system_or_function, tf
from ..systems.system import is_foreign
from .horizon import default_times, given_times
from .inverse import integrated, prepare
from .measured import measured_step


def invert_laplace(F: Function, t: ArrayLike, *, tolerance: float = TOLERANCE) -> Response:
    r"""The inverse Laplace transform :math:`f(t)` of any function :math:`F(s)`, with its errors.

    Samples of an opaque function cannot show everything. They miss an oscillation faster than
    about 10⁷/t_max rad/s, one faster than about 10⁵/t rad/s that starts only after a delay, and
    a growing mode that, traced back to t = 0, is below 10⁻¹⁴ of the response. They round off a jump
    or a corner after t = 0, with a warning, and leave out a Dirac part after t = 0. A system made
    by :func:`tf` has known structure: it is right at corners, reports every Dirac part, and finds
    an oscillation or a growth that starts after a delay.

    Args:
        F: the transform of a real function, written for arrays or for single complex numbers.
        t: a time, or up to ten million times, in any order, from zero up. At t = 0 the result
            is the limit from the right, which may be infinite.
        tolerance: the error allowed, as a fraction of the response's peak.

    Raises:
        ValueError: if a time is negative, if F is discrete in time, or if it has no real,
            causal, finite response.

    Warns:
        AccuracyWarning: naming the times whose `error` is above the tolerance, and the cause.

    >>> response = invert_laplace(lambda s: 1 / np.sqrt(s**2 + 1), [0, 1, 50])  # Bessel's J0
    >>> response.y.round(10)
    array([1.        , 0.76519769, 0.05581233])
    >>> bool(response.error.max() < 1e-9)
    True
    """
    if is_foreign(F) or isinstance(F, tuple):
        F = tf(F)
    if not callable(F):
        raise TypeError(
            f"F must be a function of s, not {type(F).__name__}. "
            "For a formula in a string, pass tf(F)."
        )
    return _response(F, checked_times(t), tolerance)


def impulse_response(
    G: Any,
    t: ArrayLike | None = None,
    *,
    duration: float | None = None,
    tolerance: float = TOLERANCE,
) -> Response:
    """The response of G to a unit impulse at t = 0.

    At a jump it takes the value just after. A Dirac part goes in ``.impulses``, with a warning,
    and is left out of ``.y``.

    Args:
        G: anything that :func:`tf` takes, or any function of s. A function whose structure
            cannot be read has the limits of :func:`invert_laplace`.
        t: one time or many, from zero up. By default, a range that shows the dynamics.
        duration: in place of `t`, the end of an even grid of 2,001 times from 0.
        tolerance: the error allowed, as a fraction of the response's peak.

    Raises:
        ValueError: if G is not causal.

    Warns:
        AccuracyWarning: if the tolerance may be missed, as it is past 5,000 corners that all
            stay sharp, or past some 50,000 cycles of a system that is not rational.

    >>> impulse_response(exp(-s) / (s + 1), [0.5, 1, 2]).y.round(9)
    array([0.        , 1.        , 0.36787944])
    """
    G, times = system_or_function(G), given_times(t, duration)
    return _response(G, default_times(G, G) if times is None else times, tolerance)


def step_response(
    G: Any,
    t: ArrayLike | None = None,
    *,
    duration: float | None = None,
    tolerance: float = TOLERANCE,
) -> Response:
    """The response of G, at rest, to a unit step at t = 0.

    The arguments are those of :func:`impulse_response`. G may also be a measured
    :class:`FrequencyResponse`, whose accuracy is set by the data and not by `tolerance`.

    >>> step_response(feedback(2 * exp(-s) / s), [1, 1.5, 2, 3]).y.round(9)
    array([0., 1., 2., 2.])
    """
    times = given_times(t, duration)
    if isinstance(G, FrequencyResponse):
        return measured_step(G, times)
    G = system_or_function(G)
    F = integrated(G)
    return _response(F, default_times(G, F) if times is None else times, tolerance)


def _response(F: Function, t: Array, tolerance: float) -> Response:
    tolerance = checked_tolerance(tolerance)
    inverse = prepare(F, float(t.max()), tolerance)
    return report(t, inverse(t), inverse.impulses, tolerance)

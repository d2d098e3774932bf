"""The gain at zero frequency, and the frequency at which it has fallen by 3 dB."""

import math
from typing import Any

import numpy as np

from .._checks import Function, evaluate, warn
from ..laplace.limits import limit
from ..systems.build import system_or_function
from ..systems.expansion import TWELVE_DIGITS
from ..systems.scales import rates
from ..systems.system import System
from .crossovers import gain_crossovers, loop_curve

THREE_DECIBELS = 10 ** (-3 / 20)  # as in python-control: a little above 1/√2
DOUBTFUL = 1e-6  # of the gain: an error in a limit from samples that is worth a warning


def dcgain(G: Any) -> float:
    """The limit of G(s) as s → 0 from the right, which may be infinite.

    If G is stable, this is the final value of its step response.

    Raises:
        ValueError: if there is no real limit.

    Warns:
        AccuracyWarning: if G nears it too slowly to tell it to six digits, as 1/log(s) does.

    >>> dcgain(3 / (s + 2)), dcgain((1 - exp(-2 * s)) / s), dcgain(-1 / s)
    (1.5, 2.0, -inf)
    """
    gain = steady_gain(system_or_function(G), warns=True)
    if math.isnan(gain):
        raise ValueError(
            "G(s) does not settle at a real value as s goes to 0, so it has no DC gain. "
            "Look at G(s) for small positive s."
        )
    return gain


def steady_gain(G: Function, *, warns: bool = False) -> float:
    """The DC gain, or NaN if there is none. Samples decide it only where no series does."""
    if isinstance(G, System) and not math.isnan((value := G(0)).real):
        return value.real + 0.0 if abs(value.imag) <= TWELVE_DIGITS * abs(value) else math.nan
    slow, _ = rates(G)
    gain, error = limit(lambda x: evaluate(G, 1 / x), 0.1 / slow)
    if not math.isfinite(error):
        return math.nan
    if warns and error > DOUBTFUL * abs(evaluate(G, slow * np.array([0.1, 1 + 1j]))).max():
        warn(f"G(s) nears its DC gain so slowly that it may be off by {error:.1g} or more.")
    return gain if abs(gain) > 10 * error else 0.0


def bandwidth(G: Any) -> float:
    """The first frequency, in rad/s, at which the gain is 3 dB below the DC gain.

    As in python-control, it is NaN if the DC gain is infinite, and infinite if the gain never
    falls so far, which includes a DC gain of zero.

    >>> round(bandwidth(exp(-s) / (s + 1)), 6)
    0.997628
    """
    G = system_or_function(G)
    level = THREE_DECIBELS * abs(dcgain(G))
    if not 0 < level < math.inf:
        return math.nan if level else math.inf
    curve, high = loop_curve(G / level if isinstance(G, System) else lambda s: G(s) / level)
    crossings = gain_crossovers(curve, most=1)
    if not len(crossings) and curve.omega[-1] < high:
        warn(f"G cannot be followed past {curve.omega[-1]:.3g} rad/s. Its gain may fall there.")
    return float(crossings[0]) if len(crossings) else math.inf

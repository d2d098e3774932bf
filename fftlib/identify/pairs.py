"""An input and an output, checked and put on the times that they share."""

import numpy as np

from .._checks import Array
from ..records import Signal


def shared_times(u: Signal, y: Signal) -> tuple[Signal, Signal]:
    """Both records over the stretch of time that both cover. They must be on one clock."""
    start, stop = max(u.t[0], y.t[0]), min(u.t[-1], y.t[-1])
    if stop - start < 2 * max(u.dt, y.dt):
        raise ValueError(
            f"u runs from {u.t[0]:g} to {u.t[-1]:g} s and y from {y.t[0]:g} to {y.t[-1]:g} s, "
            "so they hardly overlap. Pass records of the same test, on the same clock."
        )
    slack = 0.02 * min(u.dt, y.dt)  # for times that were rounded in a file
    u, y = (record.crop(start - slack, stop + slack) for record in (u, y))
    if len(u.t) != len(y.t) or abs(u.t - y.t).max() > slack:
        cause = (
            "at different times"
            if np.isclose(u.dt, y.dt, rtol=1e-6, atol=0)
            else f"at different rates, every {u.dt:.7g} s and every {y.dt:.7g} s"
        )
        raise ValueError(
            f"u and y are sampled {cause}. Resample the input first: "
            "u = Signal(y.t, numpy.interp(y.t, u.t, u.y))."
        )
    return u, y


def require_movement(u: Array, y: Array) -> None:
    if not np.ptp(u):
        raise ValueError("u never changes, so it excites nothing. Record an input that moves.")
    if not np.ptp(y):
        raise ValueError("y never changes, so it shows no response. Check the channel.")

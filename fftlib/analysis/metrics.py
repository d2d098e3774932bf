"""`step_info`: the rise, the peak and the settling of a step response."""

import math
from typing import Any

import numpy as np

from .._checks import Function, positive, vector, warn
from ..records import Response, Signal, real_signal
from ..systems.build import system_or_function
from .gain import steady_gain
from .half_plane import Undecided
from .measured_step import measured_step_info
from .stability import is_stable
from .step import NOISE, Step

KEYS = (
    "RiseTime",
    "SettlingTime",
    "SettlingMin",
    "SettlingMax",
    "Overshoot",
    "Undershoot",
    "Peak",
    "PeakTime",
    "SteadyStateValue",
)
PATIENCE, PATIENCE_IF_UNDECIDED = 5, 2  # longer spans that draw no nearer, before giving up
DOUBTFUL = 1e-6  # of the peak: an error in the response that would show in the measures


def step_info(
    G: Any, *, settling: float = 0.02, rise: tuple[float, float] = (0.1, 0.9)
) -> dict[str, float]:
    """The measures of G's step response, under python-control's keys.

    ``RiseTime`` runs between the first crossings of the `rise` fractions of the final value, and
    ``SettlingTime`` is the last time outside ±`settling` of it. ``SettlingMin`` and
    ``SettlingMax`` bound the response once risen. ``Overshoot`` and ``Undershoot`` are
    percentages. ``Peak`` is the largest magnitude and ``PeakTime`` the first time at it, which is
    infinite if the response only creeps up to it. ``SteadyStateValue`` is G(0).

    Everything is NaN if the response does not settle. If it settles at zero, so are the measures
    that are relative to the final value. A level that is only approached, as 100% is by 1/(s + 1),
    gives an infinite ``RiseTime``.

    G may be a recorded step, as a :class:`Signal`, noise included. The step is at t = 0 if the
    record begins earlier, and otherwise at its first sample; values count from the level before
    it. What the record does not show is NaN, with an AccuracyWarning.

    >>> info = step_info(1 / (s**2 + s + 1))
    >>> round(info["Overshoot"], 6), round(info["PeakTime"], 6)
    (16.303353, 3.627599)
    """
    is_pair = vector(np.atleast_1d(rise), "rise", real=True).size == 2
    if positive(settling, "settling") >= 1 or not is_pair or not 0 <= rise[0] < rise[1] <= 1:
        raise ValueError("settling and rise are fractions, as in settling=0.02, rise=(0.1, 0.9).")
    if isinstance(G, Signal | Response):
        found = measured_step_info(real_signal(G, "G"), settling, rise)
    else:
        step = _settled(system_or_function(G), settling)
        found = _measures(step, settling, rise) if step else {}
    return {key: float(found.get(key, math.nan)) for key in KEYS}


def _settled(G: Function, band: float) -> Step | None:
    """The response, followed until it has settled. None if it does not."""
    try:
        stable = is_stable(G)
    except Undecided:  # then the response itself must show whether it settles
        stable = None
    if stable is False or not math.isfinite(final := steady_gain(G, warns=True)):
        return None
    step = Step(G, final)
    if step.settles(band, patience=PATIENCE if stable else PATIENCE_IF_UNDECIDED):
        return step
    if stable:
        warn("The system is stable, but its response settles too slowly to follow.")
    return None


def _measures(step: Step, band: float, rise: tuple[float, float]) -> dict[str, float]:
    step.fill_in(band)
    lowest_once_risen = step.y[np.argmax(step.y >= rise[1]) :].min()
    step.sharpen_turns([*rise, 1 - band, 1 + band, lowest_once_risen])
    peak, time = step.peak()
    found = {"Peak": peak * abs(step.unit), "PeakTime": time}
    found["SteadyStateValue"] = step.final * step.unit
    if step.final:
        found |= _relative_measures(step, band, rise)
    if step.error > DOUBTFUL * peak:
        warn(f"The response behind these figures may be off by {step.error * abs(step.unit):.1e}.")
    return found


def _relative_measures(step: Step, band: float, rise: tuple[float, float]) -> dict[str, float]:
    """Those that need a final value other than zero."""
    start, end = map(step.reaches, rise)
    risen = np.concatenate([step.y[step.t >= end], step(np.array([end])) if end < math.inf else []])
    risen = step.unit * np.append(risen, 1)
    outside = np.flatnonzero(abs(step.y - 1) > band)
    settled = step.close_in(lambda y: abs(y - 1) <= band, outside[-1]) if len(outside) else 0.0
    over, under = (100 * x if x > NOISE else 0.0 for x in (step.y.max() - 1, -step.y.min()))
    return {
        "RiseTime": end - start,
        "SettlingTime": settled,
        "SettlingMin": risen.min(),
        "SettlingMax": risen.max(),
        "Overshoot": over,
        "Undershoot": under,
    }

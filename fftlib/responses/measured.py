"""The step response that follows from a measured frequency response."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, warn
from ..laplace.invert import checked_times
from ..records import FrequencyResponse, Response
from .measured_band import Band
from .measured_error import errors_by_cause, is_cut_short

MIN_POINTS = 8
MAX_POINTS = 100_000
MAX_WORK = 300_000_000  # times × frequencies of the integration grid
TOLERANCE = 0.05  # An error estimate past this share of the peak is warned about.
EARLY = 0.3  # radians of the lowest frequency. Until then, all slower ones look alike.
SETTLED = 0.02  # of the transient's peak

ADVICE = {
    "low": "The measured band is too narrow: the response has not settled to a trend by {low:g} "
    "Hz, so late times are in doubt. Measure lower frequencies, or ask for less time.",
    "high": "The measured band is too narrow: the response has not died away by {high:g} Hz, "
    "so fast changes are in doubt. Measure higher frequencies.",
    "spacing": "The measured points are too coarse or too noisy to interpolate. "
    "Measure more frequencies, above all near a peak or a notch.",
    "causality": "The data imply a response before the step. The system may be unstable, the "
    "phase may have the wrong sign or unit, or the band may be too narrow or too coarse.",
}


def measured_step(response: FrequencyResponse, t: ArrayLike | None = None) -> Response:
    r"""The step response of a stable or integrating system, from its frequency response.

    It is :math:`(2/\pi) \int_0^\infty \mathrm{Re}\,H(j\omega) \sin(\omega t) / \omega \,d\omega`,
    with H interpolated inside the measured band and continued along its trend outside. `.error`
    adds up what the band's ends, its spacing and its noise leave open, and is infinite where the
    band is too narrow to bound it. An AccuracyWarning names each cause that passes 5% of the peak.
    Nothing can reveal a pole far outside a band that looks complete.

    >>> f = np.logspace(-3, 2, 101)
    >>> step_response(FrequencyResponse(f, 1 / (1 + 2j * np.pi * f)), [1, 2]).y.round(3)
    array([0.632, 0.865])
    """
    if not MIN_POINTS <= len(response.f) <= MAX_POINTS:
        raise ValueError(
            f"A step response needs from {MIN_POINTS} to {MAX_POINTS:,} frequencies, not "
            f"{len(response.f)}. Measure more of them, or average neighbouring ones."
        )
    band = Band(math.tau * response.f, response.values, response.phase)
    times = _useful_times(band) if t is None else checked_times(t)
    if len(times) * len(band.grid) > MAX_WORK:
        raise ValueError(
            f"t has {len(times):,} times, past the limit of {MAX_WORK // len(band.grid):,} for "
            "this response. Ask for fewer, and interpolate between them."
        )
    y = band.step(times)
    return Response(times, y, _error(band, times, y))


def _error(band: Band, t: Array, y: Array) -> Array:
    """The sum over all causes, with a warning that names the large ones."""
    errors, size = errors_by_cause(band, t)
    allowed, total = TOLERANCE * max(size, abs(y).max()), np.sum(list(errors.values()), axis=0)
    is_open = {"low": band.starts_in_a_bend, "high": is_cut_short(band)}
    causes = [c for c, error in errors.items() if error.max() > allowed or is_open.get(c)]
    if not causes and total.max() > 2 * allowed:
        causes = [max(errors, key=lambda cause: errors[cause].max())]
    if is_open["high"]:  # A mode above the band may be of any size, and ring for any time.
        total[:] = np.inf
    elif "low" in causes:  # One below it needs time to show, and starts as an integrator does.
        radians = band.omega[0] * t
        total += np.where(radians < EARLY, 2 * abs(band.values[0]) * radians, np.inf)
    if causes:
        low, high = band.omega[[0, -1]] / math.tau
        advice = [ADVICE[cause].format(low=low, high=high) for cause in causes]
        worst = f"may reach {total.max():.2g}, at" if total.max() < np.inf else "has no bound from"
        warn(" ".join([*advice, f"The error {worst} t = {t[total == total.max()].min():g} s."]))
    # The time of a delayed jump is known only so well. No band mends that, so it earns no warning.
    at_jump = (band.omega[-1] * abs(t - band.delay) < 1) & bool(band.delay)
    return total + abs(band.best.jump) * at_jump


def _useful_times(band: Band) -> Array:
    """From 0 until the transient has died away, or as far as the lowest frequency can tell."""
    probe = band.delay + np.geomspace(1 / band.omega[-1], math.pi / band.omega[0], 400)
    trend, noise = band.trend(probe, band.best), errors_by_cause(band, probe)[0]["spacing"]
    transient = abs(band.step(probe) - trend)
    if band.integrators:  # Beside a ramp a transient soon stops showing, and the noise grows.
        lag = abs(band.best.trend[-2] / band.best.trend[-1])
        alive = probe[transient > np.maximum(noise, SETTLED * abs(trend))]
        end = max(band.delay + 5 * lag, 1.5 * alive.max(initial=0))
    else:  # The final value's own noise is in the transient at every time.
        noise = noise.clip(noise[-1]).clip(0, transient.max() / 5)
        alive = probe[transient > np.maximum(noise, SETTLED * transient.max())]
        end = 1.5 * alive[-1] if len(alive) else probe[-1]
    return np.linspace(0, min(max(end, 2 * band.delay, 20 / band.omega[-1]), probe[-1]), 501)

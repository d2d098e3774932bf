"""The crossovers of a measured loop, read off its curves once their noise is smoothed away."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy
from scipy.optimize import brentq

from .._checks import Array, warn
from ..records import FrequencyResponse
from ..responses.measured_noise import is_drowned, local_noise, roughness, smoothed
from .crossovers import FLAT, MOST_CROSSOVERS, sign_changes

FEWEST = 5  # neighbouring points that make a curve
SIGNIFICANT = 3  # standard errors by which a curve must clear a level to have passed it
LEAST_COHERENCE = 0.5  # half signal and half noise
ROUGH = 0.08  # an error, in radians or as a share of the gain, that is worth a warning
GAIN, PHASE = 0, 1  # the rows of the curves


class _Crossover(NamedTuple):
    omega: float
    gain: float
    phase: float
    error: float  # in radians, or as a share of the gain


def measured_margins(L: FrequencyResponse) -> tuple[Array, Array, Array, Array]:
    """The margins at every crossover in the measured band, in the order of `Margins`.

    It warns if a kind of crossover is not in the band. Nothing is extrapolated.
    """
    stretches = list(_stretches(L))
    if not stretches:
        raise ValueError(
            f"Margins need {FEWEST} neighbouring frequencies that stand above the noise. "
            "Measure more of them, or drive the loop harder."
        )
    half_turns = sorted(c for each in stretches for c in each.phase_crossovers())
    unit_gains = sorted(c for each in stretches for c in each.crossovers(GAIN, 0.0))

    low, high = np.exp([stretches[0].x[0], stretches[-1].x[-1]])
    band = f"in the usable data, from {low:.3g} to {high:.3g} rad/s"
    doubts = []
    if not half_turns:
        doubts.append(f"The phase does not reach −180° {band}, so the gain margin is unknown.")
    if not unit_gains:
        doubts.append(f"The gain does not pass 1 {band}, so the phase margin is unknown.")
    elif stretches[-1].curves[GAIN, -1] > 0:
        doubts.append(f"The gain ends above 1 {band}, so a crossover is missed.")
    if doubts:
        warn(" ".join([*doubts, "Measure a wider band, or fit a model."]))
    nearest = sorted(half_turns, key=lambda c: abs(math.log(c.gain)))[:1]
    for crossover in [c for c in (*unit_gains, *nearest) if c.error > ROUGH][:1]:
        warn(
            f"The data are too coarse or too noisy near {crossover.omega:.3g} rad/s, so the margin "
            "there is rough. Measure more frequencies, or average for longer."
        )
    return (
        np.array([1 / c.gain for c in half_turns]),
        np.array([math.degrees(c.phase) % 360 - 180 for c in unit_gains]),
        np.array([c.omega for c in half_turns]),
        np.array([c.omega for c in unit_gains]),
    )


class _Stretch:
    """Neighbouring usable points. `curves` holds ln|L| and the phase, against x = ln ω."""

    def __init__(self, x: Array, curves: Array, noises: Array) -> None:
        self.x = x
        self.curves, self.errors = np.swapaxes(list(map(smoothed, curves, noises)), 0, 1)
        self.spline = scipy.interpolate.CubicSpline(x, self.curves, axis=1)

    def phase_crossovers(self) -> Iterator[_Crossover]:
        turns = self.curves[PHASE] / math.tau - 0.5  # a whole number at each crossover
        for turn in np.arange(np.floor(turns.max()), turns.min(), -1)[:MOST_CROSSOVERS]:
            yield from self.crossovers(PHASE, math.tau * (turn + 0.5))

    def crossovers(self, row: int, level: float) -> Iterator[_Crossover]:
        """Where a curve goes from clearly one side of a level to clearly the other."""
        slack = SIGNIFICANT * self.errors[row] + FLAT
        for low, high in self.x[sign_changes(self.curves[row] - level, slack)]:
            x = brentq(lambda x: self.spline(x)[row] - level, low, high)
            k = int(np.searchsorted(self.x, x).clip(1))
            straight = [np.interp(x, self.x, curve) for curve in self.curves]
            error = self.errors[:, k].max() + abs(self.spline(x) - straight).max()
            log_gain, phase = self.spline(x)
            yield _Crossover(math.exp(x), math.exp(log_gain), phase, error)


def _stretches(L: FrequencyResponse) -> Iterator[_Stretch]:
    keep = (L.f > 0) & (L.values != 0)
    if keep.sum() < FEWEST:
        return
    x, curves = np.log(math.tau * L.f[keep]), np.array([np.log(abs(L.values[keep])), L.phase[keep]])
    # In an average of windowed FFTs, each bin shares about half its noise with the next.
    apart = 1 if L.coherence is None else 2
    noises = [local_noise(roughness(x[::apart], curve[::apart])) for curve in curves]
    noise = math.sqrt(apart) * np.repeat(noises, apart, axis=1)[:, : len(x)]
    if len(x) < 4 * FEWEST:  # too few to tell noise from shape
        noise[:] = 0
    usable = ~is_drowned(noise[0]) if L.coherence is None else L.coherence[keep] > LEAST_COHERENCE
    for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(usable)) + 1):
        if usable[run[0]] and len(run) >= FEWEST:
            yield _Stretch(x[run], curves[:, run], noise[:, run])

"""The measures of a recorded step response, read off the record once its noise is smoothed away."""

import math

import numpy as np

from .._checks import Array, warn
from ..records import Signal
from ..responses.measured_noise import MEDIAN_OF_NORMAL, roughness, smoothed

FEWEST = 16  # samples after the step
SIGNIFICANT = 4  # standard errors that a peak or a drift must reach to count


def measured_step_info(
    record: Signal, settling: float, rise: tuple[float, float]
) -> dict[str, float]:
    """Those of `step_info`'s measures that the record shows, with a warning for any that it hides.

    The step is at t = 0 if the record begins before that, and otherwise at its first sample. Times
    count from the step, and values from the level before it.
    """
    t = record.t if record.t[0] < 0 < record.t[-1] else record.t - record.t[0]
    after = int((t >= 0).sum())
    if after < FEWEST:
        raise ValueError(f"The record has {after} samples after the step. Record {FEWEST} or more.")
    tail = slice(-(after // 4), None)
    noise = _noise(record.y, tail)
    y, error = smoothed(record.y, noise)
    start = _starting_level(t, record.y, y[0], error[0])
    y, final = y - start, record.y[-max(after // 8, 4) :].mean() - start
    margin = SIGNIFICANT * error
    if not (abs(y) > 2 * margin + 1e-12 * abs(start)).any():
        warn("No step stands out from the noise in this record. Check the channel and the times.")
        return {}
    returns = abs(final) < max(margin[-1], settling * abs(y).max())
    band = settling * (abs(y).max() if returns else abs(final))
    if not _has_settled(record.y[tail], noise, band):
        return {}
    if returns:
        k = int(abs(y).argmax())
        return {"Peak": abs(y[k]), "PeakTime": t[k], "SteadyStateValue": 0.0}

    # From here on the final value is 1. Whatever wanders in the tail may wander anywhere.
    y, margin = y / final, margin / abs(final)
    wander = float(np.quantile(abs(y[tail] - 1), 0.95))
    margin = margin + 2 * wander
    begin, end = (_reaches(t, y, level, margin) for level in rise)
    risen = np.append(y[t >= end], [rise[1], 1] if end > t[0] else [1])
    high = y.max(initial=1.0, where=y - margin > 1)
    low = y.min(initial=0.0, where=(y + margin < 0) & (t >= 0))
    peak = int(np.argmax(y == (high if high >= -low else low)))
    extremes = sorted([final * risen.min(), final * high])
    return {
        "RiseTime": end - begin,
        "SettlingTime": _settling_time(t, y, settling, np.maximum(2 * error / abs(final), wander)),
        "SettlingMin": extremes[0],
        "SettlingMax": extremes[1],
        "Overshoot": 100 * (high - 1),
        "Undershoot": 100 * abs(low),
        "Peak": abs(final) * max(high, -low),
        "PeakTime": _vertex(t, y, peak) if max(high, -low) > 1 else math.inf,
        "SteadyStateValue": final,
    }


def _noise(y: Array, tail: slice) -> float:
    """From the scatter in the tail, which also shows noise that is filtered or quantised."""
    x = np.linspace(-1, 1, len(y[tail]))
    scatter = np.std(y[tail] - np.polyval(np.polyfit(x, y[tail], 2), x))
    rough = roughness(np.arange(len(y)), y)
    white = max(np.median(rough) / MEDIAN_OF_NORMAL, np.sqrt(np.mean(rough[tail] ** 2)))
    levels = np.diff(np.unique(y))
    is_quantised = 0 < len(levels) < len(y) / 4 and levels.min() < np.ptp(y) / 10
    white = max(white, levels.min() / math.sqrt(12) if is_quantised else 0)
    return float(np.clip(scatter, white, 10 * white))  # A smooth swing is ringing, and no noise.


def _starting_level(t: Array, y: Array, first: float, error: float) -> float:
    if t[0] < 0:  # An oscilloscope triggers part of the way up, so keep clear of t = 0.
        return float(y[t <= t[0] / 4].mean())
    return 0.0 if abs(first) < SIGNIFICANT * error else first


def _has_settled(tail: Array, noise: float, band: float) -> bool:
    """Whether the last quarter stays within the band. It warns if not, or if only just."""
    parts = [part.mean() for part in np.array_split(tail, 4)]
    drift = (np.ptp(parts) - SIGNIFICANT * noise * math.sqrt(8 / len(tail))) * 4 / 3
    swing = max(drift, np.ptp(tail) - 3 * SIGNIFICANT * noise)
    if swing > band:
        warn(
            "The record ends before the response reaches a steady state, so its measures are "
            "unknown. Record for longer, or fit a model and pass that."
        )
    elif swing > band / 4:
        warn(
            "The response is still moving at the end of the record, so the steady state and the "
            "settling time are rough. Record for longer, or fit a model and pass that."
        )
    return bool(swing <= band)


def _reaches(t: Array, y: Array, level: float, margin: Array) -> float:
    """When y first comes up to a level, not counting a touch that may be noise."""
    passed = np.flatnonzero(y >= (min(level + np.median(margin), (1 + level) / 2)))
    if not len(passed):
        return math.inf
    below = np.flatnonzero(y[: passed[0]] <= level)
    if not len(below):
        return float(t[0])
    k = below[-1]
    return float(np.interp(level, y[k : k + 2], t[k : k + 2]))


def _settling_time(t: Array, y: Array, band: float, slack: Array) -> float:
    """When y enters the band for good. Noise may have moved each point by its `slack`."""
    gap = np.append(abs(y[:-1] - 1) - band, -band)

    def entry(is_outside: Array) -> float:
        if not is_outside.any():
            return 0.0
        k = np.flatnonzero(is_outside)[-1]
        k += np.argmax(gap[k:] <= 0)
        return max(0.0, float(np.interp(0, gap[[k, k - 1]], t[[k, k - 1]])))

    remedy = "Pass a larger settling=, or fit a model and pass that."
    if np.median(slack) > band:
        warn(f"The noise hides a band of ±{band:.1%}, so the settling time is unknown. {remedy}")
        return math.nan
    time = entry(gap > slack)
    if entry(gap > -np.median(slack) / 2) > 1.25 * time + t[1] - t[0]:
        warn(f"Noise blurs the edge of the band, so the settling time may be later. {remedy}")
    return time


def _vertex(t: Array, y: Array, k: int) -> float:
    """The time of the tip of the parabola through sample k and its neighbours."""
    if not 0 < k < len(y) - 1:
        return float(t[k])
    before, top, after = y[k - 1 : k + 2]
    return float(t[k] + (t[1] - t[0]) * (before - after) / (2 * (before - 2 * top + after)))

"""The error of a step response from a measured band, by completing it in other ways."""

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval

from .._checks import Array
from .measured_band import TERMS, TINY, Band
from .measured_noise import local_noise, roughness

NOISE_TRIALS = 8
ALIVE = 0.2  # A gain above this share of its peak has not died away.


def errors_by_cause(band: Band, t: Array) -> tuple[dict[str, Array], float]:
    """The error at each time from each cause, and the size of the response."""
    omega, values, noise = band.omega, band.values, _noise(band)
    draws = np.random.default_rng(0).normal(size=(NOISE_TRIALS, 2, len(omega)))
    completions = [
        band.best,
        band.complete(values, low_terms=TERMS - 1),
        band.complete(values, high_terms=TERMS - 1),
        band.complete(values, join=_line_and_pole),
        band.complete(values, points=slice(0, None, 2)),
        band.complete(values, points=slice(1, None, 2)),
        *(band.complete(values + noise * (a + 1j * b)) for a, b in draws),
    ]
    reach = np.geomspace(0.1 / omega[-1], max(t.max(), 10 / omega[-1]), 150)
    probe = np.unique([0, *reach, *(band.delay + reach), *(band.delay - reach).clip(0)])
    after, before = band.both_sides(probe, completions)
    best, *others = (after - before).T
    low, high, poles, even, odd, *noisy = abs(np.array(others) - best)
    # Half the points make a spline's error about 16 times larger, unless a peak is too sharp.
    spacing = np.max([even / 8, odd / 8, 2 * poles], axis=0)
    scatter = 4 * np.sqrt(np.mean(np.square(noisy), axis=0))
    early = abs(before[:, 0] - before[np.searchsorted(probe, 3 / omega[-1]), 0])
    least = 0 if band.integrators else 0.1 * abs(values).max()
    size = max(abs(best[probe <= t.max()]).max(), abs(band.best.trend[0]), least)

    def envelope(error: Array) -> Array:
        return np.interp(t, probe, scipy.ndimage.maximum_filter1d(error, 15, mode="nearest"))

    return {
        "low": _from_below(band, t, noise[0]) + 2 * envelope(low),
        "high": _from_above(band, t) + 2 * envelope(high),
        "spacing": envelope(spacing + scatter) + 1e-4 * size,
        "causality": envelope(early),
    }, float(size)


def is_cut_short(band: Band) -> bool:
    """Whether the band ends before the gain has either died away or come to rest."""
    gain = abs(band.values) * np.minimum(1, band.omega / band.middle) ** band.integrators
    return not _levels_off(band) and gain[-1] > ALIVE * gain.max()


def _levels_off(band: Band) -> bool:
    """Whether the gain has come to rest at a new level, as that of a high-pass filter does."""
    away, level = abs(band.values - band.best.jump), abs(band.best.jump)
    return bool(away[band.top].mean() < 0.1 * level and away.max() > 0.3 * level)


def _from_below(band: Band, t: Array, noise: float) -> Array:
    """What the series below the band may miss. It grows with time."""
    misfit = band.low_series(band.values)[1]
    misfit = max(misfit - 2.5 * noise, 0.1 * misfit)  # Noise is counted apart.
    m, radians = band.integrators, band.omega[0] * t
    trend = polyval(1 / (1j * band.omega[0]), band.best.trend)
    bend = abs((band.values[0] - trend).real) * np.minimum(radians, 1)
    slow_pole = np.minimum(4 * misfit * radians, abs(band.values[band.bottom]).max())
    return (bend + slow_pole * (1 + radians) ** m) * (1 if band.dc is None else 0.1)


def _from_above(band: Band, t: Array) -> Array:
    """What may lie above the band. It fades with time."""
    edge = abs(band.values[-2:] - _levels_off(band) * band.best.jump).max()
    return edge / np.maximum(band.omega[-1] * abs(t - band.delay), 1)


def _noise(band: Band) -> Array:
    """The standard deviation of each point's real or imaginary part."""
    flatten = (band.omega / band.omega[-1]) ** band.integrators  # A steep start is no noise.
    values = band.values * flatten
    rough, gain = roughness(np.arange(len(values)), values, 6), abs(values).clip(TINY)
    # Noise may be a floor or a share of the gain. The second matters where the gain is steep.
    floor, share = local_noise(rough), local_noise(rough / gain).clip(0, 1.5)
    return np.maximum(floor, share * gain) / 1.75 / flatten  # The median of |a + jb| is 1.75 |a|'s.


def _line_and_pole(x: Array, values: Array, wanted: Array) -> Array:
    """a + bx + r/(x − p) through the four points around each wanted x. It can follow a peak."""
    near = (np.searchsorted(x, wanted) - 2).clip(0, len(x) - 4)[:, None] + np.arange(4)
    offset, y = x[near] - wanted[:, None], values[near]
    offset[offset == 0] = 1e-15
    # In barycentric form. Its weights are a cubic's, each times its point's distance from the pole.
    cubic = 1 / (offset[:, :, None] - offset[:, None, :] + np.eye(4)).prod(axis=2)
    third, moment = ((cubic * y * offset**k).sum(axis=1, keepdims=True) for k in (0, 1))
    weights = cubic * np.where(third == 0, 1, third * offset - moment) / offset
    # Rounding can put the pole on the axis, so bound how far the curve may leave its points.
    mean, total = y.mean(axis=1), weights.sum(axis=1)
    inverse = total.conj() / (abs(total) ** 2 + (0.003 * abs(weights).sum(axis=1)) ** 2)
    return mean + (weights * (y - mean[:, None])).sum(axis=1) * inverse

"""How noisy a measured curve is, judged from the curve itself, and the curve without its noise."""

import numpy as np
import scipy

from .._checks import Array

MEDIAN_OF_NORMAL = 0.6745  # the median size of a normal variable, in standard deviations
NEIGHBOURS = 21  # enough for a median to ignore one sharp corner or peak
ONLY_NOISE = 0.35  # in the logarithm of a gain. That of pure noise scatters by 0.64.
AGREEMENT = 2.5  # Estimates agree if their intervals, of so many standard errors, overlap.


def roughness(x: Array, y: Array, order: int = 4) -> Array:
    """Divided differences at each point, scaled so that white noise keeps its size.

    They remove any polynomial below this order, so of a smooth curve only the noise is left.
    """
    n = len(x) - order
    if n < 1:
        return np.zeros(len(x))
    nodes = [(x[k : k + n] - x[:n]) / (x[order:] - x[:n]) for k in range(order + 1)]
    weights = np.array([1 / np.prod([a - b for b in nodes if b is not a], axis=0) for a in nodes])
    weights /= np.linalg.norm(weights, axis=0)
    differences = sum(weight * y[k : k + n] for k, weight in enumerate(weights))
    return np.pad(abs(differences), (order // 2, order - order // 2), mode="reflect")


def local_noise(rough: Array) -> Array:
    """The standard deviation near each point of a real curve, from its `roughness`."""
    return (
        scipy.ndimage.median_filter(rough, min(NEIGHBOURS, len(rough)), mode="mirror")
        / MEDIAN_OF_NORMAL
    )


def is_drowned(relative_noise: Array) -> Array:
    """Where a gain has sunk into the noise. A calm patch in such a stretch is only chance."""
    return scipy.ndimage.maximum_filter1d(relative_noise, NEIGHBOURS) >= ONLY_NOISE


def smoothed(y: Array, noise: Array | float) -> tuple[Array, Array]:
    """A curve without its noise, and the standard error that is left at each point.

    Each point takes the parabola through the widest window that agrees with all narrower ones. So
    flat stretches are averaged hard, corners stay sharp, and clean data are left as they are.
    """
    best, error = y.copy(), noise * np.ones(len(y))
    low, high = y - 2 * AGREEMENT * error, y + 2 * AGREEMENT * error  # One sample may be far out.
    half = 2
    while 2 * half < len(y) / 2:
        estimate, gain = _parabolas(y, half)
        low = np.maximum(low, estimate - AGREEMENT * noise * gain)
        high = np.minimum(high, estimate + AGREEMENT * noise * gain)
        agrees = (low <= estimate) & (estimate <= high)
        high[~agrees] = -np.inf
        best[agrees], error[agrees] = estimate[agrees], (noise * gain)[agrees]
        half += half // 2
    return best, error


def _parabolas(y: Array, half: int) -> tuple[Array, Array]:
    """Savitzky–Golay smoothing, and the factor by which it shrinks white noise at each point."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, 2 * half + 1), 3))[0]
    first, last = (basis @ (basis.T @ end) for end in (y[: 2 * half + 1], y[-2 * half - 1 :]))
    middle = scipy.signal.fftconvolve(y, basis @ basis[half], mode="valid")
    gain = np.linalg.norm(basis, axis=1)
    return (
        np.concatenate([first[:half], middle, last[-half:]]),
        np.concatenate([gain[:half], np.full(len(middle), gain[half]), gain[-half:]]),
    )

"""A frequency response and its coherence, from averaged FFTs of an input and an output."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from .._checks import EPS, Array, positive, warn
from ..records import FrequencyResponse, Signal, real_signal
from .pairs import require_movement, shared_times

SHORTEST = 16  # samples in a segment
LONG_ENOUGH = 2048  # Past this, a segment is lengthened only if that raises the coherence.
LEAKAGE = 1e-8  # Input power below this share of its peak may be only the window's sidelobes.
UNEXCITED = 1e-4  # the same for a periodic input, whose bins hold a harmonic or nothing


class _Spectra(NamedTuple):
    f: Array
    uu: Array
    yy: Array
    uy: Array
    averages: int

    @property
    def coherence(self) -> Array:
        return (abs(self.uy) ** 2 / np.maximum(self.uu * self.yy, 1e-300)).clip(0, 1)

    @property
    def unexplained(self) -> float:
        """The share of the output's power that the input does not explain, freed of its bias."""
        share = np.average(1 - self.coherence, weights=np.maximum(self.yy, 1e-300))
        return float(share * self.averages / max(self.averages - 1, 1))


def estimate_response(
    u: Signal, y: Signal, *, segment: float | None = None, period: float | None = None
) -> FrequencyResponse:
    """The frequency response from the input u to the output y, with its ``.coherence``.

    It is the averaged cross spectrum over the input's averaged power spectrum. Noise at the
    output averages out; noise on the recorded input, or feedback from y to u, biases it.
    Frequencies that the input does not excite are left out, and so is 0 Hz.

    Args:
        u, y: records at one rate. The times that both cover are used.
        segment: the length in seconds of the Hann-windowed, half-overlapping segments. Longer
            ones resolve more and average less. By default it is an eighth of the record; a
            quarter if the plant's memory needs that, and less in a very long record.
        period: the period in seconds of an input that repeats, such as a multisine. Whole periods
            are then averaged with no window and no leakage. Of three or more, the first is left
            out, to let the start-up die away. An input that repeats exactly is found unasked.

    Raises:
        ValueError: if the rates differ, or the input is constant, one step or one sine.

    Warns:
        UserWarning: if the input explains hardly any of the output.

    >>> t = np.arange(4000.0)
    >>> u = np.random.default_rng(0).normal(size=4000)
    >>> measured = estimate_response(Signal(t, u), Signal(t, 3 * u))
    >>> measured.values[:2].real.round(6), measured.coherence[:2].round(6)
    (array([3., 3.]), array([1., 1.]))
    """
    u, y = shared_times(real_signal(u, "u"), real_signal(y, "y"))
    require_movement(u.y, y.y)
    if segment is not None and period is not None:
        raise ValueError("A period sets the segments' length. Pass segment or period, not both.")
    if period is not None:
        repeat = _checked_period(u, period)
    else:
        repeat = _exact_period(u.y) if segment is None else 0
    spectra = _periodic(u, y, repeat) if repeat else _welch(u, y, segment)

    rounding = EPS * np.var(u.y) * u.dt
    excited = spectra.uu > max((UNEXCITED if repeat else LEAKAGE) * spectra.uu.max(), rounding)
    if not excited.any():
        raise ValueError(
            f"u excites nothing between 0 Hz and the Nyquist frequency, {0.5 / u.dt:g} Hz. "
            "Sample faster, or use a multisine or a random input."
        )
    f, values = spectra.f[excited], spectra.uy[excited] / spectra.uu[excited]
    if len(f) < 2:
        raise ValueError(
            f"u excites only {f[0]:g} Hz, where the gain is {abs(values[0]):.4g} and the phase "
            f"{np.angle(values[0], deg=True):.1f}°. For a curve, use a multisine or a random input."
        )
    if spectra.averages == 1:  # One segment always looks perfectly coherent.
        return FrequencyResponse(f, values)
    coherence = spectra.coherence[excited]
    chance = (1 - coherence.max()) ** (spectra.averages - 1) * len(f)
    if chance > 0.01 and spectra.unexplained > 0.5:
        warn(
            "The coherence is low at every frequency: u explains hardly any of y, and the estimate "
            "is mostly noise. Check the channels, drive the plant harder, or record for longer.",
            UserWarning,
        )
    return FrequencyResponse(f, values, coherence=coherence)


def _spectra(u: Signal, y: Signal, length: int, window: str, overlap: int) -> _Spectra:
    """Averaged spectra, between 0 Hz and the Nyquist frequency."""
    options = {"fs": 1 / u.dt, "window": window, "nperseg": length, "noverlap": overlap}
    (f, uu), (_, yy) = signal.welch(u.y, **options), signal.welch(y.y, **options)
    uy = signal.csd(u.y, y.y, **options)[1]
    bins = slice(1, (length + 1) // 2)
    averages = (len(u.y) - overlap) // (length - overlap)
    return _Spectra(f[bins], uu[bins], yy[bins], uy[bins], averages)


def _welch(u: Signal, y: Signal, segment: float | None) -> _Spectra:
    n = len(u.y)
    if n < 4 * SHORTEST:
        raise ValueError(f"{n} samples are too few to average. Record at least {4 * SHORTEST}.")
    moves = np.diff(u.y) ** 2
    if signal.fftconvolve(moves, np.ones(n // 16)).max() > 0.8 * moves.sum():
        raise ValueError(
            "u moves in one short stretch only, as a step or a pulse does, so there is nothing to "
            "average. Use fit(formula, u, y), or record a random or a periodic input."
        )
    if segment is not None:
        lengths = [round(positive(segment, "segment") / u.dt)]
        if not SHORTEST <= lengths[0] <= n // 2:
            raise ValueError(
                f"segment is {segment:g} s. For this record it must be from {SHORTEST * u.dt:g} to "
                f"{n // 2 * u.dt:g} s, so that there are several to average."
            )
    else:
        lengths = [n // 4, max(n // 8, SHORTEST)]
        while lengths[-1] >= 2 * LONG_ENOUGH:
            lengths.append(lengths[-1] // 2)
    trials = [_spectra(u, y, length, "hann", length // 2) for length in lengths]
    # Noise leaves the same share unexplained at any length. Leakage grows fourfold at each halving.
    allowed = 1.5 * min(trial.unexplained for trial in trials) + 0.005
    return [trial for trial in trials if trial.unexplained <= allowed][-1]


def _periodic(u: Signal, y: Signal, length: int) -> _Spectra:
    """Average the last whole periods."""
    periods = len(u.y) // length
    start = len(u.y) - length * (periods - 1 if periods > 2 else periods)
    u, y = (record.crop(record.t[start]) for record in (u, y))
    return _spectra(u, y, length, "boxcar", 0)


def _checked_period(u: Signal, period: float) -> int:
    samples = positive(period, "period") / u.dt
    length = round(samples)
    if not 5 <= length <= len(u.y) or abs(samples - length) > 0.01:
        raise ValueError(
            f"period is {samples:.6g} samples of {u.dt:g} s. It must be a whole number of them, "
            f"from 5 to the record's {len(u.y)}. Give it in seconds, or leave it out."
        )
    if length < len(u.y) and np.std(u.y[length:] - u.y[:-length]) > 0.3 * np.std(u.y):
        raise ValueError(f"u does not repeat every {period:g} s. Correct period, or leave it out.")
    return length


def _exact_period(u: Array) -> int:
    """The fewest samples after which u repeats, at least twice and to within 1%; or else 0."""
    n, u = len(u), u - u.mean()
    lags, energy = np.arange(n // 2 + 1), np.append(0, np.cumsum(u**2))
    both = energy[n - lags] + energy[n] - energy[lags]
    mismatch = 1 - 2 * signal.correlate(u, u, method="fft")[n - 1 :][lags] / both.clip(1e-300)
    has_left = np.maximum.accumulate(mismatch) > 0.5  # A smooth input matches itself at small lags.
    repeats = has_left & (lags >= 5) & (mismatch < 1e-4)
    if not repeats.any():
        return 0
    return int(np.argmax(repeats & (mismatch < 2 * mismatch[repeats].min() + 1e-12)))

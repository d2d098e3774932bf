"""Windows, and the one-sided amplitude spectrum that an analyser shows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, count, vector
from .._lazy import drawings
from ..records import Record, Signal, as_signal
from ..spectra import MAX_SAMPLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WindowName = str | tuple[Any, ...]
_ALIASES = {"none": "boxcar", "rectangular": "boxcar", "hanning": "hann"}


@dataclass(frozen=True, eq=False, repr=False)
class AmplitudeSpectrum(Record):
    """A one-sided spectrum in the signal's own unit. It unpacks as ``f, values``.

    Attributes:
        f: the frequencies in Hz, from 0 to at most 1/(2Δt).
        values: the peak amplitude of a sinusoid at each frequency.
    """

    f: Array
    values: Array

    def __repr__(self) -> str:
        k = self.values.argmax()
        return (
            f"AmplitudeSpectrum({len(self.f)} bins, "
            f"the highest {self.values[k]:.4g} at {self.f[k]:g} Hz)"
        )

    def plot(self, ax: Axes | None = None, *, db: bool = False, **style: Any) -> Axes:
        """Draw it against frequency, in dB above 1 if `db`. `style` goes to matplotlib."""
        ax = drawings().style.axes(ax)
        floor = max(1e-10 * self.values.max(), 1e-300)
        ax.plot(self.f, 20 * np.log10(self.values.clip(floor)) if db else self.values, **style)
        ax.set(xlabel="Frequency (Hz)", ylabel="Amplitude (dB)" if db else "Amplitude")
        return ax


def window(name: WindowName, n: int) -> Array:
    """The n weights of a window, in the periodic form that suits the DFT.

    `name` is ``"rectangular"``, ``"hann"``, ``"hamming"``, ``"blackman"``, ``"flattop"``, or
    anything else that ``scipy.signal.get_window`` takes, such as ``("kaiser", 8)``.

    >>> window("hann", 4)
    array([0. , 0.5, 1. , 0.5])
    """
    from scipy.signal import get_window

    n = count(n, "n", most=MAX_SAMPLES)
    if isinstance(name, str):
        name = name.lower().replace("-", "").replace(" ", "")
        name = _ALIASES.get(name, name)
    elif not isinstance(name, tuple):
        raise TypeError(f"A window's name must be text, such as 'hann', not {name!r}.")
    try:
        return get_window(name, n)
    except (ValueError, TypeError, IndexError) as error:
        raise ValueError(
            f"There is no window {name!r} ({error}). Use 'rectangular', 'hann', 'hamming', "
            "'blackman', 'flattop', or a name with its parameter, such as ('kaiser', 8)."
        ) from error


_named_window = window  # amplitude_spectrum's argument hides the function


def amplitude_spectrum(
    signal: Signal, window: WindowName | ArrayLike | None = "rectangular", *, n: int | None = None
) -> AmplitudeSpectrum:
    """The one-sided spectrum of a real signal, in which a sine of amplitude 3 reads 3.

    That is exact for a whole number of cycles. Between two bins a sine reads low: by up to 36%
    with no window, 15% with ``"hann"`` and 0.1% with ``"flattop"``. A constant reads its size
    at 0 Hz, and a window spreads it over the next bins too, so subtract a large mean first.

    Args:
        signal: a real record.
        window: a name, as for :func:`window`, or one weight for each sample.
        n: a length to pad to with zeros, which draws the same spectrum with more bins.

    >>> tone = sample(lambda t: 1 + 3 * np.sin(2 * np.pi * 2 * t), 1, 8)
    >>> amplitude_spectrum(tone).values.round(12)
    array([1., 0., 3., 0., 0.])
    """
    signal = as_signal(signal, "signal")
    if np.iscomplexobj(signal.y):
        raise TypeError("A complex signal has no one-sided spectrum. Use spectrum(signal).")
    length = len(signal.y)
    if window is None or isinstance(window, str):
        weights = _named_window(window or "rectangular", length)
    elif isinstance(window, tuple) and window and isinstance(window[0], str):
        weights = _named_window(window, length)
    else:
        weights = vector(window, "window", real=True)
    if len(weights) != length or not weights.sum() > 0:
        raise ValueError(f"window must have {length} weights, one a sample, with a positive sum.")
    n = length if n is None else count(n, "n", least=length, most=MAX_SAMPLES)
    values = abs(np.fft.rfft(weights * signal.y, n)) / weights.sum()
    values[1 : (n + 1) // 2] *= 2  # Every bin but 0 Hz and 1/(2Δt) has a twin at −f.
    return AmplitudeSpectrum(np.fft.rfftfreq(n, signal.dt), values)

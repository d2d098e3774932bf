"""Fourier series: the spectrum of one period, divided by the period."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, count, vector
from ._lazy import drawings
from .records import Record, Signal, as_signal
from .spectra import spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class FourierSeries(Record):
    r"""The coefficients of a periodic wave in both forms. It unpacks as ``n, c``.

    .. math:: x(t) = \sum_k c_k e^{j k\omega t}
        = \frac{a_0}{2} + \sum_{k \ge 1} (a_k \cos k\omega t + b_k \sin k\omega t)

    Attributes:
        n: the harmonic numbers k, ascending from −(N // 2).
        c: the complex coefficient of each harmonic in `n`.
        a: the cosine coefficients, from k = 0 to N // 2.
        b: the sine coefficients, likewise.
        period: the period in seconds; ω = 2π/period.
    """

    n: Array
    c: Array
    a: Array
    b: Array
    period: float

    def partial_sum(self, order: int, t: ArrayLike) -> Array:
        """The series up to and including harmonic `order`, at any times `t`."""
        order = count(order, "order", least=0, most=len(self.a) - 1)
        times: Any = t if np.iterable(t) else [t]
        angle = 2 * np.pi / self.period * vector(times, "t", real=True)
        total = np.full(len(angle), self.a[0] / 2)
        for n in range(1, order + 1):
            total += self.a[n] * np.cos(n * angle) + self.b[n] * np.sin(n * angle)
        return total

    def __repr__(self) -> str:
        return f"FourierSeries(harmonics {self.n[0]} to {self.n[-1]}, period {self.period:g} s)"

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the line spectrum. `style` goes to :func:`fftlib.draw.series_plot`."""
        return drawings().series_plot(self, ax=ax, **style)


def fourier_series(signal: Signal, method: str = "auto") -> FourierSeries:
    """The Fourier coefficients of a wave, from samples of exactly one period.

    Leave out the sample that starts the next period, as :func:`sample` does.
    `method` is as for :func:`spectrum`.

    >>> series = fourier_series(sample(lambda t: 1 + 3 * np.cos(2 * np.pi * t), 1, 8))
    >>> series.a[:2].round(12)
    array([2., 3.])
    """
    signal = as_signal(signal, "signal")
    N, period = len(signal.t), signal.duration
    n = np.arange(N) - N // 2
    c = spectrum(signal, method).values / period

    # An even N has a bin at −N/2 but none at +N/2: that partner counts as zero.
    plus = np.pad(c[N // 2 :], (0, 1 - N % 2))
    minus = c[N // 2 :: -1]
    a: Array = plus + minus
    b: Array = 1j * (plus - minus)
    if np.isrealobj(signal.y):
        a, b = a.real, b.real
    return FourierSeries(n, c, a, b, period)

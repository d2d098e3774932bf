"""A fitted model drawn over its data, with the residual underneath."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..identify.frequency_data import FrequencyData
from ..identify.result import Fit
from ..records import Signal
from ._labels import frequency_ticks, quantity, time_axis
from .style import ACCURATE, GREY, PURPLE, SAMPLES, panels

_DATA: dict[str, Any] = {"color": SAMPLES, "marker": ".", "linestyle": "", "markersize": 3}
_MODEL: dict[str, Any] = {"color": ACCURATE, "linewidth": 1.6, "label": "model"}


def fit_plot(fit: Fit, *, ax: Any = None) -> tuple[Axes, ...]:
    """Two panels for a record in time, and three for a frequency response."""
    if isinstance(fit.data, Signal):
        _in_time(fit, *(parts := panels(ax, [2, 1], (6.4, 4.4))))
    else:
        _in_frequency(fit, *(parts := panels(ax, [3, 3, 2], (6.4, 6))))
    parts[-1].axhline(0, color=GREY, linewidth=0.8)
    parts[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0.1)
    return parts


def _in_time(fit: Any, upper: Axes, lower: Axes) -> None:
    upper.plot(*fit.data, label="data", **_DATA)
    upper.plot(*fit.model, **_MODEL)
    lower.plot(*fit.residual, color=SAMPLES, linewidth=0.7)
    upper.set(ylabel=quantity(fit.data, "Output"))
    lower.set(ylabel=quantity(fit.residual))
    time_axis(lower, fit.data.t)


def _in_frequency(fit: Any, gain: Axes, phase: Axes, lower: Axes) -> None:
    """Points that the fit took for noise are left out."""
    used = np.isin(2 * np.pi * fit.data.f, FrequencyData.of(fit.data).omega)
    f, model, error = fit.data.f[used], fit.model.values[used], np.log(fit.residual.values[used])
    for shift, style in ((error, {"label": "data", **_DATA}), (0 * error, _MODEL)):
        gain.semilogx(f, 20 * np.log10(abs(model * np.exp(shift))), **style)
        phase.semilogx(f, np.degrees(fit.model.phase[used] + shift.imag), **style)
    lower.semilogx(f, 100 * error.real, color=SAMPLES, linewidth=0.9, label="gain (%)")
    lower.semilogx(f, np.degrees(error.imag), "--", color=PURPLE, linewidth=0.9, label="phase (°)")
    lower.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0.1)
    frequency_ticks(lower, f)
    gain.set(ylabel="Gain (dB)")
    phase.set(ylabel="Phase (°)")
    lower.set(ylabel="Residual", xlabel="Frequency $f$ (Hz)")

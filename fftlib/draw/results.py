"""Plots of the package's results: signals, spectra, Fourier series and responses."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._checks import Array, choice, count, vector
from ..records import Impulse, Response, Signal, Spectrum, as_signal
from ..series import FourierSeries
from ._labels import TIME, plain, quantity, time_axis
from ._marks import arrows
from .style import BLUE, GREY, axes

FEW = 64  # Up to this many values are drawn as stems.
MAX_STEMS = 4096
PARTS = ("magnitude", "phase", "real", "imaginary")


def signal_plot(
    signal: Signal, *, stems: bool | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """Draw a signal against time. A complex one shows its imaginary part dashed.

    `stems` chooses between stems (4096 at most) and a line; up to 64 samples get stems unless
    told otherwise. The axes show the signal's name and unit. A short record's ticks read in ms,
    µs or ns, while the data stay in seconds. `style` goes to matplotlib's ``plot``.

    >>> from fftlib.draw import signal_plot
    >>> signal_plot(sample(np.cos, 6, 16)).get_xlabel()
    'Time $t$ (s)'
    """
    t, y = signal = as_signal(signal, "signal")
    stems = _use_stems(stems, len(t))
    ax = axes(ax)
    _traces(ax, t, y, stems, {"label": plain(signal.name) or None} | style)
    time_axis(ax, t)
    _name_axes(ax, TIME, quantity(signal))
    return ax


def spectrum_plot(
    spectrum: Spectrum,
    part: str = "magnitude",
    *,
    stems: bool | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw a spectrum's ``"magnitude"``, ``"phase"``, ``"real"`` or ``"imaginary"`` part.

    The phase is in degrees, and is left out where a bin is zero to rounding error.
    `stems` and `style` are as for :func:`signal_plot`.

    >>> from fftlib.draw import spectrum_plot
    >>> spectrum_plot(spectrum(sample(np.cos, 6, 16)), "phase").get_ylabel()
    'Phase (degrees)'
    """
    _expect(spectrum, Spectrum, "spectrum(signal)")
    choice(part, "part", PARTS)
    stems = _use_stems(stems, len(spectrum.f))
    ax = axes(ax)
    _trace(ax, spectrum.f, _part(spectrum.values, part), stems, style)
    _name_part(ax, "Frequency $f$ (Hz)", part, "X(f)", " (amplitude × s)")
    return ax


def series_plot(
    series: FourierSeries,
    part: str = "magnitude",
    *,
    harmonics: int | None = None,
    stems: bool | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw the line spectrum of a Fourier series, up to harmonic `harmonics` if that is given.

    `part` is a part of c_k, as for :func:`spectrum_plot`, or ``"a"`` or ``"b"`` for the cosine
    or sine coefficients.

    >>> from fftlib.draw import series_plot
    >>> series_plot(fourier_series(sample(lambda t: t, 1, 512)), "b", harmonics=9).get_ylabel()
    'Sine coefficient $b_k$'
    """
    _expect(series, FourierSeries, "fourier_series(signal)")
    choice(part, "part", (*PARTS, "a", "b"))
    if part in PARTS:
        n, values = series.n, _part(series.c, part)
    else:
        n = np.arange(len(series.a))
        values = _without_dust(getattr(series, part), abs(series.c).max())
    if harmonics is not None:
        keep = abs(n) <= count(harmonics, "harmonics", least=0)
        n, values = n[keep], values[keep]
    stems = _use_stems(len(n) <= 1024 if stems is None else stems, len(n))
    ax = axes(ax)
    _traces(ax, n, values, stems, style)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    _name_part(ax, f"Harmonic $k$ (multiples of {1 / series.period:.4g} Hz)", part, "c_k", "")
    return ax


def response_plot(response: Response, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw a response against time, with its error band where that is wide enough to see.

    Dirac parts and values that are not finite are marked on the frame and named in the legend.
    They are never drawn as data. `style` goes to matplotlib's ``plot``.

    >>> from fftlib.draw import response_plot
    >>> response_plot(Response([2, 0, 1], [4, 0, 1], [0, 0, 0])).lines[0].get_ydata()
    array([0., 1., 4.])
    """
    _expect(response, Response, "step_response(G)")
    order = np.argsort(response.t.ravel(), kind="stable")
    t, y, error = (a.ravel()[order] for a in np.broadcast_arrays(*response, response.error))
    finite = np.isfinite(y)
    ax = axes(ax)
    if finite.sum() == 1:
        style = {"marker": "o"} | style
    lines = _traces(ax, t, np.where(finite, y, np.nan * y), False, style)
    if finite.any() and 0 < np.ptp(y[finite].real) < 1e-9 * abs(level := y[finite][0].real):
        ax.update_datalim([(t[0], 0.9 * level), (t[0], 1.1 * level)])  # do not zoom in on rounding
        ax.autoscale_view()
    banded = [_band(ax, line, error, named=line is lines[0]) for line in lines]
    marks = [
        (t[y == np.inf], 1, "D", "+∞"),
        (t[y == -np.inf], 0, "D", "−∞"),
        (t[~finite & (y != np.inf) & (y != -np.inf)], 0, "X", "no finite value"),
    ]
    marks = [(at, edge, shape, f"{what} {_when(at)}") for at, edge, shape, what in marks if len(at)]
    if response.impulses:
        at = np.array([impulse[0] for impulse in response.impulses])
        marks.append((at, 1, "^", _dirac_text(response.impulses)))
    for at, edge, shape, text in marks:
        on_frame: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        colour = lines[0].get_color()
        ax.plot(at, np.full(len(at), edge), shape, ms=8, color=colour, label=text, **on_frame)
    if marks or any(banded):
        _legend(ax, len(t))
    time_axis(ax, t)
    _name_axes(ax, TIME, "Response $y(t)$")
    return ax


def impulse_train(
    positions: ArrayLike,
    weights: ArrayLike = 1.0,
    *,
    xlabel: str = TIME,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw up to 4096 Dirac impulses as arrows, each as tall as its weight.

    `style` goes to matplotlib's ``quiver``.

    >>> from fftlib.draw import impulse_train
    >>> impulse_train([-2, 0, 2], 2, xlabel="Frequency (Hz)").get_ylabel()
    'Weight'
    """
    at = vector(np.atleast_1d(positions), "positions", real=True)
    count(len(at), "The number of impulses", most=MAX_STEMS)
    heights = vector(np.atleast_1d(weights), "weights", real=True)
    if len(heights) not in (1, len(at)):
        raise ValueError(
            f"There are {len(at)} positions and {len(heights)} weights. "
            "Pass one weight for each position, or a single weight for all."
        )
    ax = axes(ax, (6, 2.4))
    arrows(ax, at, 1j * heights, 1.8 if len(at) <= FEW else 0.7, **({"color": BLUE} | style))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.update_datalim([(at[0], 1.1 * heights.min()), (at[0], 1.1 * heights.max())])
    ax.autoscale_view()
    _name_axes(ax, xlabel, "Weight")
    return ax


def _expect(value: Any, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(
            f"Expected a {kind.__name__}, not {type(value).__name__}. Make one with {remedy}."
        )


def _use_stems(stems: bool | None, n: int) -> bool:
    if stems and n > MAX_STEMS:
        raise ValueError(f"{n} stems are past the limit of {MAX_STEMS}. Pass stems=False.")
    return n <= FEW if stems is None else stems


def _without_dust(values: Array, peak: float) -> Array:
    """Zero what is only rounding error, which autoscaling would blow up to fill the plot."""
    return np.where(abs(values) > 1e-13 * peak, values, 0.0)


def _part(values: Array, part: str) -> Array:
    if part == "magnitude":
        return abs(values)
    real, imaginary = (_without_dust(v, abs(values).max()) for v in (values.real, values.imag))
    if part == "phase":
        degrees = np.degrees(np.arctan2(imaginary, real))
        return np.where((real != 0) | (imaginary != 0), degrees, np.nan)
    return real if part == "real" else imaginary


def _name_axes(ax: Axes, x: str, y: str) -> None:
    """Name the axes, unless they have names already."""
    ax.set(xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)


def _name_part(ax: Axes, x: str, part: str, symbol: str, unit: str) -> None:
    names = {
        "magnitude": f"$|{symbol}|${unit}",
        "real": f"Re ${symbol}${unit}",
        "imaginary": f"Im ${symbol}${unit}",
        "phase": "Phase (degrees)",
        "a": "Cosine coefficient $a_k$",
        "b": "Sine coefficient $b_k$",
    }
    _name_axes(ax, x, names[part])
    if part == "phase":
        ax.set(ylim=(-200, 200), yticks=range(-180, 181, 90))


def _legend(ax: Axes, n: int) -> None:
    ax.legend(loc="best" if n <= 50_000 else "upper right")  # The search for a place is O(n).


def _trace(ax: Axes, x: Array, y: Array, stems: bool, style: dict[str, Any]) -> Line2D:
    style = normalize_kwargs(style, Line2D)
    ax.update_datalim([(x[0], 0), (x[-1], 0)], updatey=stems)  # even where y has gaps
    if not stems:
        return ax.plot(x, y, **style)[0]
    dashes = style.pop("linestyle", "-")
    size = float(np.clip(240 / len(x), 1.5, 6))
    style = {"marker": "o", "markersize": size, "linestyle": "", **style}
    (line,) = ax.plot(x, y, **style)
    if dashes not in ("", "none", "None"):
        look = {"colors": line.get_color(), "alpha": line.get_alpha(), "linestyles": dashes}
        ax.vlines(x, 0, y, linewidth=style.get("linewidth", min(1.4, size / 2)), **look)
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    return line


def _traces(ax: Axes, x: Array, y: Array, stems: bool, style: dict[str, Any]) -> list[Line2D]:
    """One trace for real values, and two with a legend for complex ones."""
    if np.isrealobj(y):
        return [_trace(ax, x, y, stems, style)]
    style = normalize_kwargs(style, Line2D)
    name = f"{style['label']}, " if style.get("label") else ""
    second = {"label": name + "imaginary part", "linestyle": "--", "markerfacecolor": "none"}
    lines = [
        _trace(ax, x, y.real, stems, style | {"label": name + "real part"}),
        _trace(ax, x, np.where(np.isfinite(y), y.imag, np.nan), stems, style | second),
    ]
    _legend(ax, len(x))
    return lines


def _band(ax: Axes, line: Line2D, error: Array, *, named: bool) -> bool:
    """Shade y ± error if that would show. A huge error fills the view but does not widen it."""
    t, y = np.asarray(line.get_xydata()).T
    keep = np.isfinite(y)
    if not keep.any():
        return False
    t, y, error = t[keep], y[keep], np.where(np.isnan(error), np.inf, error)[keep]
    span = np.ptp(y) if np.ptp(y) > 1e-9 * abs(y).max() else abs(y).max() or 1.0
    if error.max() < 0.003 * span:
        return False
    wide, near = np.minimum(error, 100 * span), np.minimum(error, span / 2)
    outline = np.column_stack([np.r_[t, t[::-1]], np.r_[y - wide, (y + wide)[::-1]]])
    look: dict[str, Any] = {"color": line.get_color(), "alpha": 0.25, "linewidth": 1.5}
    name = "error estimate" if named else None
    ax.add_collection(PolyCollection([outline], label=name, **look), autolim=False)
    ax.update_datalim([(t[0], (y - near).min()), (t[0], (y + near).max())])
    ax.autoscale_view()
    return True


def _when(times: Array) -> str:
    return f"at t = {times[0]:.4g} s" + (f" and {len(times) - 1} more" if len(times) > 1 else "")


def _dirac_text(impulses: tuple[Impulse, ...]) -> str:
    terms = []
    for time, weight, order in impulses[:2]:
        factor = f"({weight:.3g})" if np.imag(weight) else f"{np.real(weight):.3g}"
        factor = {"1": "", "-1": "-"}.get(factor, factor + " ")
        primes = "′" * order if order < 4 else f"$^{{({order})}}$"
        terms.append(f"{factor}δ{primes}(t{f' − {time:.4g}' if time else ''})")
    more = f" + {len(impulses) - 2} more" if len(impulses) > 2 else ""
    return "Dirac: " + " + ".join(terms).replace("+ -", "− ").replace("-", "−") + more

"""Bode and Nyquist plots, with a delay's phase unwrapped exactly and the margins marked."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator
from numpy.typing import ArrayLike

from .._checks import Array, Function, positive, vector, warn
from ..analysis.crossovers import loop_band
from ..analysis.margins import Margins, all_margins, nearest
from ..analysis.trace import Curve, frequency_curve
from ..records import FrequencyResponse
from ..systems.build import system_or_function
from ._labels import frequency_ticks
from ._marks import arrowhead
from .style import FAINT, GREY, INK, ORANGE, PURPLE, axes, panels

TRUSTED = 0.8  # At this coherence, 15 averages leave about 9% of error in the gain.


def bode_plot(
    G: Any,
    omega: ArrayLike | None = None,
    *,
    ax: Any = None,
    margins: bool = True,
    **style: Any,
) -> tuple[Axes, Axes]:
    """Draw the gain in dB above the phase in degrees, against ω in rad/s. Return both axes.

    Args:
        G: a system, a function of s, or a measured FrequencyResponse, which is drawn against Hz.
            Its coherence, if it has one, is drawn behind the gain on a scale at the right, and
            frequencies at which that is below 0.8 are shaded.
        omega: frequencies in rad/s whose range is to be drawn. By default, one that shows the
            corners and the crossovers.
        ax: a pair of axes, or one to be divided in two.
        margins: whether to mark the margins that G would have as an open loop. Not for data.
        style: goes to matplotlib.

    >>> gain, phase = bode_plot(exp(-s) / s, [0.1, 10])
    >>> round(float(phase.lines[0].get_ydata()[-1]), 1)  # −90° and 10 radians
    -663.0
    """
    upper, lower = panels(ax, [1, 1], (6.4, 4.8))
    found = None
    if isinstance(G, FrequencyResponse):
        shown = G.f > 0 if omega is None else _within(2 * np.pi * G.f, *_range(omega))
        x, gain, phase, name = G.f[shown], abs(G.values[shown]), G.phase[shown], "$f$ (Hz)"
    else:
        G = system_or_function(G)
        found = nearest(all_margins(G))
        low, high = _default_range(G, found) if omega is None else _range(omega)
        curve = frequency_curve(G, min(low, loop_band(G)[0] / 1e3), high, 0.2, 1_000_000)
        if (last := curve.omega[-1]) < 0.999 * high and G(1j * high):
            if last <= low:
                raise ValueError(f"G winds too often to follow past {last:.3g} rad/s. Stop there.")
            warn(f"G winds too often to follow past {last:.3g} rad/s, so the plot stops there.")
        x = np.union1d(curve.omega, np.geomspace(low, high, 400))
        x = x[_within(x, low, curve.omega[-1])]
        (gain, phase), name = curve.at(x), r"$\omega$ (rad/s)"
    with np.errstate(divide="ignore"):
        upper.semilogx(x, 20 * np.log10(gain), **style)
    lower.semilogx(x, np.degrees(phase), **style)
    upper.set(ylabel="Gain (dB)")
    lower.set(ylabel="Phase (°)", xlabel=f"Frequency {name}")
    for panel in (upper, lower):
        panel.margins(x=0)
        frequency_ticks(panel, x)
    if isinstance(G, FrequencyResponse) and G.coherence is not None:
        _mark_coherence(upper, lower, x, G.coherence[shown], np.degrees(phase))
    if (swing := np.ptp(lower.get_ylim())) > 100:  # ticks at 45°, 90°, 180°, ...
        lower.yaxis.set_major_locator(MultipleLocator(45 * 2 ** math.ceil(math.log2(swing / 240))))
    if margins and found:
        _mark_bode(upper, lower, x, np.degrees(phase), found)
    return upper, lower


def nyquist_plot(
    L: Any,
    *,
    ax: Axes | None = None,
    reach: float | None = None,
    mirror: bool = True,
    margins: bool = True,
    **style: Any,
) -> Axes:
    """Draw L(jω) in the complex plane, with its mirror image for ω < 0 dotted, and the point −1.

    Args:
        L: an open-loop system, a function of s, or a measured FrequencyResponse.
        ax: the axes to draw on.
        reach: how far the frame extends from the origin. By default it holds the crossovers.
        mirror: whether to draw the image for ω < 0.
        margins: whether to mark the margins. Not for data.
        style: goes to matplotlib.

    >>> nyquist_plot(exp(-s) / s, reach=2).get_xlim()
    (np.float64(-2.0), np.float64(2.0))
    """
    ax, found = axes(ax, (5.2, 5.2)), None
    if isinstance(L, FrequencyResponse):
        z = L.values
    else:
        L = system_or_function(L)
        found, (low, high) = nearest(all_margins(L)), loop_band(L)
        curve = frequency_curve(L, low / 1e3, high * 1e3, most=20_000)
        z = curve.gain
    if reach is None:
        crossing = 1 / found.gain_margin if found else 0
        reach = 1.15 * max(1.3, crossing, abs(z).max() if abs(z).max() < 5 else 2)
    reach = positive(reach, "reach")
    z = _visible(curve, reach) if found else z

    circle = np.exp(2j * np.pi * np.linspace(0, 1, 120))
    (line,) = ax.plot(z.real, z.imag, **style)
    if mirror:
        ax.plot(z.real, -z.imag, ":", color=line.get_color(), linewidth=1, alpha=0.7)
    ax.plot(circle.real, circle.imag, color=FAINT, linewidth=1, zorder=1)
    ax.plot(-1, 0, "+", color=INK, markersize=12, markeredgewidth=2, zorder=4)
    _arrow(ax, z[abs(z) < 0.95 * reach], line.get_color())
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel=r"Re $L(j\omega)$", ylabel=r"Im $L(j\omega)$")
    if margins and found:
        marks = []
        if math.isfinite(found.gain_margin):
            ends = [-1, -1 / found.gain_margin]
            marks += ax.plot(ends, [0, 0], markevery=[1], **_gain_style(found))
        if math.isfinite(found.phase_margin):
            arc = -np.exp(1j * np.radians(found.phase_margin) * np.linspace(0, 1, 40))
            marks += ax.plot(arc.real, arc.imag, markevery=[39], **_phase_style(found))
        if marks:
            ax.legend(handles=marks, loc="upper right")
    return ax


def _visible(curve: Curve, reach: float) -> Array:
    """The curve in small steps, without the turns that are outside the frame or make a blot."""
    turn = abs(np.diff(curve.phase))
    larger, smaller = (f(curve.gain[:-1], curve.gain[1:]) for f in (np.maximum, np.minimum))
    blot = min(0.02 * reach, curve.gain.max() / 5)
    shown = (turn < 0.1) | ((larger > blot) & (smaller < 1.5 * reach))
    pieces, room = [], 30_000
    for k in np.flatnonzero(shown):
        steps = int(turn[k] / 0.06) + 1
        share = np.arange(min(steps, room) + 1) / steps
        pieces.append(curve.omega[k] + share * (curve.omega[k + 1] - curve.omega[k]))
        if (room := room - len(share)) <= 0:
            break
    omega = np.unique(np.concatenate(pieces))
    gain, phase = curve.at(omega)
    z = gain * np.exp(1j * phase)
    return np.insert(z, np.flatnonzero(abs(np.diff(phase)) > 0.5) + 1, complex(np.nan, np.nan))


def _gain_style(found: Margins) -> dict[str, Any]:
    label = f"gain margin {found.gain_margin:#.3g}".rstrip(".")
    return {"color": PURPLE, "marker": "o", "linewidth": 2.5, "label": label}


def _phase_style(found: Margins) -> dict[str, Any]:
    label = f"phase margin {found.phase_margin:.1f}°".replace("-", "−")
    return {"color": ORANGE, "marker": "s", "linewidth": 2.5, "label": label}


def _mark_bode(upper: Axes, lower: Axes, x: Array, phase: Array, found: Margins) -> None:
    guide: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "--", "zorder": 1}
    if x[0] <= (omega := found.phase_crossover) <= x[-1]:
        level = -20 * math.log10(found.gain_margin)
        mark = upper.plot([omega, omega], [0, level], markevery=[1], **_gain_style(found))
        mark[0].set_label(f"{mark[0].get_label()} ({-level:.1f} dB)".replace("(-", "(−"))
        upper.axhline(0, **guide)
        lower.axvline(omega, **guide)
        upper.legend(handles=mark, loc="lower left")
    if x[0] <= (omega := found.gain_crossover) <= x[-1]:
        level = float(np.interp(omega, x, phase))
        ends = [level - found.phase_margin, level]
        mark = lower.plot([omega, omega], ends, markevery=[1], **_phase_style(found))
        lower.axhline(ends[0], **guide)
        upper.axhline(0, **guide)
        upper.axvline(omega, **guide)
        lower.legend(handles=mark, loc="lower left")


def _mark_coherence(upper: Axes, lower: Axes, f: Array, coherence: Array, phase: Array) -> None:
    """Draw the coherence, shade where it is low, and keep stray phases from setting the scale."""
    right = upper.twinx()
    right.plot(f, coherence, color=PURPLE, linewidth=0.9, alpha=0.8)
    right.set(ylim=(0, 1.05), ylabel=r"Coherence $\gamma^2$", yticks=[0, 0.5, 1])
    right.margins(x=0)
    right.grid(False)
    right.spines["right"].set(visible=True, color=PURPLE, linewidth=2)
    if upper in upper.figure.axes:  # Put the gain in front.
        upper.set(zorder=right.get_zorder() + 1, facecolor="none")
    else:  # An inset is drawn with its parent, so its twin must let it show through.
        right.set_facecolor("none")
    doubtful = coherence < TRUSTED
    edges = np.concatenate([f[:1], np.sqrt(f[1:] * f[:-1]), f[-1:]])
    if doubtful.any():
        x, where = np.repeat(edges, 2)[1:-1], np.repeat(doubtful, 2)  # both edges of each bin
        look: dict[str, Any] = {"color": GREY, "alpha": 0.18, "linewidth": 0}
        for panel in (upper, lower):
            full_height = panel.get_xaxis_transform()
            shade = panel.fill_between(x, 0, 1, where=where, transform=full_height, **look)
        lower.legend([shade], [f"coherence below {TRUSTED}"], loc="lower left")
    if (~doubtful).sum() > 1:
        low, high = phase[~doubtful].min() - 90, phase[~doubtful].max() + 90
        if np.ptp(phase) > 2 * (high - low):
            lower.set_ylim(low, high)


def _arrow(ax: Axes, z: Array, colour: Any) -> None:
    """An arrowhead a third of the way along the curve, pointing to higher frequencies."""
    if len(z) < 3:
        return
    length = np.cumsum(abs(np.diff(z)))
    near_marks = (abs(z[:-1] + 1) < 0.4) | (abs(abs(z[:-1]) - 1) < 0.1)
    k = int(np.argmin(abs(length - min(length[-1] / 3, 1.0)) + 2 * near_marks))
    arrowhead(ax, z[k], z[k + 1], colour, 18)


def _default_range(G: Function, found: Margins) -> tuple[float, float]:
    """A decade past the corners, but not so far that a delay's phase dwarfs the rest."""
    low, high = loop_band(G)
    marked = [omega for omega in found[2:] if 0 < omega < math.inf]
    low, high = min([low, *marked]) / 10, max([high, *marked]) * 10
    curve = frequency_curve(G, low, high)
    tame = curve.omega[abs(curve.phase - curve.phase[0]) < 3 * np.pi][-1]
    is_delayed = curve.delay or abs(curve.phase[-1] - curve.phase[0]) > 20 * np.pi
    return low, max([tame, *(2 * omega for omega in marked)]) if is_delayed else high


def _range(omega: ArrayLike) -> tuple[float, float]:
    values = vector(omega, "omega", real=True)
    if not 0 < values.min() < values.max():
        raise ValueError("omega must span a range of positive frequencies, as [0.1, 100] does.")
    return float(values.min()), float(values.max())


def _within(x: Array, low: float, high: float) -> Array:
    return (x >= low) & (x <= high)

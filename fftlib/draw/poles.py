"""Pictures of the s-plane: poles and zeros, and the root locus. Both are exact with a delay."""

import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from .._checks import Array, positive, vector
from ..analysis.factors import radius_of_phase
from ..analysis.locus import branches
from ..analysis.margins import all_margins
from ..analysis.poles import poles, zeros
from ..systems.build import tf
from ..systems.scales import rates
from ..systems.system import System
from ._marks import arrowhead
from .style import FAINT, GREY, ORANGE, PURPLE, SKY, axes

SIZE = (6.0, 4.4)  # inches
MOST_MARKED = 20  # gains. More than these stand for a range, and get no dots.
LOCUS_PHASE = 10  # radians of delay at the edge of a root locus: two pairs of branches


def pole_zero_plot(G: Any, radius: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw G's poles as crosses and its zeros as circles, with a number beside a multiple one.

    Args:
        G: anything that :func:`fftlib.tf` takes.
        radius: how far from the origin to look, as for :func:`fftlib.poles`.
        ax: the axes to draw on.

    >>> from fftlib.draw import pole_zero_plot
    >>> ax = pole_zero_plot(feedback(exp(-s) / s), radius=15)
    >>> [len(line.get_xdata()) for line in ax.lines if line.get_gid() == "poles"]
    [6]
    """
    G = tf(G)
    below, above = poles(G, radius), zeros(G, radius)
    ax = axes(ax, SIZE)
    _mark(ax, below, above)
    points = np.concatenate([below, above, [0]])
    least = 0.1 * (abs(points).max() or 1)  # so that a row of points does not fill the frame
    ax.update_datalim([(-least / 4, -least), (least / 4, least)])
    _frame(ax)
    return ax


def root_locus_plot(
    L: Any, gains: ArrayLike | None = None, radius: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the paths of the poles of ``feedback(K * L)`` as the gain K rises.

    Crosses and circles are L's own poles and zeros. The first crossing of the imaginary axis is
    marked with its gain. A delay is not approximated, so its endless branches are all there, as
    far as the radius.

    Args:
        L: the open loop, as anything that :func:`fftlib.tf` takes.
        gains: the locus runs from the least of these to the greatest, or from 0 to a single one,
            and up to 20 are marked with dots. They may be negative. By default, from 0 to infinity.
        radius: how far from the origin to draw. By default, past L's poles and zeros, and with a
            delay θ no further than 10/θ.
        ax: the axes to draw on.

    >>> from fftlib.draw import root_locus_plot
    >>> root_locus_plot(exp(-s) / s).get_legend().texts[-1].get_text()
    'K = 1.57'
    """
    L = tf(L)
    if not L._form.powers:
        raise ValueError("L is a constant, so the loop has no poles. Pass a system that holds s.")
    given = np.zeros(0) if gains is None else vector(np.atleast_1d(gains), "gains", real=True)
    ends = given if len(given) > 1 else np.append(0, given if len(given) else np.inf)
    low, high = ends.min(), ends.max()
    marked = given[given != 0] if len(given) <= MOST_MARKED else given[:0]
    crossings = _crossings(L, low, high)
    radius = _radius(L, crossings, marked) if radius is None else positive(radius, "radius")
    paths = [
        branch.points
        for sign, span in ((+1, (max(low, 0), high)), (-1, (max(-high, 0), -low)))
        if span[0] < span[1]
        for branch in branches(sign * L, span, radius)
    ]
    dots = np.concatenate([[], *(zeros(1 + gain * L, radius) for gain in marked)])
    below, above = poles(L, radius), zeros(L, radius)

    ax = axes(ax, SIZE)
    for path in paths:
        ax.plot(path.real, path.imag, color=SKY, linewidth=2.2, gid="locus")
        _arrow(ax, path, radius)
    if any(abs(path).max() > radius for path in paths):  # show where they are cut off
        ax.add_artist(Circle((0, 0), radius, fill=False, color=FAINT, linestyle="--"))
    _mark(ax, below, above)
    if len(dots):
        ax.plot(dots.real, dots.imag, "o", color=GREY, ms=5, label="given gains", gid="gains")
    for gain, omega in [crossing for crossing in crossings if crossing[1] <= radius][:1]:
        label = f"K = {gain:.3g}".replace("-", "−")
        ax.plot([0, 0], [omega, -omega], "s", color=ORANGE, ms=6, label=label, gid="crossing")
    ax.set_aspect("equal", adjustable="datalim")
    _frame(ax)
    return ax


def _crossings(L: System, low: float, high: float) -> list[tuple[float, float]]:
    """Each gain in the range that puts a pole on the axis, with its frequency, smallest first."""
    found = []
    for sign in [sign for sign, end in ((+1, high), (-1, low)) if sign * end > 0]:
        gains, _, omega, _ = all_margins(sign * L)
        found += [(sign * K, w) for K, w in zip(gains, omega, strict=True) if math.isfinite(w)]
    return sorted((c for c in found if low <= c[0] <= high), key=lambda c: abs(c[0]))


def _radius(L: System, crossings: list[tuple[float, float]], marked: Array) -> float:
    """One that holds L's poles and zeros, the first crossing, and the marked gains' poles."""
    most = radius_of_phase(L._form, LOCUS_PHASE)
    limit = most if most < math.inf else None
    points = [poles(L, limit), zeros(L, limit), *(zeros(1 + gain * L, limit) for gain in marked)]
    largest = abs(np.concatenate([*points, [omega for _, omega in crossings[:1]]])).max(initial=0)
    return min(most, (6 if limit else 2) * (largest or rates(1 + L)[1]))


def _mark(ax: Axes, below: Array, above: Array) -> None:
    styles: dict[str, tuple[Array, dict[str, Any]]] = {
        "poles": (below, {"marker": "x", "mew": 2}),
        "zeros": (above, {"marker": "o", "mew": 1.6, "mfc": "none"}),
    }
    for name, (points, style) in styles.items():
        if len(points):
            style |= {"color": PURPLE, "ls": "", "ms": 8, "zorder": 4, "label": name, "gid": name}
            ax.plot(points.real, points.imag, **style)
        for point, times in Counter(points.tolist()).items():
            if times > 1:
                place = (point.real, point.imag)
                ax.annotate(str(times), place, (6, 6), textcoords="offset points", color=PURPLE)


def _arrow(ax: Axes, path: Array, radius: float) -> None:
    """An arrowhead some way along a branch, pointing towards larger gains."""
    is_complex = abs(path.imag) > 1e-3 * radius  # so that mirror images get the same arrow
    path = path[is_complex] if is_complex.sum() > 1 else path
    length = np.cumsum(abs(np.diff(path)))
    if length[-1] > 0.15 * radius:
        k = min(int(np.searchsorted(length, 0.6 * length[-1])), len(path) - 2)
        arrowhead(ax, path[k], path[k + 1], SKY, 14)


def _frame(ax: Axes) -> None:
    for line in (ax.axhline, ax.axvline):
        line(0, color=GREY, linewidth=0.8, zorder=1)
    ax.set(xlabel=r"Re $s$", ylabel=r"Im $s$")
    ax.margins(0.08)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="best", handlelength=1, borderpad=0.3, labelspacing=0.3)

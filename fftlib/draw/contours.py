"""Contours of integration in the complex plane."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from .._checks import Array, choice, count, number, positive, vector
from ._marks import Note, complex_plane, extent, place, xy
from .style import INK, PURPLE, SKY, axes

MAX_POLES, MAX_NAMED = 1024, 16
SIDES = {"left": -1, "right": 1, "up": 1j, "down": -1j}


def contour_plot(
    side: str = "left",
    *,
    c: float = 0.0,
    radius: float | None = None,
    poles: ArrayLike | Mapping[str, complex] = (),
    cut: float | None = None,
    labels: Sequence[str] = ("line", "arc"),
    variable: str = "s",
    ticks: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a straight path closed by a semicircle, with its direction and its inside shaded.

    Args:
        side: where the semicircle lies. ``"left"`` and ``"right"`` close the Bromwich line
            Re s = c, which runs upwards. ``"up"`` and ``"down"`` close the line Im s = c, which
            runs to the right.
        c: the line's distance from the axis: for a Bromwich line, the book's σ.
        radius: of the semicircle, whose centre is on the line. By default it clears every pole.
        poles: up to 1024 points to mark with crosses, or a dictionary of up to 16 from each
            label to its point.
        cut: a branch point left of a Bromwich line. Its cut runs left along the real axis, and
            a contour closed to the left goes round it.
        labels: the names of the line and of the arc. An empty one is left out.
        variable: the symbol on the axes, as LaTeX.
        ticks: whether the axes carry numbers.

    >>> from fftlib.draw import contour_plot
    >>> contour_plot("up", poles={"$ja/2π$": 0.5j}, variable="f").get_xlabel()
    'Re $f$'
    """
    choice(side, "side", tuple(SIDES))
    out, upright = SIDES[side], side in ("left", "right")
    centre, along = (number(c, "c"), 1j) if upright else (1j * number(c, "c"), 1)
    names = [str(name) for name in poles] if isinstance(poles, Mapping) else []
    points = np.atleast_1d(list(poles.values()) if isinstance(poles, Mapping) else poles)
    points = vector(points, "poles") if points.size else np.zeros(0)
    count(len(points), "The number of poles", least=0, most=MAX_NAMED if names else MAX_POLES)
    if isinstance(labels, str) or len(labels) != 2:
        raise ValueError(f"labels is {labels!r}. Pass two names: the line's and the arc's.")
    for text in (*labels, *names, f"${variable}$"):
        extent(text)  # Refuses bad mathematics before anything is drawn.
    if cut is not None and not (upright and number(cut, "cut") < c):
        raise ValueError(
            "A branch point must lie left of a Bromwich line. "
            "Use side='left' or 'right', and c greater than cut."
        )
    singular = np.r_[points, [] if cut is None else cut]
    if radius is None:
        radius = 1.6 * abs(np.r_[singular, 0] - centre).max() or 1.0
        radius *= 1 if cut is None else 1.5
    radius = positive(radius, "radius")

    line = centre + along * radius * np.linspace(-1, 1, 161)
    arc = centre + along * radius * np.exp(1j * np.angle(out / along) * np.linspace(0, 2, 241))
    back = [arc]
    if cut is not None and side == "left" and cut > c - radius:
        back = _keyhole(c, radius, cut)
    path = np.concatenate([line, *back])

    ax = axes(ax, (6, 4.4))
    em = complex_plane(ax, np.r_[path, singular, 0, centre - 0.2 * radius * out])
    ax.set(xlabel=f"Re ${variable}$", ylabel=f"Im ${variable}$")
    if not ticks:
        ax.set(xticks=[0], yticks=[0])
    ax.fill(path.real, path.imag, color=SKY, alpha=0.16, linewidth=0, zorder=0)
    ax.plot(path.real, path.imag, "-", color=INK, linewidth=1.6, gid="contour")
    marks = [(line, 0.3), (line, 0.8)]
    marks += (
        [(arc, 0.28), (arc, 0.78)] if len(back) == 1 else [(p, 0.5) for p in back[:2] + back[3:]]
    )
    heads = [_head(piece, fraction, em) for piece, fraction in marks]
    ax.add_collection(PolyCollection(heads, color=INK, linewidth=0, zorder=3, gid="direction"))
    ax.plot(points.real, points.imag, "x", color=PURPLE, ms=9, mew=2.2, zorder=4, gid="poles")
    ink = [path, *(points + 0.4 * em * turn for turn in (1, 1j, -1, -1j))]
    ink += [head @ [1, 1j] for head in heads]
    if cut is not None:
        run = np.arange(cut, ax.get_xlim()[0], -0.2 * em)
        wave = 0.14 * em * np.sin(np.pi / 2 * np.arange(len(run)))
        ax.plot(run, wave, "-o", color=INK, linewidth=1, ms=5, markevery=[0], gid="cut")
        ink.append(run)
    notes: list[Note] = [(labels[0], line[112], -out), (labels[1], arc[45], arc[45] - centre)]
    notes += [(name, point, 1 + 1j) for name, point in zip(names, points, strict=False)]
    place(ax, [note for note in notes if note[0]], np.concatenate(ink), em)
    return ax


def _keyhole(c: float, radius: float, cut: float) -> list[Array]:
    """From the line's top: arc, in above the cut, round the branch point, out below it, arc."""
    hole = min(0.14 * radius, 0.7 * (c - cut), 0.7 * (cut - c + radius))
    gap = 0.55 * hole
    arc = c + radius * np.exp(1j * np.linspace(np.pi / 2, np.pi - np.arcsin(gap / radius), 121))
    ring = cut + hole * np.exp(1j * (np.pi - np.arcsin(gap / hole)) * np.linspace(1, -1, 61))
    bank = np.linspace(arc[-1], ring[0], 61)
    return [arc, bank, ring, bank[::-1].conj(), arc[::-1].conj()]


def _head(piece: Array, fraction: float, em: float) -> Array:
    """An arrowhead, tip first, this far along a piece of the path."""
    i = int(fraction * len(piece))
    heading = np.exp(1j * np.angle(piece[i + 1] - piece[i - 1]))
    return xy(piece[i] + em * heading * np.array([0.5, -0.4 + 0.33j, -0.25, -0.4 - 0.33j]))

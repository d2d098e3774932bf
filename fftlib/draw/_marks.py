"""Arrows and labels that the diagrams share."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.cbook import is_math_text
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from .._checks import Array
from .style import FAINT, GREY, INK

POINTS = 13.0  # A label's size where there is room: about 11 px when a phone shows the figure.

# What to write, the point that it names, and the direction in which it would best stand.
Note = tuple[str, complex, complex]


class Label(Text):
    """Text that shrinks with its axes, so that one em never exceeds `em` data units.

    Only when a figure is drawn is the size of its axes known.
    """

    em = 1.0

    def draw(self, renderer: RendererBase) -> None:
        corners = self.get_transform().transform([(0, 0), (self.em, self.em)])
        room = abs(corners[1] - corners[0]).min() / renderer.points_to_pixels(1.0)
        self.get_fontproperties().set_size(max(1.0, min(POINTS, room)))
        super().draw(renderer)


def _families() -> tuple[str, ...]:
    return (*rcParams["font.family"], "DejaVu Sans")  # which has ∠, whatever the style's font lacks


def label(ax: Axes, x: float, y: float, text: str, em: float = 1.0, **style: Any) -> None:
    """Write a centred :class:`Label`. The caller leaves room for it inside the axes."""
    style = {"ha": "center", "va": "center", "color": INK, "zorder": 6, "clip_on": False, **style}
    artist = Label(x, y, text, fontsize=POINTS, family=list(_families()), in_layout=False, **style)
    artist.em = em
    ax.add_artist(artist)


def extent(text: str) -> tuple[float, float]:
    """The width and height of a label, in ems."""
    font = (_families(), rcParams["mathtext.fontset"])
    sizes = [_line_extent(line, font) for line in text.split("\n")]
    return max(w for w, _ in sizes), sum(max(h, 1.2) for _, h in sizes)


@lru_cache(maxsize=1024)
def _line_extent(line: str, font: tuple[tuple[str, ...], str]) -> tuple[float, float]:
    properties = FontProperties(family=list(font[0]), math_fontfamily=font[1], size=1)
    try:
        size = text_to_path.get_text_width_height_descent(line, properties, is_math_text(line))
    except ValueError as error:
        raise ValueError(
            f"The label {line!r} is not mathematics that matplotlib can set. "
            "Check its braces and commands, and write it as a raw string."
        ) from error
    return size[0], size[1]


def xy(z: ArrayLike) -> Array:
    """Complex points as (x, y) pairs along a new last axis."""
    return np.stack([np.real(z), np.imag(z)], axis=-1)


def arrows(ax: Axes, tails: ArrayLike, steps: ArrayLike, points: float, **style: Any) -> None:
    """Draw complex `steps` from complex `tails`, to scale, with shafts this many points wide."""
    start, step = (xy(z).T for z in np.broadcast_arrays(tails, np.atleast_1d(steps)))
    style = {"headwidth": 4, "headlength": 5, "headaxislength": 4.4, "zorder": 3} | style
    true_length: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
    ax.quiver(*start, *step, units="inches", width=points / 72, **true_length, **style)


def arrowhead(ax: Axes, tail: complex, tip: complex, colour: Any, size: float) -> None:
    """Show which way a curve runs between two neighbouring points."""
    head = {
        "arrowstyle": "-|>",
        "color": colour,
        "mutation_scale": size,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    ax.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=head)


def complex_plane(ax: Axes, points: Array, margin: float = 2.2) -> float:
    """Frame the points on equal scales, `margin` ems from the edges. Return an em in data units."""
    room = (
        np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) * 72 / ax.figure.dpi
    )
    size = min(POINTS, room.min() / 12)
    low, high = xy(points).min(axis=0), xy(points).max(axis=0)
    unit = ((high - low) / (room - 2 * margin * size)).max() or 2 / room.min()
    low, high = (low + high - unit * room) / 2, (low + high + unit * room) / 2
    ax.axhline(0, color=FAINT, linewidth=1, zorder=0.5)
    ax.axvline(0, color=FAINT, linewidth=1, zorder=0.5)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    ax.grid(False)
    return float(unit * size)


def place(ax: Axes, notes: Sequence[Note], ink: Array, em: float) -> None:
    """Write each note in the nearest free spot: off the other notes, and off the `ink` points.

    A note that has to stand further away gets a leader line.
    """
    turns = np.exp(2j * np.pi * np.arange(24) / 24)
    gaps = np.array([0.35, 0.7, 1.3, 2, 2.8, 3.7, 4.7, 6, 8, 10])[:, None]
    frame = np.array([ax.get_xlim(), ax.get_ylim()]).T / em
    cells = np.unique(np.round(4 * ink / em)) / 4  # so that a dense line weighs as a sparse one
    dots = xy(cells)
    taken: list[tuple[Array, Array]] = []
    leaders, anchors = [], np.array([note[1] for note in notes] + [np.inf])
    for text, point, towards in notes:
        half = np.array(extent(text)) / 2 + 0.12
        anchor, heading = xy(point) / em, xy(turns * np.exp(1j * np.angle(towards)))
        to_edge = (half / np.maximum(abs(heading), 1e-9)).min(axis=1)
        spots = (anchor + heading * (gaps + to_edge)[..., None]).reshape(-1, 2)
        cost = (gaps + 0.5 * abs(np.angle(turns))).ravel()
        if np.sort(abs(anchors - point))[1] < 0.9 * em:  # Only a leader tells close points apart.
            cost += 1.5 * np.repeat(gaps < 1, len(turns))
        reach = (heading * gaps[..., None]).reshape(-1, 1, 2)
        leader = anchor + reach * np.linspace(0.15, 1, 8)[:, None]
        across, along = (abs(spots[:, None, i] - dots[:, i]) < half[i] + 0.1 for i in (0, 1))
        covered = (across & along).sum(axis=1)
        cost += 4 * (covered > 0) + 0.3 * covered
        cost += 100 * ((spots - half < frame[0]) | (spots + half > frame[1])).any(axis=1)
        for centre, other in taken:
            cost += 1000 * (abs(spots - centre) < half + other).all(axis=1)
            cost += 3 * (abs(leader - centre) < 0.8 * other).all(axis=2).any(axis=1)
        best = int(np.argmin(cost))
        taken.append((spots[best], half))
        gap, direction = gaps[best // len(turns), 0], heading[best % len(turns)]
        if gap > 1:
            leaders.append(em * np.array([anchor, anchor + gap * direction]))
            dots = np.vstack([dots, np.linspace(anchor, anchor + gap * direction, int(3 * gap))])
        label(ax, em * spots[best, 0], em * spots[best, 1], text, em)
    ax.add_collection(LineCollection(leaders, colors=GREY, linewidths=0.6), autolim=False)

"""Butterfly flow graphs. Lengths here are in ems, so that the labels always have room."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from .._checks import Array, count, vector
from ._marks import extent, label
from .network import Network, network
from .style import BLUE, GREY, INK, PURPLE, SKY, axes

MAX_VALUES = 16
DIM = "#B4B4B4"
SMALL = 0.85  # the size of a node's value, in ems


def flow_graph(
    n: int,
    method: str = "dit",
    *,
    inverse: bool = False,
    outer: int | None = None,
    values: ArrayLike | None = None,
    output: int | None = None,
    stage: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the flow graph of the n-point ``"dit"`` or ``"dif"`` FFT, for n from 2 to 32.

    Values flow to the right and add at the dots. A dashed line multiplies by −1, and an arrowhead
    by the twiddle factor beside it. :func:`flow_edges` gives the same graph as data.

    Args:
        inverse: draw the inverse transform, with conjugate twiddle factors and a last factor 1/n.
            Its boxes leave all scaling to that factor.
        outer: draw only this many stages, and the rest as boxes of shorter DFTs.
            1 gives the first split, into two n/2-point DFTs.
        values: an input in natural order, for n up to 16. Its values are written at the nodes.
        output: draw in bold every path to the output with this index.
        stage: shade this stage, counted from 1 as in :func:`fftlib.fft_stages`.

    >>> from fftlib.draw import flow_graph
    >>> ax = flow_graph(8, "dif", outer=1)
    >>> sum(text.get_text() == "4-point\\nDFT" for text in ax.texts)
    2
    """
    graph = network(n, method, inverse, outer)
    n, layers, in_time = len(graph.inputs), graph.layers, method == "dit"
    if output is not None:
        output = count(output, "output", least=0, most=n - 1)
    drawn = sorted({layer.stage for layer in layers} - {0})
    if stage is not None and count(stage, "stage") not in drawn:
        raise ValueError(f"stage is {stage}, but this graph has stages {drawn}. Use one of those.")
    notes, power = ({}, 0) if values is None else _node_values(graph, values, in_time)
    if values is None and in_time and len(drawn) == 1 and n > 2:
        notes[2] = [f"${name}[{k}]$" for name in ("eo" if inverse else "EO") for k in range(n // 2)]

    x = _columns(graph, notes, in_time)
    pitch = max({2: 5.0, 4: 3.4, 8: 2.3}.get(n, 1.7), 0 if values is None else 3.2)
    y = -pitch * np.arange(n)
    left, right, top, bottom = -3.4, x[-1] + 3.4, 3.0, y[-1] - 3.4
    ax = axes(ax, (6.4 if n > 2 else 4.6, min((top - bottom) * 12 / 72 + 0.1, 8.6)))
    _draw_edges(ax, graph, x, y, output, stage)
    _draw_weights(ax, graph, x, y, inverse, below=values is not None)

    for column, texts in notes.items():
        after = in_time and column < len(layers)
        for row, text in enumerate(texts):
            at = x[column] + (0.3 if after else -0.3)
            size = 1.0 if values is None else SMALL
            label(ax, at, y[row] + 0.65, text, size, ha="left" if after else "right", color=BLUE)
    source, result = "Xx" if inverse else "xX"
    for row, (i, k) in enumerate(zip(graph.inputs, graph.outputs, strict=True)):
        label(ax, -0.5, y[row], f"${source}[{i}]$", ha="right")
        name = rf"$\mathbf{{{result}[{k}]}}$" if k == output else f"${result}[{k}]$"
        label(ax, x[-1] + 0.5, y[row], name, ha="left")
    for number in drawn:
        first = [layer.stage for layer in layers].index(number)
        start, end = x[first], x[first + 2]
        weight = "bold" if number == stage else "normal"
        label(ax, (start + end) / 2, 2.2, f"stage {number}", weight=weight)
        ax.plot([start + 0.2, end - 0.2], [1.5, 1.5], "-", color=DIM, linewidth=0.8)
        if number == stage:
            band = Rectangle((start, y[-1] - 1.4), end - start, top - y[-1] + 1.4, gid="stage")
            band.set(facecolor=SKY, alpha=0.22, zorder=0)
            ax.add_patch(band)
    keys = [rf"$w_{{{n}}} = e^{{-j2\pi/{n}}}$", "dashed: × (−1)"] if drawn else []
    if key := ";  ".join(keys + [f"values in units of $10^{{{power}}}$"] * bool(power)):
        size = min(0.9, (right - left) / extent(key)[0])
        label(ax, x[-1] / 2, bottom + 0.9, key, size, color=GREY)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.set_axis_off()
    return ax


def _node_values(
    graph: Network, values: ArrayLike, in_time: bool
) -> tuple[dict[int, list[str]], int]:
    """Follow the edges. Return the text for each column that begins or ends a stage.

    Very large or small values are shortened by a common power of ten, which is returned too.
    """
    x, n = vector(values, "values"), len(graph.inputs)
    if n > MAX_VALUES:
        raise ValueError(f"Values fit on graphs up to n = {MAX_VALUES}, not {n}. Omit values.")
    if len(x) != n:
        raise ValueError(f"values has {len(x)} entries, but n is {n}. Pass {n} values.")
    columns = [x[graph.inputs]]
    for layer in graph.layers:
        columns.append(layer.matrix @ columns[-1])
    ends = {"box", "scale", "butterfly" if in_time else "twiddle"}
    shown = [0] + [i + 1 for i, layer in enumerate(graph.layers) if layer.kind in ends]
    if not in_time:  # A DIF value stands at the end of its wire, where the next stage takes it.
        shown = [i + (i < len(graph.layers) and graph.layers[i].kind == "wire") for i in shown]
    peak = np.abs(columns).max() or 1.0
    power = 0 if 0.5 <= peak < 1000 else int(np.floor(np.log10(peak)))
    columns = [column / 10.0**power for column in columns]
    return {i: [_number(z, abs(columns[i]).max()) for z in columns[i]] for i in shown}, power


def _number(z: complex, peak: float) -> str:
    """Round to the decimals that give a column's peak three figures, or two if it is below 1."""
    decimals = (2 if peak >= 1 else 1) - int(np.floor(np.log10(peak or 1)))
    z *= 1 + 1e-9  # A tie goes away from zero, whichever side rounding error has left it on.
    re, im = (f"{round(part, decimals) + 0.0:g}" for part in (z.real, z.imag))
    text = re if im == "0" else f"{im}j" if re == "0" else f"{re}+{im}j"
    return text.replace("+-", "-").replace("-", "−")


def _columns(graph: Network, notes: dict[int, list[str]], in_time: bool) -> Array:
    """The position of each column of nodes."""
    n = len(graph.inputs)
    usual = {"wire": 1.0, "twiddle": 3.6 if n > 16 else 3.1, "box": 5.2, "scale": 2.6}
    widths = [usual.get(layer.kind, 2.4 if notes else 3.0) for layer in graph.layers]
    needed = np.zeros(len(widths))
    for column, texts in notes.items():
        under = column if in_time and column < len(widths) else column - 1
        needed[under] += SMALL * max(extent(text)[0] for text in texts) + 0.8
    if len(notes) == 1:  # E and O share their line with the twiddle factors.
        needed[2] = 7.4
    widths = np.maximum(widths, needed).tolist()
    crossing = np.array([layer.kind in ("butterfly", "box") for layer in graph.layers])
    spare = max(0, (18 if n == 2 else 29) - sum(widths))
    return np.r_[0, np.cumsum(widths + spare * crossing / crossing.sum())]


def _draw_edges(
    ax: Axes, graph: Network, x: Array, y: Array, output: int | None, stage: int | None
) -> None:
    layers, thin = graph.layers, 1.2 if len(y) <= 16 else 0.8
    feeds = [graph.outputs == output]  # for each column, the rows with a path to that output
    for layer in reversed(layers):
        feeds.insert(0, feeds[0] @ (layer.matrix != 0))
    lines: dict[tuple[str, bool], list[Any]] = {}
    for edge in graph.edges:
        layer = layers[edge.column]
        if layer.kind != "box":
            lit = layer.stage == stage or (stage is None and output is None)
            role = "path" if feeds[edge.column + 1][edge.target] else "plain" if lit else "dim"
            ends = [(x[edge.column], y[edge.source]), (x[edge.column + 1], y[edge.target])]
            minus = layer.kind == "butterfly" and edge.weight == -1
            lines.setdefault((role, minus), []).append(ends)
    looks = {"dim": (DIM, thin, 1), "plain": (INK, thin, 2), "path": (PURPLE, 2.2 * thin, 3)}
    for (role, minus), segments in lines.items():
        colour, width, depth = looks[role]
        look: dict[str, Any] = {"colors": colour, "linewidths": width, "zorder": depth, "gid": role}
        ax.add_collection(LineCollection(segments, linestyles="--" if minus else "-", **look))
    sums = [i + 1 for i, layer in enumerate(layers) if layer.kind == "butterfly"]
    dots = np.meshgrid(x[[0, *sums]], y)
    ax.plot(dots[0].ravel(), dots[1].ravel(), "o", color=INK, markersize=3.5 * thin, zorder=4)


def _draw_weights(ax: Axes, graph: Network, x: Array, y: Array, inverse: bool, below: bool) -> None:
    n, heads = len(y), []
    for column, (kind, stage, matrix) in enumerate(graph.layers):
        middle, texts = (x[column] + x[column + 1]) / 2, {}
        if kind == "twiddle":
            signs = next(m for k, s, m in graph.layers if (k, s) == ("butterfly", stage)).diagonal()
            turns = np.angle(matrix.diagonal()) * n / (2 * np.pi) * (1 if inverse else -1)
            powers = np.round(turns).astype(int) % n * (-1 if inverse else 1)
            texts = {row: f"$w_{{{n}}}^{{{powers[row]}}}$" for row in np.flatnonzero(signs < 0)}
        elif kind == "scale":
            texts = {row: f"1/{round(1 / matrix[row, row].real)}" for row in np.arange(n)}
        elif kind == "box":
            size, half = np.count_nonzero(matrix[0]), 0.38 * (y[0] - y[1])
            name = f"{size}-point" + ("\n" if size * half > 1.2 else " ")
            name += "IDFT" if inverse else "DFT"
            for first, last in zip(y[::size], y[size - 1 :: size], strict=True):
                width, height = x[column + 1] - x[column], first - last + 2 * half
                look: dict[str, Any] = {"facecolor": "#EEF4F8", "edgecolor": INK, "zorder": 5}
                ax.add_patch(Rectangle((x[column], last - half), width, height, **look))
                label(ax, middle, (first + last) / 2, name, min(1, 0.9 * width / extent(name)[0]))
        for row, text in texts.items():
            heads.append((middle, y[row]))
            label(ax, middle, y[row] + (-0.95 if below else 0.85), text, 0.92)
    if heads:
        ax.plot(*np.transpose(heads), ">", color=INK, markersize=5 if n <= 16 else 3, zorder=4)

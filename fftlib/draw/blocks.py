"""Block diagrams, drawn with schemdraw. Lengths here are in ems, so that boxes fit their labels."""

import numbers
import re
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from schemdraw import Drawing, elements, flow

from .._checks import count
from ._marks import POINTS, extent, label
from .style import INK, axes

MAX_BLOCKS = 6
GAP, RADIUS = 1.7, 0.75  # the arrow between two blocks; a junction


def block_chain(
    blocks: Any, *, source: str = "$U(s)$", result: str = "$Y(s)$", ax: Axes | None = None
) -> Axes:
    r"""Draw blocks in series, from the signal `source` to the signal `result`.

    A block is text, with its mathematics between dollar signs, or a number, or anything that a
    notebook shows as LaTeX, such as a system. `blocks` is one block or a list of up to 6.

    >>> from fftlib.draw import block_chain
    >>> ax = block_chain([r"$\frac{1}{s+1}$", "delay"], source="in", result="out")
    >>> ax.texts[-1].get_text()
    'out'
    """
    sheet = _Sheet()
    sheet.finish(sheet.chain(sheet.begin(0, source), _texts(blocks, "blocks")), result)
    return sheet.show(ax)


def block_loop(
    forward: Any,
    back: Any = (),
    *,
    sign: int = -1,
    before: Any = (),
    after: Any = (),
    source: str = "$R(s)$",
    result: str = "$Y(s)$",
    ax: Axes | None = None,
) -> Axes:
    """Draw a feedback loop, whose returning signal is added with `sign`.

    `forward` and `back` are the blocks in each path, in the order the signal meets them.
    `before` and `after` stand outside the loop. Each is as for :func:`block_chain`.

    >>> from fftlib.draw import block_loop
    >>> ax = block_loop(["$C(s)$", "$P(s)$"], "$e^{-s}$")
    >>> "−" in [text.get_text() for text in ax.texts]
    True
    """
    if sign not in (-1, 1):
        raise ValueError(f"sign must be -1 for negative feedback or +1 for positive, not {sign!r}.")
    upper, lower, sheet = _texts(forward, "forward"), _texts(back, "back"), _Sheet()
    junction = sheet.junction(sheet.chain(sheet.begin(0, source), _texts(before, "before")))
    inside = max(_length(upper), _length(lower)) + GAP
    end = sheet.chain(junction + RADIUS, upper, lead=(inside - GAP - _length(upper)) / 2)
    tap = junction + RADIUS + inside
    sheet.wire(end, tap)
    sheet.dot(tap)
    sheet.finish(sheet.chain(tap, _texts(after, "after")), result)
    corner = tap - 1j * (max(_height(upper) / 2, 1.6) + _height(lower) / 2 + 1.2)
    sheet.wire(tap, corner)
    end = sheet.chain(corner, lower, -1, lead=(inside - GAP - _length(lower)) / 2)
    sheet.enter(end, junction, "−" if sign < 0 else "+")
    return sheet.show(ax)


def block_product(
    first: Any,
    second: Any,
    after: Any = (),
    *,
    sources: tuple[str, str] = ("$x(t)$", "$h(t)$"),
    result: str = "$y(t)$",
    ax: Axes | None = None,
) -> Axes:
    """Draw two signals that pass through their own blocks, are multiplied, and pass through more.

    This is the route of a convolution by FFT. The blocks are as for :func:`block_chain`.

    >>> from fftlib.draw import block_product
    >>> len(block_product("FFT", "FFT", "inverse FFT").texts)
    7
    """
    if isinstance(sources, str) or len(sources) != 2:
        raise ValueError(f"sources is {sources!r}. Pass two names, one for each input.")
    rows, sheet = [_texts(first, "first"), _texts(second, "second")], _Sheet()
    rise = max(_height(row) for row in rows) / 2 + 1.1
    joint = max(_length(row) for row in rows) + GAP
    for row, name, side in zip(rows, sources, (1j, -1j), strict=True):
        end = sheet.chain(sheet.begin(side * rise, name), row)
        sheet.wire(end, joint + side * rise, joint + side * RADIUS, arrow=True)
    sheet.circle(joint, "×")
    sheet.finish(sheet.chain(joint + RADIUS, _texts(after, "after")), result)
    return sheet.show(ax)


def block_smith(
    controller: Any = "$C_0(s)$",
    plant: Any = r"$G(s)e^{-s\theta}$",
    model: Any = r"$\hat G(s)$",
    delay: Any = r"$e^{-s\hat\theta}$",
    *,
    source: str = "$R(s)$",
    result: str = "$Y(s)$",
    ax: Axes | None = None,
) -> Axes:
    """Draw a Smith predictor.

    The controller is fed the output of `model`, which has no delay, plus the mismatch between
    the plant and the delayed model. The blocks are as for :func:`block_chain`.

    >>> from fftlib.draw import block_smith
    >>> "PI" in [text.get_text() for text in block_smith("PI").texts]
    True
    """
    K, G = _texts(controller, "controller"), _texts(plant, "plant")
    M, D, sheet = _texts(model, "model"), _texts(delay, "delay"), _Sheet()
    junction = sheet.junction(sheet.begin(0, source))
    control = sheet.chain(junction + RADIUS, K) + GAP / 2
    sheet.wire(control - GAP / 2, control)
    low = control - 1j * (max(_height(G), _height(K)) / 2 + _height(M + D) / 2 + 1.4)
    sheet.wire(control, low)
    predicted = sheet.chain(low, M) + GAP / 2
    sheet.wire(predicted - GAP / 2, predicted)
    delayed = sheet.chain(predicted, D)
    end = sheet.chain(control, G, lead=max(0, (delayed - low).real - _length(G)) / 2)
    tap = max(end.real, delayed.real) + GAP + RADIUS
    sheet.wire(end, tap)
    sheet.finish(tap, result)

    mismatch = complex(tap, low.imag)
    total = predicted - 1j * (_height(M + D) / 2 + 2.2)
    sheet.wire(delayed, mismatch - RADIUS, arrow=True)
    sheet.wire(tap, mismatch + 1j * RADIUS, arrow=True)
    sheet.wire(mismatch - 1j * RADIUS, complex(tap, total.imag), total + RADIUS, arrow=True)
    sheet.wire(predicted, total + 1j * RADIUS, arrow=True)
    sheet.enter(total - RADIUS, junction, "−")
    for point in (control, predicted, tap):
        sheet.dot(point)
    for point in (mismatch, total):
        sheet.circle(point, "Σ")
    sheet.texts += [(mismatch + 0.8 + 1.3j, "+"), (mismatch - 1.3 - 0.8j, "−")]
    sheet.texts += [(total - 0.8 + 1.3j, "+"), (total + 1.3 - 0.8j, "+")]
    return sheet.show(ax)


def _texts(blocks: Any, name: str) -> list[str]:
    blocks = blocks if isinstance(blocks, list | tuple) else [blocks]
    count(len(blocks), f"The number of blocks in {name}", least=0, most=MAX_BLOCKS)
    texts = []
    for block in blocks:
        if hasattr(block, "_repr_latex_"):
            block = "$" + block._repr_latex_().strip("$ \n").replace(r"\displaystyle", "") + "$"
        elif isinstance(block, numbers.Real):
            block = f"{float(block):g}".replace("-", "−")
        if not isinstance(block, str):
            raise TypeError(
                f"A block in {name} must be text, a number or a system, not {block!r}. "
                'Pass a label such as "$G(s)$".'
            )
        texts.append(re.sub(r"\\frac", r"\\dfrac", block, count=1))  # full size, to be legible
    return texts


def _width(text: str) -> float:
    return max(extent(text)[0] + 1.2, 2.4)


def _length(texts: list[str]) -> float:
    return sum(GAP + _width(text) for text in texts)


def _height(texts: list[str]) -> float:
    return max((extent(text)[1] + 1.2 for text in texts), default=0.0)


class _Sheet:
    """A diagram being laid out. Points are complex numbers."""

    def __init__(self) -> None:
        self.drawing = Drawing(show=False, color=INK, lw=1.3)
        self.texts: list[tuple[complex, str]] = []
        self.corners: list[complex] = []

    def _add(self, element: Any, at: complex, *corners: complex) -> None:
        self.drawing.add(element.at((at.real, at.imag)))
        self.corners += [at, *corners]

    def wire(self, *points: complex, arrow: bool = False) -> None:
        for leg, (start, end) in enumerate(pairwise(points), start=2):
            line = elements.Line()
            if arrow and leg == len(points):
                line = elements.Arrow(arrowwidth=0.45, arrowlength=0.6)
            self._add(line.to((end.real, end.imag)), start, end)

    def dot(self, at: complex) -> None:
        self._add(elements.Dot(radius=0.16), at)

    def circle(self, at: complex, text: str) -> None:
        self._add(flow.Circle(r=RADIUS).theta(0).anchor("center"), at)
        self.texts.append((at, text))

    def begin(self, at: complex, name: str) -> complex:
        self.texts.append((at - extent(name)[0] / 2 - 0.3, name))
        return at

    def finish(self, at: complex, name: str) -> None:
        self.wire(at, at + GAP, arrow=True)
        self.texts.append((at + GAP + extent(name)[0] / 2 + 0.3, name))

    def chain(self, at: complex, texts: list[str], heading: int = 1, lead: float = 0) -> complex:
        """An arrow into each box in turn, the first longer by `lead`. Return where they end."""
        height = _height(texts)
        for text in texts:
            edge, width, lead = at + heading * (GAP + lead), _width(text), 0
            centre = edge + heading * width / 2
            self.wire(at, edge, arrow=True)
            box = flow.Box(w=width, h=height).theta(0).anchor("center")
            self._add(box.fill("#EEF4F8"), centre, centre + 0.5j * height, centre - 0.5j * height)
            self.texts.append((centre, text))
            at = edge + heading * width
        return at

    def junction(self, at: complex) -> complex:
        """An arrow into a summing junction. Return its centre."""
        centre = at + GAP + RADIUS
        self.wire(at, at + GAP, arrow=True)
        self.circle(centre, "Σ")
        self.texts.append((centre - 1.3 + 0.8j, "+"))
        return centre

    def enter(self, start: complex, junction: complex, sign: str) -> None:
        """Lead a returning signal left, then up into a junction."""
        self.wire(start, complex(junction.real, start.imag), junction - 1j * RADIUS, arrow=True)
        self.texts.append((junction - 0.8 - 1.3j, sign))

    def show(self, ax: Axes | None) -> Axes:
        points = self.corners + [
            at + side * complex(*extent(text)) for at, text in self.texts for side in (-0.5, 0.5)
        ]
        x, y = [p.real for p in points], [p.imag for p in points]
        width, height = max(x) - min(x) + 1, max(y) - min(y) + 1
        inches = min(POINTS / 72, 6.4 / width)
        ax = axes(ax, (width * inches + 0.1, height * inches + 0.1))
        self.drawing.draw(show=False, canvas=ax)
        for at, text in self.texts:
            label(ax, at.real, at.imag, text)
        ax.set(xlim=(min(x) - 0.5, max(x) + 0.5), ylim=(min(y) - 0.5, max(y) + 0.5), aspect="equal")
        ax.set_axis_off()
        return ax

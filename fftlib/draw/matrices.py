"""Matrices of phasors: as a grid of arrows, and as LaTeX in powers of w_N."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike

from .._checks import Array, count, vector
from ._marks import extent, label
from .style import BLUE, GREY, axes

MAX_GRID, MAX_LATEX = 64, 32


class Formula(str):
    """LaTeX without its dollar signs, which a notebook shows as mathematics."""

    def _repr_latex_(self) -> str:
        return f"$${self}$$"


def matrix_plot(
    matrix: ArrayLike,
    *,
    rows: Sequence[Any] | Array | None = None,
    columns: Sequence[Any] | Array | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a matrix of up to 64 × 64 entries as arrows, with a dot for each zero.

    An arrow points right for 1 and up for j. The largest entry fills its cell.
    `rows` and `columns` are labels, one for each row and one for each column.

    >>> from fftlib.draw import matrix_plot
    >>> ax = matrix_plot(dit_factors(4)[1], columns=bit_reversal(4))
    >>> [text.get_text() for text in ax.texts]
    ['0', '2', '1', '3']
    """
    M = _matrix(matrix, MAX_GRID)
    height, width = M.shape
    left, top = _names(rows, height, "rows"), _names(columns, width, "columns")
    widest = max((extent(name)[0] for name in top), default=0)
    em = min(0.7, max(M.shape) / 12 + 0.1, 0.78 / max(widest, 0.1))
    indent = em * (max(extent(name)[0] for name in left) + 0.5) if left else 0
    across, down = width + indent + 0.2, height + (1.5 * em if top else 0) + 0.2
    inches = min(0.6, 6 / max(across, down))
    ax = axes(ax, (max(across * inches, 1.5), max(down * inches, 1.5)))

    # Row i is drawn at height −i, so that up is up.
    shades = ListedColormap(["white", "#DFEDF6"])
    edges = np.arange(width + 1) - 0.5, 0.5 - np.arange(height + 1)
    lines = {"edgecolors": "#C4CCD2", "linewidth": min(0.6, 6 / max(M.shape))}
    ax.grid(False)
    ax.pcolormesh(*edges, M != 0, cmap=shades, vmin=0, vmax=1, antialiased=True, **lines)
    i, j = np.nonzero(M)
    if len(i):
        z = 0.8 * M[i, j] / abs(M).max()
        scale: dict[str, Any] = {"units": "x", "scale_units": "x", "scale": 1, "pivot": "middle"}
        head: dict[str, Any] = {"headwidth": 4.4, "headlength": 4.6, "headaxislength": 4}
        ax.quiver(j, -i, z.real, z.imag, color=BLUE, width=0.075, gid="entries", **scale, **head)
    i, j = np.nonzero(M == 0)
    ax.plot(j, -i, "o", color=GREY, ms=min(2.2, 24 / max(M.shape)), mew=0, gid="zeros")
    for row, name in enumerate(left):
        label(ax, -0.5 - 0.35 * em, -row, name, em, ha="right")
    for column, name in enumerate(top):
        label(ax, column, 0.5 + 0.75 * em, name, em)
    ax.set(xlim=(width - 0.4 - across, width - 0.4), ylim=(0.4 - height, 0.4 - height + down))
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def matrix_latex(
    *parts: Any, n: int | None = None, reduce: bool = True, inverse: bool = False
) -> Formula:
    r"""Write matrices of up to 32 × 32 entries side by side, in powers of the twiddle factor.

    The result is a string of LaTeX that shows as mathematics when it ends a notebook cell.
    An entry that is no multiple of such a power is written as a number, to four figures.

    Args:
        parts: matrices; flat lists of numbers or of LaTeX names, which become columns; and
            strings of LaTeX, such as ``"="``, which are copied.
        n: the N of w_N = exp(−j2π/N). By default it is each matrix's longer side.
        reduce: if false, write the exponents nk of W as they are, and not modulo n.
            Each matrix must then be W, with its rows or its columns in any order.
        inverse: write the exponents as negative numbers.

    >>> from fftlib.draw import matrix_latex
    >>> print(matrix_latex("W =", dft_matrix(2)))
    W = \left[\begin{array}{cc} 1 & 1 \\ 1 & w_{2}^{1} \end{array}\right]
    """
    if not parts:
        raise TypeError("There is nothing to write. Pass a matrix, such as dft_matrix(8).")
    n = None if n is None else count(n, "n")
    pieces = []
    for part in parts:
        if isinstance(part, str):
            pieces.append(part)
            continue
        if isinstance(part, list | tuple) and part and all(isinstance(p, str) for p in part):
            count(len(part), "The number of names", most=MAX_LATEX)
            cells = [[name] for name in part]
        else:
            M = _matrix(part, MAX_LATEX)
            cells = [[_number(z) for z in row] for row in M]
            if np.ndim(part) == 2:
                cells = _phasors(M, n or max(M.shape), reduce, inverse)
        body = r" \\ ".join(" & ".join(row) for row in cells)
        layout = "c" * len(cells[0])
        pieces.append(rf"\left[\begin{{array}}{{{layout}}} {body} \end{{array}}\right]")
    return Formula(" ".join(pieces))


def _matrix(values: ArrayLike, most: int) -> Array:
    """A checked complex matrix, with rounding error set to zero. A flat list becomes a column."""
    try:
        M = np.asarray(values)
    except ValueError as error:
        raise ValueError("The matrix has rows of unequal length. Make them equal.") from error
    if M.ndim not in (1, 2):
        raise ValueError(f"A matrix has rows and columns, not shape {M.shape}. Pass one matrix.")
    count(max(M.shape), "The matrix's longer side", least=0, most=most)
    M = vector(M.ravel(), "The matrix").reshape(len(M), -1)
    re, im = (np.where(abs(part) > 1e-12 * abs(M).max(), part, 0) for part in (M.real, M.imag))
    return re + 1j * im


def _names(names: Sequence[Any] | Array | None, length: int, what: str) -> list[str]:
    if names is None:
        return []
    if isinstance(names, str) or not np.iterable(names):
        raise TypeError(f"{what} must be a list of labels, such as range({length}), not {names!r}.")
    texts = [str(name) for name in names]
    if len(texts) != length:
        raise ValueError(f"There are {len(texts)} labels for {length} {what}. Pass {length}.")
    return texts


def _number(z: complex) -> str:
    def real(x: float) -> str:
        digits, _, power = f"{x:.4g}".partition("e")
        return rf"{digits}{{\times}}10^{{{int(power)}}}" if power else digits

    if not z.imag:
        return real(z.real + 0.0)
    imaginary = f"{real(z.imag)}j"
    return f"{real(z.real)}+{imaginary}".replace("+-", "-") if z.real else imaginary


def _phasors(M: Array, n: int, reduce: bool, inverse: bool) -> list[list[str]]:
    turns = np.angle(M) * n / (2 * np.pi) * (1 if inverse else -1)
    k, whole = np.round(turns).astype(int) % n, abs(turns - np.round(turns)) < 1e-9
    unit = abs(abs(M) - 1) < 1e-9
    if not reduce and min(M.shape) > 1:
        guesses = np.outer(k[:, 1], range(M.shape[1])), np.outer(range(len(M)), k[1])
        fits = [guess for guess in guesses if (whole & (M != 0) & (guess % n == k)).all()]
        if not fits:
            raise ValueError(
                f"Only W for n = {n}, with its rows or its columns reordered, has exponents nk "
                "to leave unreduced. Omit reduce=False for this matrix."
            )
        k = fits[0]
    cells = [[_number(z) for z in row] for row in M]
    for i, j in np.argwhere(whole & (k != 0) & (unit | (M.imag != 0))):
        size = "" if unit[i, j] else _number(abs(M[i, j]))
        cells[i][j] = f"{size}w_{{{n}}}^{{{-k[i, j] if inverse else k[i, j]}}}"
    return cells

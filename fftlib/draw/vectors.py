"""Vector diagrams: one bin of the DFT, X[k] = Σ x[n]·w^(nk), as a sum of phasors."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._checks import Array, choice, count, positive, vector
from ._marks import Note, arrows, complex_plane, place
from .style import FAINT, GREY, ORANGE, PURPLE, SAMPLES, axes

MAX_VECTORS, MAX_LABELLED = 1024, 16
HALVES = ("even", "odd", "odd turned")


class Terms(NamedTuple):
    """Vectors to be added in this order, with their names."""

    steps: Array
    names: list[str]
    total: str
    hollow: bool = False


def vector_star(
    A: ArrayLike,
    k: int,
    split: str | None = None,
    *,
    inverse: bool = False,
    reach: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the terms x[n]·w^(nk) from the origin, and their sum X[k] as a broad arrow.

    Args:
        A: the samples x[n], up to 1024. The terms are labelled if there are at most 16.
        k: the bin, any whole number.
        split: how to group the terms, for an even number of samples.
            ``"dit"`` draws the even samples solid and the odd ones hollow, with the sum of each
            set, E[k] and w^k·O[k]. ``"even"``, ``"odd"`` (before its turn by w^k) and
            ``"odd turned"`` draw one set alone, all three on one scale. ``"dif"`` draws the N/2
            sums x[n] + x[n + N/2] for an even k, and the differences for an odd k.
        inverse: take `A` for a DFT, and draw sample number `k` as the sum of its N terms.
        reach: keep at least this distance round the origin in view. With ``sum(abs(A))`` the
            frame holds still as k changes.

    >>> from fftlib.draw import vector_star
    >>> vector_star([0, 1.2, 1.2, 0.9], 1, "dit").get_xlabel()
    'Real part'
    """
    return _diagram(A, k, split, inverse, reach, ax, walk=False)


def vector_walk(
    A: ArrayLike,
    k: int,
    split: str | None = None,
    *,
    inverse: bool = False,
    reach: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the terms x[n]·w^(nk) head to tail, so that the walk ends at X[k].

    It takes what :func:`vector_star` takes. With ``"dit"`` the even samples go first. With
    ``"dif"`` the plain walk is drawn faintly behind the short one, to show that they end together.

    >>> from fftlib.draw import vector_walk
    >>> vector_walk([0, 1.2, 1.2, 0.9], 1, "dif").get_ylabel()
    'Imaginary part'
    """
    return _diagram(A, k, split, inverse, reach, ax, walk=True)


def _groups(A: Array, k: int, split: str | None, inverse: bool) -> list[Terms]:
    """The terms of bin k. One group, or for ``"dit"`` the even and the odd group."""
    N, half = len(A), len(A) // 2
    source, total, even_sum, odd_sum = "Xxeo" if inverse else "xXEO"
    turn = np.exp((2j if inverse else -2j) * np.pi * (np.arange(N) * (k % N) % N) / N)
    A, over = (A / N, f"/{N}") if inverse else (A, "")
    names = [f"{source}[{n}]" for n in range(N)]
    if split == "dif":
        sign = "-" if k % 2 else "+"
        pairs = [f"{p}{sign}{q}" for p, q in zip(names[:half], names[half:], strict=True)]
        folded = A[:half] - A[half:] if k % 2 else A[:half] + A[half:]
        pairs = [f"({pair}){over}" if over else pair for pair in pairs]
        return [Terms(folded * turn[:half], pairs, f"{total}[{k}]")]
    terms, names = A * turn, [name + over for name in names]
    if split is None:
        return [Terms(terms, names, f"{total}[{k}]")]
    even = Terms(terms[::2], names[::2], f"{even_sum}[{k}]")
    odd = Terms(A[1::2] * turn[::2], names[1::2], f"{odd_sum}[{k}]", hollow=True)
    twiddle = f"w_{{{N}}}^{{{-k if inverse else k}}}"
    turned = Terms(terms[1::2], names[1::2], twiddle + odd.total, hollow=True)
    return {"dit": [even, turned], "even": [even], "odd": [odd], "odd turned": [turned]}[split]


def _tails(steps: Array, walk: bool) -> Array:
    return np.cumsum(steps) - steps if walk else np.zeros_like(steps)


def _on_one_line(steps: Array) -> bool:
    along = steps * steps[np.argmax(abs(steps))].conjugate()
    return bool(abs(along.imag).max() <= 1e-9 * abs(along).max())


def _doubles_back(steps: Array) -> bool:
    """Whether a walk goes to and fro on one line, where only the heads tell its arrows apart."""
    return _on_one_line(steps) and bool(abs(steps.sum()) < (1 - 1e-9) * abs(steps).sum())


def _outline(groups: list[Terms], walk: bool) -> Array:
    """The points that must be in view."""
    steps = np.concatenate([group.steps for group in groups])
    sums = np.array([group.steps.sum() for group in groups])
    return np.r_[0, _tails(steps, walk) + steps, _tails(sums, walk) + sums, sums.sum()]


def _diagram(
    samples: ArrayLike,
    k: int,
    split: str | None,
    inverse: bool,
    reach: float | None,
    ax: Axes | None,
    *,
    walk: bool,
) -> Axes:
    A = vector(samples, "A")
    count(len(A), "The number of samples", most=MAX_VECTORS)
    k = count(k, "k", least=-(10**6), most=10**6)
    choice(split, "split", (None, "dit", "dif", *HALVES))
    if split and len(A) % 2:
        raise ValueError(f"{len(A)} samples cannot be split in half. Add a zero, or omit split.")
    groups, (plain,) = _groups(A, k, split, inverse), _groups(A, k, None, inverse)
    behind = walk and split == "dif"
    framed = HALVES if split in HALVES else (split, None) if behind else (split,)
    view = np.concatenate([_outline(_groups(A, k, s, inverse), walk) for s in framed])
    view = np.where(abs(view) > 1e-12 * abs(plain.steps).max(), view, 0)
    if reach is not None:
        view = np.r_[view, positive(reach, "reach") * np.array([1 + 1j, -1 - 1j])]
    ax = axes(ax, (6, 4.4))
    em = complex_plane(ax, view)
    ax.set(xlabel="Real part", ylabel="Imaginary part")
    if behind:
        arrows(ax, _tails(plain.steps, walk), plain.steps, 1.2, color=FAINT, zorder=1, gid="plain")

    sums = np.array([group.steps.sum() for group in groups])
    starts, total = _tails(sums, walk), sums.sum()
    broad: dict[str, Any] = {"headwidth": 3, "headlength": 3.2, "headaxislength": 2.9}
    arrows(ax, 0, total, 5, color=ORANGE, alpha=0.6, zorder=2, gid="sum", **broad)
    whole = plain.total if split == "dit" else groups[0].total
    # A walk crowds the head of its sum, unless it is split by DIT, when it crowds the middle.
    beside = walk and split != "dit" and abs(total) > 6 * em and not _on_one_line(plain.steps)
    drawn, named = [(0j, total)], [(rf"\mathbf{{{whole}}}", 0j, total, beside)]
    for group, start, subtotal in zip(groups, starts, sums, strict=True):
        tails, many = start + _tails(group.steps, walk), len(group.steps) > MAX_LABELLED
        look: dict[str, Any] = {"color": SAMPLES}
        if group.hollow:
            look = {"color": "white", "edgecolor": PURPLE, "linewidth": 0.6 if many else 1.1}
        arrows(ax, tails, group.steps, 1 if many else 2.1, gid="terms", **look)
        drawn += zip(tails, group.steps, strict=True)
        if split == "dit":
            ends = np.array([start, start + subtotal])
            ax.plot(ends.real, ends.imag, "--s", color=GREY, lw=1.3, ms=4, markevery=[1], zorder=2)
            drawn.append((start, subtotal))
            named.append((group.total, start, subtotal, walk))
        if len(group.steps) * len(groups) <= MAX_LABELLED:
            midway = [walk and not _doubles_back(group.steps)] * len(tails)
            named += zip(group.names, tails, group.steps, midway, strict=True)
    ink = np.concatenate([p + v * np.linspace(0, 1, 2 + int(4 * abs(v) / em)) for p, v in drawn])
    place(ax, _notes(named, em, ink.mean()), ink, em)
    return ax


def _notes(named: list[tuple[str, Any, Any, bool]], em: float, centre: complex) -> list[Note]:
    """Name each arrow at its head or its middle. Arrows that coincide share one label."""
    shared: dict[tuple[complex, complex], tuple[list[str], complex, complex]] = {}
    for name, tail, step, midway in named:
        point, towards = tail + (step / 2 if midway else step), step
        if midway:  # Stand on the outer side of the walk.
            towards = 1j * step * (1 if ((point - centre) / (1j * step or 1)).real > -1e-9 else -1)
        key = (complex(np.round(tail / em, 9)), complex(np.round(step / em, 9)))
        shared.setdefault(key, ([], point, towards if key[1] else -1 - 1j))[0].append(name)
    notes = []
    for (_, step), (names, point, towards) in shared.items():
        each = max(1, 22 // min(11, len(names[-1])))
        lines = [r",\,".join(names[i : i + each]) for i in range(0, len(names), each)]
        notes.append(("$" + ",$\n$".join(lines) + ("$" if step else "=0$"), point, towards))
    return notes

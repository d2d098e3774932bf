"""Find the zeros of a transcendental function in a sector of the upper half-plane.

The sector is a rectangle in log s. Cut it into cells, and split each one across which f′/f changes
much, as it does round a zero. Newton's method runs from the centres of those cells. A small circle
round each point that it reaches then gives the zeros inside with their multiplicities, because
∮ (s − centre)^k·f′/f ds/2πj is the sum of their k-th powers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..systems.algebra import Product
from ..systems.logarithm import logarithm
from ..systems.roots import SLIGHT, Zero

FIRST_CELL = np.pi / 8  # its side, in log s
LEVELS = 32  # of splitting: the last cells are 1e-10 across
MOST_CELLS = 60_000
BENT = 0.3  # the change of f′/f over a cell, times its side. A zero inside makes that 1 or more.
NEWTON_STEPS = 40  # enough to come within rounding of a zero of any multiplicity
FIRST_CIRCLE = 1e-7  # its radius, as a fraction of |s|. It grows until f stands clear of rounding.
CLEAR = 1e-6  # the rounding error of f that is allowed on a circle
SAFETY = 8  # times the estimate of that rounding, which leaves out the coefficients' own
ABOVE = 1e-13  # radians. The real axis is seen from this far above, as it may be a branch cut.

_CORNERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
_CIRCLE = 1j * np.exp(2j * np.pi * np.arange(32) / 32)  # from the top, so on the principal sheet


class Disc(NamedTuple):
    """A small circle, and the zeros in it that are on or above the real axis."""

    centre: complex
    radius: float
    zeros: list[Zero]


def search(
    f: Product, radii: tuple[float, float], angle: float, branches: list[Disc]
) -> Iterator[list[Disc]]:
    """Search ever finer cells from the positive real axis to `angle`. Yield what each adds."""
    side, (low, high) = FIRST_CELL, np.log(radii)
    heights = np.arange(side / 2, angle, side)
    cells = (np.arange(high, low - side, -side)[::-1, None] - side / 2 + 1j * heights).ravel()
    discs: list[Disc] = []
    for _ in range(LEVELS):
        is_bent, is_near = _survey(f, cells, side)
        reached = _newton(f, np.exp(cells[is_bent & is_near]), 2 * side)
        new = _new_discs(f, reached[abs(reached) > radii[0]], discs, branches)
        discs += new
        yield new
        cells, side = (cells[is_bent, None] + side / 4 * _CORNERS).ravel(), side / 2
        if not len(cells):
            return
        cells = cells[np.argsort(cells.real)[:MOST_CELLS]]


def _survey(f: Product, cells: Array, side: float) -> tuple[Array, Array]:
    """Which cells may hold a zero, and from which Newton's method would get somewhere."""
    samples = cells[:, None] + 0.6 * side * np.append(0, _CORNERS)  # neighbours overlap
    s = np.exp(samples.real + 1j * samples.imag.clip(ABOVE, np.pi - ABOVE))
    with np.errstate(all="ignore"):
        slope = side * logarithm(f, s).slope
        in_s, in_log_s = slope * s[:, :1], slope * s  # a delay is straight in one, s^p in the other
        bends = [abs(x - x[:, :1]).max(axis=1) for x in (in_s, in_log_s)]
    return ~(np.minimum(*bends) < BENT), abs(in_s[:, 0]) < NEWTON_STEPS


def _newton(f: Product, starts: Array, reach: float) -> Array:
    """Where the iteration settles, from the starts that it does not leave by more than `reach`."""
    s, settled = starts, [starts[:0]]
    for _ in range(NEWTON_STEPS):
        if not len(s):
            break
        _, slope, rounding = logarithm(f, s)
        with np.errstate(all="ignore"):
            step = 1 / slope
            is_settled = (abs(step) < 0.01 * FIRST_CIRCLE * abs(s)) | ~(rounding < 100 * CLEAR)
            settled.append(s[is_settled])
            s = _from_above(s - step)
            goes_on = ~is_settled & (abs(s - starts) < reach * abs(starts))
        s, starts = s[goes_on], starts[goes_on]
    return np.concatenate(settled)


def _from_above(s: Array) -> Array:
    """The points or their mirror images, whichever are in the upper half-plane."""
    return s.real + 1j * np.maximum(abs(s.imag), ABOVE * abs(s))


def _new_discs(f: Product, points: Array, known: list[Disc], branches: list[Disc]) -> list[Disc]:
    """A disc for each zero that the points have come to, unless an earlier disc holds it."""
    _, distinct = np.unique(np.round(np.log(points) / FIRST_CIRCLE), return_index=True)
    centres = np.array([disc.centre for disc in known], complex)
    radii = np.array([disc.radius for disc in known])

    def is_new(point: complex) -> bool:
        return bool((abs(point - centres) > radii).all())

    new = []
    for disc in discs_round(f, np.array([*filter(is_new, points[distinct])]), branches):
        if zeros := [zero for zero in disc.zeros if is_new(zero.point)]:
            new.append(disc._replace(zeros=zeros))
            centres, radii = np.append(centres, disc.centre), np.append(radii, disc.radius)
    return new


def discs_round(f: Product, centres: Array, branches: list[Disc]) -> list[Disc]:
    """The smallest clear circle round each centre, where one fits between the branch points."""
    centres = _from_above(centres)  # so a branch point is nearer than its mirror image
    room = abs(centres[:, None] - [0, *(disc.centre for disc in branches)]).min(axis=1) / 2
    radii, discs = np.minimum(FIRST_CIRCLE * abs(centres), room / 2), []
    while (fits := radii < room).any():
        centres, radii, room = centres[fits], radii[fits], room[fits]
        offsets = np.outer(radii, _CIRCLE)
        _, slope, rounding = logarithm(f, centres[:, None] + offsets, continued=True)
        with np.errstate(all="ignore"):
            sums = (offsets * slope) @ np.vander(_CIRCLE, len(_CIRCLE) // 2, True) / len(_CIRCLE)
            noise = rounding.max(axis=1)
            is_clear = (noise < CLEAR) & (abs(sums[:, 0] - sums[:, 0].real.round()) < CLEAR)
        for k in np.flatnonzero(is_clear):
            discs.append(
                Disc(centres[k], radii[k], _inside(centres[k], radii[k], sums[k], noise[k]))
            )
        radii = np.where(is_clear, np.inf, 3 * radii)
    return discs


def _inside(centre: complex, radius: float, sums: Array, noise: float) -> list[Zero]:
    """The zeros in a disc, from the sums of the powers of their offsets, in units of its radius."""
    count = round(sums[0].real)
    if not 0 < count < len(sums):
        return []
    mean, error = sums[1] / count, (SAFETY * noise) ** (1 / count)
    offsets = _with_power_sums(sums[1 : count + 1]) if count > 1 else np.array([mean])
    if abs(offsets - mean).max() <= error:
        zeros = [Zero(centre + radius * mean, count, radius * error)]
    else:
        zeros = [Zero(centre + radius * offset, 1, radius * error) for offset in offsets]
    return [_on_axes(zero) for zero in zeros if zero.point.imag >= -zero.error]


def _with_power_sums(sums: Array) -> Array:
    """The numbers whose first, second, ... powers have these sums, by Newton's identities."""
    polynomial = [1.0]
    for k in range(1, len(sums) + 1):
        polynomial.append(-np.dot(polynomial[::-1], sums[:k]) / k)
    return np.roots(polynomial)


def _on_axes(zero: Zero) -> Zero:
    """The zero, put on an axis that it cannot be told from."""
    x, y = zero.point.real, zero.point.imag
    is_imaginary = abs(x) <= min(zero.error, SLIGHT * abs(y))
    return zero._replace(point=complex(0 if is_imaginary else x, y if y > zero.error else 0))

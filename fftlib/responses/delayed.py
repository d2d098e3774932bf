"""The delayed terms of a system: where each one starts, and its transform without the delay."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from .._checks import EPS, Array, Function
from ..systems.delays import Delays, series_of
from ..systems.values import values

_FAINT = 1e-13  # a corner whose high frequencies are below this share of the response is left out
_HIGH = 0.4 * np.geomspace(1, 1e9, 30)  # in bandwidths: from where the taper has begun to fall


def since(t: Array, corner: float, origin: float = 0.0) -> Array:
    """Time since a corner, both counted from `origin`. Within rounding of it is at the corner."""
    lag = t - corner
    return np.where(abs(lag) <= 4 * EPS * (origin + corner), 0.0, lag)


def visible_corners(
    delays: Delays, abscissa: float, bandwidth: float, size: float | None = None
) -> Iterator[Fraction]:
    """In order, the corners that a sum of this bandwidth would smooth visibly.

    They are judged by the response's `size`, or else by the first corner's.
    """
    s = abscissa + 1j * bandwidth * _HIGH

    def is_visible(delay: Fraction, term: Array) -> bool:
        nonlocal size
        sharpness = abs(s * term).max()
        size = sharpness if size is None else size
        return delay in delays.forward or not sharpness <= _FAINT * size

    return (delay for delay, _ in delays.terms(partial(values, s=s), is_visible))


class DelayedTerms:
    """The terms as functions of s. Asked for in order at the same points, each costs one lap."""

    _KEPT_WALKS = 32  # sets of points, enough for every decade of a term
    _KEPT_POINTS = 40_000  # in one set, so that all together take tens of megabytes at most

    def __init__(self, delays: Delays, corners: list[Fraction]) -> None:
        self.delays, self.corners, self._included = delays, corners, set(corners)
        self.series = [series for _, series in delays.terms(series_of, self._includes)]
        # The terms of the first lap hold every pole that the later ones do.
        first_lap = {*delays.forward, *delays.loop}
        self.first_lap = [k for k, corner in enumerate(corners) if corner in first_lap]
        self._walks: dict[bytes, tuple[Iterator[Array], int, Array]] = {}

    def of(self, k: int) -> Function:
        """The term that starts at the k-th corner."""
        return partial(self._sample, k)

    def walk(self, s: Array) -> Iterator[Array]:
        """Each term in turn, at the points s."""
        return (term for _, term in self.delays.terms(partial(values, s=s), self._includes))

    def _includes(self, delay: Fraction, _: object) -> bool:
        return delay in self._included

    def _sample(self, k: int, s: Array) -> Array:
        key = s[:: max(len(s) // 8, 1)].tobytes()
        if key in self._walks and self._walks[key][1] <= k:
            walk, reached, term = self._walks.pop(key)
        else:
            walk, reached, term = self.walk(s), -1, s
        for _ in range(k - reached):
            term = next(walk)
        if len(s) <= self._KEPT_POINTS:
            self._walks[key] = walk, k, term
        if len(self._walks) > self._KEPT_WALKS:
            del self._walks[next(iter(self._walks))]  # the one unused for longest
        return term

"""Read a finely sampled periodic curve between its samples, by local polynomials."""

import numpy as np
from numpy.polynomial.polynomial import polyfromroots

from .._checks import Array

_POINTS = 16
_OFFSETS = np.arange(_POINTS) - (_POINTS // 2 - 1)
_BLOCK = 1024  # positions at a time, so that the work stays in the processor's cache


def _lagrange_polynomials() -> Array:
    """Row i holds the polynomial that is 1 at node i and 0 at the rest, about the nodes' centre."""
    nodes = _OFFSETS - 0.5
    others = [np.delete(nodes, i) for i in range(_POINTS)]
    return np.array([polyfromroots(o) / np.prod(x - o) for x, o in zip(nodes, others, strict=True)])


_LAGRANGE = _lagrange_polynomials()


def interpolate(samples: Array, positions: Array) -> Array:
    """The curve at fractional sample numbers, each from the 16 samples around it."""
    result = np.empty(len(positions))
    for start in range(0, len(positions), _BLOCK):
        here = positions[start : start + _BLOCK]
        left = np.floor(here)
        neighbours = samples[left.astype(int) + _OFFSETS[:, None]]  # negative indices wrap round
        coefficients, x = _LAGRANGE.T @ neighbours, here - left - 0.5
        while len(coefficients) > 1:  # Estrin's scheme: pairs of terms make a polynomial in x²
            coefficients, x = coefficients[::2] + x * coefficients[1::2], x * x
        result[start : start + _BLOCK] = coefficients[0]
    return result

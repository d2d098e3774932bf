"""Read a finely sampled periodic curve between its samples, by local polynomials.

Lagrange's polynomial through the values y_k at evenly spaced nodes k is, in barycentric form,

    p(x) = Σ w_k·y_k/(x − k) / Σ w_k/(x − k),

where the weights w_k are binomial coefficients of alternating sign.
"""

import math

import numpy as np

from .._checks import EPS, Array

_POINTS = 16
_NODES = np.arange(_POINTS)[:, None] - (_POINTS // 2 - 1)  # counted from the sample just before x
_WEIGHTS = np.array([(-1) ** k * math.comb(_POINTS - 1, k) for k in range(_POINTS)]) / 2**_POINTS
_BLOCK = 1024  # positions at a time, so that the work stays in the processor's cache


def interpolate(samples: Array, positions: Array) -> Array:
    """The curve at fractional sample numbers, each from the 16 samples around it."""
    result = np.empty(len(positions))
    for start in range(0, len(positions), _BLOCK):
        here = positions[start : start + _BLOCK]
        left = np.floor(here)
        neighbours = samples.take(left.astype(int) + _NODES)  # negative indices wrap round
        x = (here - left).clip(EPS**2, 1 - EPS)  # on a node, the formula would be ∞/∞
        nearness = x * (1 - x) / (x - _NODES)  # the common factor cancels, and prevents overflow
        result[start : start + _BLOCK] = _WEIGHTS @ (nearness * neighbours) / (_WEIGHTS @ nearness)
    return result

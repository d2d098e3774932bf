"""The one visual style: a palette that is safe for colour-blind readers, and new axes."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

# Okabe and Ito's hues, without the yellow, which is too faint on white.
BLUE, VERMILION, GREEN = "#0072B2", "#D55E00", "#009E73"
PURPLE, ORANGE, SKY = "#CC79A7", "#E69F00", "#56B4E9"
INK, GREY, FAINT = "#222222", "#6B6B6B", "#D0D0D0"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)

# A role keeps its colour throughout the book.
TRUTH = INK  # the exact or continuous answer
SAMPLES = BLUE  # samples, and DFT values
METHOD_1969 = VERMILION  # the inversion on the imaginary axis
ACCURATE = GREEN  # the package's accurate answer

GAP = 0.08  # between two panels, as a share of the axes that they divide


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """The given axes, or those of a new figure of this size in inches."""
    return plt.subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def panels(ax: Any, heights: list[int], size: tuple[float, float]) -> tuple[Axes, ...]:
    """Axes above each other that share x: new ones, those given, or the parts of a single one."""
    if ax is None:
        figure = plt.figure(figsize=size, layout="constrained")
        ax = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    elif isinstance(ax, Axes):
        if len(ax.child_axes) != len(heights):  # or else it was divided for an earlier curve
            ax.set_axis_off()
            top, part = 1 + GAP, None
            for share in np.multiply(heights, top / sum(heights)):
                top -= share
                part = ax.inset_axes((0, top, 1, share - GAP), sharex=part)
                part.tick_params(labelbottom=top < GAP)
        ax = ax.child_axes[-len(heights) :]
    if len(ax) != len(heights):
        raise ValueError(f"ax must be one Axes or {len(heights)}, as plt.subplots gives them.")
    return tuple(ax)

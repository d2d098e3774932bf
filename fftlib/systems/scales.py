"""The time scales of a system: its slowest and fastest rates, and its delays."""

import math
from collections.abc import Iterator

import numpy as np

from .._checks import Array, Function, evaluate
from .algebra import Call, Exp, Product, Sum
from .delays import exposed, separate
from .system import System

LOG_RANGE = 70  # rates are kept between exp(−70) and exp(70), so that their products stay finite
BEND = (0.08, 12)  # the curvature of log|G| near a corner. A delay soon passes the second figure.
STEPS = 0.5, 0.05  # in log|s|. A true curvature is about the same over both.


def rates(G: Function | Product) -> tuple[float, float]:
    """Roughly the slowest and the fastest rate, in 1/s, at which G changes its behaviour."""
    G = G._form if isinstance(G, System) else G
    found = list(_log_rates(G)) if isinstance(G, Product) else _log_bends(G)
    ends = min(found, default=0), max(found, default=0)
    slow, fast = np.exp(np.clip(ends, -LOG_RANGE, LOG_RANGE))
    return float(slow), float(fast)


def dead_time(G: Function) -> float:
    """The delay before anything happens, as far as G's structure tells."""
    return float(exposed(G._form).delay) if isinstance(G, System) else 0.0


def first_corners(G: Function) -> list[float]:
    """When each delayed path first arrives, and when the first two echoes of each loop do."""
    delays = separate(exposed(G._form)) if isinstance(G, System) else None
    if delays is None:
        return [dead_time(G)]
    start = min(delays.forward)
    echoes = [start + laps * lap for lap in delays.loop for laps in (1, 2)]
    return sorted(map(float, {*delays.forward, *echoes}))


def _log_rates(form: Product) -> Iterator[float]:
    """Where an argument reaches 1, and where a sum's first or last term meets another."""
    for atom, p in form.powers.items():
        if isinstance(atom, Exp) and atom.base.degree:
            yield -math.log(abs(p)) / atom.base.degree
        elif isinstance(atom, Call) and atom.argument.degree:
            yield -math.log(abs(atom.argument.gain)) / atom.argument.degree
        elif isinstance(atom, Sum):
            sizes = sorted((float(term.degree), math.log(abs(term.gain))) for term in atom.terms)
            for (degree, size), pick in ((sizes[0], min), (sizes[-1], max)):
                if meetings := [(size - c) / (k - degree) for k, c in sizes if k != degree]:
                    yield pick(meetings)
        for part in atom.parts():
            yield from _log_rates(part)


def _log_bends(G: Function) -> list[float]:
    """Where the slope of log|G| against log|s| bends, on a ray through the right half-plane."""
    x = np.arange(-LOG_RANGE / 2, LOG_RANGE / 2, STEPS[0])

    def bend(step: float) -> Array:
        s = np.exp(x[:, None] + step * np.array([-1, 0, 1]) + 0.25j * np.pi)
        return np.diff(np.log(abs(evaluate(G, s))), 2)[:, 0] / step**2

    with np.errstate(all="ignore"):
        coarse, fine = map(bend, STEPS)
        is_smooth = abs(fine - coarse) < abs(coarse) / 2  # as the rounding of a 0/0 is not
    bends = x[is_smooth & (abs(coarse) > BEND[0]) & (abs(coarse) < BEND[1])]
    return [bends[0] + 1, bends[-1]] if len(bends) else []

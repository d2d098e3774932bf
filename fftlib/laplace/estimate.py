"""A response with its errors: how it is put together from parts, and how it is reported."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .._checks import Array, warn
from ..records import Impulse, Response

CORNER = "a jump, a corner or a steep front nearby, as a delay makes"
OSCILLATION = "an oscillation too fast to follow for so long"
OVERFLOW = "F overflows or is not finite at the large |s| that these times need"
ROUNDING = "rounding errors, in F or in the phase of a very fast wave"

TINY = 1e-290  # an error below this is underflow, and counts as none
_MOST_LISTED = 5  # times that a warning names


@dataclass(kw_only=True)
class Estimate:
    """The values of a response at some times, and their absolute errors."""

    y: Array
    error: Array
    scale: float = 0.0  # the response's peak, which may lie between the times
    cause: str = ROUNDING  # of the largest error
    _largest_added: float = field(default=0.0, init=False, repr=False)

    @classmethod
    def zeros(cls, count: int) -> "Estimate":
        return cls(y=np.zeros(count), error=np.zeros(count))

    @property
    def peak(self) -> float:
        """The largest size that the response is known to reach."""
        trusted = np.isfinite(self.y) & (self.error < abs(self.y) / 2)
        return max(self.scale, float(abs(self.y[trusted]).max(initial=0.0)))

    def add(self, part: "Estimate", where: Array | slice = slice(None)) -> None:
        """Add a part, at all the times or at some. That with the largest error names the cause."""
        self.y[where] += part.y
        self.error[where] += part.error
        self.scale = max(self.scale, part.scale)
        if (largest := part.error.max(initial=0.0)) > self._largest_added:
            self._largest_added, self.cause = largest, part.cause


def total(*parts: Estimate) -> Estimate:
    """The sum of some estimates at the same times."""
    result = Estimate.zeros(len(parts[0].y))
    for part in parts:
        result.add(part)
    return result


def piecewise(t: Array, *pieces: tuple[Array, Callable[[Array], Estimate]]) -> Estimate:
    """Each piece is a mask of times, and the method that gives the response at those."""
    result = Estimate.zeros(len(t))
    for mask, method in pieces:
        if len(where := mask.nonzero()[0]):
            result.add(method(t[where]), where)
    return result


class Inverse(Protocol):
    """A prepared inverse transform, to be read at any times from 0 to its horizon."""

    @property
    def impulses(self) -> Sequence[Impulse]:
        """The Dirac parts, which the values leave out."""

    def __call__(self, t: Array) -> Estimate: ...


def report(t: Array, estimate: Estimate, impulses: Sequence[Impulse], tolerance: float) -> Response:
    """Wrap up a result, with a warning for whatever its values alone would hide."""
    y, error = estimate.y, np.where(np.isnan(estimate.y + estimate.error), np.inf, estimate.error)
    missed = error > tolerance * estimate.peak + TINY
    if missed.any():
        warn(
            f"The tolerance ({tolerance:g} of the peak) may be missed at {_some(t[missed])}, by an "
            f"error of up to {error.max():.1e}. Likely cause: {estimate.cause}. "
            "See .error for each time."
        )
    if impulses:
        where = _some(np.array([impulse.time for impulse in impulses]))
        warn(
            f"The response has a Dirac part at {where}. It is in .impulses, and not in .y.",
            UserWarning,
        )
    return Response(t=t, y=y, error=error, impulses=tuple(impulses))


def _some(times: Array) -> str:
    times = np.unique(times)
    listed = ", ".join(f"{time:.6g}" for time in times[:_MOST_LISTED])
    more = len(times) - _MOST_LISTED
    return f"t = {listed}" + (f" and {more} more up to {times[-1]:.6g}" if more > 0 else "")

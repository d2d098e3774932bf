"""The records that the package trades in: Signal, Spectrum, Response and FrequencyResponse."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, Function, evaluate, even_step, number, vector
from ._lazy import drawings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def freeze(array: Array) -> Array:
    """Make an array that we own read-only."""
    array.flags.writeable = False
    return array


class Frozen:
    """A result whose arrays stay read-only in a copy, and after a trip through pickle."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[name] = freeze(value.copy()) if isinstance(value, np.ndarray) else value

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))


@dataclass(frozen=True, eq=False, repr=False)
class Record(Frozen):
    """A result that unpacks as its first two fields: an axis, and the values along it."""

    def __post_init__(self) -> None:
        arrays = (field.name for field in fields(self) if field.type == "Array")
        vars(self).update({name: freeze(np.array(getattr(self, name))) for name in arrays})

    def __iter__(self) -> Iterator[Array]:
        return (getattr(self, field.name) for field in fields(self)[:2])


def _axis_and_values(
    axis: ArrayLike, values: ArrayLike, names: tuple[str, str]
) -> tuple[Array, Array, float]:
    x, y = vector(axis, names[0], real=True), vector(values, names[1])
    if len(x) != len(y):
        raise ValueError(
            f"{names[0]} has {len(x)} entries and {names[1]} has {len(y)}. "
            "Give them the same length."
        )
    single = getattr(axis, "dtype", None) == np.float32
    step = even_step(x, names[0], rounding=float(np.finfo(np.float32 if single else float).eps))
    return freeze(x), freeze(y), step


def _between(axis: Array, start: float | None, stop: float | None, unit: str) -> Array:
    """Which entries lie from start to stop, allowing for their rounding."""
    low = axis[0] if start is None else number(start, "start")
    high = axis[-1] if stop is None else number(stop, "stop")
    slack = 1e-4 * np.diff(axis).min()
    keep = (axis >= low - slack) & (axis <= high + slack)
    if keep.sum() < 2:
        raise ValueError(
            f"Fewer than two points lie from {low:g} to {high:g} {unit}. Choose a wider range "
            f"within the record, which runs from {axis[0]:g} to {axis[-1]:g} {unit}."
        )
    return keep


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Signal(Record):
    """An evenly sampled record, real or complex. It unpacks as ``t, y``.

    Attributes:
        t: the times in seconds.
        y: the samples.
        dt: the sampling interval Δt.
        name, unit: what was measured and in what, such as "Heater" and "V". Plots show them.

    Raises:
        ValueError: if the times are uneven, the lengths differ, or a value is not finite.

    >>> Signal([0, 0.5, 1], [3, 4, 5])
    Signal(3 samples, dt=0.5 s, from t=0 s)
    """

    t: Array
    y: Array
    dt: float
    name: str = ""
    unit: str = ""

    def __init__(self, t: ArrayLike, y: ArrayLike, *, name: str = "", unit: str = "") -> None:
        if not isinstance(name, str) or not isinstance(unit, str):
            raise TypeError('name and unit must be text, as in name="Heater", unit="V".')
        times, samples, step = _axis_and_values(t, y, ("t", "y"))
        vars(self).update(t=times, y=samples, dt=step, name=name, unit=unit)

    @property
    def duration(self) -> float:
        """The record's length T = NΔt, which the DFT takes for its period."""
        return len(self.t) * self.dt

    def __repr__(self) -> str:
        what = self.name + (f" in {self.unit}" if self.unit else "")
        about = f"{len(self.t)} samples, dt={self.dt:g} s, from t={self.t[0]:g} s"
        return f"Signal({what.strip()}: {about})" if what else f"Signal({about})"

    def crop(self, start: float | None = None, stop: float | None = None) -> Signal:
        """The samples from `start` to `stop` seconds, both included. They keep their times.

        >>> Signal([0, 1, 2, 3], [5, 6, 7, 8]).crop(1, 2).y
        array([6., 7.])
        """
        keep = _between(self.t, start, stop, "s")
        return Signal(self.t[keep], self.y[keep], name=self.name, unit=self.unit)

    def remove_mean(self) -> Signal:
        """The same record, less its mean.

        >>> Signal([0, 1, 2], [5, 6, 7]).remove_mean().y
        array([-1.,  0.,  1.])
        """
        return Signal(self.t, self.y - self.y.mean(), name=self.name, unit=self.unit)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the samples against time. `style` goes to matplotlib."""
        return drawings().signal_plot(self, ax=ax, **style)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Spectrum(Record):
    """A two-sided spectrum on the DFT's frequencies. It unpacks as ``f, values``.

    Attributes:
        f: the frequencies k/T in Hz, ascending from k = −(N // 2).
        values: the complex Δt·X[k], which approximate X(f).
        df: the spacing 1/T.
        start: the time of the record's first sample.

    >>> Spectrum([-2, -1, 0, 1], [0, 1j, 4, -1j])
    Spectrum(4 bins, df=1 Hz, from f=-2 Hz)
    """

    f: Array
    values: Array
    df: float
    start: float

    def __init__(self, f: ArrayLike, values: ArrayLike, start: float = 0.0) -> None:
        hertz, bins, step = _axis_and_values(f, values, ("f", "values"))
        middle = len(hertz) // 2
        if abs(hertz[middle]) > 1e-3 * step:
            raise ValueError(
                f"f must be two-sided, with 0 Hz at entry {middle}, where it has "
                f"{hertz[middle]:g}. Use f = (numpy.arange(n) - n // 2) / duration."
            )
        bins = freeze(bins.astype(complex, copy=False))
        vars(self).update(f=hertz, values=bins, df=step, start=number(start, "start"))

    def __repr__(self) -> str:
        return f"Spectrum({len(self.f)} bins, df={self.df:g} Hz, from f={self.f[0]:g} Hz)"

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw it against frequency. `style` goes to :func:`fftlib.draw.spectrum_plot`."""
        return drawings().spectrum_plot(self, ax=ax, **style)


class Impulse(NamedTuple):
    """A Dirac part of a response: `weight` times the `order`-th derivative of δ(t − `time`)."""

    time: float
    weight: float
    order: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Response(Record):
    """A time response with its error bars. It unpacks as ``t, y``.

    Attributes:
        t: the times in seconds, in the order they were asked for.
        y: the response without its Dirac parts. At a jump it is the value just after.
        error: an estimate, meant to be generous, of the absolute error at each time.
        impulses: the Dirac parts up to the last time, each as ``(time, weight, order)``.
    """

    t: Array
    y: Array
    error: Array
    impulses: tuple[Impulse, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.t.shape == self.y.shape == self.error.shape:
            raise ValueError(
                f"t, y and error have shapes {self.t.shape}, {self.y.shape} and "
                f"{self.error.shape}. Give one value and one error for each time."
            )

    def __repr__(self) -> str:
        dirac = f", {len(self.impulses)} Dirac part(s) in .impulses" if self.impulses else ""
        return (
            f"Response({len(self.t)} times from {self.t.min():g} to {self.t.max():g} s, "
            f"error at most {self.error.max():.1e}{dirac})"
        )

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the response, and its error band where that shows. `style` goes to matplotlib."""
        return drawings().response_plot(self, ax=ax, **style)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FrequencyResponse(Record):
    """Values of H(j2πf) at any ascending frequencies. It unpacks as ``f, values``.

    Attributes:
        f: the frequencies in Hz, from 0 or above.
        values: the complex gains.
        phase: their unwrapped phase in radians. Pass it if it is known; otherwise it is unwrapped
            along its own trend, which follows a delay past half a turn a step.
        coherence: the share γ² of the output's power that the input explains at each frequency,
            or None if that is not known.

    Times a system or a number, it is the two in series: ``C * measured`` is a measured loop.

    >>> FrequencyResponse([1, 2, 3], [-1j, -1, 1j]).phase / np.pi
    array([-0.5, -1. , -1.5])
    """

    f: Array
    values: Array
    phase: Array
    coherence: Array | None = None

    __array_ufunc__ = None  # so that a NumPy number leaves the product to __rmul__

    def __init__(
        self,
        f: ArrayLike,
        values: ArrayLike,
        *,
        phase: ArrayLike | None = None,
        coherence: ArrayLike | None = None,
    ) -> None:
        hertz, gains = vector(f, "f", real=True), vector(values, "values").astype(complex)
        if len(hertz) != len(gains) or len(hertz) < 2:
            raise ValueError(
                f"f has {len(hertz)} entries and values has {len(gains)}. "
                "Give them the same length, of at least 2."
            )
        if hertz[0] < 0 or (np.diff(hertz) <= 0).any():
            raise ValueError("f must ascend from 0 or above. Sort it and remove repeats.")
        angles = _unwrap(hertz, gains) if phase is None else vector(phase, "phase", real=True)
        if len(angles) != len(gains) or not np.allclose(abs(gains) * np.exp(1j * angles), gains):
            raise ValueError("phase must be the angles of values, in radians. Or leave it out.")
        vars(self).update(f=freeze(hertz), values=freeze(gains), phase=freeze(angles))
        if coherence is not None:
            shares = vector(coherence, "coherence", real=True)
            if len(shares) != len(gains) or shares.min() < 0 or shares.max() > 1 + 1e-9:
                raise ValueError("coherence must have one value from 0 to 1 for each frequency.")
            vars(self).update(coherence=freeze(shares.clip(0, 1)))

    def __repr__(self) -> str:
        return f"FrequencyResponse({len(self.f)} points from {self.f[0]:g} to {self.f[-1]:g} Hz)"

    def __mul__(self, other: Function | float) -> FrequencyResponse:
        s = 2j * np.pi * self.f
        factor = evaluate(other, s) if callable(other) else np.full(len(s), number(other, "A gain"))
        keep = np.isfinite(factor)  # An integrator has no value at 0 Hz.
        f, values, factor = self.f[keep], self.values[keep], factor[keep]
        phase = self.phase[keep] + _unwrap(f, factor)
        return FrequencyResponse(f, values * factor, phase=phase, coherence=self._coherence(keep))

    __rmul__ = __mul__

    def _coherence(self, keep: Array) -> Array | None:
        return None if self.coherence is None else self.coherence[keep]

    def crop(self, start: float | None = None, stop: float | None = None) -> FrequencyResponse:
        """The points from `start` to `stop` Hz, both included."""
        keep = _between(self.f, start, stop, "Hz")
        f, values, phase = self.f[keep], self.values[keep], self.phase[keep]
        return FrequencyResponse(f, values, phase=phase, coherence=self._coherence(keep))

    def plot(self, ax: Any = None, **style: Any) -> Axes | Any:
        """Draw its Bode plot, with the coherence if it has one."""
        return drawings().bode_plot(self, ax=ax, **style)


def _unwrap(f: Array, values: Array) -> Array:
    """Add whole turns so that each step continues a steady trend, or else is the shortest."""
    phase = np.unwrap(np.angle(values))
    steps, widths = np.diff(phase).tolist(), np.diff(f).tolist()
    if max(map(abs, steps)) < 2:
        return phase
    steady = 0
    for k in range(1, len(steps)):
        expected = steps[k - 1] * widths[k] / widths[k - 1]
        turned = steps[k] + math.tau * round((expected - steps[k]) / math.tau)
        fits = abs(turned - expected) < 0.5
        if fits and steady >= 4:
            steps[k] = turned
        steady = steady + 1 if fits else 0
    return phase[0] + np.concatenate([[0], np.cumsum(steps)])


def real_signal(record: Any, name: str) -> Signal:
    """Like `as_signal`, but refuse a complex one."""
    if np.iscomplexobj((signal := as_signal(record, name)).y):
        raise TypeError(f"{name} must be real, but is complex. Pass Signal(t, y.real).")
    return signal


def as_signal(record: Any, name: str) -> Signal:
    """Accept a Signal, or a Response whose times are even."""
    if isinstance(record, Signal):
        return record
    if isinstance(record, Response):
        if record.impulses:
            raise ValueError(
                f"{name} has Dirac parts, which samples cannot hold. "
                "To leave them out, pass Signal(response.t, response.y)."
            )
        return Signal(record.t, record.y)
    raise TypeError(
        f"{name} must be a Signal, not {type(record).__name__}. "
        "Make one with Signal(t, y) from data, or sample(f, duration, n) from a function."
    )

"""A fitted model beside the data, and what its residuals say about it."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal

from .._checks import Array
from .._lazy import drawings
from ..records import FrequencyResponse, Signal
from ..systems.build import tf
from ..systems.system import System
from .frequency_data import FrequencyData
from .residuals import follows, follows_in_time, is_white
from .time_data import TimeData, input_and_output

Estimates = tuple[tuple[str, float, float], ...]  # each a name, a value and a standard error

NEGLIGIBLE = 3e-4  # A residual below this share of the output is not worth a complaint.
AVERAGING_BIAS = 0.05  # Averaged FFTs may be off by this share of their own accord.

_NOTHING = (
    "The model explains hardly any of the output. Check that the input excites the plant, and "
    "that these are the right channels."
)
_WRONG = (
    "The residuals {}, so the model is wrong: it misses some dynamics, or the plant is not linear. "
    "Try another formula."
)
_PATTERN = (
    "The residuals are not white: either the model is wrong, or the noise is coloured, which this "
    "input cannot tell apart. Look at .plot(), and try another formula or a second record."
)
_COLOURED = "The residuals are coloured but do not follow the input, as slow noise would be."


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What :func:`fit` returns. It unpacks as its `model` does.

    Attributes:
        formula: the text that was fitted.
        data: the measured output, or frequency response.
        model: the model's output at the same times, or its values at the same frequencies.
        residual: data less model in time; data over model in frequency.
        rms: the residual's root mean square, in the output's unit; or the weighted relative error.
        level: the output's estimated starting level, for a record in time.
        hold: whether the input was held between samples, for a record in time.
        doubts: what speaks against the fit, a sentence or two each. Empty if nothing does.
        remarks: what else its reader should know.
    """

    formula: str
    _estimates: Estimates
    data: Signal | FrequencyResponse
    model: Signal | FrequencyResponse
    residual: Signal | FrequencyResponse
    rms: float
    doubts: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    level: float | None = None
    hold: bool | None = None

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each name."""
        return {name: value for name, value, _ in self._estimates}

    @property
    def stderr(self) -> dict[str, float]:
        """The standard error of each name: infinite if the data say nothing of it."""
        return {name: error for name, _, error in self._estimates}

    @property
    def system(self) -> System:
        """The formula with the fitted values in it."""
        return _system(self.formula, self._estimates)

    def validate(self, u: Any, y: Any = None) -> Fit:
        """The same model beside fresh data, given as to :func:`fit`. Only `level` is refitted."""
        if isinstance(u, FrequencyResponse):
            return on_response(self.formula, self._estimates, u)
        return on_signals(self.formula, self._estimates, u, y, hold=self.hold is not False)

    def plot(self, ax: Any = None) -> Any:
        """Draw data and model above the residual. Return the axes, from the top down."""
        return drawings().fits.fit_plot(self, ax=ax)

    def __iter__(self) -> Iterator[Array]:
        return iter(self.model)

    def __repr__(self) -> str:
        rows = [("parameter", "value", "standard error")]
        rows += [(name, *_rounded(value, error)) for name, value, error in self._estimates]
        a, b, c = (max(map(len, column)) for column in zip(*rows, strict=True))
        if isinstance(self.data, Signal):
            unit = f" {self.data.unit}".rstrip()
            about = (
                f"{len(self.data.t)} samples, input {'held' if self.hold else 'joined'} between "
                f"them. Starting level {self.level:.5g}{unit}, rms residual {self.rms:.3g}{unit}."
            )
        else:
            about = f"{len(self.data.f)} frequencies, weighted rms error {100 * self.rms:.3g}%."
        table = [f"  {name:<{a}}  {value:>{b}}  {error:>{c}}" for name, value, error in rows]
        text = [textwrap.fill(paragraph, 76) for paragraph in (about, *self.remarks, *self.doubts)]
        return "\n".join([self.formula, *table, *text])


def _rounded(value: float, error: float) -> tuple[str, str]:
    """A value to the digits that its standard error leaves meaningful, and that error."""
    digits = 2 + math.log10(abs(value) / error) if value and 0 < error < math.inf else 4
    return f"{value:#.{int(np.clip(digits, 3, 7))}g}".rstrip("."), f"{float(f'{error:.2g}'):g}"


def _system(formula: str, estimates: Estimates) -> System:
    return tf(formula, **{name: value for name, value, _ in estimates})


def on_signals(formula: str, estimates: Estimates, u: Any, y: Any, *, hold: bool) -> Fit:
    """The model beside a record in time."""
    u, y = input_and_output(u, y)
    response = TimeData(u, y.y, y.dt, hold=hold).simulate(_system(formula, estimates))
    level = float(np.mean(y.y - response))
    left = y.y - response - level
    verdict = _verdict(u, y.y, response, left)
    return Fit(
        formula,
        estimates,
        data=y,
        model=Signal(y.t, level + response, name="Model", unit=y.unit),
        residual=Signal(y.t, left, name="Residual", unit=y.unit),
        rms=float(np.std(left)),
        doubts=(verdict,) if verdict not in ("", _COLOURED) else (),
        remarks=(verdict,) if verdict == _COLOURED else (),
        level=level,
        hold=hold,
    )


def _verdict(u: Array, y: Array, response: Array, left: Array) -> str:
    if np.std(left) < NEGLIGIBLE * np.std(y):
        return ""
    if np.var(left) > np.var(y) * (1 - min(0.5, 40 / len(y))):  # A search wins that much by chance.
        return _NOTHING
    # A stretch of drift looks just like the misfit of one step. Many moves tell them apart.
    moves = np.diff(u) ** 2
    is_rich = signal.fftconvolve(moves, np.ones(len(u) // 4 + 1)).max() < 0.6 * moves.sum()
    is_rich = is_rich and moves.sum() > 10 * moves.max()
    if is_rich and follows_in_time(left, response):
        return _WRONG.format("follow the input")
    if is_white(left):
        return ""
    return _COLOURED if is_rich and np.var(left) < 0.5 * np.var(y) else _PATTERN


def on_response(formula: str, estimates: Estimates, measured: FrequencyResponse) -> Fit:
    """The model beside a measured frequency response."""
    G, data = _system(formula, estimates), FrequencyData.of(measured)
    errors = data.log_ratio(G)
    rms = float(np.sqrt(np.average(abs(errors) ** 2, weights=data.weights**2)))
    is_averaged = measured.coherence is not None
    left = (data.weights * errors)[:: 2 if is_averaged else 1]  # A Hann window ties neighbours.
    matters = abs(errors[data.weights > 0.5]).max() > AVERAGING_BIAS
    matters = matters if is_averaged else rms > NEGLIGIBLE
    too_large = rms > (min(1, 5 * data.noise) if is_averaged else 1)
    is_wrong = bool(too_large or matters and follows(left, np.ones(len(left))))
    measured = measured.crop(measured.f[measured.f > 0][0])
    model = G * FrequencyResponse(measured.f, np.ones(len(measured.f)))
    ratio = measured.values / model.values
    return Fit(
        formula,
        estimates,
        data=measured,
        model=model,
        residual=FrequencyResponse(measured.f, ratio, phase=np.angle(ratio)),
        rms=rms,
        doubts=(_WRONG.format("are more than noise"),) if is_wrong else (),
    )

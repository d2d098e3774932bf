"""A record in time, and a model's residuals on it: quickly by one FFT, or exactly."""

from __future__ import annotations

import numbers
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft, signal

from .._checks import Array, number
from ..records import Signal, real_signal
from ..responses.forced import forced_response
from ..responses.measured_noise import MEDIAN_OF_NORMAL, roughness
from ..responses.standard import step_response
from ..systems.system import System
from .pairs import require_movement, shared_times

DAMPING = 4.5  # σT. What wraps round a record padded to 2T has shrunk by e⁻⁹.
OVERSAMPLING = 2
TOLERANCE = 1e-5  # of the exact simulation
SEARCH_SAMPLES = 400, 2500  # The search averages a record towards the first, and keeps the second.
FEW_MOVES = 0.05  # An input that changes at a smaller share of its samples is made of steps.


def input_and_output(u: Any, y: Any) -> tuple[Array, Signal]:
    """The input's samples, counted from its level at rest, and the output at the same times."""
    y = real_signal(y, "y")
    if isinstance(u, numbers.Number):
        u = Signal(y.t, np.full(len(y.t), number(u, "u")))
    whole = real_signal(u, "u")
    u, y = shared_times(whole, y)
    rest = _resting_level(whole.y) if np.ptp(whole.y) else 0.0
    require_movement(np.append(u.y[1:], rest), y.y)
    before = whole.y[whole.t < u.t[0] - u.dt / 2]
    if len(before) and abs(before - rest).max() > 0.1 * abs(whole.y - rest).max():
        raise ValueError(
            f"u acts before y begins at {y.t[0]:g} s, so the plant is not at rest there. "
            "Pass an output that was recorded from the start."
        )
    return u.y - rest, y


def _resting_level(u: Array) -> float:
    """The first value; or, if noise surrounds it, the mean until the input moves."""
    noise = np.median(roughness(np.arange(len(u)), u)) / MEDIAN_OF_NORMAL
    still = int(np.argmax(abs(u - u[0]) > 6 * noise))
    is_noise = still >= 16 and np.std(u[:still]) < 1.5 * noise
    return float(u[:still].mean() if is_noise else u[0])


def is_made_of_steps(u: Array) -> bool:
    moves = np.count_nonzero(np.diff(u))
    return bool(moves <= max(2, FEW_MOVES * len(u)))


class TimeData:
    """An input u that counts from rest, an output y, and whether u is held between samples."""

    def __init__(self, u: Array, y: Array, dt: float, *, hold: bool) -> None:
        self.u, self.y, self.dt, self.hold = u, y, dt, hold
        self.unit = float(np.std(y)) or 1.0
        self.band = 1 / (len(y) * dt), 2 / dt  # the rates that the record can show, in rad/s

    def __len__(self) -> int:
        return len(self.y)

    def simulate(self, G: System) -> Array:
        """G's response to the input, by the package's accurate inversion."""
        t = self.dt * np.arange(len(self.u))
        if not self.hold:
            return forced_response(G, t, self.u, tolerance=TOLERANCE).y
        step = step_response(G, t, tolerance=TOLERANCE)
        if step.impulses:
            raise ValueError(
                "The formula is improper: it differentiates its input, so a step would give a "
                "Dirac part. Add a lag, as in (a*s + 1)/(b*s + 1)."
            )
        return signal.fftconvolve(step.y, np.diff(self.u, prepend=0))[: len(t)]

    def residual(self, G: System) -> Array:
        return self._left_by(self.simulate(G))

    def quick_residual(self, G: System) -> Array:
        """The same but for corners, which it rounds over about a sample."""
        return self._left_by(self._quick_response(G))

    def _left_by(self, response: Array) -> Array:
        left = (self.y - response) / self.unit
        return left - left.mean()  # The mean is the best starting level.

    def _quick_response(self, G: System) -> Array:
        s, spectrum, growth = self._bromwich_line
        return fft.irfft(G(s) * spectrum)[::OVERSAMPLING][: len(self.u)] * growth

    @cached_property
    def _bromwich_line(self) -> tuple[Array, Array, Array]:
        """The points s = σ + jω, the input's tapered Laplace transform there, and e^(σt)."""
        n, dt = len(self.u), self.dt
        sigma = (DAMPING + _growth(self.y)) / (n * dt)
        growth, length = np.exp(sigma * dt * np.arange(n)), fft.next_fast_len(2 * n + 32, True)
        omega = 2 * np.pi * fft.rfftfreq(OVERSAMPLING * length, dt / OVERSAMPLING)
        s = sigma + 1j * omega
        pulse = -np.expm1(-s * dt) / (s * dt)  # one sample, held
        shape = pulse if self.hold else pulse**2 * np.exp(s * dt)  # or joined to its neighbours
        samples = np.resize(fft.fft(self.u / growth, length), len(s))  # A DFT is periodic.
        taper = np.exp(-16 * (s / omega[-1]) ** 8)
        return s, OVERSAMPLING * samples * shape * taper, growth

    def align(self, G: System, *, shift: bool) -> tuple[float, float]:
        """The factor and the further delay that bring G nearest, with every delay tried at once."""
        response, n = self._quick_response(G), len(self.y)
        size = abs(response).max()
        response = response / size
        products = signal.correlate(self.y - self.y.mean(), response, method="fft")[n - 1 :]
        energy = (np.cumsum(response**2) - np.cumsum(response) ** 2 / n)[::-1]
        energy = np.maximum(energy, 1e-6 * energy[0])
        lag = int(np.argmax(products**2 / energy)) if shift else 0
        return products[lag] / energy[lag] / size, max(lag, 0.5) * self.dt

    def reduced(self) -> TimeData:
        """A short record that shows the same dynamics, to search on."""
        moves = int(np.argmax(abs(self.u) > 0.02 * abs(self.u).max()))
        start = max(0, moves - (len(self.u) - moves) // 4)  # A long rest says little.
        u, y, dt = self.u[start:], self.y[start:], self.dt
        while len(y) >= 2 * SEARCH_SAMPLES[0] and _may_be_halved(y):
            u, y, dt = _halved(u), _halved(y), 2 * dt
        start = max(0, int(np.argmax(abs(u) > 0.02 * abs(u).max())) - SEARCH_SAMPLES[1] // 5)
        keep = slice(start, start + SEARCH_SAMPLES[1])
        return TimeData(u[keep], y[keep], dt, hold=self.hold and dt == self.dt)


def _halved(x: Array) -> Array:
    return x[: len(x) // 2 * 2].reshape(-1, 2).mean(axis=1)


def _may_be_halved(y: Array) -> bool:
    """Whether averaging pairs would lose little, or only white noise, whose loss then halves."""
    loss, next_loss = (np.mean(np.diff(x) ** 2) / 4 for x in (y, _halved(y)))
    return bool(loss < 0.003 * np.var(y) or next_loss < 0.8 * loss)


def _growth(y: Array) -> float:
    """The exponent pT of an output that ends by running away as e^(pt), or else 0."""
    if len(y) < 20:
        return 0.0
    rises = np.diff([part.mean() for part in np.array_split(y, 10)[-4:]])
    if not (abs(rises) > 0).all() or abs(rises[-1]) < 0.1 * np.ptp(y):
        return 0.0
    ratios = rises[1:] / rises[:-1]
    is_steady = ratios.min() > 1.2 and ratios.max() < 1.5 * ratios.min()
    return min(10 * float(np.log(ratios[-1])), 20.0) if is_steady else 0.0

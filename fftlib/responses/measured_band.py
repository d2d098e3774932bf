"""A measured band of frequencies, completed down to 0 and up to infinity, and its integral.

With its delay taken out, the response G(s) is a spline inside the band, a power series in s below
it, and a power series in 1/s above it. The integrators, the final value and the first jump have
closed forms, so only a small, smooth remainder is integrated numerically.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from scipy.special import factorial

from .._checks import Array

TERMS = 4  # in each power series, which is fitted to an octave and to at least as many points
BLOCKED = 0.02  # A gain below this share of the peak is a stop band, whatever its slope.
SWING = 0.7  # radians in an octave. A resonance's flank turns more, and an integrator less.
STEADY = 0.15  # radians of scatter about a straight line, in a phase that is only a delay's
GRID_STEP = 0.005  # in ln ω. Straight pieces this short are good to about 1e-5.
TINY = 1e-300

Interpolation = Callable[[Array, Array, Array], Array]


class Completion(NamedTuple):
    """One way to fill in the frequencies that were not measured."""

    trend: Array  # the coefficients of 1, 1/s, 1/s², … as s → 0
    jump: float  # the limit as s → ∞
    remainder: Array  # what is left of G(s)/s, on the grid


def spline(x: Array, values: Array, wanted: Array) -> Array:
    return scipy.interpolate.CubicSpline(x, values)(wanted)


class Band:
    """Measured values H(jω) at ascending ω in rad/s, with their unwrapped phase."""

    def __init__(self, omega: Array, values: Array, phase: Array) -> None:
        self.dc = float(values[0].real) if omega[0] == 0 else None
        omega, values, phase = (x[omega > 0] for x in (omega, values, phase))
        self.omega, self.middle = omega, math.sqrt(omega[0] * omega[-1])
        self.delay = _delay(omega, abs(values), phase)
        self.values = values * np.exp(1j * omega * self.delay)
        self.bottom = slice(max(TERMS, int((omega <= 2 * omega[0]).sum())))
        self.top = slice(-max(TERMS, int((omega >= omega[-1] / 2).sum())), None)
        self.integrators, self.starts_in_a_bend = self._low_end()
        self.below, self.inside, self.above = _grid(omega)
        self.grid = np.concatenate([self.below, self.inside, self.above])
        self.best = self.complete(self.values)

    def _low_end(self) -> tuple[int, bool]:
        """The number of integrators, and whether the band starts in the middle of a change."""
        omega, gain = self.omega, abs(self.values).clip(TINY)
        if self.dc is not None or gain[self.bottom].max() < BLOCKED * gain.max():
            return 0, False
        if np.ptp(np.unwrap(np.angle(self.values[omega <= 2 * omega[0]]))) > SWING:
            return 0, True
        slope = np.polyfit(np.log(omega[self.bottom]), np.log(gain[self.bottom]), 1)[0]
        # A power of s has a whole slope, and as many right angles of phase, but for its sign.
        skew = abs(np.angle((self.values[0] / 1j ** round(slope)) ** 2)) / 2
        integrators = int(np.clip(round(-slope) - (skew > math.pi / 4), 0, 3))
        return integrators, abs(slope - round(slope)) > 0.3 or skew > 0.6

    def low_series(self, values: Array, terms: int = TERMS) -> tuple[Array, float]:
        """The series in x = s/ω₀ of G·x^m, for m integrators, and its misfit."""
        x, m = 1j * self.omega[self.bottom] / self.omega[0], self.integrators
        return _series(x, values[self.bottom] * x**m, terms + m // 2, self.dc)

    def high_series(self, values: Array, terms: int) -> Array:
        """The series in ω_top/s. Its constant is the jump, which is 0 if the gain still falls."""
        x, values = self.omega[-1] / (1j * self.omega[self.top]), values[self.top]
        series = _series(x, values, terms - 1)[0]
        return series if abs(series[0]) > abs(values).min() / 2 else _series(x, values, terms, 0)[0]

    def complete(
        self,
        values: Array,
        *,
        low_terms: int = TERMS,
        high_terms: int = TERMS,
        points: slice = slice(None),
        join: Interpolation = spline,
    ) -> Completion:
        """Continue these values by series of so many terms, and join these of their points."""
        omega, m = self.omega, self.integrators
        low, high = self.low_series(values, low_terms)[0], self.high_series(values, high_terms)
        trend = low[m::-1] * omega[0] ** np.arange(m + 1)
        ramps = np.append(0, trend[1:])
        used = np.union1d([0, len(omega) - 1], np.arange(len(omega))[points])
        nodes, bounded = omega[used], (values - polyval(1 / (1j * omega), ramps))[used]
        if self.dc is None:
            below = polyval(1j * self.below / omega[0], low[m:])
            lower = np.append(below, join(np.log(nodes), bounded, np.log(self.inside)))
        else:  # H(−jω) is the conjugate of H(jω), so one curve can cross ω = 0.
            both = np.concatenate([-nodes[::-1], [0], nodes]), np.append(self.below, self.inside)
            x, wanted = (np.arcsinh(each / (4 * omega[0])) for each in both)
            lower = join(x, np.concatenate([bounded[::-1].conj(), [self.dc], bounded]), wanted)
        s = 1j * self.above
        G = np.append(lower, polyval(omega[-1] / s, high) - polyval(1 / s, ramps))
        s = 1j * self.grid
        lag = (trend[0] * self.middle + high[0] * s) / (s + self.middle)  # has G's two limits
        return Completion(trend=trend, jump=float(high[0]), remainder=(G - lag) / s)

    def trend(self, t: Array, completion: Completion) -> Array:
        """What the step response tends to: a constant, or the ramp of an integrator."""
        powers = np.arange(len(completion.trend))
        return polyval(t - self.delay, completion.trend / factorial(powers))

    def step(self, t: Array) -> Array:
        """The step response, from the real part of the data."""
        after, before = self.both_sides(t, [self.best])
        return (after - before)[:, 0]

    def both_sides(self, t: Array, completions: list[Completion]) -> tuple[Array, Array]:
        """The inverse Fourier transform of H(s)/s at t and at −t, a column for each completion."""
        remainders = np.transpose([each.remainder for each in completions])
        after, before = (_fourier(self.grid, remainders, x - self.delay) for x in (t, -t))
        decay = np.exp(-self.middle * (t - self.delay).clip(0))
        for k, each in enumerate(completions):
            closed_form = self.trend(t, each) + (each.jump - each.trend[0]) * decay
            after[:, k] += np.where(t >= self.delay, closed_form, 0)
        return after, before


def _grid(omega: Array) -> tuple[Array, Array, Array]:
    """Frequencies to integrate over: below the band, inside it, and for four decades above."""
    pieces = np.ceil(np.maximum(np.diff(np.log(omega)) / GRID_STEP, min(8, 4000 / len(omega))))
    places = np.append(0, np.cumsum(pieces))
    return (
        omega[0] * np.append(1e-4, np.linspace(0, 1, 100)[1:-1]),
        np.exp(np.interp(np.arange(places[-1] + 1), places, np.log(omega))),
        omega[-1] * np.geomspace(1, 1e4, 400)[1:],
    )


def _series(x: Array, values: Array, terms: int, first: float | None = None) -> tuple[Array, float]:
    """Real coefficients of a power series in x, perhaps with its first given, and the misfit."""
    known = [] if first is None else [first]
    weight = np.maximum(abs(x), 1) ** -2.0  # The points nearest the band's edge count most.
    a = x[:, None] ** np.arange(len(known), terms) * weight[:, None]
    b = (values - sum(known)) * weight
    found = np.linalg.lstsq(np.vstack([a.real, a.imag]), np.append(b.real, b.imag))[0]
    return np.append(known, found), float(abs(a @ found - b).max())


def _delay(omega: Array, gain: Array, phase: Array) -> float:
    """The slope of the phase in the highest stretch where it is steady, or 0."""
    for top in omega[-1] / 2.0 ** np.arange(12):
        end = int(np.searchsorted(omega, top, side="right"))
        start = min(int(np.searchsorted(omega, top / 3)), end - 6)
        if start < 0:
            break
        x, angles = omega[start:end] / top, phase[start:end]
        basis = np.column_stack([np.ones_like(x), -x, 1 / x])  # Poles add a term in 1/ω.
        solver = np.linalg.pinv(basis)
        lag, scatter = solver[1] @ angles, np.std(basis @ (solver @ angles) - angles)
        if scatter < STEADY:
            # Where the gain bends, poles may be what turns the phase, by up to a turn or so.
            level = np.log(gain[start:end].clip(TINY))
            straight = np.polyval(np.polyfit(np.log(x), level, 1), np.log(x))
            least = math.tau if np.std(level - straight) > 0.05 + 2 * scatter else 0.02
            is_real = lag > least + 5 * scatter * np.linalg.norm(solver[1])
            return float(lag / top) if is_real else 0.0
    return 0.0


def _fourier(omega: Array, values: Array, t: Array) -> Array:
    """(1/π) Re ∫ values·exp(jωt) dω, exactly for straight pieces, however fast exp(jωt) turns."""
    edges = np.concatenate([[0], omega, [omega[-1]]])
    rises = np.diff(values, axis=0, prepend=values[:1], append=0 * values[:1])
    middle, half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    t = np.where(abs(t) < 1e-4 / omega[-1], 1e-4 / omega[-1], t)
    parts = []
    for x in np.array_split(t[:, None], 1 + len(t) * len(omega) // 500_000):  # to bound the memory
        sinc, turn = np.sinc(half * x / np.pi), middle * x  # By parts, a piece gives rise × sinc.
        total = (np.sin(turn) * sinc) @ rises.real + (np.cos(turn) * sinc - 1) @ rises.imag
        parts.append(-total / (np.pi * x))
    return np.concatenate(parts)

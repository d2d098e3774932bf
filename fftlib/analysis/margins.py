"""Gain and phase margins, by root finding on the exact frequency response."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array, Function, evaluate, warn
from ..records import FrequencyResponse
from ..systems.build import feedback, system_or_function
from ..systems.delays import has_delay, series_of
from ..systems.system import System
from .crossovers import BEYOND, FLAT, gain_crossovers, loop_curve, phase_crossovers
from .gain import steady_gain
from .measured_margins import measured_margins
from .stability import is_stable
from .trace import Curve

LOOKS_SAFE = 1 + 1e-6, 1e-4  # a gain margin and a phase margin clear of the critical point
LEVEL = 1e-3  # a gain that changes less than this between samples has levelled off


class Margins(NamedTuple):
    """The gain margin as a ratio, the phase margin in degrees, and where each is, in rad/s."""

    gain_margin: Any
    phase_margin: Any
    phase_crossover: Any
    gain_crossover: Any


def margin(L: Any) -> Margins:
    """The stability margins of a negative feedback loop with open-loop transfer function L.

    It follows python-control. Of several crossovers it gives the gain margin nearest to 1, and
    the phase margin, taken between −180° and 180°, nearest to 0. With no crossover, the margin
    is infinite and its frequency is NaN. The frequency is infinite if the gain margin is only
    approached as ω grows, as for (1 − s)/(s + 2) or under ideal PID control.

    L may be a measured :class:`FrequencyResponse`, such as ``C * measured``. A margin whose
    crossover is not in its band is NaN, with an AccuracyWarning.

    Warns:
        UserWarning: if both margins look safe although the closed loop is unstable.

    >>> gain, phase, phase_crossover, gain_crossover = margin(exp(-s) / s)
    >>> round(gain, 6), round(phase, 6)
    (1.570796, 32.70422)
    """
    if isinstance(L, FrequencyResponse):  # a crossover beyond the data is unknown, not absent
        return Margins(*(math.nan if math.isinf(x) else x for x in nearest(all_margins(L))))
    L = system_or_function(L)
    result = nearest(all_margins(L))
    if isinstance(L, System) and np.greater(result[:2], LOOKS_SAFE).all():
        _warn_if_unstable(L)
    return result


def _warn_if_unstable(L: System) -> None:
    with suppress(ValueError):  # undecided
        if not is_stable(feedback(L)):
            warn(
                "The closed loop is unstable, although these margins look safe: they measure "
                "the way to the nearest crossover only. See all_margins and the Nyquist plot.",
                UserWarning,
            )


def all_margins(L: Any) -> Margins:
    """The margins at every crossover, as four arrays in the order of :func:`margin`.

    A delay makes phase crossovers without end. The first 50 are given, and those nearest to a
    gain of 1.

    >>> all_margins(exp(-s) / s).phase_crossover[:3] / np.pi
    array([0.5, 2.5, 4.5])
    """
    if isinstance(L, FrequencyResponse):
        return Margins(*measured_margins(L))
    L = system_or_function(L)
    curve, high = loop_curve(L)
    beyond = np.geomspace(curve.omega[-1], high * BEYOND, 1000)
    if curve.omega[-1] < high and abs(evaluate(L, 1j * beyond)).max() > 1:
        warn(
            f"L winds too often to follow past {curve.omega[-1]:.3g} rad/s: crossovers are missed."
        )
    omega_c = gain_crossovers(curve)
    phases = np.degrees(curve.at(omega_c)[1]) % 360 - 180
    omega_180 = phase_crossovers(curve, omega_c)
    gains = 1 / curve.at(omega_180)[0]
    if _creeps_to_a_limit(curve):
        omega_180 = np.where(omega_180 > high * BEYOND / 10, np.inf, omega_180)
    if -math.inf < (at_zero := steady_gain(L)) < 0:
        omega_180, gains = np.append(0, omega_180), np.append(-1 / at_zero, gains)
    if (at_infinity := _value_at_infinity(L, curve)) < 0:
        omega_180, gains = np.append(omega_180, np.inf), np.append(gains, -1 / at_infinity)
    return Margins(
        gain_margin=gains, phase_margin=phases, phase_crossover=omega_180, gain_crossover=omega_c
    )


def _creeps_to_a_limit(curve: Curve) -> bool:
    """Whether the gain levels off, so that a delay's last crossovers stand for their limit."""
    return bool(0 < abs(curve.gain[-1] / curve.gain[-2] - 1) < LEVEL)


def _value_at_infinity(L: Function, curve: Curve) -> float:
    """The limit of L(jω) as ω grows, if that is finite and real. Otherwise NaN."""
    if isinstance(L, System) and not has_delay(L._form) and (series := series_of(L._form)).terms:
        return series.lead if series.degree == 0 else math.nan
    far = evaluate(L, 1j * curve.omega[-1] * np.array([1e6, 3.3e7, 1e9]))  # unevenly, for a delay
    has_settled = abs(far - far[-1].real).max() < 1e3 * FLAT * abs(far[-1])
    return float(far[-1].real) if has_settled else math.nan


def nearest(margins: Margins) -> Margins:
    """Of all the crossovers, the two nearest to the critical point."""

    def pick(sizes: Array, frequencies: Array, distance: Array) -> tuple[float, float]:
        if not len(sizes):
            return math.inf, math.nan
        k = np.argmax(distance <= distance.min() + FLAT)
        return float(sizes[k]), float(frequencies[k])

    gains, phases, omega_180, omega_c = margins
    gain, phase_crossover = pick(gains, omega_180, abs(np.log(gains)))
    phase, gain_crossover = pick(phases, omega_c, abs(phases))
    return Margins(gain, phase, phase_crossover, gain_crossover)

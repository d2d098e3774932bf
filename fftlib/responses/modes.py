"""Oscillations that last too many cycles to sample: a rational form gives them as residues."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._checks import EPS, Array, Function
from ..laplace.estimate import Estimate
from ..systems.algebra import Atom, Product, coefficients, is_rational
from ..systems.roots import Zero, roots
from ..systems.values import values

_MANY_CYCLES = 300  # about the most that one decade resolves without more points
_FEW_CYCLES = 20  # once any mode is taken out, so is each other one that lasts longer than this
_LIFETIME = 35  # time constants until a mode is below rounding
_DISTINCT = 1e-4  # poles nearer each other than this share have huge residues, which cancel
_LARGEST_EXPONENT = 600  # beyond this growth, leave the refusal to the Bromwich sum
_REMNANT_DIGITS = 1e13  # a decade chases whatever is above about 1e-13 of its scale


class Mode(NamedTuple):
    """The pair of terms residue/(s − pole) and its conjugate."""

    pole: complex
    residue: complex
    pole_error: float
    separation: float  # the distance to the next pole

    def response(self, t: Array) -> Estimate:
        """The wave, and its error from the rounding of its phase and of its residue."""
        wave = 2 * self.residue * np.exp(self.pole * t)
        error = abs(wave) * (self.pole_error * (t + 4 / self.separation) + 8 * EPS)
        return Estimate(y=wave.real, error=error, scale=2 * abs(self.residue))

    def remnant_scale(self, horizon: float) -> float:
        """A scale beside which what rounding leaves of the mode, already in its error, is faint."""
        return _REMNANT_DIGITS * abs(self.residue) * self.pole_error * horizon


def without_modes(F: Function, modes: Sequence[Mode], s: Array) -> Array:
    """F at s, less the transform of each mode."""
    pairs = (m.residue / (s - m.pole) + np.conj(m.residue) / (s - np.conj(m.pole)) for m in modes)
    return F(s) - sum(pairs) if modes else F(s)


def _rough_poles(form: Product) -> Array:
    """The roots of a form's polynomial denominators, quickly, and only as good as their terms."""
    below = [coefficients(atom) for atom, p in form.powers.items() if p < 0]
    return np.concatenate([[], *(np.roots(c) for c in below if c and len(c) > 2)])


def fast_modes(form: Product, horizon: float) -> list[Mode]:
    """The simple, lasting oscillations of a rational form, if any one has very many cycles."""
    if not is_rational(form) or not any(
        _cycles(p, horizon) > _MANY_CYCLES for p in _rough_poles(form)
    ):
        return []
    below = {atom: roots(atom) for atom, p in form.powers.items() if p < 0}
    poles = np.array([root.point for found in below.values() for root in found])
    modes = []
    for atom, found in below.items():
        for root in found:
            pole = root.point
            separation = np.sort(np.append(abs(poles - pole), np.inf))[1]
            is_simple = root.order * form.powers[atom] == -1 and separation > _DISTINCT * abs(pole)
            is_finite = pole.real * horizon < _LARGEST_EXPONENT
            if is_simple and is_finite and _cycles(pole, horizon) > _FEW_CYCLES:
                modes.append(_mode(form, atom, root, separation))
    return modes


def _mode(form: Product, atom: Atom, root: Zero, separation: float) -> Mode:
    """The mode at a simple root of one of the form's denominators."""
    pole = root.point
    slope = math.prod((pole - other.point) ** other.order for other in roots(atom) if other != root)
    rounding = 2 * EPS * np.polyval(np.abs(coefficients(atom) or []), abs(pole))
    return Mode(
        pole=pole,
        residue=values(form.without(atom), np.array([pole]))[0] / slope,
        pole_error=max(min(root.error, float(rounding / abs(slope))), EPS * abs(pole)),
        separation=separation,
    )


def _cycles(pole: complex, horizon: float) -> float:
    lifetime = min(horizon, _LIFETIME / -pole.real) if pole.real < 0 else horizon
    return pole.imag * lifetime / (2 * np.pi)

"""`poles` and `zeros`: those of each factor, less the ones that other factors cancel."""

import math
from typing import Any

import numpy as np

from .._checks import Array, positive, warn
from ..systems.algebra import DELAY, Atom, Exp, Product, S, single
from ..systems.build import tf
from ..systems.functions import apply, rebuild
from ..systems.roots import Zero, repeated
from ..systems.scales import rates
from ..systems.system import System
from .factors import radius_of_phase, with_net_orders, zeros_within

DEFAULT_PHASES = (30, 1000)  # radians of delay at the default radius: from 10 poles to 300
VAGUE = 1e-4  # of its size. The bound on a root's error is some hundred times too generous.


def poles(G: Any, radius: float | None = None) -> Array:
    """The poles of G, rightmost first, each repeated by its multiplicity.

    They are those on the principal sheet, where G is evaluated. A pole that a zero cancels is left
    out, and so is a branch point, as that of 1/√s. For a system that is not rational, the count
    is confirmed by the argument principle.

    Args:
        G: anything that :func:`tf` takes.
        radius: only the poles with ``abs(s) <= radius`` are given. By default, all are given if
            they are finite in number. An endless chain is then followed to twice the formula's
            fastest rate, but at least to 30/θ and at most to 1000/θ, where θ is its longest
            delay. For a function such as cosh(√s), its argument takes the place of θs.

    Raises:
        ValueError: if the radius holds more than about 3,000 poles, or a point at which they crowd
            without end.

    Warns:
        AccuracyWarning: if the count is not confirmed, or the coefficients hardly fix a pole.

    >>> poles((s + 3) / (s**2 + 2 * s + 5))
    array([-1.+2.j, -1.-2.j])
    >>> poles(feedback(exp(-s) / s), radius=10).round(3)
    array([-0.318+1.337j, -0.318-1.337j, -2.062+7.589j, -2.062-7.589j])
    """
    return _points(tf(G)._form, -1, radius)


def zeros(G: Any, radius: float | None = None) -> Array:
    """The zeros of G. They are the :func:`poles` of 1/G, with the same conventions.

    >>> zeros((1 - exp(-s)) / s, radius=7) / (2 * np.pi)  # the origin is no zero of a hold
    array([0.+1.j, 0.-1.j])
    """
    return _points(tf(G)._form, +1, radius)


def _points(form: Product, sign: int, radius: float | None) -> Array:
    """The points at which the form's order is a whole number of this sign."""
    limit = math.inf if radius is None else positive(radius, "radius") * (1 + 1e-12)
    form = _without_tanh(form)
    candidates = _candidates(form.side(sign), limit)
    orders = [z._replace(order=sign * z.order) for z in with_net_orders(form, candidates)]
    found = [zero for zero in orders if zero.order > 0 and zero.order % 1 == 0]
    found = [zero for zero in found if not _is_essential(form, zero.point)]
    _warn_if_vague(found)
    upper = np.array([zero.point for zero in repeated(found)], complex)
    points = np.append(upper, upper[upper.imag > 0].conj())
    return points[np.lexsort([-points.imag, abs(points.imag), -points.real])]


def _candidates(side: Product, limit: float) -> dict[Atom, list[Zero]]:
    """The zeros of each factor on one side of the fraction bar."""
    side = Product(1, {atom: p for atom, p in side.powers.items() if not isinstance(atom, Exp)})
    found = {}
    for atom in side.powers:
        is_endless = limit == math.inf and radius_of_phase(single(atom), 1) < math.inf
        radius = _default_radius(side) if is_endless else limit
        found[atom] = [zero for zero in zeros_within(atom, radius) if abs(zero.point) <= radius]
    return found


def _default_radius(side: Product) -> float:
    """How far to follow the endless chains of these factors."""
    least, most = (radius_of_phase(side, phase) for phase in DEFAULT_PHASES)
    _, fastest = rates(side)
    return max(least, min(2 * fastest, most))


def _without_tanh(form: Product) -> Product:
    """The form with sinh/cosh for tanh, so that no factor has a pole."""

    def call(name: str, x: Product) -> Product:
        return apply("sinh", x) / apply("cosh", x) if name == "tanh" else apply(name, x)

    has_tanh = any(getattr(atom, "name", "") == "tanh" for atom in form.atoms())
    return rebuild(form, single(S), call) if has_tanh else form


def _is_essential(form: Product, point: complex) -> bool:
    """Whether an exponent is infinite here, as at the origin of exp(−1/s)/s."""
    bases = [atom.base for atom in form.powers if isinstance(atom, Exp) and atom != DELAY]
    return any(not np.isfinite(System(base)(point)) for base in bases)


def _warn_if_vague(found: list[Zero]) -> None:
    vague = [z for z in found if z.order == 1 and z.error > VAGUE * abs(z.point) > 0]
    if vague:
        worst = max(vague, key=lambda zero: zero.error / abs(zero.point))
        warn(
            f"Rounding in the coefficients could move the root at {worst.point:.6g} by "
            f"{worst.error:.1g}. Give the system as factors, as (z, p, k) or as (A, B, C, D)."
        )

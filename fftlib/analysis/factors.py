"""The zeros of one factor of a formula, and the order of the whole formula at such a point.

Coefficients are real, so only the points on and above the real axis are handled here.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from .._checks import Array, warn
from ..systems.algebra import ONE, Atom, Call, Exp, Product, coefficients, single
from ..systems.delays import series_of
from ..systems.expansion import TERMS, TWELVE_DIGITS
from ..systems.logarithm import logarithm
from ..systems.origin import radii_of_share, series_at_origin
from ..systems.roots import Zero, roots
from ..systems.scales import rates
from ..systems.system import System
from .search import FIRST_CIRCLE, Disc, discs_round, search
from .winding import is_complete

MOST_PHASE = 1e4  # radians that a delay or a hyperbolic function may turn: some 3,000 zeros
BESIDE = 1e-10  # of |s|: how near a branch point the function is looked at
OUTWEIGHED = 0.5 / TERMS  # later terms, each this share of the first, cannot cancel it together
OVERREACH = 1.1  # of the radius: the search goes on, so that the count can pass between two zeros
PATIENCE = 8  # levels in a row that find nothing, before a search is given up


def zeros_within(atom: Atom, radius: float) -> list[Zero]:
    """Every zero of an atom out to the radius, and perhaps some beyond."""
    if isinstance(atom, Exp):
        return []
    if coefficients(atom):
        return [zero for zero in roots(atom) if zero.point.imag >= 0]
    radius = min(radius, _outer_radius(atom))
    _check_searchable(atom, radius)
    discs, is_confirmed = _search_and_count(atom, radius)
    if not is_confirmed:
        warn(
            f"The argument principle does not confirm that every zero of {System(single(atom))} "
            f"within a radius of {radius:.3g} was found, so some may be missing. Likely cause: a "
            "branch cut off the real axis, or zeros that rounding blurs together."
        )
    return [_origin(atom), *(zero for disc in discs for zero in disc.zeros)]


def _search_and_count(atom: Atom, radius: float) -> tuple[list[Disc], bool]:
    """Search ever more finely, and count whenever the search goes quiet. Say if they agree."""
    branches = _branch_discs(atom, OVERREACH * radius)
    f, inner = single(atom), min(inner_radius(atom), radius / 10)
    discs, quiet_levels = list(branches), 0
    for new in search(f, (inner, OVERREACH * radius), np.pi, branches):
        discs, quiet_levels = discs + new, 0 if new else quiet_levels + 1
        if quiet_levels == 1 and is_complete(f, discs, (inner, _clear_radius(discs, radius))):
            return discs, True
        if quiet_levels > PATIENCE and _may_be_cut(branches):
            return discs, False
    return discs, is_complete(f, discs, (inner, _clear_radius(discs, radius)))


def zeros_near(atom: Atom, points: Array) -> list[Zero]:
    """The zeros of an atom that are at or next to the points, and perhaps others."""
    if coefficients(atom):
        return zeros_within(atom, math.inf)
    branches = _branch_discs(atom, 2 * abs(points).max())
    discs = branches + discs_round(single(atom), points, branches)
    return _distinct([[_origin(atom)], *(disc.zeros for disc in discs)])


def with_net_orders(form: Product, found: dict[Atom, list[Zero]]) -> list[Zero]:
    """The distinct points among the zeros found of some factors, with the whole form's order there.

    That order is negative at a pole, and 0 at a removable point.
    """
    distinct = _distinct(found.values())
    points, orders = np.array([zero.point for zero in distinct]), np.zeros(len(distinct))
    for atom, p in form.powers.items():
        if distinct and not isinstance(atom, Exp):
            near = np.array(found[atom] if atom in found else zeros_near(atom, points))
            orders += [p * _orders_at(zero, near).sum() for zero in distinct]
    return [z._replace(order=round(order, 9)) for z, order in zip(distinct, orders, strict=True)]


def _distinct(groups: Iterable[list[Zero]]) -> list[Zero]:
    """The zeros of all the groups, less those that an earlier group has."""
    zeros: list[Zero] = []
    for group in groups:
        earlier = np.array(zeros)
        zeros += [zero for zero in group if not len(_orders_at(zero, earlier))]
    return zeros


def _orders_at(zero: Zero, others: Array) -> Array:
    """The orders of the others that are the same point, to twelve digits or to their rounding."""
    points, orders, errors = others.reshape(-1, 3).T
    slack = np.minimum(zero.error + errors.real, FIRST_CIRCLE * abs(zero.point))
    return orders.real[abs(points - zero.point) <= slack + TWELVE_DIGITS * abs(zero.point)]


def radius_of_phase(form: Product, phase: float) -> float:
    """Roughly where an exponent or a function's argument reaches this size. Else infinity."""
    logs = [math.log(phase / abs(x.gain)) / x.degree for x in _arguments(form) if x.degree > 0]
    return math.exp(min(*logs, 690)) if logs else math.inf


def _all_powers(form: Product) -> Iterator[tuple[Atom, Fraction]]:
    """Every atom with its power, at any depth."""
    yield from form.powers.items()
    for atom in form.atoms():
        for part in atom.parts():
            yield from part.powers.items()


def _arguments(form: Product) -> Iterator[Product]:
    """Those of the periodic functions, exp among them, which make zeros without end."""
    for atom, p in _all_powers(form):
        if isinstance(atom, Exp):
            yield Product(float(p)) * atom.base
        elif isinstance(atom, Call) and atom.name not in ("log", "atan"):
            yield atom.argument


def _check_searchable(atom: Atom, radius: float) -> None:
    if radius > (most := radius_of_phase(single(atom), MOST_PHASE)):
        raise ValueError(
            f"{System(single(atom))} has too many zeros within a radius of {radius:.3g} to list. "
            f"Use a radius below {0.99 * most:.3g}."
        )
    for argument in _arguments(single(atom)):
        below = {a: zeros_within(a, radius) for a in argument.side(-1).powers}
        for zero in with_net_orders(argument, below):
            if zero.order < 0 and abs(zero.point) <= radius:
                raise ValueError(
                    f"{System(single(atom))} has an essential singularity at s = {zero.point:.6g}, "
                    "where its zeros may crowd without end. Use a radius that leaves it out, or "
                    "approximate that part."
                )


def _branch_discs(atom: Atom, radius: float) -> list[Disc]:
    """The branch points away from the origin, each with the order of the atom there."""
    radicands: set[Atom] = set()
    for a, p in _all_powers(single(atom)):
        if isinstance(a, Call) and a.name in ("log", "atan"):
            radicands |= {*(a.argument if a.name == "log" else ONE + a.argument**2).powers}
        if p.denominator != 1:
            radicands.add(a)
    zeros = _distinct(zeros_within(a, radius) for a in sorted(radicands, key=lambda a: a.key))
    return [_branch_disc(atom, zero) for zero in zeros if zero.point]


def _branch_disc(atom: Atom, branch: Zero) -> Disc:
    """Beside a branch point, f goes as (s − point)^order, so f′/f gives the order."""
    distance = max(BESIDE * abs(branch.point), 100 * branch.error)
    step = distance * np.exp(1j)
    order = float((step * logarithm(single(atom), np.array([branch.point + step])).slope[0]).real)
    if abs(order - round(2 * order) / 2) < 0.06:  # the rest is a logarithm, or a later term
        order = round(2 * order) / 2
    return Disc(branch.point, distance, [branch._replace(order=round(order, 3))])


def _may_be_cut(branches: list[Disc]) -> bool:
    """Whether a cut may leave the real axis, as that of √(s² + 3s + 2) does."""
    return len(branches) > 1 or any(disc.centre.imag for disc in branches)


def _origin(atom: Atom) -> Zero:
    series = series_at_origin(single(atom))
    return Zero(0j, series.order if series else 0.0, 0.0)


def inner_radius(atom: Atom) -> float:
    """A radius with no zero inside but the origin: there the series' first term outweighs all."""
    slow, _ = rates(single(atom))
    if (series := series_at_origin(single(atom))) is None:
        return TWELVE_DIGITS * slow
    radii = radii_of_share(series.exponents, series.coefficients, OUTWEIGHED)
    return max(float(radii.min(initial=slow / 100)), 1e-290)


def _outer_radius(atom: Atom) -> float:
    """A radius with no zero outside, likewise. It is infinite if the zeros have no end."""
    if radius_of_phase(single(atom), 1) < math.inf:
        return math.inf
    (_, fast), series = rates(single(atom)), series_of(single(atom))
    if not series.terms:
        return fast / TWELVE_DIGITS
    radii = radii_of_share(*series.arrays(), OUTWEIGHED)
    return min(float(radii.max(initial=10 * fast)), 1e290)


def _clear_radius(discs: list[Disc], radius: float) -> float:
    """A radius a little beyond the one wanted, in the widest gap between the zeros."""
    ends = radius * np.array([1.01, OVERREACH - 0.01])
    sizes = np.sort(np.append(ends, np.clip([abs(disc.centre) for disc in discs], *ends)))
    widest = np.diff(sizes).argmax()
    return float(sizes[widest : widest + 2].mean())

"""`is_stable`: find every singularity on or right of the imaginary axis, and see if it cancels."""

import math
from itertools import islice
from typing import Any

import numpy as np

from .._checks import Array, warn
from ..systems.algebra import DELAY, Atom, Call, Exp, Product, S, Sum, coefficients, single
from ..systems.build import system_or_function
from ..systems.delays import exposed, has_delay, separate, series_of
from ..systems.roots import Zero, roots
from ..systems.scales import rates
from ..systems.system import System
from ..systems.values import values
from .factors import with_net_orders, zeros_near
from .gain import steady_gain
from .half_plane import Undecided, count_right_of_axis
from .search import FIRST_CELL, search
from .trace import TILT, trace

BLURRED = 1e-3  # of its size: how far rounding may hide a multiple zero from where it is
QUICK_LEVELS = 8  # of a search that has no count to aim at
QUICK_REACH = 10, 100  # how far that search goes below the slowest rate, and above the fastest


def is_stable(G: Any) -> bool:
    """Whether every bounded input gives a bounded output. For a loop, pass ``feedback(L)``.

    So a pole on the imaginary axis, an integrator or a lossless line gives False, and so does an
    improper system. A pole that a zero cancels, to about twelve digits, does not count. A pole
    counts as on the axis if rounding in the coefficients could put it there. Those of delay and
    fractional systems are counted by the argument principle.

    Raises:
        ValueError: if the question cannot be decided, with the reason.

    Warns:
        AccuracyWarning: and gives False, if a pole is too near the axis to tell its side.

    >>> is_stable(feedback(1.57 * exp(-s) / s)), is_stable(feedback(1.572 * exp(-s) / s))
    (True, False)
    """
    G = system_or_function(G)
    if not isinstance(G, System):
        raise Undecided("samples of an opaque function cannot rule out a pole; write it with tf")
    form = exposed(G._form).without(DELAY)
    if _is_improper(form) or math.isinf(gain := steady_gain(G)):
        return False
    if not all(_is_harmless(atom, form) for atom in form.powers):
        return False
    if math.isnan(gain):
        raise Undecided("the gain does not settle clearly as s goes to 0")
    return True


def _is_improper(form: Product) -> bool:
    delays = separate(form)
    paths = map(series_of, delays.forward.values()) if delays else ()
    return any(series.terms and series.degree > 0 for series in paths)


def _is_harmless(atom: Atom, form: Product) -> bool:
    """Whether this factor of the form leaves it free of singularities, the origin aside."""
    p = form.powers[atom]
    if not isinstance(atom, Sum) or (p > 0 and p.denominator == 1):
        _require_regular(single(atom, p))
        return True
    _require_regular(single(atom))
    if not (_roots_cancel if coefficients(atom) else _zeros_cancel)(atom, form):
        return False
    if p.denominator != 1:
        _require_no_cut(single(atom))
    return True


def _roots_cancel(atom: Sum, form: Product) -> bool:
    """Whether the form is bounded at each root of a polynomial that is not left of the axis."""
    singular = _singular(atom, form, [zero for zero in roots(atom) if zero.point.imag >= 0])
    if singular and all(0 < abs(zero.point.real) <= zero.error for zero in singular):
        warn(
            f"Rounding in the coefficients could move the pole at {singular[0].point:.6g} across "
            "the imaginary axis, so the system is reported as unstable. Give it as factors, as "
            "(z, p, k) or as (A, B, C, D)."
        )
    return not singular


def _zeros_cancel(atom: Sum, form: Product) -> bool:
    """Likewise for any other sum. Its zeros are counted, and found only if they might cancel."""
    try:
        count, near_axis, radii = count_right_of_axis(atom)
    except Undecided as doubt:  # too many to count, perhaps, but one is enough
        return _found_zeros_cancel(atom, form, doubt)
    above = [a for a in form.side(+1).powers if isinstance(a, Sum | Call)]
    if count == math.inf:
        chain = Undecided("the numerator may cancel an endless chain of poles")
        return any(has_delay(single(a)) for a in above) and _found_zeros_cancel(atom, form, chain)
    rest = Undecided("the numerator cancels some unstable poles, and the rest were not found")
    if count and not (above and _found_zeros_cancel(atom, form, rest, count, radii)):
        return False
    return not len(near_axis) or _near_axis_cancel(atom, form, near_axis)


def _near_axis_cancel(atom: Sum, form: Product, points: Array) -> bool:
    """Whether each zero that the count brushed against is left of the axis, or cancels."""
    zeros = zeros_near(atom, points)
    for point in points:
        if not any(abs(zero.point - point) <= BLURRED * abs(point) for zero in zeros):
            zeros.append(Zero(point, 1, BLURRED * abs(point)))
    singular = _singular(atom, form, zeros)
    if singular and all(zero.point.real <= zero.error for zero in singular):
        warn(
            f"A pole near {singular[0].point.imag:.6g}j is on the imaginary axis, or too near it "
            "to tell its side. The system is marginal at best, and is reported as unstable."
        )
    return not singular


def _found_zeros_cancel(
    atom: Sum, form: Product, doubt: Undecided, count: float = math.inf, radii: Any = None
) -> bool:
    """Search the right half-plane until a zero does not cancel, or `count` of them have."""
    slow, fast = rates(single(atom))
    radii = radii or (slow / QUICK_REACH[0], fast * QUICK_REACH[1])
    levels = search(single(atom), radii, np.pi / 2 + FIRST_CELL / 2, branches=[])
    for discs in islice(levels, QUICK_LEVELS if count == math.inf else None):
        zeros = [zero for disc in discs for zero in disc.zeros]
        if _singular(atom, form, zeros):
            return False
        counted = [zero for zero in zeros if zero.point.real > TILT * zero.point.imag]
        count -= sum(zero.order * (2 if zero.point.imag else 1) for zero in counted)
        if count == 0:
            return True
    raise doubt


def _singular(atom: Sum, form: Product, zeros: list[Zero]) -> list[Zero]:
    """Those that spoil stability: unbounded on the axis, or not analytic to the right of it."""
    suspects = [zero for zero in zeros if zero.point and zero.point.real >= -zero.error]
    return [
        zero
        for zero in with_net_orders(form, {atom: suspects})
        if zero.order < 0 or (zero.order % 1 and zero.point.real > zero.error)
    ]


def _require_regular(form: Product) -> None:
    """Refuse a part that may hide a singularity under a root, an exponential or a function."""
    for atom, p in form.powers.items():
        for part in atom.parts():
            _require_regular(part)
        if isinstance(atom, Sum) and (p < 0 or p.denominator != 1):
            _require_no_zeros(atom, axis_too=p < 0)
            if p.denominator != 1:
                _require_no_cut(single(atom))
        elif isinstance(atom, Call) and atom.name == "log" and p > 0:
            _require_regular(atom.argument**-1)
            _require_no_cut(atom.argument)
        elif isinstance(atom, Call) and (p < 0 or atom.name in ("atan", "tanh")):
            raise Undecided(f"the singularities that {atom.name} brings are not followed")
        elif isinstance(atom, Exp | Call) and atom.parts()[0].powers.get(S, 0) < 0:
            raise Undecided("there is an essential singularity at s = 0")


def _require_no_zeros(atom: Sum, axis_too: bool) -> None:
    if coefficients(atom):
        side = -1 if axis_too else +1
        found = any(zero.point.real > side * zero.error for zero in roots(atom))
    else:
        count, near_axis, _ = count_right_of_axis(atom)
        found = bool(count or axis_too and len(near_axis))
    if found:
        raise Undecided("a part under a root or inside a function is itself unstable")


def _require_no_cut(form: Product) -> None:
    """The principal root and logarithm break where their argument's phase passes 180°."""
    slow, fast = rates(form)
    start = np.geomspace(1e-4 * slow, 1e4 * fast, 200)
    _, curve = trace(lambda omega: values(form, omega * (TILT + 1j)), start, 0.5, 100_000)
    if abs(np.unwrap(np.angle(curve))).max() > np.pi + 1e-6:
        raise Undecided("a branch cut crosses the right half-plane")

"""The roots of a polynomial: first exactly, and then judged against the rounding in its data.

Floats are fractions, so a polynomial can be evaluated with no error at all, and Aberth's iteration
then finds the roots of the very polynomial that was given, however ill-conditioned they are. But
the data were rounded once. Roots that such rounding could bring together are one multiple root,
and a root that it could move on to the imaginary axis is taken to be there.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._checks import EPS, Array
from .algebra import ROUNDING, Atom, Product, S, Sum, is_rational, per_atom, single
from .expansion import TWELVE_DIGITS
from .values import values

MOST_ITERATIONS = 500  # a k-fold root is approached by only (k − 1)/(k + 1) a step
SAME_FACTOR = 1e-9  # roots are merged only if that changes their product by less than this
SLIGHT = 1e-6  # of a root's size: the furthest that it is moved on to the axis
NUDGE = 1e-9  # of an estimate's size: enough to part equal ones, and to free the real ones
_TO_ORIGIN = np.append(0.3 ** np.arange(1, 30, 2), 0)  # shares of a root, on its way there

RootTest = Callable[[Array], Array]  # whether rounding in the data could put a root at each point


class Zero(NamedTuple):
    """A point where a function vanishes as (s − point)^order, and how far rounding may move it."""

    point: complex
    order: float
    error: float


def repeated(zeros: list[Zero]) -> list[Zero]:
    """Each zero as many times as its order."""
    return [zero for zero in zeros for _ in range(round(zero.order))]


@per_atom
def roots(atom: Atom) -> list[Zero]:
    """The distinct roots of a polynomial atom."""
    form = single(atom)

    def is_root(s: Array) -> Array:
        with np.errstate(all="ignore"):
            return ~(ROUNDING * _condition(form, s) < 1)

    # Where its highest or lowest powers cancel, rounding leaves roots near infinity or near 0.
    by_power = _exact_terms(form)
    lowest = min(0, *by_power)
    polynomial = [by_power[k] for k in range(max(by_power), lowest - 1, -1)]
    points = exact_roots(polynomial, np.roots(np.array(polynomial, float)))
    return judged(points[np.argsort(abs(points))][-lowest:][: int(atom.degree)], is_root)


def _condition(form: Product, s: Array) -> Array:
    """How many times a small relative change in each of the data may be magnified in the value."""
    result = np.ones(len(s))
    for atom, p in form.powers.items():
        if isinstance(atom, Sum):
            size = np.min([_weighted_size(parts, s) for parts in atom.spellings()], axis=0)
            result += abs(float(p)) * size / abs(values(single(atom), s))
        else:
            result += abs(float(p))
    return result


def _weighted_size(parts: Sequence[Product], s: Array) -> Array:
    return np.nansum([abs(values(part, s)) * _condition(part, s) for part in parts], axis=0)


def exact_coefficients(form: Product) -> Array:
    """A product of polynomials multiplied out in fractions, highest power first."""
    by_power = _exact_terms(form)
    return np.array([by_power[k] for k in range(int(form.degree), -1, -1)])


def _exact_terms(form: Product) -> defaultdict[int, Fraction]:
    """Each power of s with its coefficient, from the sums as they were written."""
    result = _gathered([(int(form.powers.get(S, 0)), Fraction(form.gain))])
    for atom, p in form.powers.items():
        if isinstance(atom, Sum):
            parts = atom.addends if all(map(is_rational, atom.addends)) else atom.terms
            factor = _gathered(pair for part in parts for pair in _exact_terms(part).items())
            for _ in range(int(p)):
                result = _gathered((j + k, result[j] * factor[k]) for j in result for k in factor)
    return result


def _gathered(terms: Iterable[tuple[int, Fraction]]) -> defaultdict[int, Fraction]:
    sums = defaultdict[int, Fraction](Fraction)
    for power, coefficient in terms:
        sums[power] += coefficient
    return defaultdict(Fraction, {power: c for power, c in sums.items() if c})


def exact_roots(polynomial: Sequence[Fraction], estimates: Array) -> Array:
    """Every root to the last digit, from as many rough estimates as the degree."""
    unit = math.lcm(*(c.denominator for c in polynomial))
    whole = [int(c * unit) for c in polynomial]
    at_origin = next(k for k, c in enumerate(reversed(whole)) if c)
    z = np.array(sorted(estimates, key=abs)[at_origin:], complex)
    return np.append(np.zeros(at_origin), _aberth(whole[: len(whole) - at_origin], z))


def _aberth(polynomial: list[int], z: Array) -> Array:
    """Newton's method on all the roots at once, each repelled by the others."""
    moving = np.flatnonzero([_newton_step(polynomial, point) != 0 for point in z])
    nudges = NUDGE * np.exp(1j * (1 + moving))  # each in a direction of its own
    z[moving] += nudges * np.where(z[moving], z[moving], NUDGE * abs(z).max(initial=1e-100))
    for _ in range(MOST_ITERATIONS):
        if not len(moving):
            return z
        newton = np.array([_newton_step(polynomial, point) for point in z[moving]])
        gaps = z[moving, None] - z
        repulsion = (1 / np.where(gaps == 0, np.inf, gaps)).sum(axis=1)
        step = newton / (1 - newton * repulsion)
        z[moving] -= step
        change = abs(step / z[moving])
        moving = moving[~(change <= EPS)]
    if not (change <= SAME_FACTOR).all():
        raise ValueError(
            f"The roots of a polynomial of degree {len(z)} were not found. Give the system as "
            "factors or as (z, p, k)."
        )
    return z


def _newton_step(polynomial: list[int], z: complex) -> complex:
    """p(z)/p′(z), by Horner's rule in whole numbers, with z = (x + jy)/2^shift."""
    shift = max(0, 60 - math.frexp(abs(z))[1])
    x, y = round(math.ldexp(z.real, shift)), round(math.ldexp(z.imag, shift))
    a = b = c = d = 0  # p is a + jb, and its slope c + jd
    for k, coefficient in enumerate(polynomial):
        c, d = c * x - d * y + a, c * y + d * x + b
        a, b = a * x - b * y + (coefficient << k * shift), a * y + b * x
    if not (c or d):
        return complex(abs(z) or 1) if a or b else 0j
    size = (c * c + d * d) << shift
    return complex((a * c + b * d) / size, (b * c - a * d) / size)


def judged(points: Array, is_root: RootTest) -> list[Zero]:
    """Merge the roots that cannot be told apart, and place those that may be on the axis."""
    if not len(points):
        return []
    points = _in_conjugate_pairs(points)
    merged = [zero for cluster in _clusters(points, _errors(points, is_root)) for zero in cluster]
    return [_placed(zero, is_root) for zero in merged]


def _in_conjugate_pairs(points: Array) -> Array:
    by_height = points[np.argsort(points.imag)]
    pairs = np.count_nonzero(abs(points.imag) > TWELVE_DIGITS * abs(points)) // 2
    upper = by_height[len(points) - pairs :]
    real = points[np.argsort(abs(np.sin(np.angle(points))))[: len(points) - 2 * pairs]].real
    return np.concatenate([real, upper, upper.conj()])


def _errors(points: Array, is_root: RootTest) -> Array:
    """How far each root could be moved, to a factor of 2, by bisection on the exponent."""
    upper = points.real + 1j * abs(points.imag)
    direction = abs(points) * np.exp(1.3j)  # oblique, so as not to land on another root
    exponent = np.full(len(points), -60.0)
    for stride in (32, 16, 8, 4, 2, 1):
        exponent += stride * is_root(upper + direction * 2 ** (exponent + stride))
    return abs(points) * 2 ** (exponent + 1)


def _clusters(points: Array, errors: Array) -> list[list[Zero]]:
    """Group the roots whose errors overlap. A group that is one multiple root becomes that."""
    linked = abs(points[:, None] - points) <= errors[:, None] + errors
    for _ in range(len(points).bit_length()):  # each squaring follows chains twice as long
        linked = linked @ linked
    clusters = []
    for members in linked[np.unique(linked.argmax(axis=1))]:
        group, error = points[members], errors[members]
        centre = complex(math.fsum(group.real), math.fsum(group.imag)) / len(group)
        if len(group) > 1 and centre and is_negligible((group - centre) / centre, SAME_FACTOR):
            clusters.append([Zero(centre, len(group), float(error.max()))])
        else:
            clusters.append([Zero(complex(z), 1, e) for z, e in zip(group, error, strict=True)])
    return clusters


def is_negligible(small: Array, tolerance: float) -> bool:
    """Whether Π(1 − small·x) is 1, to this tolerance, for |x| ≤ 1."""
    with np.errstate(all="ignore"):
        return bool(abs(np.poly(small)[1:]).sum() <= tolerance)


def _placed(zero: Zero, is_root: RootTest) -> Zero:
    """The root, moved to the origin or the imaginary axis if rounding could take it there.

    If it is not moved, its error reaches the axis exactly when its side is in doubt.
    """
    upper, offset = complex(zero.point.real, abs(zero.point.imag)), abs(zero.point.real)
    if abs(upper) <= zero.error and is_root(upper * _TO_ORIGIN).all():
        return zero._replace(point=0j)
    if offset > 4 * zero.error or offset and not is_root(np.array([1j * upper.imag]))[0]:
        return zero._replace(error=min(zero.error, offset / 2))
    if offset <= SLIGHT * abs(upper):
        return zero._replace(point=complex(0, zero.point.imag))
    return zero._replace(error=max(zero.error, offset))

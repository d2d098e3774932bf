"""The zeros, poles and gain of a state-space model.

The numerator and the denominator are found in whole numbers, and their roots from those, so nothing
is lost however long the chain of states or wide its range of rates. The roots are then judged
against the rounding of the matrices' entries: an integrator stays one in any coordinates.
"""

from fractions import Fraction

import numpy as np
from scipy.linalg import eigvals

from .._checks import EPS, Array, warn
from .expansion import TWELVE_DIGITS
from .roots import SAME_FACTOR, RootTest, Zero, exact_roots, is_negligible, judged, repeated

ENTRY_ROUNDING = 64 * EPS  # what a change of coordinates may have left in each entry
UNSEEN = 1e-11  # a change of the response that is well below the tolerance of an inversion


def zeros_poles_gain(model: Array) -> tuple[list[complex], list[complex], Fraction]:
    """Those of the matrix [[A, B], [C, D]], without the modes that are hidden."""
    A, states = model[:-1, :-1], np.diag(np.append(np.ones(len(model) - 1), 0))
    num, den, doubtful = _polynomials(model)
    poles = judged(exact_roots(den, np.linalg.eigvals(A)), _singular(A, np.eye(len(A))))
    _warn_if_unsure(poles)
    if not num:
        return [], _without_hidden(poles, poles)[1], Fraction(0)
    reach = max((abs(pole.point) for pole in poles), default=0.0)
    points = exact_roots(num, _zero_estimates(model, states, len(num) - 1, reach))
    points, far = _split_off_far(points, doubtful, reach)
    gain = num[0] * Fraction(float(np.prod(-far).real))
    return *_without_hidden(judged(points, _singular(model, states)), poles), gain


def _polynomials(model: Array) -> tuple[list[Fraction], list[Fraction], int]:
    """The numerator, the denominator, and how many of the first's leading terms may be rounding.

    This is the Faddeev–LeVerrier recursion: adj(sI − A) = Σ M_k·s^(n−k), with M_1 = I,
    c_k = −tr(A·M_k)/k and M_(k+1) = A·M_k + c_k·I.
    """
    unit = max(Fraction(x).denominator for x in model.flat)  # a power of two
    whole = np.array([[int(Fraction(x) * unit) for x in row] for row in model], dtype=object)
    A, B, C, D = whole[:-1, :-1], whole[:-1, -1], whole[-1, :-1], whole[-1, -1]
    M = identity = np.eye(len(A), dtype=int).astype(object)
    num, sizes, den = [Fraction(D, unit)], [Fraction(0)], [Fraction(1)]
    for k in range(1, len(A) + 1):
        AM = np.array([row[row != 0] @ M[row != 0] for row in A], dtype=object)
        c = -np.trace(AM) // k
        num.append(Fraction(C @ M @ B + c * D, unit ** (k + 1)))
        sizes.append(Fraction(abs(C) @ abs(M) @ abs(B), unit ** (k + 1)))
        den.append(Fraction(c, unit**k))
        M = AM + c * identity
    first = next((k for k, c in enumerate(num) if c), len(num))
    sure = (k for k, c in enumerate(num) if abs(c) > Fraction(TWELVE_DIGITS) * sizes[k])
    return num[first:], den, next(sure, len(num) - 1) - first


def _zero_estimates(model: Array, states: Array, count: int, reach: float) -> Array:
    """The smallest eigenvalues of Rosenbrock's pencil, and far points for the infinite ones."""
    with np.errstate(all="ignore"):
        found = eigvals(model, states)
    spare = 10 * (reach or 1) * np.exp(1j * np.arange(1, count + 1))
    return np.append(sorted(found[np.isfinite(found)], key=abs), spare)[:count]


def _split_off_far(zeros: Array, most: int, reach: float) -> tuple[Array, Array]:
    """Set apart the zeros that rounding has brought in from infinity, if they change nothing."""
    zeros = zeros[np.argsort(-abs(zeros))]
    for count in range(min(most, int(np.count_nonzero(zeros))), 0, -1):
        if is_negligible(reach / zeros[:count], UNSEEN):
            return zeros[count:], zeros[:count]
    return zeros, zeros[:0]


def _singular(matrix: Array, mass: Array) -> RootTest:
    """A test of whether rounding each entry could make s·mass − matrix singular."""

    def is_singular(s: complex) -> bool:
        try:
            inverse = np.linalg.inv(s * mass - matrix)
        except np.linalg.LinAlgError:
            return True
        with np.errstate(all="ignore"):  # entry·cofactor/determinant, added over the entries
            return not ENTRY_ROUNDING * abs(matrix * inverse.T).sum() < 1

    return lambda points: np.array([is_singular(s) for s in points], bool)


def _without_hidden(zeros: list[Zero], poles: list[Zero]) -> tuple[list[complex], list[complex]]:
    """Both lists by multiplicity, less each pole that a zero matches to within their errors."""
    above, below, lasting = repeated(zeros), [], []
    for pole in repeated(poles):
        matches = [zero for zero in above if _is_match(zero, pole)]
        if not matches:
            below.append(pole.point)
            continue
        above.remove(matches[0])
        if pole.point.real >= 0:
            lasting.append(pole.point)
    if lasting:
        warn(
            f"The model has a mode at s = {_shown(lasting[0])} that does not decay, and that the "
            "input cannot reach or the output cannot see. The transfer function leaves it out, so "
            "it may be stable although the model's state is not.",
            UserWarning,
        )
    return [zero.point for zero in above], below


def _is_match(zero: Zero, pole: Zero) -> bool:
    gap, is_same_kind = abs(zero.point - pole.point), bool(zero.point.imag) == bool(pole.point.imag)
    return is_same_kind and gap <= min(zero.error + pole.error, SAME_FACTOR * abs(pole.point))


def _warn_if_unsure(poles: list[Zero]) -> None:
    unsure = [pole.point for pole in poles if 0 < abs(pole.point.real) <= pole.error]
    if unsure:
        warn(
            f"Rounding in the model's matrices could move its pole at {_shown(unsure[0])} across "
            "the imaginary axis. Use better-conditioned coordinates, or give the zeros and poles."
        )


def _shown(point: complex) -> str:
    return f"{point if point.imag else point.real:.6g}"

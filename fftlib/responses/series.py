"""The start of a response, from its transform's series at large s.

Term by term, c·s^k is a Dirac part for k = 0, 1, ..., and c·t^(−k−1)/Γ(−k) for any other k. How far
that sum may be trusted is measured, not assumed, as a series misses any part like exp(−√s). By the
Bromwich integral, a mismatch E(s) in the transform makes an error of about exp(σt)·|σE(σ)| at the
time t, for any σ. So take the least of those.
"""

import numpy as np
from scipy.special import rgamma

from .._checks import EPS, Array, Function
from ..laplace.estimate import TINY, Estimate
from ..systems.expansion import Expansion

COEFFICIENT_ROUNDING = 1e-14  # of each coefficient, which has come through many products

_ACCURACY = 1e-12  # of the response's size: as good as a Bromwich sum
_LOWEST_POWER = -150  # 1/Γ underflows soon after

_TIMES = 2.0 ** -np.arange(44)  # in horizons: the reaches that are tried
_ABSCISSAS = 2.0 ** np.arange(-1, 50)  # σ·horizon
_TILT = 1 + 0.3j  # s/σ, to keep off the zeros and removable points on the real axis
_EXPONENTS = np.outer(_TIMES, _ABSCISSAS[:-2])  # σt, whose best value is the first power left out
_UNDAMPING = np.exp(np.where(_EXPONENTS < 300, _EXPONENTS, np.inf))


class SeriesStart:
    """The response up to the time `reach`, which is 0 if the series is of no use.

    If F is one part of a response, `scale` is the size of the whole, to judge its errors by.
    """

    def __init__(self, F: Function, series: Expansion, horizon: float, scale: float) -> None:
        exponents, coefficients = series.arrays()
        kept = exponents > _LOWEST_POWER
        self.exponents, self.coefficients = exponents[kept], coefficients[kept]
        self.weights = self.coefficients * rgamma(-self.exponents)

        errors = self._errors(F, horizon)
        sizes = abs(self._terms(horizon * _TIMES).sum(axis=1))
        trusted = np.flatnonzero(errors < _ACCURACY * np.maximum(sizes, scale))
        self.reach = horizon * _TIMES[trusted[0]] if len(trusted) else 0.0
        self.error = errors[trusted[0]] if len(trusted) else np.inf
        self.size = float(sizes[trusted[0]]) if len(trusted) else 0.0

    def __call__(self, t: Array) -> Estimate:
        terms = self._terms(t)
        error = self.error + COEFFICIENT_ROUNDING * abs(terms).sum(axis=1)
        return Estimate(y=terms.sum(axis=1), error=error, scale=self.size)

    def _terms(self, t: Array) -> Array:
        return self.weights * t[:, None] ** (-self.exponents - 1)

    def _errors(self, F: Function, horizon: float) -> Array:
        """The bound on the error at each of the times tried."""
        s = _ABSCISSAS * (_TILT / horizon)
        exact, powers = F(s), np.exp(np.log(s)[:, None] * self.exponents)
        summed = powers @ self.coefficients
        mismatch = abs(s) * (abs(exact - summed) + EPS * abs(exact) + TINY)
        mismatch[np.isnan(mismatch) | (abs(powers) < TINY).any(axis=1)] = np.inf  # nothing known
        nearby = mismatch[:-2] + mismatch[1:-1] + mismatch[2:]  # one may be small by chance
        return (_UNDAMPING * nearby).min(axis=1)

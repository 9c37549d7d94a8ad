"""The parameters of the state-space model, in logarithms: their order, priors and reference points."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from models_core.dynamics.system import Floats
from models_core.fitting.plan import Prior

# A vector starts with these. Then come the catchability of each index, and then the error of each.
M, K, N, SIGMA_B, SIGMA_F, SIGMA_C, FIRST_Q = range(7)
_BY_NAME = {"K": K, "n": N, "sigma_B": SIGMA_B, "sigma_F": SIGMA_F, "sigma_C": SIGMA_C}
_WIDE = 2.0
HALF_LOG_TAU = math.log(math.tau) / 2


def of_indices(logs: Floats) -> tuple[Floats, Floats]:
    """Return the part of a vector that holds the catchabilities, and the part that holds the errors."""
    count = (logs.shape[-1] - FIRST_Q) // 2
    return logs[..., FIRST_Q : FIRST_Q + count], logs[..., FIRST_Q + count :]


def log_peak(logs: Floats) -> Floats:
    """Return ln(B/K) at the peak of production, which is ln n/(1 − n), or −1 for Fox's curve."""
    return log_peak_of(logs[..., N])


def log_peak_of(log_n: Floats) -> Floats:
    return np.asarray(-1 / exprel(log_n))


def log_growth_rate(logs: Floats) -> Floats:
    """Return ln r, where r = (m/K)·n^(n/(n − 1))."""
    return np.asarray(logs[..., M] - logs[..., K] + logs[..., N] - log_peak(logs))


def growth_rate_slope(log_n: float) -> float:
    """Return the derivative of ln r by ln n."""
    n = math.exp(log_n)
    return 0.5 + log_n / 6 if abs(log_n) < 1e-4 else n * (math.expm1(log_n) - log_n) / math.expm1(log_n) ** 2


class ReferencePoints(NamedTuple):
    """The stochastic reference points, which are negative if the process error is too large for them."""

    msy: Floats
    biomass: Floats
    harvest_rate: Floats

    @classmethod
    def of(cls, logs: Floats) -> "ReferencePoints":
        m, n, variance = np.exp(logs[..., M]), np.exp(logs[..., N]), np.exp(2 * logs[..., SIGMA_B])
        biomass = np.exp(logs[..., K] + log_peak(logs))
        rate = m / biomass
        return cls(
            m * (1 - n * variance / (2 * (1 - (1 - rate) ** 2))),
            biomass * (1 - variance * (1 + rate * (n - 2) / 2) / (rate * (2 - rate) ** 2)),
            rate - variance * (n - 1) * (1 - rate) / (2 - rate) ** 2,
        )


def as_normal(prior: Prior) -> tuple[float, float]:
    """Return the mean and the standard deviation of a prior's logarithm."""
    return math.log(prior.median), math.sqrt(math.log1p(prior.cv**2))


class Priors:
    """The normal priors on sums of the logarithms: wide ones by default, and the analyst's.

    Args:
        given: By name. `sigma` is the error of every index, and a prior on `n` replaces the default one.
        size: The length of a vector.
        estimates_shape: Whether n is estimated.
    """

    def __init__(self, given: Mapping[str, Prior], size: int, estimates_shape: bool) -> None:
        unit = np.eye(size)
        errors = of_indices(unit)[1].T
        terms = [(row - unit[SIGMA_B], 0.0, _WIDE) for row in errors]
        terms.append((unit[SIGMA_C] - unit[SIGMA_F], 0.0, _WIDE))
        if estimates_shape and "n" not in given:
            terms.append((unit[N], math.log(2), _WIDE))
        terms += [(unit[place], *as_normal(given[name])) for name, place in _BY_NAME.items() if name in given]
        terms += [(row, *as_normal(given["sigma"])) for row in errors if "sigma" in given]
        self._rows, self._means, self._spreads = map(np.array, zip(*terms, strict=True))
        self._constant = float(np.sum(np.log(self._spreads) + HALF_LOG_TAU))
        self._growth = as_normal(given["r"]) if "r" in given else None

    def __call__(self, logs: Floats) -> tuple[float, Floats]:
        """Return minus the log density, and its gradient."""
        scores = (self._rows @ logs - self._means) / self._spreads
        value, gradient = scores @ scores / 2 + self._constant, scores / self._spreads @ self._rows
        if self._growth:
            mean, spread = self._growth
            score = (log_growth_rate(logs) - mean) / spread
            value += score**2 / 2 + math.log(spread) + HALF_LOG_TAU
            gradient[[M, K, N]] += score / spread * np.array([1, -1, growth_rate_slope(logs[N])])
        return float(value), gradient

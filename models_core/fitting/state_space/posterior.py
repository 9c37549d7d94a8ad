"""The uncertainty of a state-space fit: intervals by the delta method, joint draws and the ICES catch.

References:
    Kass and Steffey (1989). Approximate Bayesian inference in conditionally independent hierarchical
    models. Journal of the American Statistical Association 84: 717–726.
    ICES (2022). Technical guidance for harvest control rules and stock assessments for stocks in
    categories 2 and 3.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from models_core.definition.record import drawable, finite
from models_core.dynamics.system import Floats
from models_core.fitting.result import LEVEL, Band, Interval
from models_core.fitting.state_space.hessian import STEPS
from models_core.fitting.state_space.laplace import Laplace, laplace
from models_core.fitting.state_space.parameters import ReferencePoints

# The ICES rule fishes less under the trigger and closes under the limit, both as shares of B_MSY. It advises
# this percentile of the catch that follows.
ICES_TRIGGER, ICES_LIMIT, ICES_PERCENTILE = 0.5, 0.3, 0.35
_Z, _DIFFERENCE = float(ndtri((1 + LEVEL) / 2)), 1e-6


@dataclass(frozen=True)
class Logged:
    """The logarithms of some quantities, to first order in the parameters.

    Attributes:
        slopes: Their derivatives, [quantity, parameter], with the states following the parameters.
        variance: What the states' own uncertainty adds to the variance of each.
    """

    value: Floats
    slopes: Floats
    variance: Floats

    def times(self, other: "Logged", power: int = 1) -> Self:
        """Multiply by a power of one quantity that depends on the parameters alone."""
        return replace(
            self, value=self.value + power * other.value, slopes=self.slopes + power * other.slopes
        )

    def __getitem__(self, place: slice) -> "Logged":
        return Logged(self.value[place], self.slopes[place], self.variance[place])


class Posterior:
    """The normal approximation around a mode. Without the parameters' `covariance` there are no intervals."""

    def __init__(self, found: Laplace, covariance: Floats | None) -> None:
        self.found, self.covariance, self.logs = found, covariance, found.logs

    @np.errstate(all="ignore")
    def of_parameters(self, function: Callable[[Floats], Floats]) -> Logged:
        """Return a function of the parameters' logarithms that is itself a logarithm."""
        steps = _DIFFERENCE * np.eye(len(self.logs))
        slopes = (function(self.logs + steps) - function(self.logs - steps)) / (2 * _DIFFERENCE)
        return Logged(np.atleast_1d(function(self.logs)), slopes[None], np.zeros(1))

    def parameter(self, place: int) -> Logged:
        return self.of_parameters(lambda logs: logs[..., place])

    def reference_point(self, name: str) -> Logged:
        return self.of_parameters(lambda logs: np.log(getattr(ReferencePoints.of(logs), name)))

    def biomass(self, points: NDArray[np.intp]) -> Logged:
        change = self.found.sensitivity
        return Logged(
            self.found.path[0, points], change.shifts[:, 0, points].T, change.covariances[0, points]
        )

    def catches(self) -> Logged:
        """Return each year's catch, as the states give it."""
        change, weights = self.found.sensitivity, self.found.mode.weights

        def by_year(values: Floats) -> Floats:
            return np.asarray(
                (weights * values)[..., :-1].reshape(*values.shape[:-1], -1, STEPS).sum(axis=-1)
            )

        slopes, variance = by_year(change.shifts.sum(axis=1)), by_year(change.covariances[6:].sum(axis=0))
        return Logged(self.found.mode.log_catches, slopes.T, variance)

    def harvest_rates(self) -> Logged:
        """Return each year's fishing mortality, as its catch over the biomass in the middle of the year."""
        catches = self.catches()
        middles = STEPS * np.arange(len(catches.value)) + STEPS // 2
        biomass, together = self.biomass(middles), self.found.sensitivity.covariances[6, middles]
        variance = catches.variance + biomass.variance - 2 * together
        return Logged(catches.value - biomass.value, catches.slopes - biomass.slopes, variance)

    def spread(self, logged: Logged) -> Floats:
        """Return the standard deviations of the logarithms."""
        if self.covariance is None:
            return np.full_like(logged.value, np.nan)
        of_parameters = ((logged.slopes @ self.covariance) * logged.slopes).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(logged.variance + of_parameters, 0)))

    @np.errstate(all="ignore")
    def _ends(self, logged: Logged) -> Floats:
        return np.exp(logged.value + np.outer([-_Z, _Z], self.spread(logged)))

    def interval(self, logged: Logged) -> Interval:
        """Return the last of the quantities, with its interval."""
        low, high = self._ends(logged[-1:])[:, 0]
        if not math.isfinite(high):
            low = high = None
        return Interval(value=math.exp(logged.value[-1]), low=low, high=high)

    def band(self, logged: Logged) -> Band:
        ends = self._ends(logged)
        low, high = map(drawable, ends) if np.isfinite(ends).all() else ([], [])
        return Band(value=drawable(np.exp(logged.value)), low=low, high=high)

    def draws(self, year: int, count: int, seed: int) -> tuple[Floats, Floats, Floats]:
        """Draw together the parameters, the biomass as `year` starts, and the F of the year before.

        All are logarithms. The draws come in mirrored pairs, so that their medians are the estimates.
        """
        assert self.covariance is not None
        found, point, last = self.found, STEPS * year, slice(STEPS * (year - 1), STEPS * year)
        sides = np.zeros((2, *found.path.shape))
        sides[0, 0, point], sides[1, :, last] = 1, found.mode.weights[last]
        sides[1, 0, point - STEPS // 2] -= 1
        own = np.tensordot(sides, found.hessian.solve(sides), ([1, 2], [1, 2]))
        random = np.random.default_rng(seed)
        changes, noise = (
            random.multivariate_normal(np.zeros(len(matrix)), matrix, count // 2, "ignore", method="eigh")
            for matrix in (self.covariance, own)
        )
        changes, noise = (np.stack([x, -x], axis=1).reshape(count, -1) for x in (changes, noise))
        states = (self.biomass(np.array([point])), self.harvest_rates()[year - 1 : year])
        biomass, rate = (x.value + changes @ x.slopes[0] + noise[:, i] for i, x in enumerate(states))
        return self.logs + changes, biomass, rate

    def ices_catch(self, year: int) -> float | None:
        """Return the catch that the ICES rule allows in a year of the grid, or in the one after its last."""
        seen, path, point = self.found.mode.model.seen, self.found.path, STEPS * year
        points = ReferencePoints.of(self.logs)
        if (status := math.exp(path[0, point]) / float(points.biomass)) < ICES_LIMIT:
            return 0.0
        jump = math.log(points.harvest_rate * min(1, status / ICES_TRIGGER)) - path[1, point]
        ahead = seen.through(max(year + 1, len(seen.catches)))
        ahead.f_steps[point - 1] = jump
        start = np.pad(path, ((0, 0), (0, ahead.points - seen.points)), "edge")
        start[1, point:] += jump
        if (forecast := laplace(ahead, self.logs, start)) is None:
            return None
        posterior = Posterior(forecast, self.covariance)
        catch = posterior.catches()[year : year + 1]
        return finite(np.exp(catch.value + ndtri(ICES_PERCENTILE) * posterior.spread(catch))[0])

"""The lognormal likelihood of the indices, with each catchability and error concentrated out."""

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.method import FitProblem
from models_core.fitting.population import AnnualTrajectory

# The penalty is so steep that a fit stops where the catches can just be taken. It is zero wherever they can.
_SHORTFALL_WEIGHT = 1e4
_MIN_SIGMA, _MIN_SIGMA_IF_SHORT = 1e-4, 0.05


class Likelihood:
    """The cost to minimise, for a batch of points. A point is a row of the logarithms of the unknowns.

    `observed` holds the logarithm of each index value and then of each prior's median, since a prior acts as
    one more observation. Residuals are in the same order, and end with the penalty on a shortfall of catch.
    """

    def __init__(self, problem: FitProblem) -> None:
        self.problem, self.size, priors = problem, problem.size, problem.plan.priors
        self.names = [unknown.name for unknown in problem.unknowns]
        self.low, self.high = np.log([unknown.bounds for unknown in problem.unknowns]).T
        self.groups = np.eye(len(problem.indices))[problem.index_of]
        self.counts = self.groups.sum(axis=0)
        self.with_prior = [self.names.index(name) for name in priors]
        self.prior_sd = np.sqrt(np.log1p([prior.cv**2 for prior in priors.values()]))
        self.observed = np.r_[problem.logs, np.log([prior.median for prior in priors.values()])]
        # Beside others, a short index could be fitted exactly, and its likelihood would have no limit.
        short = (len(problem.indices) > 1) & (self.counts < len(self.names) + 5)
        self.min_sigma = np.where(short, _MIN_SIGMA_IF_SHORT, _MIN_SIGMA)

    def values(self, points: Floats) -> dict[str, Floats]:
        pairs = zip(self.problem.unknowns, points.T, strict=True)
        return {unknown.name: unknown.sign * np.exp(logs) for unknown, logs in pairs}

    def trajectory(self, points: Floats) -> AnnualTrajectory:
        population = self.problem.population
        with np.errstate(all="ignore"):
            return population.trajectory(
                self.values(points), min(self.problem.years, population.fished_years)
            )

    def log_q(self, trajectory: AnnualTrajectory, observed: Floats) -> tuple[Floats, Floats]:
        """Return the best log catchability [row, index], and the residuals of the indices that it leaves."""
        year_of, index_of = self.problem.year_of, self.problem.index_of
        with np.errstate(all="ignore"):
            abundance = self.problem.abundance(trajectory.states)[:, year_of, index_of]
            ratios = observed[..., : self.size] - np.log(abundance)
            means = ratios @ self.groups / self.counts
            return means, ratios - means[:, index_of]

    def level(self, trajectory: AnnualTrajectory) -> Floats:
        """Return the stock's level: the mean, over years and indices, of the log abundance observed."""
        with np.errstate(all="ignore"):
            return np.asarray(np.log(self.problem.abundance(trajectory.states)).mean(axis=(1, 2)))

    def residuals(self, points: Floats, observed: Floats, known: AnnualTrajectory | None = None) -> Floats:
        """Return the residuals [row, residual]. Passing the points' `known` trajectory saves solving it."""
        trajectory = known or self.trajectory(points)
        priors = (observed[..., self.size :] - points[:, self.with_prior]) / self.prior_sd
        # A trajectory that breaks down after the last index is no fit either.
        shortfall = np.where(np.isfinite(trajectory.states[:, -1]).all(axis=1), trajectory.shortfall, np.nan)
        return np.column_stack([self.log_q(trajectory, observed)[1], priors, _SHORTFALL_WEIGHT * shortfall])

    def sigma(self, residuals: Floats) -> Floats:
        squares = residuals[..., : self.size] ** 2 @ self.groups
        return np.asarray(np.maximum(np.sqrt(squares / self.counts), self.min_sigma))

    def weights(self, residuals: Floats) -> Floats:
        """Return the weights with which least squares has the same gradient as `cost`."""
        weights = np.ones_like(residuals)
        weights[..., : self.size] = 1 / self.sigma(residuals)[..., self.problem.index_of]
        return weights

    def nll(self, residuals: Floats) -> Floats:
        """Return the normal negative log-likelihood of the indices' log residuals, constants included."""
        sigma = self.sigma(residuals)[..., self.problem.index_of]
        terms = np.log(2 * np.pi * sigma**2) + (residuals[..., : self.size] / sigma) ** 2
        return np.asarray(terms.sum(axis=-1) / 2)

    def cost(self, residuals: Floats) -> Floats:
        """Return `nll` plus the priors and the penalty, or infinity where the model breaks down."""
        with np.errstate(all="ignore"):
            cost = self.nll(residuals) + (residuals[..., self.size :] ** 2).sum(axis=-1) / 2
        return np.where(np.isfinite(cost), cost, np.inf)

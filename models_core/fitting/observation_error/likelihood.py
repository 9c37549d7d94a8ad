"""How well a course of the stock explains the indices, with each catchability and error at its best."""

from dataclasses import replace

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.plan import Plan
from models_core.fitting.population import AnnualTrajectory, PopulationModel, Unknown
from models_core.fitting.series import MIN_INDEX_VALUES

# Steep enough that a fit stops where the catches can just be taken. It is zero wherever they can.
_SHORTFALL = 1e4
_LEAST_SIGMA, _LEAST_SIGMA_IF_SHORT = 1e-4, 0.05


class Likelihood:
    """A point is a row of the unknowns' logarithms. Only the first `years` of the series count.

    `observed` holds the logarithm of each index value, then of each prior's median. Residuals follow the
    same order, and end with the shortfall.
    """

    def __init__(self, stock: PopulationModel, plan: Plan, years: int | None = None) -> None:
        self.stock, self.years = stock, years or len(plan.series.years)
        self.unknowns = [_bounded(unknown, plan) for unknown in stock.unknowns]
        self.names = [unknown.name for unknown in self.unknowns]
        self.low, self.high = np.log([unknown.bounds for unknown in self.unknowns]).T
        columns = {name: np.array(v[: self.years], dtype=float) for name, v in plan.series.indices.items()}
        self.indices = [name for name, v in columns.items() if np.isfinite(v).sum() >= MIN_INDEX_VALUES]
        table = np.reshape([columns[name] for name in self.indices], (-1, self.years))
        self.which, self.when = np.nonzero(np.isfinite(table))
        self.size, self.groups = len(self.when), np.eye(len(table))[self.which]
        self.counts = self.groups.sum(axis=0)
        self.seen = np.array([[s in stock.observes[i] for i in self.indices] for s in stock.model.states])
        self.believed = [self.names.index(name) for name in plan.priors]
        self.doubt = np.sqrt(np.log1p([prior.cv**2 for prior in plan.priors.values()]))
        self.observed = np.log(np.r_[table[self.which, self.when], [p.median for p in plan.priors.values()]])
        # Beside others, a short index could be fitted exactly, and its likelihood would have no limit.
        short = (len(table) > 1) & (self.counts < len(self.names) + 5)
        self.least_sigma = np.where(short, _LEAST_SIGMA_IF_SHORT, _LEAST_SIGMA)

    @property
    def spare(self) -> int:
        """The index values that are left over after the unknowns and catchabilities."""
        return self.size - len(self.names) - len(self.indices)

    def values(self, points: Floats) -> dict[str, Floats]:
        return {one.name: one.sign * np.exp(logs) for one, logs in zip(self.unknowns, points.T, strict=True)}

    def course(self, points: Floats) -> AnnualTrajectory:
        with np.errstate(all="ignore"):
            return self.stock.course(self.values(points), min(self.years, self.stock.fished))

    def abundance(self, course: AnnualTrajectory) -> Floats:
        """What each index observes, [row, year, index]."""
        with np.errstate(invalid="ignore"):
            return np.asarray(course.states @ self.seen.astype(float))

    def log_q(self, course: AnnualTrajectory, observed: Floats) -> tuple[Floats, Floats]:
        """Each index's log catchability [row, index], and the residuals that it leaves."""
        with np.errstate(all="ignore"):
            ratios = observed[..., : self.size] - np.log(self.abundance(course)[:, self.when, self.which])
            means = ratios @ self.groups / self.counts
            return means, ratios - means[:, self.which]

    def level(self, course: AnnualTrajectory) -> Floats:
        """The mean logarithm of all that the indices observe."""
        with np.errstate(all="ignore"):
            return np.asarray(np.log(self.abundance(course)).mean(axis=(1, 2)))

    def residuals(self, points: Floats, observed: Floats, course: AnnualTrajectory | None = None) -> Floats:
        course = course or self.course(points)
        surprise = (observed[..., self.size :] - points[:, self.believed]) / self.doubt
        # A course that breaks down after the last index is no fit either.
        shortfall = np.where(np.isfinite(course.states[:, -1]).all(axis=1), course.shortfall, np.nan)
        return np.column_stack([self.log_q(course, observed)[1], surprise, _SHORTFALL * shortfall])

    def sigma(self, residuals: Floats) -> Floats:
        squares = residuals[..., : self.size] ** 2 @ self.groups
        return np.asarray(np.maximum(np.sqrt(squares / self.counts), self.least_sigma))

    def weights(self, residuals: Floats) -> Floats:
        """With these, least squares has the gradient of `cost`."""
        weights = np.ones_like(residuals)
        weights[..., : self.size] = 1 / self.sigma(residuals)[..., self.which]
        return weights

    def nll(self, residuals: Floats) -> Floats:
        """The normal negative log-likelihood of the indices' log residuals, constants included."""
        sigma = self.sigma(residuals)[..., self.which]
        terms = np.log(2 * np.pi * sigma**2) + (residuals[..., : self.size] / sigma) ** 2
        return np.asarray(terms.sum(axis=-1) / 2)

    def cost(self, residuals: Floats) -> Floats:
        with np.errstate(all="ignore"):
            cost = self.nll(residuals) + (residuals[..., self.size :] ** 2).sum(axis=-1) / 2
        return np.where(np.isfinite(cost), cost, np.inf)


def _bounded(unknown: Unknown, plan: Plan) -> Unknown:
    """With the analyst's bounds, and with starts that reach their prior."""
    low, high = plan.bounds.get(unknown.name, unknown.bounds)
    likely = [*unknown.likely, *([prior.median] if (prior := plan.priors.get(unknown.name)) else [])]
    least, most = max(min(likely), low), min(max(likely), high)
    return replace(unknown, bounds=(low, high), likely=(least, most) if least < most else (low, high))

"""The observation-error estimator behind the `FitMethod` interface, with its bootstrap and its own checks.

References:
    Polacheck, Hilborn and Punt (1993), Canadian Journal of Fisheries and Aquatic Sciences 50: 2597–2607.
    Efron and Tibshirani (1993). An Introduction to the Bootstrap. Chapman and Hall.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from models_core.dynamics.system import Floats
from models_core.fitting.checks import explained_variance, failed, passed, skipped
from models_core.fitting.method import MIN_DEGREES_OF_FREEDOM, Estimation, FitMethod, FitProblem
from models_core.fitting.observation_error.levenberg_marquardt import Tick, minimize, predicted_reduction
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import CONVERGED, Optimum, search, search_settings
from models_core.fitting.plan import DEFAULT_REFITS
from models_core.fitting.production import INITIAL_DEPLETION, ProductionModel
from models_core.fitting.result import LEVEL, MAX_INTERVAL_RATIO, Finding
from models_core.fitting.summary import SampleSummary, band, percentile_limits
from models_core.language import Text, say

# A refit that can lower its cost by less than this is within a seventh of a standard error of its optimum.
_REFIT_CONVERGED = 0.01
# A standard error this large, in logarithms, leaves a direction all but free.
_FLAT = 2.0
# This is half the chi-square quantile of a likelihood-ratio test at 1%.
_CLEARLY_BETTER = 3.32
_MAX_UNCONVERGED, _NEAR_BOUND = 0.1, 0.01
_Z = float(ndtri((1 + LEVEL) / 2))


@dataclass(frozen=True)
class Bootstrap:
    """The fit in row 0 and its refits in the other rows, each with its data and its errors.

    The refits that did not converge are counted but kept, since they are the ones far from the fit.
    """

    points: Floats
    observed: Floats
    sigma: Floats
    unconverged: int


class ObservationErrorFit(FitMethod):
    """Maximum likelihood with errors in the indices alone: the dynamics and the catches are exact."""

    def __init__(self, problem: FitProblem, progress: Callable[[float], None]) -> None:
        self.problem, self.progress, self.likelihood = problem, progress, Likelihood(problem)
        self.best = search(self.likelihood, partial(progress, 0.0))
        self.trajectory = self.likelihood.trajectory(self.best.point[None])
        self.states = self.trajectory.states[0]

    def refit(self, peel: FitProblem) -> Floats:
        likelihood = Likelihood(peel)
        best = search(likelihood, partial(self.progress, 0.15), self.best.point)
        return np.asarray(likelihood.trajectory(best.point[None]).states[0])

    def estimation(self) -> Estimation:
        problem, plan, likelihood, best = self.problem, self.problem.plan, self.likelihood, self.best
        residuals = likelihood.residuals(best.point[None], likelihood.observed, self.trajectory)[0]
        depleted = self._depleted_start(residuals[: problem.size])
        count = plan.refits or DEFAULT_REFITS["scenario" if plan.scenario else "production"]
        refits = bootstrap(likelihood, best, count, plan.seed, partial(self.progress, 0.6))
        self.progress(0.9)
        trajectory = likelihood.trajectory(refits.points)
        summary = SampleSummary(problem, likelihood.values(refits.points), trajectory)
        log_q, index_residuals = likelihood.log_q(trajectory, refits.observed)
        checks = [self._convergence(refits), self._bounds(refits), self._identified(refits), self._catches()]
        return Estimation(
            residuals=residuals[: problem.size],
            checks=[*checks, depleted] if depleted else checks,
            nll=float(likelihood.nll(residuals)),
            estimates=summary.estimates(),
            indices=summary.indices(log_q, refits.sigma, index_residuals[0]),
            fisheries=summary.fisheries(),
            states={name: band(rows) for name, rows in summary.states.items()},
            levers={name: band(rows) for name, rows in summary.levers.items()},
            present=summary.present(),
            starts=len(best.ends.cost),
            refits=count,
        )

    def _depleted_start(self, residuals: Floats) -> Finding | None:
        """Fail the check of agreement if B0 was held at K, and a lower B0 fits clearly better."""
        plan, best = self.problem.plan, self.best
        if (
            plan.scenario
            or plan.initial == "free"
            or self.problem.degrees_of_freedom <= MIN_DEGREES_OF_FREEDOM
        ):
            return None
        free = Likelihood(FitProblem(plan, ProductionModel(plan.model_copy(update={"initial": "free"}))))
        place = free.names.index(INITIAL_DEPLETION)
        other = search(free, partial(self.progress, 0.5), np.insert(best.point, place, 0))
        start, gain = other.point[place], best.ends.cost[0] - other.ends.cost[0]
        # An estimate at the limit of its search is no evidence.
        if not (gain > _CLEARLY_BETTER and free.low[place] + _NEAR_BOUND < start < 0):
            return None
        text = say(
            "The stock was taken to be unfished in the first year, but the data fit clearly better if it was "
            "then at {share}% of that size. Fit again, estimating its initial size.",
            share=round(float(np.exp(start)) * 100),
        )
        return failed("agreement", text, explained_variance(self.problem, residuals))

    def _convergence(self, refits: Bootstrap) -> Finding:
        best, starts, count = self.best, len(self.best.ends.cost), len(refits.points) - 1
        if not best.converged:
            text = say("The search for the best fit did not settle, so a better one may exist.")
        elif best.agreeing < 2:
            text = say(
                "Only one of {starts} starts found this fit, so a better one may exist.", starts=starts
            )
        elif refits.unconverged > _MAX_UNCONVERGED * count:
            text = say(
                "Of {refits} refits, {count} did not settle, so the intervals are unreliable.",
                refits=count,
                count=refits.unconverged,
            )
        else:
            text = say(
                "{count} of {starts} starts ended at this same fit.", count=best.agreeing, starts=starts
            )
            return passed("convergence", text)
        return failed("convergence", text)

    def _bounds(self, refits: Bootstrap) -> Finding:
        names = self._names(self._near_bound(self.best.point, self.best.point))
        if (refits.sigma[0] <= self.likelihood.min_sigma).any():
            names.append(Text(en="sigma", es="sigma"))
        if names:
            text = say("The limit of the search, not the data, set the value of {names}.", names=names)
            return failed("bounds", text)
        return passed("bounds", say("No estimate lies at a limit of the search."))

    def _identified(self, refits: Bootstrap) -> Finding:
        """Check the estimates by the refits, the curvature, and any other optima nearly as good."""
        best, (low, high) = self.best, percentile_limits(refits.points)
        errors, directions = best.principal_axes
        widths = np.maximum(high - low, 2 * _Z * np.linalg.norm(errors[:, None] * directions, axis=0))
        loose = (widths > np.log(MAX_INTERVAL_RATIO)) | self._near_bound(low, high)
        ends = best.ends[best.ends.cost < best.ends.cost[0] + _Z**2 / 2]
        rivals = ends.points[predicted_reduction(self.likelihood, ends) < CONVERGED]
        apart = (rivals < np.minimum(low, best.point) - 0.1) | (rivals > np.maximum(high, best.point) + 0.1)
        if names := self._names(loose | apart.any(axis=0)):
            text = say(
                "The data do not pin down {names}: very different values fit about as well.", names=names
            )
            return failed("identified", text)
        limit = MAX_INTERVAL_RATIO
        text = say("The data pin down every estimate: no interval spans a factor of {limit}.", limit=limit)
        return passed("identified", text)

    def _catches(self) -> Finding:
        if not self.problem.population.catch_levers:
            return skipped("catches", say("No catch drives this model."))
        if self.trajectory.shortfall[0] > 0:
            return failed("catches", say("The fitted stock is emptied by the catches, or cannot give them."))
        return passed("catches", say("The fitted stock gives every year's catch without being emptied."))

    def _near_bound(self, low: Floats, high: Floats) -> np.ndarray:
        return (low < self.likelihood.low + _NEAR_BOUND) | (high > self.likelihood.high - _NEAR_BOUND)

    def _names(self, chosen: np.ndarray) -> list[Text]:
        return [self.problem.unknowns[i].in_sentence for i in np.flatnonzero(chosen)]


def bootstrap(likelihood: Likelihood, best: Optimum, count: int, seed: int, tick: Tick) -> Bootstrap:
    """Refit the model to `count` sets of indices simulated from the best fit: a parametric bootstrap.

    Each set has its own sigma, drawn from the scaled inverse chi-square that the residuals allow. For a
    linear model that gives Student's intervals exactly, where the estimated sigma alone would give too
    narrow ones. The median of each prior is drawn again too, like any other observation.
    """
    random, point, problem = np.random.default_rng(seed), best.point, likelihood.problem
    residuals = likelihood.residuals(point[None], likelihood.observed)[0]
    estimated, counts = likelihood.sigma(residuals), likelihood.counts
    freedom = problem.degrees_of_freedom * (counts - 1) / (counts - 1).sum()
    sigma = estimated * np.sqrt(counts / random.chisquare(np.maximum(freedom, 1), (count, len(counts))))
    fitted = np.r_[problem.logs - residuals[: problem.size], point[likelihood.with_prior]]
    spread = np.column_stack([sigma[:, problem.index_of], np.tile(likelihood.prior_sd, (count, 1))])
    observed = fitted + spread * random.normal(size=spread.shape)

    # Started at the fit, no refit would move along a direction that the data say nothing about.
    errors, directions = best.principal_axes
    starts = point + (random.normal(size=(count, len(point))) * (errors > _FLAT)) @ directions
    starts = np.clip(starts, likelihood.low, likelihood.high)
    if errors.max() > _FLAT:
        starts[~np.isfinite(likelihood.cost(likelihood.residuals(starts, observed)))] = point
    steps = 2 * search_settings(problem.plan).max_steps
    ends = minimize(likelihood, starts, observed, tick, tolerance=1e-4, max_steps=steps)
    return Bootstrap(
        points=np.vstack([point, ends.points]),
        observed=np.vstack([likelihood.observed, observed]),
        sigma=np.vstack([estimated, sigma]),
        unconverged=int(np.count_nonzero(predicted_reduction(likelihood, ends) > _REFIT_CONVERGED)),
    )

"""The search for the best fit: local minimisation from many starts, chosen from a Latin hypercube."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.levenberg_marquardt import Tick, minimize, predicted_reduction
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.linearization import Linearization
from models_core.fitting.plan import Plan
from models_core.language import say

# A point has converged when a full step is predicted to lower its cost by less than this.
CONVERGED = 1e-3
_SLICES, _BEST, _RESTARTS = 8, 8, 12
_SAME_COST = 0.01


@dataclass(frozen=True)
class SearchSettings:
    """How many points are screened for starts, without and with a hint, and when a minimisation stops."""

    screened: int
    screened_with_hint: int
    max_steps: int
    tolerance: float


def search_settings(plan: Plan) -> SearchSettings:
    """Return a lighter search for a scenario's model, whose trajectories cost more and are less exact."""
    if plan.scenario:
        return SearchSettings(screened=256, screened_with_hint=0, max_steps=20, tolerance=1e-5)
    return SearchSettings(screened=2048, screened_with_hint=512, max_steps=80, tolerance=1e-9)


@dataclass(frozen=True)
class Optimum:
    """The result of a search. `ends` are the points that the starts led to, with the best first."""

    ends: Linearization
    converged: bool

    @property
    def point(self) -> Floats:
        return np.asarray(self.ends.points[0])

    @property
    def principal_axes(self) -> tuple[Floats, Floats]:
        """The standard error along each principal axis of the estimates, and those axes as rows."""
        _left, sizes, directions = np.linalg.svd(self.ends.triangle[0, :-1, :-1])
        return 1 / np.maximum(sizes, 1e-3), directions

    @property
    def agreeing(self) -> int:
        """The number of starts that reached the best cost."""
        return int(np.count_nonzero(self.ends.cost < self.ends.cost[0] + _SAME_COST))


def search(likelihood: Likelihood, tick: Tick, hint: Floats | None = None) -> Optimum:
    """Find the point of least cost. A `hint`, such as the optimum of a longer series, shortens the search."""
    # The analyst's seed is not used, so that a series has one best fit.
    random, size = np.random.default_rng(0), len(likelihood.names)
    settings, observed = search_settings(likelihood.problem.plan), likelihood.observed
    steps = settings.max_steps

    def refine(ends: Linearization, count: int, starts: Floats, steps: int) -> Linearization:
        """Minimise further from the best `count` of the ends, and from some new starts."""
        starts = np.vstack([ends.points[:count], starts])
        further = minimize(likelihood, starts, observed, tick, tolerance=settings.tolerance, max_steps=steps)
        return _ranked(further, ends[count:])

    count, hints = (settings.screened, []) if hint is None else (settings.screened_with_hint, [hint])
    starts = np.vstack([*hints, *(_starts(likelihood, count, random) if count else [])])
    ends = _ranked(minimize(likelihood, starts, observed, tick, tolerance=1e-4, max_steps=steps))
    if not np.isfinite(ends.cost[0]):
        message = say(
            "At none of the values tried does the model last through the series. "
            "Check the units of the catches and the first guesses."
        )
        raise ComputationError(message)
    if hint is None:
        # There may be a better valley next to the best.
        ends = refine(ends, _BEST, ends.points[0] + random.normal(size=(_RESTARTS, size)) / 2, steps)
    ends = refine(ends, 3, np.empty((0, size)), 3 * steps)
    return Optimum(ends, bool(predicted_reduction(likelihood, ends[:1])[0] < CONVERGED))


def _starts(likelihood: Likelihood, count: int, random: np.random.Generator) -> Floats:
    """Return the best points of a Latin hypercube and, for variety, the best in each slice of each axis."""
    low, high = np.log([unknown.start_range for unknown in likelihood.problem.unknowns]).T
    shares = (random.permuted(np.tile(np.arange(count), (len(low), 1)), axis=1).T + 0.5) / count
    shares[0] = 0.5
    points = low + shares * (high - low)
    residuals = likelihood.residuals(points, likelihood.observed)
    order = np.argsort(likelihood.cost(residuals), kind="stable")
    # Starts that cannot give the catches converge slowly, so they serve only for want of others.
    order = order[: max(np.count_nonzero(residuals[:, -1] == 0), _BEST)]
    slices: NDArray[np.int64] = (shares[order] * _SLICES).astype(int)
    firsts = [np.unique(column, return_index=True)[1] for column in slices.T]
    return np.asarray(points[np.unique(np.r_[order[:_BEST], order[np.concatenate(firsts)]])])


def _ranked(*parts: Linearization) -> Linearization:
    ends = Linearization.joined(parts)
    return ends[np.argsort(ends.cost, kind="stable")]

"""The search for the parameters of the state-space model, and their covariance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from models_core.dynamics.system import Floats
from models_core.fitting.state_space.laplace import Laplace, laplace
from models_core.fitting.state_space.observations import Observations
from models_core.fitting.state_space.parameters import (
    SIGMA_B,
    SIGMA_C,
    K,
    M,
    Priors,
    log_growth_rate,
    of_indices,
)

_MAX_ITERATIONS, _FLAT_GRADIENT, _DIFFERENCE = 150, 1e-4, 1e-4
# An optimum is accepted if Newton's method could lower the objective by no more than this.
_CONVERGED = 1e-4
# A trial further than this from the best point so far, in any logarithm, is turned back unseen.
_MAX_STEP = 3.0


@dataclass(frozen=True)
class Objective:
    """What is minimised. `free` marks the estimated parameters, and `tick` is called at each trial."""

    seen: Observations
    priors: Priors
    free: NDArray[np.bool_]
    tick: Callable[[], None]

    def value(self, found: Laplace) -> tuple[float, Floats]:
        """Return the objective, and its gradient in the free parameters."""
        prior, slope = self.priors(found.logs)
        return found.value + prior, (found.sensitivity.gradient + slope)[self.free]

    def near(self, known: Laplace, free_logs: Floats) -> Laplace | None:
        self.tick()
        logs = known.logs.copy()
        logs[self.free] = free_logs
        return laplace(self.seen, logs, known.path_at(logs))


class Optimum:
    """Where a search ended. The objective also falls, falsely, where the states' Hessian nears singular."""

    def __init__(self, objective: Objective, found: Laplace) -> None:
        self.objective, self.laplace, self.logs = objective, found, found.logs
        self.value, self.gradient = objective.value(found)

    @property
    def is_stationary(self) -> bool:
        return bool(np.abs(self.gradient).max() < 500 * _FLAT_GRADIENT)

    @cached_property
    def covariance(self) -> Floats | None:
        """The inverse Hessian, with zeros for what is held. It is None unless this is a proper minimum."""
        free, rows = self.objective.free, []
        if not self.is_stationary:
            return None
        for step in _DIFFERENCE * np.eye(free.sum()):
            if (beside := self.objective.near(self.laplace, self.logs[free] + step)) is None:
                return None
            rows.append((self.objective.value(beside)[1] - self.gradient) / _DIFFERENCE)
        curvature = (np.array(rows) + np.transpose(rows)) / 2
        if not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 1e-6):
            return None
        inverse, found = np.linalg.inv(curvature), np.zeros((len(free), len(free)))
        found[np.ix_(free, free)] = (inverse + inverse.T) / 2
        return found if self.gradient @ inverse @ self.gradient / 2 < _CONVERGED else None


def usual_start(seen: Observations, n: float, size: float = 4.0, error: float = 0.2) -> tuple[Floats, Floats]:
    """Return first guesses at the parameters and the path, with K at `size` times the greatest catch."""
    catches, count = np.exp(seen.catches[np.isfinite(seen.catches)]), seen.index_of.max() + 1
    logs = np.log([catches.mean(), size * catches.max(), n, *[error] * (3 + 2 * count)])
    of_indices(logs)[0][:] = [seen.logs[seen.index_of == i].max() - logs[K] for i in range(count)]
    first = [[logs[K] - np.log(2)], [np.log(0.2) + log_growth_rate(logs)]]
    return logs, np.tile(first, seen.points)


def search(
    objective: Objective, logs: Floats, path: Floats, covariance: Floats | None = None
) -> Optimum | None:
    """Minimise by BFGS from these parameters and this path. A similar fit's `covariance` shortens the way."""
    if (first := laplace(objective.seen, logs, path)) is None:
        return None
    best, free = Optimum(objective, first), objective.free

    def trial(free_logs: Floats) -> tuple[float, Floats]:
        nonlocal best
        step = free_logs - best.logs[free]
        if not step.any():
            return best.value, best.gradient
        if np.abs(step).max() < _MAX_STEP and (found := objective.near(best.laplace, free_logs)):
            there = Optimum(objective, found)
            if np.isfinite([there.value, *there.gradient]).all():
                best = there if there.value < best.value else best
                return there.value, there.gradient
        # The line search cannot use an infinite value, so it is shown a wall that it backs away from.
        rise = abs(float(best.gradient @ step)) + 1
        return best.value + rise, 3 * rise * step / (step @ step)

    scale = _first_covariance(len(logs)) if covariance is None else covariance
    options = {"gtol": _FLAT_GRADIENT, "maxiter": _MAX_ITERATIONS, "hess_inv0": scale[np.ix_(free, free)]}
    with np.errstate(all="ignore"):
        minimize(trial, logs[free], jac=True, method="BFGS", options=options)
    return best


def _first_covariance(size: int) -> Floats:
    """Return a rough covariance, in which the stock's size is far less certain than its index, q·K."""
    spreads, together = np.full(size, 0.15), np.zeros(size)
    spreads[[M, K]], spreads[SIGMA_B : SIGMA_C + 1] = 0.1, 0.25
    together[K], of_indices(together)[0][:] = 0.3, -0.3
    return np.diag(spreads**2) + np.outer(together, together)

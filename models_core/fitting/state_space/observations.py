"""A series' catches and indices, placed on the grid of the state-space model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.system import Floats
from models_core.fitting.method import FitProblem
from models_core.fitting.plan import Prior
from models_core.fitting.production import INITIAL_DEPLETION
from models_core.fitting.series import Series
from models_core.fitting.state_space.hessian import STEPS
from models_core.fitting.state_space.parameters import as_normal

# The mean and the spread of the default priors on the first ln(B/K) and the first ln F.
VAGUE_START = (-0.2234, 10.0)
_UNFISHED = Prior(median=1.0, cv=0.05)
# A year whose given error is this many times under or over the usual one is taken to be at that limit.
_MAX_ERROR_RATIO = 10


@dataclass(frozen=True)
class Observations:
    """The logarithms of what was observed.

    Attributes:
        catches: One for each year of the grid, which is NaN where the catch is missing or zero.
        logs, index_of, point_of: Each index value, its index, and the point of the grid nearest its date.
        errors: The logarithm of each index value's error over the usual one of its index.
        first_depletion: The mean and the spread of the prior on the first ln(B/K).
        f_steps: The mean of each step of ln F, which is zero except in a forecast.
    """

    catches: Floats
    logs: Floats
    index_of: NDArray[np.intp]
    point_of: NDArray[np.intp]
    errors: Floats
    first_depletion: tuple[float, float]
    f_steps: Floats

    @classmethod
    def of(cls, problem: FitProblem) -> Self:
        series, prior = problem.plan.series, problem.plan.priors.get(INITIAL_DEPLETION)
        if prior is None and problem.plan.initial == "K":
            prior = _UNFISHED
        cells = problem.index_of, problem.year_of
        times = np.array([index_times(series, name) for name in problem.indices])[cells]
        errors = np.array([_relative_errors(series, name) for name in problem.indices])[cells]
        caught = np.array(series.total_catch(list(series.catches))[: problem.years], dtype=float)
        return cls(
            catches=np.log(np.where(caught > 0, caught, np.nan)),
            logs=problem.logs,
            index_of=problem.index_of,
            point_of=np.rint(STEPS * (problem.year_of + times)).astype(np.intp),
            errors=errors,
            first_depletion=as_normal(prior) if prior else VAGUE_START,
            f_steps=np.zeros(STEPS * problem.years),
        )

    @property
    def points(self) -> int:
        return STEPS * len(self.catches) + 1

    @cached_property
    def catch_count(self) -> int:
        return int(np.isfinite(self.catches).sum())

    @cached_property
    def direct_places(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The state and the point that each index value observes, and then each prior on the first point."""
        return np.append(0 * self.point_of, [0, 1]), np.append(self.point_of, [0, 0])

    def through(self, years: int) -> Self:
        """Return a copy whose grid goes on, with nothing more observed, until it spans this many years."""
        catches = np.pad(self.catches, (0, years - len(self.catches)), constant_values=np.nan)
        return replace(self, catches=catches, f_steps=np.zeros(STEPS * years))

    def without_indices(self, hidden: NDArray[np.bool_]) -> Self:
        kept = {name: getattr(self, name)[~hidden] for name in ("logs", "index_of", "point_of", "errors")}
        return replace(self, **kept)


def index_times(series: Series, name: str) -> Floats:
    """Return an index's time of year in each year. A year without one gets the mean of the others."""
    times = np.broadcast_to(np.array(series.times.get(name, 0), dtype=float), len(series.years))
    known = np.isfinite(times)
    return np.where(known, times, times[known].mean() if known.any() else 0)


def _relative_errors(series: Series, name: str) -> Floats:
    given = np.array(series.errors.get(name) or [None] * len(series.years), dtype=float)
    known = (given > 0) & np.isfinite(np.array(series.indices[name], dtype=float))
    logs = np.log(np.where(known, given, 1))
    limit = np.log(_MAX_ERROR_RATIO)
    return np.clip(known * (logs - (np.median(logs[known]) if known.any() else 0)), -limit, limit)

"""The best fit, from many starts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.levenberg_marquardt import (
    CONVERGED,
    Tick,
    descend,
    predicted_reduction,
)
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.linearization import Linearization
from models_core.language import say

_SLICES, _BEST, _RESTARTS = 8, 8, 12
_SAME_COST = 0.01


@dataclass(frozen=True)
class Optimum:
    """`ends` are where the starts led, the best first."""

    ends: Linearization
    converged: bool

    @property
    def point(self) -> Floats:
        return np.asarray(self.ends.points[0])

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The standard error along each of the directions, by row, in which the errors are independent."""
        _left, sizes, directions = np.linalg.svd(self.ends.root[0, :-1, :-1])
        return 1 / np.maximum(sizes, 1e-3), directions

    @property
    def agreeing(self) -> int:
        return int(np.count_nonzero(self.ends.cost < self.ends.cost[0] + _SAME_COST))


def search(likelihood: Likelihood, tick: Tick, hint: Floats | None = None) -> Optimum:
    """It uses no seed of the analyst's, so a series has one best fit. A peel gets that fit as a `hint`."""
    random, care, size = np.random.default_rng(0), likelihood.stock.care, len(likelihood.names)

    def go_on(ends: Linearization, count: int, starts: Floats, rounds: int) -> Linearization:
        """The best few of the ends go further, beside some new starts."""
        starts = np.vstack([ends.points[:count], starts])
        further = descend(likelihood, starts, likelihood.observed, tick, gain=care.gain, rounds=rounds)
        return _ranked(further, ends[count:])

    count = care.screened if hint is None else care.rescreened
    starts = np.vstack(
        [*([] if hint is None else [hint]), *(_starts(likelihood, count, random) if count else [])]
    )
    ends = _ranked(descend(likelihood, starts, likelihood.observed, tick, gain=1e-4, rounds=care.rounds))
    if not np.isfinite(ends.cost[0]):
        raise ComputationError(
            say(
                "At none of the values tried does the model last through the series. "
                "Check the units of the catches and the first guesses."
            )
        )
    if hint is None:
        # There may be a better valley next to the best.
        ends = go_on(ends, _BEST, ends.points[0] + random.normal(size=(_RESTARTS, size)) / 2, care.rounds)
    ends = go_on(ends, 3, np.empty((0, size)), 3 * care.rounds)
    return Optimum(ends, bool(predicted_reduction(likelihood, ends[:1])[0] < CONVERGED))


def _starts(likelihood: Likelihood, count: int, random: np.random.Generator) -> Floats:
    """The best of a Latin hypercube, and the best in each slice along each unknown, so that they differ."""
    size = len(likelihood.names)
    low, high = np.log([unknown.likely for unknown in likelihood.unknowns]).T
    shares = (random.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T + 0.5) / count
    shares[0] = 0.5
    points = low + shares * (high - low)
    residuals = likelihood.residuals(points, likelihood.observed)
    order = np.argsort(likelihood.cost(residuals), kind="stable")
    # Starts that cannot give the catches are slow to mend, so they serve only for want of others.
    order = order[: max(np.count_nonzero(residuals[:, -1] == 0), _BEST)]
    slices: NDArray[np.int64] = (shares[order] * _SLICES).astype(int)
    firsts = [np.unique(column, return_index=True)[1] for column in slices.T]
    return np.asarray(points[np.unique(np.r_[order[:_BEST], order[np.concatenate(firsts)]])])


def _ranked(*parts: Linearization) -> Linearization:
    spots = Linearization.joined(parts)
    return spots[np.argsort(spots.cost, kind="stable")]

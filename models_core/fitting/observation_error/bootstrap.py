"""Refits to simulated indices, whose spread is the uncertainty of the fit."""

from dataclasses import dataclass

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.observation_error.levenberg_marquardt import Tick, descend, predicted_reduction
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import Optimum

LEVEL = 0.9
# A refit this near its optimum is within a seventh of a standard error of it.
_SETTLED = 0.01
# A standard error in the logarithms that leaves a direction all but free.
_FLAT = 2.0


@dataclass(frozen=True)
class Sample:
    """Row 0 is the fit itself, and the others are its refits, with the data and the error of each.

    `unsettled` counts the refits that did not converge. They are kept: they are the far ones.
    """

    points: Floats
    observed: Floats
    sigma: Floats
    unsettled: int


def bootstrap(likelihood: Likelihood, best: Optimum, count: int, seed: int, tick: Tick) -> Sample:
    """Each refit draws its own error from what the residuals allow, on their degrees of freedom.

    For a linear model that gives Student's intervals exactly, where the estimated error alone would
    give too narrow ones. A prior is drawn again too, as one more observation.
    """
    random, point = np.random.default_rng(seed), best.point
    residuals = likelihood.residuals(point[None], likelihood.observed)[0]
    estimated, counts = likelihood.sigma(residuals), likelihood.counts
    freedom = likelihood.spare * (counts - 1) / (counts - 1).sum()
    sigma = estimated * np.sqrt(counts / random.chisquare(np.maximum(freedom, 1), (count, len(counts))))
    fitted = np.r_[(likelihood.observed - residuals[:-1])[: likelihood.size], point[likelihood.believed]]
    spread = np.column_stack([sigma[:, likelihood.which], np.tile(likelihood.doubt, (count, 1))])
    observed = fitted + spread * random.normal(size=spread.shape)

    # Started at the fit, no refit would move along a direction that the data say nothing about.
    errors, directions = best.axes
    starts = point + (random.normal(size=(count, len(point))) * (errors > _FLAT)) @ directions
    starts = np.clip(starts, likelihood.low, likelihood.high)
    if errors.max() > _FLAT:
        starts[~np.isfinite(likelihood.cost(likelihood.residuals(starts, observed)))] = point
    ends = descend(likelihood, starts, observed, tick, gain=1e-4, rounds=2 * likelihood.stock.care.rounds)
    return Sample(
        points=np.vstack([point, ends.points]),
        observed=np.vstack([likelihood.observed, observed]),
        sigma=np.vstack([estimated, sigma]),
        unsettled=int(np.count_nonzero(predicted_reduction(likelihood, ends) > _SETTLED)),
    )


def limits(rows: Floats) -> tuple[Floats, Floats]:
    """The ends of the interval, over the refits in `rows[1:]`. NaN where over a twentieth have no value."""
    refits, tail = rows[1:], (1 - LEVEL) / 2
    known = np.isfinite(refits)
    usable = known.mean(axis=0) >= 1 - tail
    refits = np.where(usable, np.where(known, refits, np.nan), 0)
    # With these plotting positions the level holds for few refits as for many.
    low, high = np.where(usable, np.nanquantile(refits, [tail, 1 - tail], axis=0, method="weibull"), np.nan)
    return low, high

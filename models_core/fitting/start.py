"""Whether the series allows that the stock was unfished in its first year."""

import numpy as np

from models_core.fitting.observation_error.levenberg_marquardt import Tick
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import Optimum, search
from models_core.fitting.plan import Plan
from models_core.fitting.production import INITIAL_DEPLETION, ProductionModel
from models_core.fitting.validation import FEWEST_SPARE

# A likelihood-ratio test at 1%.
_CLEARLY_BETTER = 3.32


def depleted_start(plan: Plan, fixed: Likelihood, best: Optimum, tick: Tick) -> float | None:
    """B0/K, if it was held at 1 and a lower one fits clearly better. One at its limit says nothing."""
    if plan.growth is None or plan.initial == "free" or fixed.spare <= FEWEST_SPARE:
        return None
    free = Likelihood(ProductionModel(plan.series, plan.growth, free_start=True), plan)
    place = free.names.index(INITIAL_DEPLETION)
    other = search(free, tick, np.insert(best.point, place, 0))
    start = other.point[place]
    if best.ends.cost[0] - other.ends.cost[0] > _CLEARLY_BETTER and free.low[place] + 0.01 < start < 0:
        return float(np.exp(start))
    return None

"""How well the model predicts index values that it has not seen: the mean absolute scaled error, or MASE.

References:
    Kell et al. (2021). Validation of stock assessment methods: is it me or my model talking? ICES Journal
    of Marine Science 78: 2244–2255.
"""

from dataclasses import replace

import numpy as np

from models_core.dynamics.system import Floats
from models_core.fitting.method import PEELS, FitProblem
from models_core.fitting.series import MIN_INDEX_VALUES
from models_core.fitting.state_space.parameters import FIRST_Q, of_indices
from models_core.fitting.state_space.search import Optimum, search


def scaled_errors(problem: FitProblem, best: Optimum) -> Floats:
    """Return each index's MASE over the last five years with an index, or NaN if it has too few predictions.

    For each of those years, the indices of that year and later are hidden, and the model is fitted again with
    all the catches. Its error in that year is set against that of repeating the index's previous value.
    """
    seen, count = best.objective.seen, len(problem.indices)
    errors, naive = np.zeros((2, PEELS, count))
    tried = np.zeros((PEELS, count), dtype=bool)
    for peel, year in enumerate(np.unique(problem.year_of)[::-1][:PEELS]):
        hidden = problem.year_of >= year
        enough = np.bincount(seen.index_of[~hidden], minlength=count) >= MIN_INDEX_VALUES
        if not enough.any():
            break
        free = best.objective.free & np.r_[np.ones(FIRST_Q, dtype=bool), enough, enough]
        objective = replace(best.objective, seen=seen.without_indices(hidden), free=free)
        refit = search(objective, best.logs, best.laplace.path, best.covariance)
        if refit is None or not refit.is_stationary:
            continue
        predicted = of_indices(refit.logs)[0][seen.index_of] + refit.laplace.path[0, seen.point_of]
        for place in np.flatnonzero((problem.year_of == year) & enough[seen.index_of]):
            cell = peel, seen.index_of[place]
            errors[cell], naive[cell] = np.abs(seen.logs[place] - [predicted[place], seen.logs[place - 1]])
            tried[cell] = True
    is_known = (tried.sum(axis=0) >= MIN_INDEX_VALUES) & (naive.sum(axis=0) > 0)
    return np.asarray(errors.sum(axis=0) / np.where(is_known, naive.sum(axis=0), np.nan))

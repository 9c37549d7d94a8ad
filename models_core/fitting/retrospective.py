"""The same fit, as it would have come out one to five years earlier."""

import numpy as np

from models_core.definition.errors import ComputationError
from models_core.definition.record import drawable
from models_core.fitting.observation_error.levenberg_marquardt import Tick
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import Optimum, search
from models_core.fitting.plan import Plan
from models_core.fitting.result import Retrospective
from models_core.fitting.validation import FEWEST_SPARE

PEELS = 5


def retrospective(plan: Plan, full: Likelihood, best: Optimum, tick: Tick) -> list[Retrospective]:
    """For each thing observed; nothing if the series is too short.

    Only years with an index count as peels, since leaving out any other changes nothing.
    """
    lengths = (np.unique(full.when)[::-1][1 : PEELS + 1] + 1).tolist()
    peels = [Likelihood(full.stock, plan, length) for length in lengths]
    if len(peels) < PEELS or peels[-1].spare < FEWEST_SPARE:
        return []
    try:
        courses = [peel.course(search(peel, tick, best.point).point[None]).states[0] for peel in peels]
    except ComputationError:
        return []
    whole, names, found = full.course(best.point[None]).states[0], list(full.stock.model.states), []
    for states in dict.fromkeys(map(tuple, full.stock.observes.values())):
        seen = np.isin(names, states)
        then = [course[:length] @ seen for course, length in zip(courses, lengths, strict=True)]
        now = whole[: full.years] @ seen
        rho = np.mean([peel[-1] / max(now[len(peel) - 1], 1e-300) - 1 for peel in then])
        found.append(
            Retrospective(states=list(states), full=drawable(now), peels=list(map(drawable, then)), rho=rho)
        )
    return found

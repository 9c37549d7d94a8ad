"""The scale on which policies move each fishing lever, found from the model's behaviour.

The direction and the useful range are those that the advice finds, so neither a lever's unit nor its declared
range changes a benchmark or a rule.
"""

from dataclasses import replace

import numpy as np

from models_core.advice import fishing
from models_core.advice.msy import long_run_yield
from models_core.advice.study import Study, once_per_study
from models_core.definition.expression import Node
from models_core.policies.stocks import FishedStock, Scale, ScaledStock, fished_stocks

# No future's stock is expected to pass this many times the unfished level.
_LARGEST_STOCK = 16


@once_per_study
def scaled_stocks(study: Study) -> dict[str, ScaledStock]:
    """Return the fished stocks of a study without a schedule, with a scale for each of their levers."""
    return {
        name: ScaledStock(s.state, s.formula, s.levers, {v: _scale(study, s, v) for v in s.levers})
        for name, s in fished_stocks(study.case).items()
    }


def usual_size(study: Study, state: str) -> float:
    """Return a start that is not depleted, as a depleted one could hide a stock's MSY."""
    return study.model.states[state].initial or study.case.initial[state] or 1.0


def _scale(study: Study, stock: FishedStock, lever: str) -> Scale:
    case, model = study.case, study.model
    others = {other: study.closed(other) for other in stock.levers if other != lever}
    start = {stock.state: max(case.initial[stock.state], usual_size(study, stock.state))}
    alone = Study(replace(case, parameters=case.parameters | others, initial=case.initial | start))
    closed, tree = study.closed(lever), model.tree(study.fished[lever].closed)
    if fishing.direction(alone, lever) > 0:
        return Scale(tree, fishing.fishing_axis(alone, lever).high - closed or 1.0)
    if model.is_signed(lever) or closed <= 0:
        return Scale(tree, fishing.fishing_axis(alone, lever).low - closed or -1.0)
    # A lever such as a protected share or an escapement fishes hardest at zero.
    level = _stopping_level(alone, stock, lever)
    origin: Node = tree if level == closed else model.tree(repr(level))
    return Scale(origin, -level, most=1.0)


def _stopping_level(study: Study, stock: FishedStock, lever: str) -> float:
    """Return a level that stops the catch of any likely stock, and is no larger than it need be.

    The closed level of an escapement may be a huge number, or one that a good year would pass.
    """
    closed, known = study.closed(lever), study.case.parameters | study.case.initial
    unfished = long_run_yield(study, lever, {lever: np.array([closed])}).biomass[0]
    size = np.fmax(unfished, known[stock.state])
    levels = closed * 2.0 ** np.arange(-200, 16)
    taken = stock.raw_catch({**known, stock.state: _LARGEST_STOCK * size, lever: levels}) + 0 * levels
    return float(levels[taken == 0][0]) if taken[0] > 0 and (taken == 0).any() else closed

"""The MSY against which policies are judged, without schedule or noise: the scenario's and each future's."""

from collections.abc import Callable

import numpy as np

from models_core.advice.msy import LongRunYield, MsyPoint, find_msy, long_run_yield
from models_core.advice.study import Study, once_per_study
from models_core.definition.errors import ComputationError
from models_core.definition.futures import Benchmarks
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.policies.projection import OperatingModel
from models_core.policies.stocks import FishedStock, NamedValues

# The scenario's MSY is sought at these amounts of fishing, and a future's at these multiples of the result.
_SCENARIO_GRID, _SCENARIO_HALVINGS = np.union1d(np.linspace(0, 1, 65), 2.0 ** np.arange(-20, 4.5, 0.5)), 22
_FUTURE_GRID, _FUTURE_HALVINGS = np.r_[0, 2.0 ** np.array([-9, -6, -4, -3, -2, -1, 0, 1, 2, 4])], 8
_BATCH = 500

# This is told the share of some work that is done.
Progress = Callable[[float], None]


def scenario_benchmarks(study: Study, stock: FishedStock) -> Benchmarks | None:
    point = _scenario_msy(study, stock)
    biomass, msy = point.biomass[0], point.yields[0]
    return Benchmarks(B_msy=biomass, F_msy=msy / biomass, msy=msy) if msy > 0 else None


def future_benchmarks(operating: OperatingModel, stock: FishedStock, progress: Progress) -> Floats:
    """Return B_MSY and the harvest rate at MSY [2, future], or NaN, for a scenario that has an MSY itself."""
    near, values = _scenario_msy(operating.study, stock).level[0] * _FUTURE_GRID, operating.values({})
    found = np.full((2, operating.count), np.nan)
    for first in range(0, operating.count, _BATCH):
        rows = np.arange(first, min(first + _BATCH, operating.count))
        # The futures whose yield still rises at the end of the grid get a second one, further out.
        for grid in (near, near * 256):
            own = {name: value[rows, None] if np.ndim(value) else value for name, value in values.items()}
            point = _msy(operating.study, stock, own, grid, _FUTURE_HALVINGS)
            found[:, rows] = point.biomass, point.yields / point.biomass
            if not len(rows := rows[point.at_edge]):
                break
        progress(min((first + _BATCH) / operating.count, 1))
    return found


@once_per_study
def _scenario_msy(study: Study, stock: FishedStock) -> MsyPoint:
    return _msy(study, stock, study.case.parameters | study.case.initial, _SCENARIO_GRID, _SCENARIO_HALVINGS)


def _msy(study: Study, stock: FishedStock, values: NamedValues, grid: Floats, halvings: int) -> MsyPoint:
    """Return the MSY along the stock's first lever, with its other levers closed."""
    lever, *others = stock.levers
    # The stock starts at no less than its usual size, so that a depleted start does not hide its MSY.
    usual = study.model.states[stock.state].initial or study.case.initial[stock.state] or 1.0
    values = {**values, stock.state: np.maximum(values[stock.state], usual)}
    values |= {other: stock.setting(other, 0, values) for other in others}

    def yield_at(fishing: Floats) -> LongRunYield:
        return long_run_yield(study, lever, {**values, lever: stock.setting(lever, fishing, values)})

    try:
        point, _scan = find_msy(yield_at, grid, halvings)
    except ComputationError as error:
        message = say(
            "The maximum sustainable yield would take too long to find at these values. "
            "Check their units, or reduce the uncertainty of the parameters."
        )
        raise ComputationError(message) from error
    # A rule needs a target with a bounded stock and a lower yield on both sides of it.
    return point.without(point.at_edge | point.unbounded_below)

"""Each stock's MSY, without schedule or noise: the scenario's, and each future's own."""

from dataclasses import dataclass

import numpy as np

from models_core.advice.msy import Harvest, harvest, peak
from models_core.advice.study import Study, once_per_study
from models_core.definition.errors import ComputationError
from models_core.definition.futures import Benchmarks
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.policies.progress import Progress
from models_core.policies.projection import OperatingModel
from models_core.policies.stocks import FishedStock, Named

# Amounts of fishing at which to look for the scenario's MSY, and multiples of that for a future's.
_WIDE = np.union1d(np.linspace(0, 1, 65), 2.0 ** np.arange(-20, 4.5, 0.5))
_NEAR = np.r_[0, 2.0 ** np.array([-9, -6, -4, -3, -2, -1, 0, 1, 2, 4])]
_FINELY, _ROUGHLY = 22, 8
_AT_ONCE = 500


@dataclass(frozen=True)
class _Peaks:
    """For each row, the `fishing` with most yield. Unless that is a true maximum, the rest is NaN."""

    fishing: Floats
    biomass: Floats
    yields: Floats


def benchmarks(study: Study, stock: FishedStock) -> Benchmarks | None:
    found = _usual(study, stock)
    biomass, msy = found.biomass[0], found.yields[0]
    return Benchmarks(B_msy=biomass, F_msy=msy / biomass, msy=msy) if msy > 0 else None


def own_benchmarks(world: OperatingModel, stock: FishedStock, progress: Progress) -> Floats:
    """B_MSY and F_MSY in rows, NaN for a future without them. The scenario must have them."""
    near, values = _usual(world.study, stock).fishing[0] * _NEAR, world.values({})
    found = np.full((2, world.count), np.nan)
    for first in range(0, world.count, _AT_ONCE):
        rows = np.arange(first, min(first + _AT_ONCE, world.count))
        # Those whose yield still rises at the end of the grid get one further out.
        for grid in (near, near * 256):
            own = {name: value[rows, None] if np.ndim(value) else value for name, value in values.items()}
            peaks = _search(world.study, stock, own, grid, _ROUGHLY)
            found[:, rows] = peaks.biomass, peaks.yields / peaks.biomass
            if not len(rows := rows[peaks.fishing >= grid[-1]]):
                break
        progress(min((first + _AT_ONCE) / world.count, 1))
    return found


@once_per_study
def _usual(study: Study, stock: FishedStock) -> _Peaks:
    return _search(study, stock, study.case.parameters | study.case.initial, _WIDE, _FINELY)


def _search(study: Study, stock: FishedStock, values: Named, grid: Floats, halvings: int) -> _Peaks:
    """Along the first lever with any others closed, from a fair amount of the stock however little
    the scenario starts with."""
    lever, *others = stock.levers
    fair = study.model.states[stock.state].initial or study.case.initial[stock.state] or 1.0
    values = {**values, stock.state: np.maximum(values[stock.state], fair)}
    values |= {other: stock.setting(other, 0, values) for other in others}

    def at(fishing: Floats) -> Harvest:
        try:
            return harvest(study, lever, {**values, lever: stock.setting(lever, fishing, values)})
        except ComputationError as error:
            message = say(
                "The maximum sustainable yield would take too long to find at these values. "
                "Check their units, or reduce the uncertainty of the parameters."
            )
            raise ComputationError(message) from error

    best = peak(lambda fishing: at(fishing).yields, grid, at(grid[None]).yields, halvings)
    # Fishing that exactly cancels unlimited growth holds any stock steady. A little less shows that up.
    top = at(best[:, None] * [1, 0.99])
    has = (top.yields[:, 0] > 0) & np.isfinite(top.yields[:, 1]) & (best < grid[-1])
    return _Peaks(best, np.where(has, top.biomass[:, 0], np.nan), np.where(has, top.yields[:, 0], np.nan))

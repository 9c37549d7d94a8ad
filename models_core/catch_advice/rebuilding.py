"""What following a control rule every year does to the fitted stock."""

import numpy as np

from models_core.catch_advice.control import Control
from models_core.catch_advice.projection import Projection, band
from models_core.catch_advice.result import Rebuilding
from models_core.dynamics.system import Floats

# A stock under B_MSY is followed for the first number of years, and any other for the second.
_YEARS_TO_REBUILD, _YEARS_AHEAD = 30, 10


def rebuilding(stock: Projection, control: Control, advised: list[float]) -> Rebuilding:
    """Take the advised catches, and then apply the rule each year in every draw.

    The rule never sees a draw's true size. It keeps the reference points of the estimate, and misjudges the
    biomass by the same factor as the estimate does today.
    """
    first, is_needed = stock.year, bool(stock.status[0] < 1)
    misjudged, unfished = stock.biomass[0] / stock.biomass, stock
    statuses, risks, year_unfished = [stock.status], [stock.risk(control.limit)], None
    catch: Floats = np.zeros_like(misjudged)
    for year in range(_YEARS_TO_REBUILD if is_needed else _YEARS_AHEAD):
        if year < len(advised):
            catch = np.full_like(catch, advised[year])
        else:
            catch = control.steps(stock.estimate(misjudged * stock.biomass), catch[:, None]).catch[:, 0]
        stock = stock.after(catch)[0]
        statuses.append(stock.status)
        risks.append(stock.risk(control.limit))
        if is_needed and year_unfished is None:
            unfished = unfished.after(0.0)[0]
            year_unfished = unfished.year if np.median(unfished.status[1:]) >= 1 else None
    biomass = band(np.array(statuses))
    rebuilt = (first + year for year, status in enumerate(biomass.value) if year and status >= 1)
    return Rebuilding(
        is_needed=is_needed,
        year=next(rebuilt, None) if is_needed else first,
        year_unfished=year_unfished if is_needed else first,
        biomass=biomass,
        risk=[round(float(risk), 4) for risk in risks],
    )

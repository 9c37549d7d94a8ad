"""The reference points of each lever that has a yield: MSY, the crash, other losses, and the most profit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from models_core.advice.description import horizon_solution
from models_core.advice.msy import LongRunYield, bisect, find_msy, long_run_yield, maximize
from models_core.advice.profiles import sweep
from models_core.advice.study import Flags, Study, once_per_study
from models_core.definition.record import drawable
from models_core.definition.sections import Kobe, ReferencePoints, YieldCurve
from models_core.dynamics.outcomes import UNKNOWN
from models_core.dynamics.system import Floats

# A crash or a peak beyond a lever's range is sought at these multiples of its top.
_FURTHER = np.array([1, 1.5, 2, 3, 4, 6, 8, 12, 16])
_HALVINGS = 30


@once_per_study
def reference_points(study: Study) -> dict[str, ReferencePoints]:
    return {lever: _LeverAnalysis(study, lever).points() for lever in study.fished}


class _LeverAnalysis:
    """The long-run yield along one lever, from no fishing upwards, with the other levers held."""

    def __init__(self, study: Study, lever: str) -> None:
        self.study, self.lever = study, lever
        self.along = sweep(study, lever, self._extended_top())
        closed = study.closed(lever)
        self.grid = np.r_[closed, self.along.values[self.along.values > closed]]
        self.msy, self.scan = find_msy(self.yield_at, self.grid, _HALVINGS)

    def yield_at(self, values: Floats) -> LongRunYield:
        return long_run_yield(self.study, self.lever, {self.lever: values})

    def _extended_top(self) -> float | None:
        """Return a higher end for the lever's range, if the stock's crash or greatest yield is beyond it."""
        values = self.study.case.axis(self.lever, 2).high * _FURTHER
        further = self.yield_at(values)
        if further.biomass[0] > 0 and np.any(further.biomass == 0):
            return float(values[np.argmax(further.biomass == 0)])
        best = np.nan_to_num(further.yields).argmax()
        return float(values[best + 1]) if 0 < best < len(values) - 1 else None

    def points(self) -> ReferencePoints:
        state = self.study.fished[self.lever].state
        level, msy, biomass = (float(x[0]) for x in (self.msy.level, self.msy.yields, self.msy.biomass))
        # The other points are bracketed on the grid, so the yield must show there.
        if not (msy > 0 and np.any(self.scan.yields > 0)):
            return ReferencePoints(state=state, curve=self._curve(self.grid))
        crash = self._first_level(lambda found: found.biomass == 0, level)
        end = min(self.grid[0] + 1.15 * ((crash or np.inf) - self.grid[0]), self.grid[-1])
        return ReferencePoints(
            state=state,
            F_msy=level,
            msy=msy,
            B_msy=biomass,
            F_crash=crash,
            at_edge=self.msy.at_edge.item(),
            from_start=self.msy.from_start.item(),
            curve=self._curve(np.r_[np.linspace(self.grid[0], end, 97), self.grid[self.grid < end], level]),
            kobe=self._kobe(msy, biomass),
            **self._other_losses(state, level),
            **self._most_profit(),
        )

    def _first_level(self, happens: Callable[[LongRunYield], Flags], beyond: float) -> float | None:
        """Return the least level above `beyond` at which something happens."""
        hits = np.flatnonzero(happens(self.scan) & (self.grid > beyond))
        if not len(hits):
            return None
        before, after = self.grid[hits[0] - 1 : hits[0]], self.grid[hits[0] : hits[0] + 1]
        if point := self.along.point_between(before[0], after[0]):
            return point.value
        return float(bisect(lambda values: ~happens(self.yield_at(values)), before, after, 20)[0])

    def _other_losses(self, fished: str, msy_level: float) -> dict[str, Any]:
        """Find where fishing first loses another valued species that lighter fishing would keep."""
        own = next(states for states in self.study.model.members.values() if fished in states)
        others = self.study.valued & ~np.isin(self.study.system.states, own)
        known = self.scan.lost != UNKNOWN
        kept = ~np.bitwise_and.accumulate(self.scan.lost) & sum(1 << i for i in np.flatnonzero(others))
        going = np.flatnonzero(known & (self.scan.lost & kept > 0))
        if not len(going):
            return {}
        lost = int(self.scan.lost[going[0]] & kept[going[0]])
        level = self._first_level(
            lambda h: (h.lost != UNKNOWN) & (h.lost & lost > 0), self.grid[going[0] - 1]
        )
        costs = level is not None and msy_level >= level * (1 - 1e-4)
        return {"F_loss": level, "lost_at_loss": self.study.lost(lost), "msy_costs": costs}

    def _most_profit(self) -> dict[str, Any]:
        """Find the maximum economic yield (MEY), if the lever has prices."""
        prices = (self.study.case.scenario.economics or {}).get(self.lever)
        if prices is None:
            return {}

        def profit(values: Floats) -> Floats:
            return prices.price * self.yield_at(values).yields - prices.cost * self.study.effort(
                self.lever, values
            )

        best = maximize(profit, self.grid, profit(self.grid), _HALVINGS)
        return {"F_mey": best[0], "mey": profit(best)[0], "B_mey": self.yield_at(best).biomass[0]}

    def _curve(self, values: Floats) -> YieldCurve:
        values = np.unique(values)
        found = self.yield_at(values)
        known = ~np.isnan(found.yields)
        return YieldCurve(
            values=drawable(values[known]),
            yields=drawable(found.yields[known]),
            biomass=drawable(found.biomass[known]),
        )

    def _kobe(self, msy: float, biomass_at_msy: float) -> Kobe:
        """Return the scenario's trajectory as B/B_MSY and as the harvest rate over that at MSY."""
        study, solution, catch = self.study, horizon_solution(self.study), self.study.fished[self.lever]
        every = slice(None, None, max(len(solution.times) // 250, 1))
        states = dict(zip(study.system.states, solution.states[every].T, strict=True))
        biomass = states[catch.state] / biomass_at_msy
        values, timetable = study.case.parameters | states, study.case.timetable
        values |= timetable.values(values, solution.times[every]) if timetable else {}
        with np.errstate(all="ignore"):
            pressure = study.model.evaluate(catch.formula, values) / msy / biomass
        there = np.isfinite(pressure) & np.isfinite(biomass)
        return Kobe(
            t=drawable(solution.times[every][there]),
            biomass=drawable(biomass[there]),
            pressure=drawable(pressure[there]),
        )

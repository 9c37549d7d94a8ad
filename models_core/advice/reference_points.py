"""The reference points of each lever that has a yield: MSY, the crash, other losses, and the most profit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from models_core.advice import fishing
from models_core.advice.description import horizon_solution
from models_core.advice.msy import LongRunYield, bisect, find_msy, long_run_yield, maximize
from models_core.advice.study import Flags, Study, once_per_study
from models_core.advice.sweep import sweep
from models_core.definition.record import drawable
from models_core.definition.sections import Kobe, ReferencePoints, YieldCurve
from models_core.dynamics.outcomes import UNKNOWN
from models_core.dynamics.system import Floats

_HALVINGS = 30


@once_per_study
def reference_points(study: Study) -> dict[str, ReferencePoints]:
    return {lever: _LeverAnalysis(study, lever).points() for lever in study.fished}


class _LeverAnalysis:
    """The long-run yield along one lever, from no fishing onwards, with the other levers held.

    It works in amounts of fishing, which rise whichever way the lever points, and reports the lever's levels.
    """

    def __init__(self, study: Study, lever: str) -> None:
        self.study, self.lever = study, lever
        self.along = sweep(study, fishing.fishing_axis(study, lever))
        amounts = fishing.amount(study, lever, self.along.values)
        self.grid = np.r_[0, np.sort(amounts[amounts > 0])]
        self.msy, self.scan = find_msy(self.yield_at, self.grid, _HALVINGS)

    def level(self, amounts: Any) -> Any:
        return None if amounts is None else fishing.level(self.study, self.lever, amounts)[()]

    def yield_at(self, amounts: Floats) -> LongRunYield:
        return long_run_yield(self.study, self.lever, {self.lever: self.level(amounts)})

    def points(self) -> ReferencePoints:
        state = self.study.fished[self.lever].state
        best, msy, biomass = (float(x[0]) for x in (self.msy.level, self.msy.yields, self.msy.biomass))
        # The other points are bracketed on the grid, so the yield must show there.
        if not (msy > 0 and np.any(self.scan.yields > 0)):
            return ReferencePoints(state=state, curve=self._curve(self.grid))
        crash = self._first(lambda found: found.biomass == 0, best)
        end = min(1.15 * (crash or np.inf), self.grid[-1])
        return ReferencePoints(
            state=state,
            F_msy=self.level(best),
            msy=msy,
            B_msy=biomass,
            F_crash=self.level(crash),
            at_edge=self.msy.at_edge.item(),
            from_start=self.msy.from_start.item(),
            curve=self._curve(np.r_[np.linspace(0, end, 97), self.grid[self.grid < end], best]),
            kobe=self._kobe(msy, biomass),
            **self._other_losses(state, best),
            **self._most_profit(),
        )

    def _first(self, happens: Callable[[LongRunYield], Flags], beyond: float) -> float | None:
        """Return the least amount of fishing above `beyond` at which something happens."""
        hits = np.flatnonzero(happens(self.scan) & (self.grid > beyond))
        if not len(hits):
            return None
        before, after = self.grid[hits[0] - 1 : hits[0]], self.grid[hits[0] : hits[0] + 1]
        if point := self.along.point_between(self.level(before[0]), self.level(after[0])):
            return float(fishing.amount(self.study, self.lever, point.value))
        return float(bisect(lambda values: ~happens(self.yield_at(values)), before, after, 20)[0])

    def _other_losses(self, fished: str, at_msy: float) -> dict[str, Any]:
        """Find where fishing first loses another valued species that lighter fishing would keep."""
        own = next(states for states in self.study.model.members.values() if fished in states)
        others = self.study.valued & ~np.isin(self.study.system.states, own)
        known = self.scan.lost != UNKNOWN
        kept = ~np.bitwise_and.accumulate(self.scan.lost) & sum(1 << i for i in np.flatnonzero(others))
        going = np.flatnonzero(known & (self.scan.lost & kept > 0))
        if not len(going):
            return {}
        lost = int(self.scan.lost[going[0]] & kept[going[0]])
        first = self._first(lambda h: (h.lost != UNKNOWN) & (h.lost & lost > 0), self.grid[going[0] - 1])
        costs = first is not None and at_msy >= first * (1 - 1e-4)
        return {"F_loss": self.level(first), "lost_at_loss": self.study.lost(lost), "msy_costs": costs}

    def _most_profit(self) -> dict[str, Any]:
        """Find the maximum economic yield (MEY), if the lever has prices."""
        prices = (self.study.case.scenario.economics or {}).get(self.lever)
        if prices is None:
            return {}

        def profit(amounts: Floats) -> Floats:
            effort = self.study.effort(self.lever, self.level(amounts))
            return prices.price * self.yield_at(amounts).yields - prices.cost * effort

        best = maximize(profit, self.grid, profit(self.grid), _HALVINGS)
        return {"F_mey": self.level(best[0]), "mey": profit(best)[0], "B_mey": self.yield_at(best).biomass[0]}

    def _curve(self, amounts: Floats) -> YieldCurve:
        values = np.unique(self.level(amounts))
        found = long_run_yield(self.study, self.lever, {self.lever: values})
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

"""The shortest yearly closed season that meets the objective."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import count as counter

import numpy as np

from models_core.advice.draws import draws, share_needed
from models_core.advice.fishing import open_levers
from models_core.advice.objective import ROUGHLY, health_at, limits_of, overfishes
from models_core.advice.study import Study
from models_core.definition.calendar import DAYS_IN_YEAR
from models_core.definition.schedule import Change, long_run_timetable
from models_core.definition.schedule_checks import schedule_problems
from models_core.definition.sections import ClosedSeason

# A longer closure is not always better, so the first that works is looked for month by month.
_MONTHS = [round(DAYS_IN_YEAR * month / 12) for month in range(13)]
# The count does not depend on the scenario's own season, so that trying the answer confirms it.
_DRAWS, _DRAWS_IF_COSTLY = 300, 60


def closed_seasons(study: Study) -> list[ClosedSeason] | None:
    """Return the closure for each fishery alone and for all together. Discrete time has no seasons."""
    fished = [lever for lever in open_levers(study, study.case.parameters) if lever in study.model.managed]
    if not study.model.year or study.model.is_discrete or not fished:
        return None
    groups = [[lever] for lever in fished] + ([fished] if fished[1:] else [])
    return [season for levers in groups if (season := _shortest(study, levers, study.model.year))]


def _shortest(study: Study, levers: list[str], year: float) -> ClosedSeason | None:
    case, sample = study.case, draws(study)
    changes, given = case.changes, case.given
    replaced = [change for change in changes if change.every and change.parameter in levers]
    others = [change for change in changes if change not in replaced]
    start = replaced[0].start % year if replaced else 0.0

    def schedule(days: int) -> list[Change]:
        window = {"from": start, "to": start + year * days / DAYS_IN_YEAR, "every": year}
        closures = ({"parameter": lever, "value": study.closed(lever), **window} for lever in levers)
        return [*others, *(map(Change.model_validate, closures) if days else ())]

    if schedule_problems(schedule(DAYS_IN_YEAR), case.model, given, case.horizon):
        return None

    @cache
    def closed_for(days: int) -> Study:
        timetable = long_run_timetable(schedule(days), case.model, given)[0] if schedule(days) else None
        return Study(replace(case, timetable=timetable))

    limits = limits_of(study)
    count = min(_DRAWS if sample.cost < 700 else _DRAWS_IF_COSTLY, len(sample))
    needed = share_needed(case.confidence, count)

    @cache
    def keeps_limits(days: int) -> bool:
        return bool(limits.hold(closed_for(days).explore({}), {})[0])

    failed_at, tries = np.zeros(count, int), counter(1)

    @cache
    def is_sure(days: int) -> bool:
        """Try the draws in parts, first those that failed most lately, and stop once too many have."""
        failures, allowed, this_try = 0, (1 - needed) * count + 1e-9, next(tries)
        order = np.argsort(-failed_at, kind="stable")
        for part in np.split(order, [count // 8, count // 3] if count > 99 else []):
            drawn = sample.trials(sample.quantiles[part], {})
            closed = closed_for(days)
            held = np.broadcast_to(limits.hold(closed.explore(drawn), drawn, closed), len(part))
            failed_at[part[~held]] = this_try
            if (failures := failures + int(np.sum(~held))) > allowed:
                return False
        return keeps_limits(days)

    @cache
    def is_not_overfished(days: int) -> bool:
        return not overfishes(closed_for(days), {}, ROUGHLY)[0]

    def fewest(holds: Callable[[int], bool], grid: list[int]) -> int | None:
        """Overfishing is costly to test, so it is tested first only on the answer without it."""
        if (days := _fewest(holds, grid)) is None or is_not_overfished(days):
            return days
        return _fewest(
            lambda n: is_not_overfished(n) and holds(n), [days, *(n for n in _MONTHS[::2] if n > days)]
        )

    least = fewest(keeps_limits, _MONTHS)
    # The quick solves above can be wrong right at the threshold.
    tried = range(least, min(least + 3, DAYS_IN_YEAR) + 1) if least is not None else ()
    least = next((days for days in tried if health_at(closed_for(days), {}).meets), None)
    sure = None if least is None else fewest(is_sure, [least, *(n for n in _MONTHS[::3] if n > least)])
    return ClosedSeason(
        levers=levers,
        start=start,
        share=None if least is None else least / DAYS_IN_YEAR,
        sure_share=None if sure is None else sure / DAYS_IN_YEAR,
        confidence=case.confidence,
        draws=count,
    )


def _fewest(works: Callable[[int], bool], grid: list[int]) -> int | None:
    """Return the fewest days that work, by bisecting below the first value of the grid that does."""
    found = next((k for k, days in enumerate(grid) if works(days)), None)
    if not found:
        return None if found is None else grid[0]
    between = range(grid[found - 1] + 1, grid[found])
    return between.start + bisect_left(between, True, key=works)

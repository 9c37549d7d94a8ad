"""The closed seasons that are worth trying in place of the change advised."""

from fishery.reports import conditions, criteria
from models_core import Result
from models_core.definition import DAYS_IN_YEAR, ClosedSeason


def relevant_seasons(result: Result) -> list[ClosedSeason]:
    """The closures to offer. Those that leave a scheduled season standing stay in the table."""
    seasons = list(result.closed_seasons or ()) if seasons_matter(result) else []
    return [season for season in seasons if _scheduled_levers(result) <= set(season.levers)] or seasons


def advised_share(result: Result, season: ClosedSeason) -> float | None:
    """The share of the year to close for the probability required.

    It comes from fewer draws than the recommendation, and so errs on the long side. Where the
    scenario is already safe enough, only a season shorter than the scheduled one is advice.
    """
    windows = [c for c in conditions.changes(result) if c.parameter == season.levers[0]]
    scheduled = sum((c.to - c.start) / c.every for c in windows if c.to and c.every)
    if conditions.is_safe(result) and (season.sure_share or 0) > scheduled - 1 / DAYS_IN_YEAR:
        return 0
    return season.sure_share


def seasons_matter(result: Result) -> bool:
    """Whether a closure is scheduled or needed, and could matter.

    Closures come from fewer draws than the standing, so they can ask a safe scenario for needless days.
    """
    now = criteria.present(result)
    needed = any(season.share != 0 or season.sure_share != 0 for season in result.closed_seasons or ())
    needed = needed and not (now and now.verdict == "safe")
    return bool(needed or _scheduled_levers(result)) and conditions.allows_advice(result)


def _scheduled_levers(result: Result) -> set[str]:
    """The fisheries that already have a repeating window."""
    closed = {lever for season in result.closed_seasons or () for lever in season.levers}
    return closed & {change.parameter for change in conditions.changes(result) if change.every}

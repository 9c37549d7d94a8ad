"""The shortest closed season that reaches the wanted outcome."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, words
from fishery.reports.advice.action import goal
from fishery.reports.rounding import UP, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import DAYS_IN_YEAR, ClosedSeason


def shortest_season(result: Result) -> list[str]:
    """The closure to act on, then the one for exact parameters; nothing if none is needed."""
    if not (seasons := relevant_seasons(result)):
        return []
    if not (enough := [season for season in seasons if season.share is not None]):
        return [fill(_("Not even closing all year is enough to {goal}."), goal=goal(result, whole=True))]
    aim, wanted = goal(result, whole=result.region == result.target), percent(seasons[0].confidence)
    lengths = _lengths(result, [(season, season.share) for season in enough if season.share])
    terms = _terms(result, seasons[0])
    if lengths and not any(map(is_uncertain, enough)):
        lead = fill(_("To {goal}, the shortest yearly closure is {ways}."), goal=aim, ways=lengths)
        return [lead, _("That leaves no room for error."), terms]
    if_exact = (
        _("If the parameters were exact, {ways} would be enough, with no margin.")
        if lengths
        else _("If the parameters are exact, no closed season is needed to {goal}.")
    )
    if_exact = fill(if_exact, ways=lengths, goal=aim)
    if safe := _lengths(result, [(s, share) for s in enough if (share := advised_share(result, s))]):
        template = _("To {goal} with a probability of {wanted}, the shortest yearly closure is {ways}.")
        return [fill(template, goal=aim, wanted=wanted, ways=safe), if_exact if lengths else "", terms]
    if not lengths and not _scheduled_levers(result):
        return []
    if conditions.is_safe(result):
        return [_("The scheduled season is long enough."), if_exact] if lengths else [if_exact]
    if any(season.sure_share is not None for season in enough):
        return [if_exact]
    template = _("No closed season was found to {goal} with a probability of {wanted}.")
    return [fill(template, goal=goal(result, whole=True), wanted=wanted), if_exact, terms if lengths else ""]


def relevant_seasons(result: Result) -> list[ClosedSeason]:
    """The closures for page one. Those that leave a scheduled season standing stay in the table."""
    seasons = list(result.closed_seasons or ()) if is_useful(result) else []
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


def is_useful(result: Result) -> bool:
    """Whether a closure is needed or scheduled, and could matter."""
    needed = any(s.share != 0 or (is_uncertain(s) and s.sure_share) for s in result.closed_seasons or ())
    return bool(needed or _scheduled_levers(result)) and conditions.allows_advice(result)


def is_uncertain(season: ClosedSeason) -> bool:
    return season.draws > 1


def first_day(result: Result, season: ClosedSeason) -> str:
    return calendar.day(season.start / (result.model.year or 1))


def _scheduled_levers(result: Result) -> set[str]:
    """The fisheries that already have a repeating window."""
    closed = {lever for season in result.closed_seasons or () for lever in season.levers}
    return closed & {change.parameter for change in conditions.changes(result) if change.every}


def _terms(result: Result, season: ClosedSeason) -> str:
    """When the closure starts, and what it assumes."""
    template = (
        _("It replaces the scheduled season, from {day}; effort in the open months stays as now.")
        if _scheduled_levers(result)
        else _("It starts on {day}; effort in the open months stays as now.")
    )
    return fill(template, day=first_day(result, season))


def _lengths(result: Result, lengths: Sequence[tuple[ClosedSeason, float]]) -> str:
    model, texts = result.model, []
    for season, share in lengths:
        length = calendar.span(model, share * (model.year or 1), UP)
        fishing = _("all fishing") if season.levers[1:] else words.noun(model, season.levers[0])
        texts.append(fill(_("{length} for {fishing}"), length=length, fishing=fishing))
    return words.one_of(texts)

"""The table of closed seasons, for the Options section."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import calendar, criteria, words
from fishery.reports.advice.seasons import seasons_matter
from fishery.reports.document import Cell, Table
from fishery.reports.rounding import UP, given, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import ClosedSeason


def closed_seasons(result: Result) -> Iterator[Table]:
    if not result.closed_seasons or not seasons_matter(result):
        return
    first = result.closed_seasons[0]
    uncertain, wanted = first.draws > 1, percent(first.confidence)
    rows: list[list[Cell]] = [
        [
            _what_closes(result, season),
            *(_days_and_months(season.sure_share) if uncertain else [None, None]),
            *_days_and_months(season.share),
            calendar.day(season.start / (result.model.year or 1)),
        ]
        for season in result.closed_seasons
    ]
    header = [
        _("What is closed"),
        fill(_("Days, for a probability of {wanted}"), wanted=wanted),
        _("In months"),
    ]
    header += [_("Days, if the parameters are exact"), _("In months"), _("From")]
    notes = [
        _("A closure takes the place of a change of the levers, which stay as they are now."),
        _("The days for exact parameters leave no room for error."),
        _("No effort moves to the open months."),
        _("Each closure replaces any repeating change of what it closes; the rest of the schedule stays.")
        if result.timeline
        else "",
        _("Migration and spawning dates count only if the model has them."),
        fill(_("The probability comes from {draws} draws."), draws=given(first.draws)) if uncertain else "",
    ]
    title = (
        fill(_("Shortest yearly closure that reaches “{region}”"), region=words.region(result.target))
        if criteria.is_region_only(result)
        else _("Shortest yearly closure that meets the objective")
    )
    yield Table(title, header, rows, words.sentences(*notes)).trimmed()


def _what_closes(result: Result, season: ClosedSeason) -> str:
    """The fishing that stops. To close a protected share or a tax would read as lifting it."""
    lever = season.levers[0]
    if season.levers[1:]:
        return _("All fishing")
    if not (closed := criteria.closed_level(result, lever)):
        return words.subject(result.model, lever)
    return fill(_("Fishing, with {lever} at {level}"), lever=lever, level=given(closed, 4))


def _days_and_months(share: float | None) -> list[Cell]:
    if share is None:
        return [_("Not enough"), None]
    return [calendar.days(share, UP), number(12 * share, 2 if share < 0.825 else 3, UP)]

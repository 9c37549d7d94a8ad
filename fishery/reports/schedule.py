"""A schedule in words."""

import math
from collections.abc import Iterable

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, words
from fishery.reports.rounding import given, given_percent
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Change

MAX_ON_PAGE_ONE = 3


def describe(model: Model, changes: Iterable[Change], first_year: int | None = None) -> list[str]:
    """A sentence for each change, which must be of a parameter and not of an effort.

    With the calendar year of time zero, `first_year`, its dates are in calendar years.
    """
    return [f"{_what(model, change)} {_when(model, change, first_year)}." for change in changes]


def of_result(result: Result) -> list[str]:
    """A sentence for each change in a result's schedule, in calendar years where they are known."""
    return describe(result.model, conditions.changes(result), calendar.start_year(result))


def closes(model: Model, change: Change) -> bool:
    """Whether a change takes a fishing lever to zero, and zero is what closes that fishery."""
    catch = model.parameters[change.parameter].catch
    return bool(catch and catch.closed == "0") and 0 in (change.value, change.factor)


def how_to_read(result: Result) -> str:
    """The sentences that say how to read limits and advice under a schedule."""
    if not result.timeline:
        return ""
    changes, parts = conditions.changes(result), []
    if lasting := result.timeline.lasting:
        template = _(
            "The long run, and every figure for “now”, refer to the levels at which it ends: {levels}."
        )
        parts.append(fill(template, levels=words.assignments(lasting, 4)))
    if repeating := list(dict.fromkeys(change.parameter for change in changes if change.every)):
        template = _("Figures for {names} are levels outside the scheduled periods.")
        parts.append(fill(template, names=words.all_of(repeating)))
    if any(change.to is not None and not change.every for change in changes):
        parts.append(_("The long run starts from where the passing changes leave the system."))
    if result.timeline.settled > result.horizon:
        parts.append(
            _("Part of the schedule lies past the horizon: it counts for the outcome, but not in the charts.")
        )
    return words.sentences(*parts)


def _what(model: Model, change: Change) -> str:
    """The start of a change's sentence, worded so that it needs no agreement with its label or symbol."""
    name = words.subject(model, change.parameter)
    if closes(model, change):
        template = _("{name} stops")
    elif change.factor is None or not change.factor:
        template = _("{name} is set to {value}")
    elif change.factor < 1:
        template = _("{name} falls by {share}")
    elif 1 < change.factor < 2:
        template = _("{name} rises by {share}")
    else:
        template = _("{name} is multiplied by {factor}")
    factor = 1 if change.factor is None else change.factor
    share = given_percent(abs(factor - 1))
    return fill(template, name=name, value=given(change.value or 0, 4), share=share, factor=given(factor, 4))


def _when(model: Model, change: Change, first_year: int | None) -> str:
    start = calendar.moment(model, change.start, first_year)
    if change.to is None and (change.steps or 1) > 1:
        template = _("for good, in {count} equal steps {gap} apart, from {start}")
        gap = calendar.span(model, (change.over or 0) / (change.steps or 1))
        return fill(template, count=change.steps, gap=gap, start=start)
    if change.to is None:
        return fill(_("for good, from {start}"), start=start)
    length = calendar.span(model, change.to - change.start)
    if not change.every:
        return fill(_("for {length}, from {start}"), length=length, start=start)
    if not model.year or not math.isclose(change.every, model.year):
        template = _("for {length} in every {period}, from {start}")
        return fill(template, length=length, period=calendar.span(model, change.every), start=start)
    years = change.start / model.year
    if months := calendar.months(years, change.to / model.year):
        template = (
            _("every year from {first} to {last} ({length})") if months[1:] else _("every year in {first}")
        )
        text = fill(template, first=months[0], last=months[-1], length=length)
    else:
        text = fill(_("for {length} every year, from {day}"), length=length, day=calendar.day(years))
    first = calendar.year_of(years)
    if first_year is not None and first > 1:
        return fill(_("{when}, starting in {year}"), when=text, year=first_year + first - 1)
    return fill(_("{when}, starting in year {year}"), when=text, year=first) if first > 1 else text

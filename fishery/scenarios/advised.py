"""Scenarios derived from a result: one that follows its advice, or one that continues from its horizon."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, words
from fishery.reports.advice.seasons import advised_share, relevant_seasons
from fishery.reports.rounding import UP, percent
from fishery.scenarios.changes import setting
from fishery.scenarios.models import Submission
from fishery.scenarios.schedule.effects import effort_levers
from fishery.scenarios.schedule.remainder import remaining_schedule
from models_core import Result
from models_core.definition import (
    MAX_NAME,
    Change,
    Values,
    closed_value,
    nearest_date,
    settling_time,
    time_of_date,
)


@dataclass(frozen=True)
class Offer:
    """Advice that the result page offers to assess as a new scenario.

    `action` is the button's text, and `name` ends the new scenario's name. `levers` has the new levels of
    the levers that move, and `closures` are yearly closed seasons.
    """

    action: str
    name: str
    detail: str
    levers: Values = field(default_factory=dict)
    closures: list[dict[str, Any]] = field(default_factory=list)


def offers(result: Result) -> dict[str, Offer]:
    """The recommendation, most valuable option and shortest closed seasons that change anything, by key."""
    if not result.objective or conditions.is_unusable(result):
        # Advice that was aimed at the region alone, or that rests on an unusable fit, is not to be followed.
        return {}
    return dict([*_lever_offers(result), *_season_offers(result)])


def _lever_offers(result: Result) -> Iterator[tuple[str, Offer]]:
    if (advice := result.recommendation) is None:
        return
    best = (_("Assess the best option found"), _("best option found"))
    advised = (_("Assess the recommendation"), _("recommendation")) if advice.status == "change" else best
    most_value = (_("Assess the option of most value"), _("most value"))
    levels = conditions.present(result)
    other = advice.most_value
    if other and other.levers == advice.option.levers:
        other = None
    for option, texts in ((advice.option, advised), (other, most_value)):
        if option and (moved := {n: v for n, v in option.levers.items() if v != levels[n]}):
            yield str(option.kind), Offer(*texts, " · ".join(map(setting, moved, moved.values())), moved)


def _season_offers(result: Result) -> Iterator[tuple[str, Offer]]:
    """A closed season long enough at the required probability or, failing that, at the scenario's values."""
    model, year = result.model, result.model.year or 1
    shown = relevant_seasons(result)
    for number, season in enumerate(result.closed_seasons or (), 1):
        sure = advised_share(result, season)
        if season not in shown or not (share := season.share if sure is None else sure):
            continue
        # The season is rounded up to a whole day, so that the form can show it as dates.
        last_day = nearest_date(season.start + share * year, year, up=True)
        end = min(time_of_date(*last_day, year), season.start + year)
        window = {"from": season.start, "to": end, "every": year}
        closures = [
            {"parameter": lever, "value": closed_value(model, lever, conditions.present(result))} | window
            for lever in season.levers
        ]
        parts = [words.all_of(season.levers), calendar.span(model, share * year, UP)]
        if sure is None:
            parts.append(_("less than %(confidence)s sure") % {"confidence": percent(season.confidence)})
        offer = Offer(_("Try this closed season"), _("closed season"), " · ".join(parts), closures=closures)
        yield f"closed-season-{number}", offer


def derived_name(original: Submission, ending: str) -> str:
    return f"{Truncator(str(original)).chars(MAX_NAME - 40)} · {ending}"


def scenario_for(original: Submission, result: Result, offer: Offer) -> dict[str, Any]:
    """The original scenario with an offer applied. A closure replaces its lever's repeating changes."""
    scenario, levels = original.scenario, conditions.present(result)
    scenario["name"] = derived_name(original, offer.name)
    for lever, value in offer.levers.items():
        if result.timeline and lever in result.timeline.lasting:
            _set_final_level(scenario, result, lever, value)
        else:
            _set_parameter(scenario, result, lever, value)
        _move_range(scenario, lever, levels[lever], value)
    if closed := [closure["parameter"] for closure in offer.closures]:
        given = scenario.get("schedule", [])
        kept = [change for change in given if not ("every" in change and _lever(change, result) in closed)]
        scenario["schedule"] = [*kept, *offer.closures]
    return scenario


def continued(original: Submission, result: Result) -> dict[str, Any]:
    """A scenario that starts where a result ends, with only the part of its schedule still to come."""
    scenario = original.scenario | {"initial": result.final}
    levels, scenario["schedule"] = remaining_schedule(result)
    for name, value in levels.items():
        _set_parameter(scenario, result, name, value)
    return scenario


def _lever(change: dict[str, Any], result: Result) -> str:
    return effort_levers(result.model).get(change["parameter"], change["parameter"])


def _set_parameter(scenario: dict[str, Any], result: Result, name: str, value: float) -> None:
    """Set a parameter in the way that the scenario gave it: directly, or as an effort."""
    given, names = scenario["parameters"], result.model.parameters[name].effort
    if names and given.pop(names.effort, None) is not None and result.catchability[name]:
        given[names.effort] = value / result.catchability[name]
        given.pop(name, None)
    else:
        given[name] = value


def _set_final_level(scenario: dict[str, Any], result: Result, lever: str, value: float) -> None:
    """Make a lever's lasting changes end at `value`. As in the advice, its earlier steps stay."""
    schedule = scenario["schedule"]
    own = [change for change in schedule if "to" not in change and _lever(change, result) == lever]
    last = settling_time([Change.model_validate(change) for change in own])
    kept = [change for change in schedule if not (change in own and change["from"] == last)]
    scenario["schedule"] = [*kept, {"parameter": lever, "value": value, "from": last}]


def _move_range(scenario: dict[str, Any], lever: str, before: float, value: float) -> None:
    """Move a lever's uncertainty range with the lever, or the draws would undo the change."""
    spread = scenario.get("uncertainty", {}).get("parameters", {}).get(lever, {})
    if "low" in spread:
        ends = spread["low"], spread["high"]
        low, high = sorted(end * value / before if before else end + value for end in ends)
        scenario["uncertainty"]["parameters"][lever] = {"low": low, "high": high} if low < high else {"cv": 0}

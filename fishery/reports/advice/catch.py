"""What the advice costs or gains in catch, at first and in the long run, for each fishery."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from fishery.reports import calendar, catches, conditions, populations, words
from fishery.reports.document import Cell, Table
from fishery.reports.margins import limit_change
from fishery.reports.rounding import DOWN, NEAREST, UP, Number, number, optional
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Option, Values

# A catch that changes by less than this share is said to stay the same.
SAME = 0.005


class Catches(NamedTuple):
    """A catch with the present levers and with those advised."""

    now: float
    advised: float


class Fishery(NamedTuple):
    """A fishery, known by its first lever. `first` is None where a schedule leaves it undefined."""

    lever: str
    state: str
    first: Catches | None
    long_run: Catches


def what_it_yields(result: Result) -> str:
    """The effect on the catch: in amounts for one fishery, and in per cents for several."""
    if len(found := fisheries(result)) == 1:
        return _in_amounts(result, found[0])
    names = [
        populations.names(result.model, [populations.species_of(result.model, one.state)]) for one in found
    ]
    if len(set(names)) < len(names):
        names = [words.quoted(catches.fishery_name(result.model, one.lever)) for one in found]
    return words.sentences(*map(_in_per_cents, names, found)) if _is_change(result) else ""


def catch_table(result: Result) -> Iterator[Table]:
    """The amounts behind the per cents, where there are several fisheries."""
    if len(found := fisheries(result)) < 2:
        return
    moves, year = _is_change(result), calendar.start_year(result)
    rows: list[list[Cell]] = [
        [
            catches.fishery_name(result.model, one.lever),
            optional(one.first.now if one.first else None),
            optional(one.first.advised if one.first and moves else None),
            number(one.long_run.now),
            number(one.long_run.advised) if moves else None,
        ]
        for one in found
    ]
    first = _("At first") if year is None else str(year)
    header = [_("Fishery")] + [
        fill(template, when=when)
        for when in (first, _("Long run"))
        for template in (_("{when}, as now"), _("{when}, as advised"))
    ]
    yield Table(_("Catch of each fishery"), header, rows, catches.note([result])).trimmed()


def fisheries(result: Result) -> list[Fishery]:
    """Each fishery that has a catch, now or as advised. Levers that share a catch count once."""
    if not (option := conditions.advised_option(result)):
        return []
    found = []
    for lever, state in catches.fisheries(result.model).items():
        now, advised = result.yields.get(lever), option.yields.get(lever)
        if now is None or advised is None:
            continue
        scale, first = catches.scale(result, lever), _at_first(result, option, lever)
        if now or advised or (first and any(first)):
            found.append(Fishery(lever, state, first, Catches(scale * now, scale * advised)))
    return found


def _is_change(result: Result) -> bool:
    option = conditions.advised_option(result)
    return bool(option and conditions.moved_levers(result, option))


def _at_first(result: Result, option: Option, lever: str) -> Catches | None:
    """The catch from the starting populations, before they respond."""
    if result.timeline:
        return None

    formula, scale = catches.by_lever(result.model)[lever].formula, catches.scale(result, lever)

    def catch(levers: Values) -> float:
        return scale * float(result.model.evaluate(formula, result.parameters | levers | result.initial))

    both = Catches(catch({}), catch(option.levers))
    return both if all(math.isfinite(amount) and amount >= 0 for amount in both) else None


def _in_amounts(result: Result, fishery: Fishery) -> str:
    year, moves, first = calendar.start_year(result), _is_change(result), fishery.first

    def amount(pair: Catches) -> str:
        advised, now = number(pair.advised), number(pair.now)
        is_same = not moves or advised.text == now.text
        return advised.text if is_same else fill(_("{advised} instead of {now}"), advised=advised, now=now)

    if not first:
        template = _("In the long run, it is {later} ({unit}).")
    elif year is None:
        template = _("At first it is {first}; in the long run, {later} ({unit}).")
    else:
        template = _("In {year} it is {first}; in the long run, {later} ({unit}).")
    amounts = {"first": amount(first) if first else "", "later": amount(fishery.long_run)}
    return fill(template, year=year, unit=catches.unit(result, fishery.lever), **amounts)


def _in_per_cents(species: str, fishery: Fishery) -> str:
    first, later = fishery.first, fishery.long_run
    if first and not first.advised and not later.advised:
        return fill(_("The catch of {species} stops."), species=species)
    trend = _trend(later, from_none=_("is no longer lost") if not first or first.now else _("continues"))
    if not first:
        return fill(_("In the long run, the catch of {species} {later}."), species=species, later=trend)
    if first.now > first.advised > 0 and (1 - SAME) * later.now > later.advised > 0:
        template = _("The catch of {species} falls by {first} at first and {later} in the long run.")
        return fill(template, species=species, first=_share(first, away=True), later=_share(later))
    template = _("The catch of {species} {first} at first, and in the long run {later}.")
    return fill(template, species=species, first=_trend(first, from_none=_("opens"), away=True), later=trend)


def _trend(pair: Catches, *, from_none: str, away: bool = False) -> str:
    """The verb for a change of catch."""
    now, advised = pair
    if abs(advised - now) <= SAME * now:
        return _("stays the same") if now else _("is nil")
    if not now or not advised:
        return from_none if advised else _("stops")
    return fill(
        _("rises by {share}") if advised > now else _("falls by {share}"), share=_share(pair, away=away)
    )


def _share(pair: Catches, *, away: bool = False) -> str:
    """The size of a change. With `away`, it is rounded as that of a lever is, so that the two agree."""
    side = (UP if pair.advised > pair.now else DOWN) if away else NEAREST
    return unsigned(limit_change(pair.advised, pair.now, side))


def unsigned(change: Number | None) -> str:
    return change.text.lstrip("+−") if change else ""

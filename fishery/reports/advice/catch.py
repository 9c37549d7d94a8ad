"""What the advice costs or gains in catch, at first and in the long run, for each fishery."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, populations, words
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
    """The catch of one state, over all its levers. `first` is None where a schedule leaves it undefined."""

    state: str
    unit: str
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
        names = [words.quoted(words.label(result.model, one.state)) for one in found]
    return words.sentences(*map(_in_per_cents, names, found)) if _is_change(result) else ""


def catch_table(result: Result) -> Iterator[Table]:
    """The amounts behind the per cents, where there are several fisheries."""
    if len(found := fisheries(result)) < 2:
        return
    moves, year = _is_change(result), calendar.start_year(result)
    rows: list[list[Cell]] = [
        [
            words.in_unit(words.label(result.model, one.state), one.unit),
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
    yield Table(_("Catch of each fishery"), header, rows).trimmed()


def fisheries(result: Result) -> list[Fishery]:
    """Each fishery that has a catch, now or as advised. Levers that share a catch count once."""
    if not (option := conditions.advised_option(result)):
        return []
    model, found = result.model, []
    for lever, *_others in model.fisheries:
        catch, now, advised = (
            model.parameters[lever].catch,
            result.yields.get(lever),
            option.yields.get(lever),
        )
        if catch is None or now is None or advised is None:
            continue
        scale, unit = _unit(result, lever, catch.state)
        first = _at_first(result, option, catch.formula, scale)
        if now or advised or (first and any(first)):
            found.append(Fishery(catch.state, unit, first, Catches(scale * now, scale * advised)))
    return found


def _is_change(result: Result) -> bool:
    option = conditions.advised_option(result)
    return bool(option and conditions.moved_levers(result, option))


def _at_first(result: Result, option: Option, formula: str, scale: float) -> Catches | None:
    """The catch from the starting populations, before they respond."""
    if result.timeline:
        return None

    def catch(levers: Values) -> float:
        return scale * float(result.model.evaluate(formula, result.parameters | levers | result.initial))

    both = Catches(catch({}), catch(option.levers))
    return both if all(math.isfinite(amount) and amount >= 0 for amount in both) else None


def _unit(result: Result, lever: str, state: str) -> tuple[float, str]:
    """The factor that puts a yield in the unit shown, and that unit: for a fit, that of its catch series."""
    model, fit = result.model, conditions.estimate(result)
    if fit and fit.history and (past := fit.history.catches.get(lever)):
        unit = words.sentences(words.read(fit.catch_unit), _("per year"))
        return past.scale * (model.year or 1), unit if fit.catch_unit else _(
            "per year, in the unit of the data"
        )
    return 1, words.yield_unit(model, state)


def _in_amounts(result: Result, fishery: Fishery) -> str:
    year, moves, first = calendar.start_year(result), _is_change(result), fishery.first

    def amount(catches: Catches) -> str:
        advised, now = number(catches.advised), number(catches.now)
        is_same = not moves or advised.text == now.text
        return advised.text if is_same else fill(_("{advised} instead of {now}"), advised=advised, now=now)

    if not first:
        template = _("In the long run, it is {later} ({unit}).")
    elif year is None:
        template = _("At first it is {first}; in the long run, {later} ({unit}).")
    else:
        template = _("In {year} it is {first}; in the long run, {later} ({unit}).")
    amounts = {"first": amount(first) if first else "", "later": amount(fishery.long_run)}
    return fill(template, year=year, unit=fishery.unit, **amounts)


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


def _trend(catches: Catches, *, from_none: str, away: bool = False) -> str:
    """The verb for a change of catch."""
    now, advised = catches
    if abs(advised - now) <= SAME * now:
        return _("stays the same") if now else _("is nil")
    if not now or not advised:
        return from_none if advised else _("stops")
    return fill(
        _("rises by {share}") if advised > now else _("falls by {share}"), share=_share(catches, away=away)
    )


def _share(catches: Catches, *, away: bool = False) -> str:
    """The size of a change. With `away`, it is rounded as that of a lever is, so that the two agree."""
    side = (UP if catches.advised > catches.now else DOWN) if away else NEAREST
    return unsigned(limit_change(catches.advised, catches.now, side))


def unsigned(change: Number | None) -> str:
    return change.text.lstrip("+−") if change else ""

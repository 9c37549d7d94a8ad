"""Catches as reports give them: each fishery once, and in the unit of the catch series if a fit had one."""

from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _

from fishery.reports import conditions, populations, words
from fishery.reports.rounding import Number, number
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Catch, PastCatch

Yields = Mapping[str, float | None]


def by_lever(model: Model) -> dict[str, Catch]:
    """The catch of each fishing lever."""
    return {lever: catch for lever in model.levers if (catch := model.parameters[lever].catch)}


def fisheries(model: Model) -> dict[str, str]:
    """The fished state of each fishery, by its first lever."""
    return {levers[0]: by_lever(model)[levers[0]].state for levers in model.fisheries}


def fishery_name(model: Model, lever: str) -> str:
    """The fishery of a lever, named by what it takes, and by its levers too if another takes the same."""
    state = by_lever(model)[lever].state
    shared = list(fisheries(model).values()).count(state) > 1
    key = populations.species_of(model, state)
    name = words.label(model, state) if model.members[key][1:] else populations.species_label(model, key)
    return words.in_unit(name, ", ".join(_fishery(model, lever)) if shared else "")


def scale(result: Result, lever: str) -> float:
    """The factor that puts a lever's yield in `unit`."""
    return past.scale * (result.model.year or 1) if (past := recorded(result, lever)) else 1


def unit(result: Result, lever: str) -> str:
    state = by_lever(result.model)[lever].state
    if not (fit := conditions.estimate(result)) or not (past := recorded(result, lever)):
        return words.yield_unit(result.model, state)
    own = words.unit(result.model, state) if past.scale == 1 else ""
    return words.sentences(words.read(fit.catch_unit) or own or _("catch units"), _("per year"))


def axis(result: Result, lever: str) -> str:
    """The title of an axis for a lever's yield."""
    state = by_lever(result.model)[lever].state
    return words.in_unit(words.yield_name(result.model, state), unit(result, lever))


def amount(result: Result, lever: str, yields: Yields) -> Number | None:
    return None if (found := yields.get(lever)) is None else number(scale(result, lever) * found)


def total(result: Result, yields: Yields) -> Number | None:
    """The catch of all fisheries; None if one is unknown or their units differ."""
    levers = fisheries(result.model)
    known = [found.value for lever in levers if (found := amount(result, lever, yields))]
    units = {unit(result, lever) for lever in levers}
    return number(sum(known)) if len(units) == 1 and len(known) == len(levers) else None


def columns(result: Result, yields: Yields) -> dict[str, Number | None]:
    """The catch of each fishery by its heading, if there are several."""
    levers = fisheries(result.model)
    return {
        fill(_("Catch: {stock}"), stock=fishery_name(result.model, lever)): amount(result, lever, yields)
        for lever in (levers if len(levers) > 1 else ())
    }


def note(results: Iterable[Result]) -> str:
    """The sentence that gives the units of these results' catches."""
    units = dict.fromkeys(unit(one, lever) for one in results for lever in fisheries(one.model))
    return fill(_("Catches: {units}."), units=words.all_of(units)) if units else ""


def _fishery(model: Model, lever: str) -> list[str]:
    return next(levers for levers in model.fisheries if lever in levers)


def recorded(result: Result, lever: str) -> PastCatch | None:
    """The catch series of a lever's fishery, if the scenario comes from a fit."""
    fit = conditions.estimate(result)
    series = fit.history.catches if fit and fit.history else {}
    return next((series[name] for name in _fishery(result.model, lever) if name in series), None)

"""The standing in words: the headline, each species against its limit, and what could not be judged."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import calendar, conditions, criteria, populations, words
from fishery.reports.advice.outcome import population_behaviour, premise, what_happens
from fishery.reports.document import Badge
from fishery.reports.rounding import given_percent
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Option, Standing


def headline(result: Result) -> tuple[Badge, str]:
    """The standing, and beside it the region with the reason. Without a standing, the region alone."""
    if not (standing := result.standing) or conditions.breakdown(result):
        return Badge.verdict(result), _region_remark(result)
    reasons = {
        "safe": _("this is the wanted outcome") if standing.region_only else _("the objective is met"),
        "at-risk": _("this is the wanted outcome, but it is not sure enough")
        if standing.region_only
        else _("the objective is met, but not surely enough"),
    }
    reason = reasons.get(standing.verdict) or shortfalls(result, standing, result.lost)[0]
    return Badge.standing(standing.verdict), f"{words.region(result.region)}: {reason}."


def shortfalls(result: Result, health: Standing | Option, lost: Sequence[str]) -> list[str]:
    """The clauses that say how a setting fails the objective, gravest first."""
    model, clauses = result.model, []
    gone = populations.species(model, lost)
    if model.region(lost) != result.target:
        pests = populations.species(model, model.states.keys() - lost, ["nuisance"])
        if result.target in ("coexistence", "persistence", "algae-free"):
            stays = ngettext(
                "{species} does not go away",
                "{species} do not go away",
                populations.plural_count(model, pests),
            )
            clauses.append(populations.disappear(model, gone))
            unwanted = pests and result.target == "algae-free"
            clauses.append(fill(stays, species=populations.names(model, pests)) if unwanted else "")
        if not any(clauses):
            clauses.append(fill(_("the wanted outcome is “{region}”"), region=words.region(result.target)))
    if under := [key for key in health.below_limit if key not in gone]:
        template = ngettext(
            "{species} ends under the limit",
            "{species} end under the limit",
            populations.plural_count(model, under),
        )
        clauses.append(fill(template, species=populations.names(model, under)))
    if criteria.forbids_overfishing(result):
        clauses.append(
            _overfishing_of(model, [k for k in _fished(model, health.overfishing) if k not in gone])
        )
    return [clause for clause in clauses if clause] or [_("the objective is not met")]


def prospects(result: Result) -> list[str]:
    """What happens in the long run, with the level of the most depleted species, and then small print."""
    standing = result.standing
    if not standing or standing.region_only or conditions.breakdown(result):
        return [what_happens(result)]
    levels = surviving_levels(result.model, standing.depletion, result.lost)
    level = lowest_level(result, levels, with_limit=True) if levels else ""
    today = _today(result, standing)
    if result.region != result.target:
        # What is lost comes first, and the Status section has the state of the rest.
        depleted = words.capital(level) + "." if levels.keys() & standing.below_limit else ""
        return [words.sentences(today, what_happens(result)), depleted]
    if level and not result.lost:
        texts = [premise(result, level), population_behaviour(result)]
    else:
        texts = [what_happens(result), words.capital(level) + "." if level else ""]
    return [words.sentences(today, *texts, _overfishing(result, standing))]


def surviving_levels(
    model: Model, depletion: Mapping[str, float | None], lost: Sequence[str]
) -> dict[str, float]:
    """The depletion of each species that persists and has a limit."""
    gone = populations.species(model, lost)
    return {key: share for key, share in depletion.items() if share is not None and key not in gone}


def lowest_level(result: Result, levels: Mapping[str, float], *, with_limit: bool = False) -> str:
    """The clause that gives the long-run level of the most depleted species."""
    key = min(levels, key=lambda key: levels[key])
    count = populations.plural_count(result.model, [key])
    template = ngettext(
        "{species} ends at {share} of its unfished level",
        "{species} end at {share} of their unfished level",
        count,
    )
    text = fill(
        template,
        species=populations.names(result.model, [key]),
        share=criteria.share_of_unfished(levels[key]),
    )
    if with_limit and result.objective and result.objective.limit:
        return fill(_("{level} (limit: {limit})"), level=text, limit=given_percent(result.objective.limit))
    return text


def not_judged(result: Result) -> str:
    """Why only the region is judged, and what would allow the rest."""
    if not (standing := result.standing) or not standing.region_only or conditions.breakdown(result):
        return ""
    if not standing.missing:
        return _(
            "Only which species persist is judged. A limit and overfishing need a model with fishing in it."
        )
    template = _(
        "Only which species persist is judged. For the limit, overfishing and the catch, give a value to "
        "{names}."
    )
    names = words.all_of(
        f"{name} ({words.lower(text)})" if (text := words.meaning(result.model, name)) else name
        for name in standing.missing
    )
    return fill(template, names=names)


def _region_remark(result: Result) -> str:
    if conditions.breakdown(result):
        return _("The model breaks down from this start.")
    if result.model.is_real:
        return (
            _("This is the long-run behaviour from this start.") if conditions.is_determined(result) else ""
        )
    if result.region == result.target:
        return _("This is the wanted region, which alone does not show that the fishery is healthy.")
    template = (
        _("This is not the wanted outcome, which is “{region}”.")
        if result.region
        else _("The wanted outcome is “{region}”.")
    )
    return fill(template, region=words.region(result.target))


def _today(result: Result, standing: Standing) -> str:
    """The estimated level of a single stock as the scenario starts. Other starts are no estimates."""
    if (year := calendar.start_year(result)) is None or len(standing.unfished) != 1:
        return ""
    ((key, unfished),) = standing.unfished.items()
    if not unfished:
        return ""
    share = sum(result.initial[state] for state in result.model.members[key]) / unfished
    template = _("Abundance in {year} is {share} of the unfished level.")
    return fill(template, year=year, share=criteria.share_of_unfished(share))


def _overfishing(result: Result, standing: Standing) -> str:
    """How hard the surviving species are overfished. The rate on a stock that is lost says nothing."""
    model, gone = result.model, populations.species(result.model, result.lost)
    ratios = {
        key: criteria.harvest_ratio(standing, lever)
        for lever in standing.overfishing
        if (key := _fished(model, [lever])[0]) not in gone
    }
    if not ratios:
        return ""
    times = words.all_of(ratios.values())
    template = (
        _("The harvest rate of {species} is {times} times that at MSY.")
        if criteria.forbids_overfishing(result)
        else _("The harvest rate of {species} is {times} times that at MSY, which this scenario allows.")
    )
    return fill(template, species=populations.names(model, list(ratios)), times=times)


def _fished(model: Model, levers: Sequence[str]) -> list[str]:
    """The species that these levers catch, each once."""
    catches = (model.parameters[lever].catch for lever in levers)
    return list(dict.fromkeys(populations.species_of(model, catch.state) for catch in catches if catch))


def _overfishing_of(model: Model, keys: Sequence[str]) -> str:
    return (
        fill(_("there is overfishing of {species}"), species=populations.names(model, keys)) if keys else ""
    )

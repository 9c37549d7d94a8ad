"""What happens: which species persist, how the system behaves, and which other outcomes compete."""

import math
from collections.abc import Collection

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import calendar, conditions, criteria, populations, words
from fishery.reports.rounding import DOWN, number, percent
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Attractor

MAX_NAMED = 3


def what_happens(result: Result) -> str:
    if notice := conditions.breakdown(result):
        return words.read(notice.text)
    if not conditions.is_determined(result):
        reason = words.read(result.reason) if result.reason else ""
        return words.sentences(_("The long-run outcome could not be determined."), reason)
    model = result.model
    if model.is_real:
        return words.sentences(_real_behaviour(result), _chaos(result))
    clause = species_outcomes(model, result.lost, populations.absent_states(result), result)
    return words.sentences(premise(result, clause), _absence(result), population_behaviour(result))


def premise(result: Result, clause: str) -> str:
    """A clause on the long run as a sentence, which starts with what it supposes."""
    present = conditions.present(result)
    levers = [lever for group in result.model.fisheries for lever in group]
    fishing = any(present[lever] != criteria.closed_level(result, lever) for lever in levers)
    template = _("If fishing stays as it is, {fates}.") if fishing else _("Under these conditions, {fates}.")
    template = _("With this schedule, {fates}.") if result.timeline else template
    return fill(template, fates=clause) if clause else ""


def population_behaviour(result: Result) -> str:
    """The sentences on how abundance moves; empty if it settles."""
    return words.sentences(_population_behaviour(result), _chaos(result))


def species_outcomes(
    model: Model, lost: Collection[str], absent: Collection[str] = (), result: Result | None = None
) -> str:
    """The clause that says what becomes of each species that starts present. A `result` dates collapses."""
    present = [state for state in model.states if state not in absent]
    gone = [state for state in present if state in lost]
    losses = populations.species(model, gone)
    dates = {
        key: _runs_out(result, key)
        for key in losses
        if result and all(state in result.collapse for state in model.members[key])
    }
    clauses = list(dates.values())
    clauses.append(populations.disappear(model, [key for key in losses if key not in dates]))
    cleared = populations.species(model, gone, ["nuisance"])
    clauses.append(populations.disappear(model, cleared))
    clause = words.all_of(filter(None, clauses))
    survivors = [key for key in populations.species(model, present) if key not in losses]
    kept = populations.persist(model, survivors)
    if len(survivors) > MAX_NAMED and len(survivors) == len(model.members) - len(losses) - len(cleared):
        kept = _("the other species persist") if clause else _("every species persists")
    if clause and kept:
        clause = fill(_("{losses}, while {survivors}"), losses=clause, survivors=kept)
    clause = clause or kept
    pests = [key for key in populations.species(model, present, ["nuisance"]) if key not in cleared]
    if not clause or not pests:
        return clause or populations.persist(model, pests)
    count = populations.plural_count(model, pests)
    template = ngettext(
        "{fates}, but {species} does not go away", "{fates}, but {species} do not go away", count
    )
    return fill(template, fates=clause, species=populations.names(model, pests))


def competing_outcomes(result: Result) -> str:
    """The other outcomes at the same settings, and the least shock that leads to one."""
    others = [attractor for attractor in result.attractors if not attractor.reached]
    only_by_arrival = populations.absent_states(result) and len(result.attractors) < 2
    if not others or not conditions.is_determined(result) or only_by_arrival:
        return ""
    template = _(
        "The outcome depends on the start: with the same settings but from certain other levels, {outcomes}."
    )
    text = fill(template, outcomes=words.one_of(dict.fromkeys(difference(result, one) for one in others)))
    harmful = [
        (shock.share, shock.species)
        for shock in (result.basins.shocks if result.basins else ())
        if shock.share is not None and shock.attractor is not None
        if result.attractors[shock.attractor].region != result.target
    ]
    if not harmful:
        return text
    share, key = min(harmful, key=lambda shock: shock[0])
    template = _(
        "Once the system has settled, a one-off loss of more than {share} of {species} can tip it over."
    )
    species = populations.names(result.model, [key])
    return words.sentences(text, fill(template, share=percent(share, DOWN), species=species))


def difference(result: Result, attractor: Attractor) -> str:
    """The clause that says how another attractor differs from the one that the scenario reaches."""
    if clause := populations.change_clause(result.model, result.lost, attractor.lost):
        return clause
    if attractor.behaviour == "unbounded":
        return _("growth has no limit")
    resting = attractor.behaviour == "steady" or conditions.is_seasonal(result, attractor)
    if result.model.is_real:
        return _("the system settles elsewhere") if resting else _("the system oscillates in another way")
    return _("the populations settle at other levels") if resting else _("the populations swing")


def _runs_out(result: Result, key: str) -> str:
    model = result.model
    count, time = populations.plural_count(model, [key]), max(result.collapse[s] for s in model.members[key])
    if (year := calendar.calendar_year(result, time)) is not None:
        template = ngettext("{species} runs out by {year}", "{species} run out by {year}", count)
        return fill(template, species=populations.names(model, [key]), year=year)
    template = ngettext("{species} runs out after {time}", "{species} run out after {time}", count)
    return fill(template, species=populations.names(model, [key]), time=words.duration(model, time, DOWN))


def _absence(result: Result) -> str:
    if not (keys := populations.absent_species(result, ["prey", "predator", "stock", "nuisance"])):
        return ""
    count = populations.plural_count(result.model, keys)
    template = ngettext("{species} is absent from the start.", "{species} are absent from the start.", count)
    text = words.capital(fill(template, species=populations.names(result.model, keys)))
    if result.region != result.target:
        return text
    return words.sentences(text, _("This verdict does not say what would follow an arrival."))


def _population_behaviour(result: Result) -> str:
    period = result.outcome.period if result.outcome else None
    if period and conditions.is_seasonal(result, result.outcome):
        template = _(
            "Abundance follows the schedule and repeats after {period}; that is not a population cycle."
        )
        swings = any(conditions.oscillation_range(result.outcome, state) for state in result.model.states)
        return fill(template, period=calendar.span(result.model, period)) if swings else ""
    if result.behaviour == "cycle" and period:
        template = (
            _("Abundance does not settle: it repeats every {period}.")
            if result.model.is_discrete
            else _("Abundance does not settle: it rises and falls in a cycle of about {period}.")
        )
        return fill(template, period=words.duration(result.model, period))
    if result.behaviour == "irregular" and conditions.period(result):
        return _("Abundance rises and falls in a way that does not repeat with the schedule.")
    if result.behaviour in ("cycle", "irregular"):
        return _("Abundance does not settle: it rises and falls irregularly.")
    if result.behaviour == "unbounded" and not result.model.are_pressures(result.growing):
        return _(
            "In this model growth has no limit, which is true of no real population: trust only the short "
            "term."
        )
    if result.behaviour == "unbounded":
        trends = words.all_of(words.quoted(words.label(result.model, name)) for name in result.growing)
        return fill(_("In this model, the level of {trends} rises for ever."), trends=trends)
    return ""


def _real_behaviour(result: Result) -> str:
    """The long-run behaviour in the real domain, where a state is not a population."""
    model, outcome = result.model, result.outcome
    if result.behaviour == "unbounded":
        return _("The solution grows without limit.")
    if result.behaviour == "steady":
        levels = words.all_of(
            f"{name} = {number(level)}"
            for name in model.states
            if (level := conditions.long_run(result, name)) is not None
        )
        template = _("The system comes to rest at {levels}.") if levels else _("The system comes to rest.")
        return fill(template, levels=levels)
    if not outcome or not outcome.period:
        return _("The system keeps moving within bounds, and was not found to repeat itself.")
    if conditions.is_seasonal(result, outcome):
        template = _("The system follows the schedule and repeats after {period}.")
    elif model.is_discrete:
        template = _("The system repeats every {period}.")
    else:
        template = _("The system oscillates, with a period of about {period}.")
    return fill(template, period=words.duration(model, outcome.period))


def _chaos(result: Result) -> str:
    """A sentence on chaos, unless the largest exponent is too small to matter within the horizon."""
    rate = (result.lyapunov[0] if result.lyapunov else None) or 0
    if result.behaviour != "irregular" or rate * min(result.horizon, result.model.horizon) < 0.1:
        return ""
    template = _("The motion is chaotic: a small difference in the start doubles about every {time}.")
    return fill(template, time=words.duration(result.model, math.log(2) / rate))

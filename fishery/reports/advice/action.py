"""What to do: the one change advised, or the best compromise and what it gives up."""

import math
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, criteria, populations, words
from fishery.reports.advice.catch import unsigned
from fishery.reports.advice.standing import lowest_level, shortfalls, surviving_levels
from fishery.reports.margins import boundaries, level_now, option_setting
from fishery.reports.rounding import DOWN, NBSP, UP, given, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Option, Recommendation, RiskCurve, settling_time

# A rebuilding shorter than this share of the horizon is too brief to mention.
MIN_REBUILDING = 0.005


def what_to_change(result: Result) -> list[str]:
    """The sentences to act on, and then small print."""
    if refusal := _refusal(result):
        return [refusal]
    if not (advice := result.recommendation):
        return [_("This result has no recommendation, so it advises no level of fishing.")]
    option, rebuilding = advice.option, _rebuilding(result, advice.option)
    if advice.status == "keep":
        text = _("Nothing beyond the schedule is needed.") if result.timeline else _("No change is needed.")
        return [words.sentences(text, rebuilding)]
    if not result.model.managed:
        return [words.sentences(_("No measure in the model changes this."), _site_needed(result, advice))]
    moved = conditions.moved_levers(result, option)
    timed = result.model.managed if advice.status == "unreachable" else moved
    terms = [_harder(result, advice), *_timing(result, timed, sooner=advice.status != "change")]
    if advice.status == "change":
        action = words.capital(_actions(result, option)) + "."
        return [words.sentences(action, *terms), _outcome(result, option), rebuilding]
    text = words.sentences(*_compromise(result, advice), *terms)
    if advice.status == "unsure":
        return [text, _outcome(result, option) if moved else ""]
    return [text, *_gains(result, option)] if moved else [text]


def _goal(result: Result) -> str:
    """What advice aims at, in the infinitive: the objective, or the region where only that is judged."""
    if not criteria.is_region_only(result):
        return _("meet the objective")
    if result.target not in ("coexistence", "persistence"):
        return fill(_("reach “{region}”"), region=words.region(result.target))
    valued = criteria.valued_species(result.model)
    template = _("keep every species") if len(valued) > 2 else _("keep {species}")
    return fill(template, species=populations.names(result.model, valued))


def _refusal(result: Result) -> str:
    """Why there is no advice, whatever the levers could do; empty if there can be some."""
    refused = _("Do not set effort from this scenario.")
    if conditions.breakdown(result):
        return words.sentences(refused, _("Check the equations and their values."))
    if result.region is None:
        return words.sentences(refused, _("Try slightly different values, and compare the results."))
    if result.region != result.target and (absent := populations.absent_species(result)):
        template = _("No change of the levers brings back {species}.")
        text = fill(template, species=populations.names(result.model, absent))
        return words.sentences(
            text, _("Give a starting level above zero to see whether persistence is possible.")
        )
    if not result.model.levers:
        return _("The model names no lever that a manager can set, so there is no advice on what to change.")
    if result.behaviour == "unbounded" and not result.model.are_pressures(result.growing):
        return words.sentences(refused, _("Use a model in which growth has a limit."))
    if not result.objective:
        return _(
            "This result judged only who survives, not whether the stocks are healthy. For advice, copy the "
            "scenario and assess it again."
        )
    return ""


def _outcome(result: Result, option: Option) -> str:
    """Where an option leaves the most depleted species or, without a limit, what it saves."""
    levels = surviving_levels(result.model, option.depletion, option.lost)
    clause = populations.change_clause(result.model, result.lost, option.lost)
    clause = lowest_level(result, levels) if levels else clause
    return fill(_("With this change, {outcome}."), outcome=clause) if clause else ""


def _rebuilding(result: Result, option: Option) -> str:
    """How long some species is under its limit, even with the advice followed."""
    if (time := option.rebuilt or 0) < MIN_REBUILDING * result.model.horizon:
        return ""
    if (year := calendar.decimal_year(result, time)) is not None:
        return fill(_("Abundance stays above the limit only from {year}."), year=math.ceil(year - 1e-9))
    return fill(
        _("Abundance stays above the limit only after {time}."), time=words.duration(result.model, time, UP)
    )


def _compromise(result: Result, advice: Recommendation) -> list[str]:
    """What to do when no setting meets the objective, or none surely enough, and what that gives up."""
    option, aim = advice.option, _goal(result)
    actions = _actions(result, option) if option.region else ""
    if advice.status == "unsure":
        template = _("No setting was found to {goal} with a probability of {wanted}.")
        lead = fill(template, goal=aim, wanted=percent(advice.confidence))
        if not actions:
            return [lead, _("None does clearly better than the present one.")]
        return [lead, fill(_("The best available is to {actions}."), actions=actions)]
    lead = fill(_("No setting was found to {goal}."), goal=aim)
    if not actions:
        return [lead, _("None does clearly better than the present one."), _site_needed(result, advice)]
    costs = words.all_of(shortfalls(result, option, option.lost))
    return [
        lead,
        fill(_("The best compromise is to {actions}. Even so, {costs}."), actions=actions, costs=costs),
    ]


def _gains(result: Result, option: Option) -> Iterator[str]:
    """What a compromise saves, and how far it lowers each nuisance."""
    model = result.model
    saved = set(populations.species(model, result.lost)) - set(populations.species(model, option.lost))
    if saved:
        species = populations.names(model, [key for key in model.members if key in saved])
        yield fill(_("This change saves {species}."), species=species)
    for name, state in model.states.items():
        now, then = result.outcome.mean[name] if result.outcome else None, option.abundance[name]
        if state.role == "nuisance" and now and then is not None and then < now:
            template = _("This change lowers the level of {species} from {now} to {then}.")
            species = populations.names(model, [state.species or name])
            yield fill(template, species=species, now=number(now), then=number(then))


def _harder(result: Result, advice: Recommendation) -> str:
    """A warning that the advice fishes something harder than now."""
    model = result.model
    catches = [model.parameters[lever].catch for lever in advice.harder]
    keys = list(dict.fromkeys(populations.species_of(model, catch.state) for catch in catches if catch))
    template = _("This means more fishing of {species} than now.")
    return fill(template, species=populations.names(model, keys)) if keys else ""


def _site_needed(result: Result, advice: Recommendation) -> str:
    """The conditions, which no manager sets, under which the scenario would be safe."""
    model, curves = result.model, result.risk.curves if result.risk else {}
    unmanaged = [lever for lever in model.levers if lever not in model.managed]
    sure = {
        lever: number(level, 2, UP if level > conditions.present(result)[lever] else DOWN)
        for lever in unmanaged
        if lever in curves and (level := _nearest_sure(result, lever, curves[lever], advice)) is not None
    }
    limits = reversed(boundaries(result)) if result.region != result.target else ()
    needs = sure or {limit.lever: limit.level() for limit in limits if limit.lever in unmanaged}
    clauses = [
        fill(
            _("{lever} is at least {level} (here, {now})")
            if level.value > conditions.present(result)[lever]
            else _("{lever} is at most {level} (here, {now})"),
            lever=words.noun(model, lever),
            level=level,
            now=given(conditions.present(result)[lever], 3),
        )
        for lever, level in needs.items()
    ]
    template = (
        _("It would be safe at a site where {conditions}.")
        if sure
        else _("It would take a site where {conditions}, and that leaves no room for error.")
    )
    return fill(template, conditions=words.one_of(clauses)) if clauses else ""


def _nearest_sure(result: Result, lever: str, curve: RiskCurve, advice: Recommendation) -> float | None:
    """The nearest level on a risk curve that has the probability required."""
    sure = [x for x, share in zip(curve.values, curve.probability, strict=True) if share >= advice.confidence]
    return min(sure, key=lambda level: abs(level - conditions.present(result)[lever]), default=None)


def _timing(result: Result, levers: Iterable[str], *, sooner: bool) -> list[str]:
    """When advice on these levers applies. It replaces the last step of their lasting changes."""
    model, by_start = result.model, dict[float, list[str]]()
    for lever in levers:
        own = [c for c in conditions.changes(result) if c.parameter == lever and c.to is None]
        if own and (last := settling_time(own)):
            by_start.setdefault(last, []).append(words.noun(model, lever))
    template = _("For {lever}, this applies from {start}; until then it follows the schedule.")
    texts = [
        fill(template, lever=words.all_of(nouns), start=calendar.dated_moment(result, last))
        for last, nouns in by_start.items()
    ]
    return [*texts, _("Acting sooner may do better.")] if texts and sooner else texts


def _actions(result: Result, option: Option) -> str:
    """An option as things to do; empty if it changes nothing."""
    by_verb: dict[str, list[str]] = {}
    for lever in conditions.moved_levers(result, option):
        verb, change = _action(result, option, lever)
        by_verb.setdefault(verb, []).append(change)
    return words.all_of(fill(verb, changes=words.all_of(changes)) for verb, changes in by_verb.items())


def _action(result: Result, option: Option, lever: str) -> tuple[str, str]:
    """The template of the verb for a lever's change, and the change itself."""
    value, present = option.levers[lever], conditions.present(result)
    level, change = option_setting(result, option, lever)
    down = value < present[lever]
    closed = criteria.closed_level(result, lever)
    verb = _("reduce {changes}") if down else _("increase {changes}")
    template = _("{lever} from {now} to {level}")
    if closed is not None and closed > present[lever] and not down:
        # More of this lever means less fishing, so a per cent of it would mislead.
        verb = (
            _("stop the fishing by raising {changes}")
            if value >= closed
            else _("fish less by raising {changes}")
        )
    elif down and not value:
        template = _("{lever} to zero")
    elif change is not None and change.value <= 1:
        template = _("{lever} by {share} ({setting})")
    noun, now = words.noun(result.model, lever), level_now(result, lever)
    setting = f"{lever}{NBSP}={NBSP}{level}"
    return verb, fill(template, lever=noun, share=unsigned(change), setting=setting, level=level, now=now)

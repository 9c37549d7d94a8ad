"""What to change: the recommendation, and the limits that it keeps clear of."""

import math
from collections.abc import Iterable

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, populations, words
from fishery.reports.advice.warnings import overfishing
from fishery.reports.margins import (
    ON_THE_LIMIT,
    Boundary,
    limit_change,
    limit_level,
    nearest_boundaries,
    option_setting,
)
from fishery.reports.rounding import DOWN, UP, Number, given, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Option, Recommendation, settling_time

# A recovery shorter than this share of the horizon means that the start was not depleted.
MIN_RECOVERY = 0.02


def what_to_change(result: Result) -> list[str]:
    """The sentence to act on, then any that qualify it."""
    if conditions.breakdown(result):
        return [_("Do not set effort from this scenario."), _("Check the equations and their values.")]
    if result.region is None:
        return [
            _("Do not set effort from this scenario."),
            _("Try slightly different values, and compare the results."),
        ]
    if result.region != result.target and (absent := populations.absent_species(result)):
        template = _("No change of the levers brings back {species}.")
        text = fill(template, species=populations.names(result.model, absent))
        return [text, _("Give a starting level above zero to see whether persistence is possible.")]
    if not result.model.levers:
        return [
            _("The model names no lever that a manager can set, so there is no advice on what to change.")
        ]
    limits = _margin(result) if result.region == result.target else _least_changes(result)
    if advice := result.recommendation:
        if advice.status == "unreachable":
            first, *rest = _unreachable(result, advice.option)
            return [words.sentences(first, *_timing(result, result.model.levers, sooner=True)), *rest]
        moved = conditions.moved_levers(result, advice.option)
        action = words.sentences(
            _recommended(result, advice),
            *_timing(result, moved, sooner=advice.status == "unsure"),
            *(overfishing(result) if conditions.is_safe(result) else ()),
        )
        return [action, _recovery(result, advice.option), limits]
    if result.profiles and not limits:
        template = _("No single lever, within the range examined, is enough to {goal}.")
        return [fill(template, goal=goal(result, whole=True))]
    return [limits]


def goal(result: Result, *, whole: bool = False) -> str:
    """The wanted region as an aim in the infinitive, such as "keep the catfish".

    It usually names only the species that are lost at present. To say that the aim cannot be met takes
    the `whole` of it, since one of those might be kept at the cost of another.
    """
    model, everything = result.model, list(result.model.states)
    pests = populations.species(model, everything, ["nuisance"])
    by_region = fill(_("reach “{region}”"), region=words.region(result.target))
    if result.target != "algae-free" and (pests or result.target not in ("coexistence", "persistence")):
        return by_region
    aims = []
    valued, lost = populations.species(model, everything), populations.species(model, result.lost)
    if keep := valued if whole and (lost or not pests) else lost or ([] if pests else valued):
        template = _("keep every species") if len(keep) > 2 and keep == valued else _("keep {species}")
        aims.append(fill(template, species=populations.names(model, keep)))
    if pests:
        free = result.region == result.target
        template = _("stay free of {species}") if free else _("get rid of {species}")
        aims.append(fill(template, species=populations.names(model, pests)))
    return words.all_of(aims) or by_region


def _timing(result: Result, levers: Iterable[str], *, sooner: bool) -> list[str]:
    """When advice on these levers applies. It replaces the last step of their lasting changes."""
    model, by_start = result.model, dict[float, list[str]]()
    for lever in levers:
        own = [c for c in conditions.changes(result) if c.parameter == lever and c.to is None]
        if own and (last := settling_time(own)):
            by_start.setdefault(last, []).append(words.noun(model, lever))
    template = _("For {lever}, this applies from {start}; until then it follows the schedule.")
    texts = [
        fill(template, lever=words.all_of(nouns), start=calendar.moment(model, last))
        for last, nouns in by_start.items()
    ]
    return [*texts, _("Acting sooner may do better.")] if texts and sooner else texts


def _actions(result: Result, option: Option) -> str:
    """An option as things to do; empty if it changes nothing."""
    actions = []
    for lever in conditions.moved_levers(result, option):
        value, noun = option.levers[lever], words.noun(result.model, lever)
        level, change = option_setting(result, option, lever)
        down = value < conditions.present(result)[lever]
        if down and not value:
            template = _("reduce {lever} to zero")
        elif change is None:
            template = _("reduce {lever} to {level}") if down else _("increase {lever} to {level}")
        elif down:
            template = _("reduce {lever} by {share} (to {symbol} = {level})")
        else:
            template = _("increase {lever} by {share} (to {symbol} = {level})")
        actions.append(fill(template, lever=noun, share=_unsigned(change), symbol=lever, level=level))
    return words.all_of(actions)


def _recommended(result: Result, advice: Recommendation) -> str:
    actions = _actions(result, advice.option)
    if advice.status == "keep":
        template = (
            _("Nothing beyond the schedule is needed to {goal}.")
            if result.timeline
            else _("No change is needed to {goal}.")
        )
    elif advice.status == "unsure" and actions:
        template = _(
            "No setting was found to {goal} with a probability of {wanted}. The best gives {best}: {actions}."
        )
    elif advice.status == "unsure":
        template = _(
            "No setting was found to {goal} with a probability of {wanted}. None does clearly better "
            "than the present one, with {best}."
        )
    elif not conditions.has_uncertainty(result):
        template = _("To {goal}, {actions}.")
    elif result.region == result.target:
        template = _("It is not yet safe enough. To {goal} with a probability of {wanted}, {actions}.")
    else:
        template = _("To {goal} with a probability of {wanted}, {actions}.")
    best = words.probability(result, advice.option.probability)
    aim = goal(result, whole=advice.status == "unsure")
    return fill(template, goal=aim, actions=actions, wanted=percent(advice.confidence), best=best)


def _unreachable(result: Result, option: Option) -> list[str]:
    model, actions = result.model, _actions(result, option)
    template = _("No setting of the levers, within the ranges examined, can {goal}.")
    texts = [fill(template, goal=goal(result, whole=True))]
    if not actions or option.region is None:
        return texts
    gains = [populations.change_clause(model, result.lost, option.lost)]
    for name, state in model.states.items():
        now, then = result.outcome.mean[name] if result.outcome else None, option.abundance[name]
        if state.role == "nuisance" and now and then and then < now:
            template = _("the level of {species} falls from {now} to {then}")
            species = populations.names(model, [state.species or name])
            gains.append(fill(template, species=species, now=number(now), then=number(then)))
    if gain := words.all_of(filter(None, gains)):
        template = _("The best that can be done is to {actions}; then {gain}.")
        texts.append(fill(template, actions=actions, gain=gain))
    return texts


def _recovery(result: Result, option: Option) -> str:
    """How long recovery would take under an option; empty if there is nothing to recover from."""
    if result.region == result.target or (option.recovery or 0) < MIN_RECOVERY * result.model.horizon:
        return ""
    time = words.duration(result.model, option.recovery or 0, UP)
    return fill(_("From this scenario's start, recovery would take about {time}."), time=time)


def _least_changes(result: Result) -> str:
    ways = words.one_of(_least_change(result, limit) for limit in nearest_boundaries(result))
    if result.recommendation and conditions.has_uncertainty(result):
        template = _("If the parameters were exact, it would be enough to {actions}.")
    elif result.recommendation:
        template = _("With a single lever, it is enough to {actions}.")
    else:
        template = _("To {goal}, {actions}. That leaves no room for error.")
    return fill(template, goal=goal(result), actions=ways) if ways else ""


def _least_change(result: Result, limit: Boundary) -> str:
    """What one lever must do alone to enter the wanted region, and not overshoot it."""
    down = limit.direction == DOWN
    lever, change = words.noun(result.model, limit.lever), limit.change()
    if change is None or limit.distance < ON_THE_LIMIT or (limit.end or 0) < 0:
        if limit.end is not None:
            ends = [limit.level(), limit_level(limit.end, limit.value, -limit.direction)]
            low, high = sorted(ends, key=lambda end: end.value)
            return fill(_("set {lever} between {low} and {high}"), lever=lever, low=low, high=high)
        template = _("reduce {lever} below {level}") if down else _("increase {lever} above {level}")
        return fill(template, lever=lever, level=limit.level())
    if limit.end is None:
        template = (
            _("reduce {lever} by more than {share}") if down else _("increase {lever} by more than {share}")
        )
        return fill(template, lever=lever, share=_unsigned(change))
    template = (
        _("reduce {lever} by between {share} and {most}")
        if down
        else _("increase {lever} by between {share} and {most}")
    )
    most = limit_change(limit.end, limit.present, -limit.direction, limit.value)
    return fill(template, lever=lever, share=_unsigned(change), most=_unsigned(most))


def _margin(result: Result) -> str:
    """The nearest limit of a scenario that is in the wanted region."""
    if not (found := nearest_boundaries(result)):
        examined = result.profiles and result.model.levers
        return _("No single lever, within the range examined, changes the region.") if examined else ""
    limit = found[0]
    up = limit.direction == UP
    if limit.distance < ON_THE_LIMIT:
        template = (
            _("The scenario is right on a limit: with any rise in {lever}, {outcome}.")
            if up
            else _("The scenario is right on a limit: with any fall in {lever}, {outcome}.")
        )
    elif limit.change() is None and not up:
        template = _(
            "If the parameters are exact, the nearest limit is a fall in {lever} to {level}; past it, "
            "{outcome}."
        )
    elif limit.change() is None:
        template = _(
            "If the parameters are exact, the nearest limit is a rise in {lever} to {level}; past it, "
            "{outcome}."
        )
    elif up:
        template = _(
            "If the parameters are exact, the nearest limit is a rise of {share} in {lever}; past it, "
            "{outcome}."
        )
    else:
        template = _(
            "If the parameters are exact, the nearest limit is a fall of {share} in {lever}; past it, "
            "{outcome}."
        )
    lever, share = words.noun(result.model, limit.lever), _unsigned(limit.change())
    text = fill(template, lever=lever, share=share, level=limit.level(), outcome=limit.outcome(result))
    return words.sentences(text, _unexamined(result, limit))


def _unexamined(result: Result, nearest: Boundary) -> str:
    """The ranges that end before the nearest limit, and so may hide a nearer one."""
    ends = [
        f"{lever} = {given(profile.high, 3)}"
        for lever, profile in (result.profiles or {}).items()
        if lever in result.model.levers and (now := conditions.present(result)[lever]) > 0
        if profile.high / now - 1 < nearest.distance < math.inf
    ]
    return fill(_("Nothing was examined above {ends}."), ends=words.one_of(ends)) if ends else ""


def _unsigned(change: Number | None) -> str:
    return change.text.lstrip("+−") if change else ""

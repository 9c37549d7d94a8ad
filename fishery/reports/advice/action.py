"""What to change: the recommendation, and the limits that it keeps clear of."""

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.advice.outcome import fates
from fishery.reports.margins import ON_THE_LIMIT, Edge, lever_edges, limit_change, limit_level, setting
from fishery.reports.rounding import DOWN, UP, Number, percent
from fishery.reports.words import fill, sentences
from models_core import Result
from models_core.definition.sections import Option, Recommendation


def what_to_change(result: Result) -> str:
    if result.region is None:
        return _(
            "Do not set effort from this scenario. Try slightly different values, and compare the results."
        )
    if result.region != result.target and (missing := words.species(result.model, words.absent(result))):
        template = _(
            "No change of the levers brings back {species}. Give it a starting level above zero to see "
            "whether it could persist."
        )
        return fill(template, species=words.names(result.model, missing))
    if result.recommendation:
        return _recommended(result, result.recommendation)
    if not result.profiles:
        return ""
    if result.region == result.target:
        return _margin(result)
    if ways := _ways(result):
        return fill(
            _("To {goal}, {actions}. That leaves no room for error."), goal=_goal(result), actions=ways
        )
    return fill(_("No single lever, within the range examined, is enough to {goal}."), goal=_goal(result))


def moves(result: Result, option: Option) -> str:
    """The option as things to do; empty if it changes nothing."""
    actions = []
    for lever, value in option.levers.items():
        if value == result.parameters[lever]:
            continue
        level, change = setting(result, option, lever)
        if not value:
            template = _("reduce {lever} to zero")
        elif change is None:
            template = _("increase {lever} to {level}")
        elif value < result.parameters[lever]:
            template = _("reduce {lever} by {share} (to {level})")
        else:
            template = _("increase {lever} by {share} (to {level})")
        actions.append(
            fill(template, lever=words.noun(result.model, lever), share=_size(change), level=level)
        )
    return words.all_of(actions)


def _recommended(result: Result, advice: Recommendation) -> str:
    option, inside = advice.option, result.region == result.target
    values = {
        "goal": _goal(result),
        "actions": moves(result, option),
        "wanted": percent(advice.confidence),
        "best": words.probability(result, option.probability),
    }
    if advice.status == "keep":
        return sentences(fill(_("No change is needed to {goal}."), **values), _margin(result))
    if advice.status == "unreachable":
        text = fill(_("No setting of the levers, within the ranges examined, can {goal}."), **values)
        if not values["actions"] or option.region is None or set(option.lost) == set(result.lost):
            return text
        template = _("The best that can be done is to {actions}; then {fates}.")
        return sentences(text, fill(template, fates=fates(result.model, option.lost), **values))
    if advice.status == "unsure" and values["actions"]:
        template = _(
            "No setting of the levers can {goal} with a probability of {wanted}. The best, {best}, is to "
            "{actions}."
        )
    elif advice.status == "unsure":
        template = _(
            "No setting of the levers can {goal} with a probability of {wanted}. The present one is the "
            "best, with {best}."
        )
    elif not words.varied(result):
        template = _("To {goal}, {actions}.")
    elif inside:
        template = _(
            "The margin is too thin for what is known. To {goal} with a probability of {wanted}, {actions}."
        )
    else:
        template = _("To {goal} with a probability of {wanted}, {actions}.")
    if inside:
        return sentences(fill(template, **values), _margin(result))
    parts = [fill(template, **values)]
    if option.recovery and option.region == result.target:
        parts.append(
            fill(
                _("Recovery would take about {time}."), time=words.duration(result.model, option.recovery, UP)
            )
        )
    if ways := _ways(result):
        parts.append(fill(_("The bare minimum, with no room for error, is to {actions}."), actions=ways))
    return sentences(*parts)


def _goal(result: Result) -> str:
    """The wanted region as an aim, in the infinitive."""
    model, everything = result.model, list(result.model.states)
    pests = words.species(model, everything, ["nuisance"])
    if result.target not in ("coexistence", "persistence", "algae-free") or (
        pests and result.target != "algae-free"
    ):
        return fill(_("reach “{region}”"), region=words.region(result.target))
    aims = []
    valued = words.species(model, everything)
    if keep := words.species(model, result.lost) or ([] if pests else valued):
        every = len(keep) > 2 and keep == valued
        aims.append(
            _("keep every species") if every else fill(_("keep {species}"), species=words.names(model, keep))
        )
    if pests:
        template = (
            _("stay free of {species}") if result.region == result.target else _("get rid of {species}")
        )
        aims.append(fill(template, species=words.names(model, pests)))
    return words.all_of(aims) or fill(_("reach “{region}”"), region=words.region(result.target))


def _ways(result: Result) -> str:
    return words.one_of(_way(result, edge) for edge in lever_edges(result))


def _way(result: Result, edge: Edge) -> str:
    """What one lever must do alone to enter the wanted region, and not overshoot it."""
    down = edge.direction == DOWN
    lever, change = words.noun(result.model, edge.lever), edge.change()
    if change is None or edge.distance < ON_THE_LIMIT:
        if edge.end is not None:
            low, high = sorted(
                [edge.level(), limit_level(edge.end, edge.value, -edge.direction)], key=lambda n: n.value
            )
            return fill(_("set {lever} between {low} and {high}"), lever=lever, low=low, high=high)
        template = _("reduce {lever} below {level}") if down else _("increase {lever} above {level}")
        return fill(template, lever=lever, level=edge.level())
    if edge.end is None:
        template = (
            _("reduce {lever} by more than {share}") if down else _("increase {lever} by more than {share}")
        )
        return fill(template, lever=lever, share=_size(change))
    template = (
        _("reduce {lever} by between {share} and {most}")
        if down
        else _("increase {lever} by between {share} and {most}")
    )
    most = limit_change(edge.end, edge.present, -edge.direction, edge.value)
    return fill(template, lever=lever, share=_size(change), most=_size(most))


def _margin(result: Result) -> str:
    if not (found := lever_edges(result)):
        examined = result.profiles and result.model.levers
        return _("No single lever, within the range examined, changes the region.") if examined else ""
    edge = found[0]
    up = edge.direction == UP
    if edge.distance < ON_THE_LIMIT:
        template = (
            _("The scenario is right on a limit: with any rise in {lever}, {outcome}.")
            if up
            else _("The scenario is right on a limit: with any fall in {lever}, {outcome}.")
        )
    elif edge.change() is None:
        template = _("The nearest limit is a rise in {lever} to {level}; past it, {outcome}.")
    elif up:
        template = _("The nearest limit is a rise of {share} in {lever}; past it, {outcome}.")
    else:
        template = _("The nearest limit is a fall of {share} in {lever}; past it, {outcome}.")
    lever = words.noun(result.model, edge.lever)
    return fill(
        template, lever=lever, share=_size(edge.change()), level=edge.level(), outcome=edge.outcome(result)
    )


def _size(change: Number | None) -> str:
    return change.text.lstrip("+−") if change else ""

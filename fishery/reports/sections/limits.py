"""The Limits section: what is lost at each tipping point, and whether going back undoes it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, populations, words
from fishery.reports.advice import tipping
from fishery.reports.document import Block, Cell, Figure, Section, Table
from fishery.reports.figures.bifurcations import diagram
from fishery.reports.margins import level_now, limit_change, limit_level
from fishery.reports.rounding import given, number
from fishery.reports.sections.reference import reference_points
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Limit, Profile

MAX_DIAGRAMS_PER_LEVER = 2


def limits(result: Result) -> Section:
    table = _thresholds(result) if result.model.is_real else _tipping(result)
    references = list(reference_points(result))
    title = _("Limits and reference points") if references else _("Limits")
    return Section("limits", title, [*table, *_diagrams(result), *references])


def _tipping(result: Result) -> Iterator[Block]:
    profiles = result.profiles or {}
    rows = [
        _row(result, lever, profile, limit)
        for lever, profile in profiles.items()
        for limit in tipping.limits_along(result, lever, profile)
    ]
    if rows:
        header = [
            _("Lever"),
            _("Tipping point"),
            _("Change"),
            _("Past that point"),
            _("Does going back undo it?"),
        ]
        note = words.sentences(
            _("For a system that has settled, as one lever moves slowly within the range examined."),
            _(
                "The figures under Status are for this scenario's start, and can differ where outcomes "
                "compete."
            ),
            _("A species can be under its limit well before it is lost.") if criteria.limit(result) else "",
            *(criteria.direction_note(result, lever) for lever in profiles),
        )
        yield Table(_("Tipping points"), header, rows, note).trimmed()


def _thresholds(result: Result) -> Iterator[Block]:
    rows: list[list[Cell]] = [
        [
            words.named(result.model, lever),
            level_now(result, lever),
            number(point.value, tipping.DIGITS),
            words.capital(effect),
        ]
        for lever, point, effect in tipping.thresholds(result)
    ]
    if rows:
        yield Table(_("Tipping points"), [_("Parameter"), _("Now"), _("Value"), _("What happens")], rows)


def _diagrams(result: Result) -> Iterator[Figure]:
    model = result.model
    for lever, profile in (result.profiles or {}).items():
        for state in _states_to_draw(result, lever, profile):
            label = words.label(model, state)
            title = fill(_("{state} along {lever}"), state=label, lever=lever)
            caption = words.sentences(
                _("The system can rest on a solid line and leaves a dashed one.")
                if profile.branches
                else _("Each bar is the range of a long-run outcome."),
                "" if model.is_real else _("The strip is the region that this start reaches."),
                criteria.direction_note(result, lever),
            )
            template = _(
                "Bifurcation diagram: the long-run levels of “{state}” as {lever} goes from {low} to {high}."
            )
            alt = fill(
                template, state=label, lever=lever, low=given(profile.low, 3), high=given(profile.high, 3)
            )
            yield Figure(title, caption, alt, diagram(result, lever, state))


def _row(result: Result, lever: str, profile: Profile, limit: Limit) -> list[Cell]:
    present, side = conditions.present(result)[lever], tipping.rounding_side(result, limit)
    movable = lever in result.model.managed or lever not in result.model.levers
    return [
        words.named(result.model, lever),
        limit_level(limit.value, present, side, least=tipping.DIGITS),
        limit_change(limit.value, present, side) if movable else None,
        words.capital(tipping.effect(result, profile, limit)),
        tipping.reversibility(limit),
    ]


def _states_to_draw(result: Result, lever: str, profile: Profile) -> list[str]:
    """The last stage of each species that comes or goes along this lever, nearest limit first."""
    if not profile.branches and not profile.swings:
        return []
    model = result.model
    catch = model.parameters[lever].catch
    states = [state for limit in profile.limits for state in (*limit.lost, *limit.gained)]
    states += [catch.state] if catch else []
    stages = [model.members[populations.species_of(model, state)][-1] for state in states]
    return list(dict.fromkeys(stages or model.states))[: MAX_DIAGRAMS_PER_LEVER if stages else 1]

"""Scenarios of one model side by side: what differs, where each ends, and how it gets there."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, schedule, words
from fishery.reports.document import Block, Cell, Figure, Paragraph, Table, captioned
from fishery.reports.figures import maps, time_series
from fishery.reports.rounding import given, optional
from fishery.reports.sections.options import levels_header, units_note
from fishery.reports.words import fill
from models_core import Model, Result

MAX_COLUMNS = 6

# A group holds results by their number in the report.
Group = dict[int, Result]


def side_by_side(group: Group) -> list[Block]:
    return [*_differences(group), _long_run(group), *_figures(group)]


def first(group: Group) -> Result:
    return next(iter(group.values()))


def numbered(index: int, result: Result) -> str:
    return f"{index}. {words.title(result)}"


def _inputs(result: Result) -> dict[str, Cell]:
    model = result.model
    inputs: dict[str, Cell] = dict(words.chosen_forms(result.model))
    inputs |= {
        words.axis(model, n): given(result.parameters[n]) for n in model.parameters if n in result.parameters
    }
    inputs |= {
        fill(_("Start: {state}"), state=words.label(model, n)): given(v) for n, v in result.initial.items()
    }
    inputs[words.with_time_unit(model, _("Horizon"))] = given(result.horizon)
    inputs[_("Schedule")] = words.sentences(*schedule.describe(model, conditions.changes(result))) or None
    inputs[_("Fit")] = words.read(fit.source) if (fit := conditions.estimate(result)) else None
    return inputs | {_("Wanted outcome"): words.region(result.target)}


def _differences(group: Group) -> Iterator[Block]:
    if len(group) < 2:
        return
    inputs = {index: _inputs(result) for index, result in group.items()}
    names = dict.fromkeys(name for one in inputs.values() for name in one)
    differing = [name for name in names if len({one.get(name) for one in inputs.values()}) > 1]
    forms = [tuple(words.chosen_forms(result.model).items()) for result in group.values()]
    rates = [_rates(result.model) for result in group.values()]
    if len(set(zip(forms, rates, strict=True))) > len(set(forms)):
        yield Paragraph(_("These scenarios do not all have the same equations."))
    if not differing:
        yield Paragraph(_("These scenarios have the same parameters and the same start."))
        return
    for start in range(0, len(group), MAX_COLUMNS):
        some = list(group)[start : start + MAX_COLUMNS]
        header = [_("Input"), *(fill(_("Scenario {number}"), number=index) for index in some)]
        rows = [[name, *(inputs[index].get(name) for index in some)] for name in differing]
        yield Table(_("What differs"), header, rows)


def _long_run(group: Group) -> Table:
    model = first(group).model
    catches = words.fished_states(model)
    rows: list[list[Cell]] = [
        [
            numbered(index, result),
            *(optional(conditions.long_run(result, state)) for state in model.states),
            *(optional(result.yields.get(lever)) for lever in catches),
        ]
        for index, result in group.items()
    ]
    fished = [
        s for lever, s in catches.items() if any(r.yields.get(lever) is not None for r in group.values())
    ]
    header = [_("Scenario"), *levels_header(model)]
    return Table(_("In the long run"), header, rows, units_note(model, fished)).trimmed()


def _figures(group: Group) -> Iterator[Figure]:
    model = first(group).model
    yield from _map(group)
    for state in model.states:
        svg = time_series.overlay(group, state)
        yield captioned(words.label(model, state), _("Its course in each scenario."), svg)


def _map(group: Group) -> Iterator[Figure]:
    """The first region map there is, with every scenario marked. It names those that it does not describe."""
    mapped = [(index, result, result.region_map) for index, result in group.items() if result.region_map]
    if not mapped:
        return
    owner, base, section = mapped[0]
    x, y = section.x, section.y
    marks = {
        index: maps.Mark(conditions.present(result)[x.name], conditions.present(result)[y.name], str(index))
        for index, result in group.items()
        if all(maps.within(axis, conditions.present(result).get(axis.name, math.nan)) for axis in (x, y))
    }
    parts = [fill(_("The regions are those of scenario {number}."), number=owner)]
    held = _off_the_axes(base, x.name, y.name)
    if others := [index for index in marks if _off_the_axes(group[index], x.name, y.name) != held]:
        template = ngettext(
            "Scenario {numbers} also differs in what the axes do not show, so the colour under its mark may "
            "not be its region.",
            "Scenarios {numbers} also differ in what the axes do not show, so the colour under their marks "
            "may not be their region.",
            len(others),
        )
        parts.append(fill(template, numbers=words.all_of(others)))
    if outside := [index for index in group if index not in marks]:
        parts.append(fill(_("Outside the map: {numbers}."), numbers=words.all_of(outside)))
    svg = maps.map_svg(base.model, section, marks.values())
    yield Figure(_("Region map"), words.sentences(*parts), maps.map_alt(base.model, section), svg)


def _off_the_axes(result: Result, *axes: str) -> tuple[object, ...]:
    """The inputs that decide a region but are not on the axes of the map."""
    names = [
        name for name, one in result.model.parameters.items() if name not in axes and one.value is not None
    ]
    values = {name: result.parameters[name] for name in names}
    return values, result.initial, _rates(result.model), conditions.changes(result)


def _rates(model: Model) -> tuple[object, ...]:
    return tuple(model.tree(state.rate) for state in model.states.values())

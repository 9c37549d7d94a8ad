"""One report on several scenarios, which need not share a model."""

import datetime
import math
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import catches, conditions, criteria, populations, schedule, words
from fishery.reports.advice.outcome import what_happens
from fishery.reports.advice.warnings import cautions
from fishery.reports.comparison_summary import Group, numbered, objective_inputs, summary
from fishery.reports.document import (
    Block,
    Bullets,
    Cell,
    Figure,
    Heading,
    Paragraph,
    Report,
    Section,
    Table,
)
from fishery.reports.figures import maps, time_series
from fishery.reports.margins import start_level
from fishery.reports.policies.conclusion import who_meets_the_limit
from fishery.reports.rounding import Number, given, given_percent, number, optional
from fishery.reports.sections.options import levels_note
from fishery.reports.words import fill
from models_core import Model, Result

MIN_SCENARIOS, MAX_SCENARIOS = 2, 12
MAX_COLUMNS = 6


def compare(results: Sequence[Result], author: str = "", date: datetime.date | None = None) -> Report:
    """A report that sets several results side by side, in the active language.

    Args:
        results: From 2 to 12 results, numbered in this order. Levels are compared only within a model.
        author: The name in the byline.
        date: The date in the byline; today by default.

    Returns:
        A report that every format can write.

    Raises:
        ValueError: If there are too few or too many results.

    Example:
        >>> import models_core
        >>> stock = {"model": "logistic", "analyses": ["standing"]}
        >>> scenarios = [stock | {"parameters": {"F": F}} for F in (0.1, 0.9)]
        >>> compare([models_core.assess(scenario) for scenario in scenarios]).blocks[0].text
        'Scenario 1 is safe: it meets its objective. Scenario 2 is unsafe...'
    """
    if not MIN_SCENARIOS <= len(results) <= MAX_SCENARIOS:
        template = _("Compare from {low} to {high} scenarios.")
        raise ValueError(fill(template, low=MIN_SCENARIOS, high=MAX_SCENARIOS))
    by_number = dict(enumerate(results, start=1))
    groups: dict[tuple[object, ...], Group] = {}
    for index, result in by_number.items():
        groups.setdefault(_grouping_key(result), {})[index] = result
    sections = [Section("summary", _("Summary"), list(summary(by_number, mixed=len(groups) > 1)))]
    fisheries = [words.fishery(_first(group).model) for group in groups.values()]
    for place, (group, fishery) in enumerate(zip(groups.values(), fisheries, strict=True), start=1):
        blocks: list[Block] = [*_differences(group), *_long_run(group), *_figures(group)]
        sections.append(Section(f"model-{place}", fishery if len(groups) > 1 else _("Side by side"), blocks))
    sections.append(Section("each", _("Each scenario"), list(_each_scenario(by_number))))
    title = fill(_("Comparison of {count} scenarios"), count=len(results))
    return Report.of(title, " · ".join(dict.fromkeys(fisheries)), sections, author, date)


def _grouping_key(result: Result) -> tuple[object, ...]:
    """What models must have in common to share tables and figures, as two own models can share a name."""
    model = result.model
    fished = [(catches.fishery_name(model, n), catches.unit(result, n)) for n in catches.fisheries(model)]
    units = [(name, state.unit) for name, state in model.states.items()]
    return model.name, model.time, model.domain, model.time_unit, *units, *fished


def _each_scenario(results: Group) -> Iterator[Block]:
    for index, result in results.items():
        yield Heading(numbered(index, result))
        texts = schedule.of_result(result)
        yield Paragraph(words.sentences(*texts, what_happens(result), schedule.how_to_read(result)))
        if result.evaluation:
            yield Paragraph(who_meets_the_limit(result.evaluation))
        yield from Bullets.if_any(cautions(result))


def _first(group: Group) -> Result:
    return next(iter(group.values()))


def _inputs(result: Result) -> dict[str, Cell]:
    model = result.model
    inputs: dict[str, Cell] = dict(words.chosen_forms(model))
    inputs |= {
        words.axis(model, n): _parameter(result, n) for n in model.parameters if n in result.parameters
    }
    inputs |= {
        fill(_("Start: {state}"), state=words.label(model, n)): start_level(result, n) for n in result.initial
    }
    inputs[words.with_time_unit(model, _("Horizon"))] = given(result.horizon)
    inputs[_("Schedule")] = words.sentences(*schedule.of_result(result)) or None
    inputs[_("Fit")] = words.read(fit.source) if (fit := conditions.estimate(result)) else None
    return inputs | objective_inputs(result)


def _parameter(result: Result, name: str) -> Number:
    """A parameter as it was typed, or to three digits if a fit estimated it."""
    value = result.parameters[name]
    return number(value) if result.provenance.get(name) == "estimated" else given(value)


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


def _long_run(group: Group) -> Iterator[Table]:
    model = _first(group).model
    keys = criteria.valued_species(model)
    shares: list[list[Cell]] = [
        [
            numbered(index, result),
            *(criteria.share_of_unfished(standing.depletion.get(key)) for key in keys),
        ]
        for index, result in group.items()
        if (standing := criteria.standing(result)) and standing.depletion
    ]
    if shares and keys[1:]:
        header = [_("Scenario"), *(populations.species_label(model, key) for key in keys)]
        yield Table(_("Each species against its unfished level"), header, shares).trimmed()
    rows: list[list[Cell]] = [
        [
            numbered(index, result),
            *(optional(conditions.long_run(result, state)) for state in model.states),
            *catches.columns(result, result.yields).values(),
            catches.total(result, result.yields),
        ]
        for index, result in group.items()
    ]
    header = [_("Scenario"), *(words.state_label(model, name) for name in model.states)]
    header += [*catches.columns(_first(group), {}), _("Total catch")]
    note = words.sentences(
        levels_note(model), catches.note(group.values()) if any(one.yields for one in group.values()) else ""
    )
    yield Table(_("In the long run"), header, rows, note).trimmed()


def _figures(group: Group) -> Iterator[Figure]:
    model = _first(group).model
    yield from _map(group)
    for state in model.states:
        svg = time_series.overlay(group, state)
        yield Figure.of(words.label(model, state), _("Its course in each scenario."), svg)


def _map(group: Group) -> Iterator[Figure]:
    """One region map, with the limit if any has it, and with every scenario marked.

    Its caption names the scenarios that it does not describe.
    """
    mapped = [(index, result, result.region_map) for index, result in group.items() if result.region_map]
    if not mapped:
        return
    owner, base, section = max(mapped, key=lambda entry: entry[2].below_limit is not None)
    x, y = section.x, section.y
    marks = {
        index: maps.Mark(conditions.present(result)[x.name], conditions.present(result)[y.name], str(index))
        for index, result in group.items()
        if all(maps.within(axis, conditions.present(result).get(axis.name, math.nan)) for axis in (x, y))
    }
    parts = [fill(_("The regions are those of scenario {number}."), number=owner), maps.limit_note(section)]
    aim = base.target, criteria.limit(base)
    if section.below_limit and any((one.target, criteria.limit(one)) != aim for one in group.values()):
        template = _("The limit shown is that of scenario {number}, {limit} of the unfished level.")
        parts.append(fill(template, number=owner, limit=given_percent(criteria.limit(base))))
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

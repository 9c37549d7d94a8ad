"""One report on several scenarios, which need not share a model."""

import datetime
import math
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, schedule, words
from fishery.reports.advice.outcome import what_happens
from fishery.reports.advice.warnings import cautions, failed_fit_alert
from fishery.reports.document import (
    Badge,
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
from fishery.reports.margins import nearest_boundaries
from fishery.reports.policies.conclusion import who_meets_the_limit
from fishery.reports.rounding import given, optional
from fishery.reports.sections.options import levels_header, risk, states_with_yield, units_note
from fishery.reports.words import fill
from models_core import Model, Result, Text

MIN_SCENARIOS, MAX_SCENARIOS = 2, 12
MAX_COLUMNS = 6

# A group holds results by their number in the report.
Group = dict[int, Result]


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
        >>> scenarios = [{"model": "logistic", "parameters": {"F": F}, "analyses": []} for F in (0.1, 0.9)]
        >>> compare([models_core.assess(scenario) for scenario in scenarios]).blocks[0].text
        'Only scenario 1 reaches its wanted outcome...'
    """
    if not MIN_SCENARIOS <= len(results) <= MAX_SCENARIOS:
        template = _("Compare from {low} to {high} scenarios.")
        raise ValueError(fill(template, low=MIN_SCENARIOS, high=MAX_SCENARIOS))
    by_number = dict(enumerate(results, start=1))
    groups: dict[tuple[object, ...], Group] = {}
    for index, result in by_number.items():
        groups.setdefault(_grouping_key(result.model), {})[index] = result
    sections = [Section("summary", _("Summary"), list(_summary(by_number, mixed=len(groups) > 1)))]
    fisheries = [words.fishery(_first(group).model) for group in groups.values()]
    for place, (group, fishery) in enumerate(zip(groups.values(), fisheries, strict=True), start=1):
        blocks: list[Block] = [*_differences(group), _long_run(group), *_figures(group)]
        sections.append(Section(f"model-{place}", fishery if len(groups) > 1 else _("Side by side"), blocks))
    sections.append(Section("each", _("Each scenario"), list(_each_scenario(by_number))))
    title = fill(_("Comparison of {count} scenarios"), count=len(results))
    return Report.of(title, " · ".join(dict.fromkeys(fisheries)), sections, author, date)


def _grouping_key(model: Model) -> tuple[object, ...]:
    """What models must have in common to share tables and figures, as two own models can share a name."""
    units = [(name, state.unit) for name, state in model.states.items()]
    return model.name, model.time, model.domain, model.time_unit, *units, *words.fished_states(model).items()


def _summary(results: Group, *, mixed: bool) -> Iterator[Block]:
    reaching = [
        index
        for index, result in results.items()
        if not result.model.is_real and result.region == result.target and not conditions.breakdown(result)
    ]
    yield from _failed_fit_alerts(results)
    yield Paragraph(words.sentences(_who_reaches(results, reaching), *_caveats(results, mixed=mixed)))
    rows: list[list[Cell]] = [
        [
            _numbered(index, result),
            words.fishery(result.model) if mixed else None,
            Badge.verdict(result),
            *_nearest_limit(result),
            risk(result, result.uncertainty.regions.get(result.target or "", 0))
            if result.uncertainty and not conditions.breakdown(result)
            else None,
        ]
        for index, result in results.items()
    ]
    outcome = _("Outcome") if any(result.model.is_real for result in results.values()) else _("Region")
    header = [_("Scenario"), _("Model"), outcome, _("Nearest limit"), _("Change to reach it"), _("Risk")]
    limit_note = _(
        "The nearest limit is where the wanted outcome ends or, for a scenario outside it, where it begins."
    )
    note = words.sentences(
        limit_note if any(row[3] for row in rows) else "",
        _("Risk is the probability of missing the wanted outcome.") if any(row[5] for row in rows) else "",
    )
    yield Table(_("Outcome, margin and risk"), header, rows, note, [i - 1 for i in reaching]).trimmed()


def _who_reaches(results: Group, reaching: Sequence[int]) -> str:
    if all(result.model.is_real for result in results.values()):
        return _("These models have no wanted outcome, so only their behaviour is compared.")
    if not reaching:
        return _("None of these scenarios is shown to reach its wanted outcome.")
    if len(reaching) == len(results):
        return _("Every scenario reaches its wanted outcome.")
    template = ngettext(
        "Only scenario {numbers} reaches its wanted outcome.",
        "Scenarios {numbers} reach their wanted outcome.",
        len(reaching),
    )
    return fill(template, numbers=words.all_of(reaching))


def _caveats(results: Group, *, mixed: bool) -> Iterator[str]:
    if mixed:
        yield _(
            "The scenarios use different models, so levels and yields are compared only within each model."
        )
    if any("assumed" in one.provenance.values() for one in results.values() if not one.model.is_real):
        yield _("Some parameters are assumed, not measured, so these are not estimates for a real stock.")
    if any(result.ensemble or result.evaluation for result in results.values()):
        yield _("Outcomes and risks here leave out noise and the policies tested.")


def _failed_fit_alerts(results: Group) -> Iterator[Block]:
    """One alert for each fit that failed its checks, naming the scenarios built on it."""
    fits = {index: fit for index, result in results.items() if (fit := conditions.estimate(result))}
    built: dict[tuple[Text, ...], list[int]] = {}
    for index, fit in fits.items():
        built.setdefault((fit.source, *fit.faults), []).append(index)
    for numbers in built.values():
        template = ngettext("scenario {numbers}", "scenarios {numbers}", len(numbers))
        yield from failed_fit_alert(fits[numbers[0]], fill(template, numbers=words.all_of(numbers)))


def _nearest_limit(result: Result) -> list[Cell]:
    if conditions.breakdown(result):
        return [None, None]
    if not (limits := nearest_boundaries(result)):
        return [_("None in range") if result.profiles and result.region else None, None]
    return [f"{words.subject(result.model, limits[0].lever)}: {limits[0].level()}", limits[0].change()]


def _each_scenario(results: Group) -> Iterator[Block]:
    for index, result in results.items():
        yield Heading(_numbered(index, result))
        texts = schedule.describe(result.model, conditions.changes(result))
        yield Paragraph(words.sentences(*texts, what_happens(result), schedule.how_to_read(result)))
        if result.evaluation:
            yield Paragraph(who_meets_the_limit(result.evaluation))
        yield from Bullets.if_any(cautions(result))


def _first(group: Group) -> Result:
    return next(iter(group.values()))


def _numbered(index: int, result: Result) -> str:
    return f"{index}. {words.title(result)}"


def _inputs(result: Result) -> dict[str, Cell]:
    model = result.model
    inputs: dict[str, Cell] = dict(words.chosen_forms(model))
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
    model = _first(group).model
    catches = words.fished_states(model)
    rows: list[list[Cell]] = [
        [
            _numbered(index, result),
            *(optional(conditions.long_run(result, state)) for state in model.states),
            *(optional(result.yields.get(lever)) for lever in catches),
        ]
        for index, result in group.items()
    ]
    fished = states_with_yield(model, group.values())
    header = [_("Scenario"), *levels_header(model)]
    return Table(_("In the long run"), header, rows, units_note(model, fished)).trimmed()


def _figures(group: Group) -> Iterator[Figure]:
    model = _first(group).model
    yield from _map(group)
    for state in model.states:
        svg = time_series.overlay(group, state)
        yield Figure.of(words.label(model, state), _("Its course in each scenario."), svg)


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

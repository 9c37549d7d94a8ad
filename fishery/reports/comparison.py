"""One report on several scenarios, which need not share a model."""

import datetime
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import words
from fishery.reports.advice.doubt import cautions
from fishery.reports.advice.outcome import what_happens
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
from fishery.reports.figures import courses, maps
from fishery.reports.margins import lever_edges
from fishery.reports.rounding import given, optional
from fishery.reports.sections.annex import forms
from fishery.reports.sections.options import levels_header, risk, units_note
from fishery.reports.sections.outlook import map_alt
from fishery.reports.words import fill
from models_core import Result

FEWEST, MOST = 2, 12
COLUMNS = 6

# Results of one model, by their number in the report.
Group = dict[int, Result]


def compare(results: Sequence[Result], author: str = "", date: datetime.date | None = None) -> Report:
    if not FEWEST <= len(results) <= MOST:
        raise ValueError(fill(_("Compare from {low} to {high} scenarios."), low=FEWEST, high=MOST))
    numbered = dict(enumerate(results, start=1))
    groups: dict[tuple[str, ...], Group] = {}
    for index, result in numbered.items():
        groups.setdefault((result.model.name, *result.model.states), {})[index] = result
    sections = [Section("summary", _("Summary"), list(_summary(numbered, mixed=len(groups) > 1)))]
    fisheries = [words.fishery(_first(group).model) for group in groups.values()]
    for place, (group, fishery) in enumerate(zip(groups.values(), fisheries, strict=True), start=1):
        blocks = [*_differences(group), _long_run(group), *_figures(group)]
        sections.append(Section(f"model-{place}", fishery if len(groups) > 1 else _("Side by side"), blocks))
    sections.append(Section("each", _("Each scenario"), list(_each(numbered))))
    title = fill(_("Comparison of {count} scenarios"), count=len(results))
    return Report.of(title, " · ".join(fisheries), sections, author, date)


def _first(group: Group) -> Result:
    return next(iter(group.values()))


def _name(index: int, result: Result) -> str:
    return f"{index}. {words.title(result)}"


def _summary(results: Group, *, mixed: bool) -> Iterator[Block]:
    reaching = [index for index, result in results.items() if result.region == result.target]
    if not reaching:
        parts = [_("None of these scenarios is shown to reach its wanted outcome.")]
    elif len(reaching) == len(results):
        parts = [_("Every scenario reaches its wanted outcome.")]
    else:
        template = ngettext(
            "Only scenario {numbers} reaches its wanted outcome.",
            "Scenarios {numbers} reach their wanted outcome.",
            len(reaching),
        )
        parts = [fill(template, numbers=words.all_of(reaching))]
    if mixed:
        parts.append(
            _("The scenarios use different models, so levels and yields are compared only within each model.")
        )
    if any("assumed" in result.provenance.values() for result in results.values()):
        parts.append(
            _("Some parameters are assumed, not measured, so these are not estimates for a real stock.")
        )
    yield Paragraph(words.sentences(*parts))
    rows: list[list[Cell]] = [
        [
            _name(index, result),
            words.fishery(result.model) if mixed else None,
            Badge.of(result.region),
            *_margin(result),
            risk(result, result.uncertainty.regions.get(result.target, 0)) if result.uncertainty else None,
        ]
        for index, result in results.items()
    ]
    header = [_("Scenario"), _("Model"), _("Region"), _("Nearest limit"), _("Change to reach it"), _("Risk")]
    notes = []
    if any(row[3] for row in rows):
        notes.append(
            _(
                "The nearest limit is where the wanted outcome ends or, for a scenario outside it, where it "
                "begins."
            )
        )
    if any(row[5] for row in rows):
        notes.append(_("Risk is the probability of missing the wanted outcome."))
    yield Table(
        _("Outcome, margin and risk"), header, rows, words.sentences(*notes), [i - 1 for i in reaching]
    ).trimmed()


def _margin(result: Result) -> list[Cell]:
    if not (edges := lever_edges(result)):
        return [_("None in range") if result.profiles and result.region else None, None]
    return [
        f"{words.capital(words.noun(result.model, edges[0].lever))}: {edges[0].level()}",
        edges[0].change(),
    ]


def _inputs(result: Result) -> dict[str, Cell]:
    model = result.model
    inputs: dict[str, Cell] = dict(forms(result))
    inputs |= {
        words.axis(model, n): given(result.parameters[n]) for n in model.parameters if n in result.parameters
    }
    inputs |= {
        fill(_("Start: {state}"), state=words.label(model, n)): given(v) for n, v in result.initial.items()
    }
    inputs[words.timed(model, _("Horizon"))] = given(result.horizon)
    return inputs | {_("Wanted outcome"): words.region(result.target)}


def _differences(group: Group) -> Iterator[Block]:
    if len(group) < 2:
        return
    inputs = {index: _inputs(result) for index, result in group.items()}
    names = dict.fromkeys(name for one in inputs.values() for name in one)
    differing = [name for name in names if len({one.get(name) for one in inputs.values()}) > 1]
    if not differing:
        yield Paragraph(_("These scenarios have the same parameters and the same start."))
        return
    for start in range(0, len(group), COLUMNS):
        some = list(group)[start : start + COLUMNS]
        header = [_("Input"), *(fill(_("Scenario {number}"), number=index) for index in some)]
        yield Table(
            _("What differs"), header, [[name, *(inputs[i].get(name) for i in some)] for name in differing]
        )


def _long_run(group: Group) -> Table:
    model = _first(group).model
    catches = words.catches(model)
    rows: list[list[Cell]] = [
        [
            _name(index, result),
            *(optional(result.outcome.mean[state]) if result.outcome else None for state in model.states),
            *(optional(result.yields.get(lever)) for lever in catches),
        ]
        for index, result in group.items()
    ]
    fished = [
        s for lever, s in catches.items() if any(r.yields.get(lever) is not None for r in group.values())
    ]
    return Table(
        _("In the long run"), [_("Scenario"), *levels_header(model)], rows, units_note(model, fished)
    ).trimmed()


def _figures(group: Group) -> Iterator[Figure]:
    model = _first(group).model
    yield from _map(group)
    for state in model.states:
        caption = _("Its course in each scenario.")
        svg = courses.overlay(group, state)
        yield Figure(words.label(model, state), caption, f"{words.label(model, state)}. {caption}", svg)


def _map(group: Group) -> Iterator[Figure]:
    """The first map there is, with every scenario marked, and a word on those it does not describe."""
    mapped = [(index, result, result.region_map) for index, result in group.items() if result.region_map]
    if not mapped:
        return
    owner, base, section = mapped[0]
    x, y = section.x, section.y
    marks = {
        index: maps.Mark(result.parameters[x.name], result.parameters[y.name], str(index))
        for index, result in group.items()
        if all(maps.holds(axis, result.parameters.get(axis.name, -1)) for axis in (x, y))
    }
    parts = [fill(_("The regions are those of scenario {number}."), number=owner)]
    if others := [
        index
        for index in marks
        if _off_the_axes(group[index], x.name, y.name) != _off_the_axes(base, x.name, y.name)
    ]:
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
    yield Figure(_("Region map"), words.sentences(*parts), map_alt(base.model, section), svg)


def _off_the_axes(result: Result, *axes: str) -> tuple[object, ...]:
    names = [
        name for name, one in result.model.parameters.items() if name not in axes and one.value is not None
    ]
    rates = [result.model.tree(state.rate) for state in result.model.states.values()]
    return {name: result.parameters[name] for name in names}, result.initial, rates


def _each(results: Group) -> Iterator[Block]:
    for index, result in results.items():
        yield Heading(_name(index, result))
        yield Paragraph(what_happens(result))
        if items := cautions(result):
            yield Bullets(items)

"""What a reviewer needs to reproduce the result."""

import datetime
from collections.abc import Iterator
from itertools import pairwise

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import (
    Block,
    Bullets,
    Cell,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Section,
    Table,
)
from fishery.reports.figures import phase
from fishery.reports.formulas import equations
from fishery.reports.rounding import given, number, optional, percent
from fishery.reports.sections.stability import bifurcations, equilibria
from fishery.reports.words import fill
from models_core import Result

EXACT = 10


def annex(result: Result, author: str, date: datetime.date) -> Section:
    blocks = [
        Heading(_("Model")),
        *_model(result),
        Heading(_("Equilibria and stability")),
        *equilibria(result),
        *bifurcations(result),
        *_portraits(result),
        Heading(_("Method")),
        Bullets(list(_method(result))),
        _record(result, author, date),
    ]
    return Section("annex", _("Annex"), blocks, annex=True)


def provenance(code: str) -> str:
    return {
        "measured": _("Measured"),
        "literature": _("From other studies"),
        "assumed": _("Assumed"),
        "proposed": _("Proposed"),
        "analyst": _("Set by the analyst"),
    }[code]


def forms(result: Result) -> dict[str, str]:
    return {
        words.read(form.label): words.read(next(iter(form.choices.values())).label)
        for form in result.model.forms.values()
    }


def _model(result: Result) -> Iterator[Block]:
    model = result.model
    chosen = [f"{name}: {choice}." for name, choice in forms(result).items()]
    if text := words.sentences(words.read(model.summary), *chosen):
        yield Paragraph(text)
    yield Equations(list(equations(model)))
    states: list[list[Cell]] = [
        [name, words.label(model, name), given(result.initial[name], EXACT), words.unit(model, name)]
        for name in model.states
    ]
    yield Table(_("Components"), [_("Symbol"), _("Meaning"), _("At the start"), _("Unit")], states).trimmed()
    if result.provenance:
        yield _parameters(result)
    if result.indicators:
        rows: list[list[Cell]] = [
            [
                name,
                words.read(model.indicators[name].label),
                value if isinstance(value, str) else optional(value, 5) or _("not defined"),
                words.read(model.indicators[name].note),
            ]
            for name, value in result.indicators.items()
        ]
        yield Table(
            _("Indicators"), [_("Symbol"), _("Meaning"), _("Value"), _("How to read it")], rows
        ).trimmed()


def _parameters(result: Result) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [
            name,
            words.label(model, name),
            given(result.parameters[name], EXACT),
            words.unit(model, name),
            provenance(result.provenance[name]),
            _uncertainty(result, name),
        ]
        for name in model.parameters
        if name in result.provenance
    ]
    for lever in model.parameters:
        if names := model.parameters[lever].effort:
            meanings = {
                names.effort: _("Effort behind {lever}"),
                names.catchability: _("Catchability behind {lever}"),
            }
            rows += [
                [name, fill(meaning, lever=lever), given(value, EXACT), None, provenance("analyst"), None]
                for name, meaning in meanings.items()
                if (value := result.scenario.parameters.get(name)) is not None
            ]
    header = [_("Symbol"), _("Meaning"), _("Value"), _("Unit"), _("Provenance"), _("Uncertainty")]
    note = words.read(model.presets[result.preset].note) if result.preset else ""
    note = fill(_("Reference case: {note}"), note=note) if note else ""
    return Table(_("Parameters"), header, rows, note).trimmed()


def _uncertainty(result: Result, name: str) -> str | None:
    if not result.uncertainty or not (spread := result.uncertainty.parameters.get(name)):
        return None
    if spread.cv is None:
        return fill(_("{low} to {high}"), low=given(spread.low or 0), high=given(spread.high or 0))
    template = _("CV {cv}, by default") if name in result.uncertainty.defaulted else _("CV {cv}")
    return fill(template, cv=percent(spread.cv))


def _portraits(result: Result) -> Iterator[Figure]:
    states = list(result.model.states)
    if len(states) == 1:
        caption = _("The stock grows where the curve is above zero, and shrinks where it is below.")
        yield Figure(_("Phase line"), caption, caption, phase.phase_line(result, states[0]))
    for x, y in list(pairwise(states))[:4]:
        caption = _("Arrows give the direction of change; the broken lines are nullclines.")
        if others := [f"{n} = {number(v)}" for n, v in phase.held(result).items() if n not in (x, y)]:
            template = _(
                "Both are drawn with {others}; the path and the equilibria are projected onto that plane."
            )
            caption = words.sentences(caption, fill(template, others=words.all_of(others)))
        title = fill(_("Phase portrait ({x}, {y})"), x=x, y=y)
        yield Figure(title, caption, f"{title}. {caption}", phase.portrait(result, x, y))


def _method(result: Result) -> Iterator[str]:
    yield _(
        "The equations are integrated with the error controlled relative to each population. A species "
        "counts as lost when it tends to zero, not when it falls under some cut-off, so the region "
        "describes the long run and not the last point of a chart."
    )
    yield _(
        "Equilibria are found numerically and classified by the eigenvalues of the Jacobian matrix. Cycles "
        "are found by following the motion until it repeats."
    )
    if result.profiles or result.tipping_points:
        yield _(
            "Tipping points are located by following each branch of equilibria along one parameter, with "
            "the others held."
        )
    if result.uncertainty:
        yield _(
            "A parameter with a CV is drawn from a lognormal distribution whose median is its value; one "
            "with a range, uniformly. Parameters are drawn independently of each other."
        )
    yield _("Limits and recommendations are rounded to their safe side.")


def _record(result: Result, author: str, date: datetime.date) -> Table:
    model = result.model
    seed = result.uncertainty.seed if result.uncertainty else None
    rows: list[list[Cell]] = [
        [_("Model"), f"{words.fishery(model)} ({model.name})"],
        [_("Reference case"), f"{words.preset(result)} ({result.preset})" if result.preset else None],
        [_("Source"), model.source],
        [_("Horizon"), words.horizon(result)],
        [_("Author"), author],
        [_("Date"), date.isoformat()],
        [_("Software"), result.software],
        [_("Random seed"), None if seed is None else str(seed)],
    ]
    return Table(_("Record"), [_("Item"), _("Detail")], [row for row in rows if row[1]])

"""What a reviewer needs to reproduce the result."""

import datetime
from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import (
    Block,
    Bullets,
    Cell,
    Equations,
    Heading,
    Paragraph,
    Section,
    Table,
)
from fishery.reports.formulas import equations
from fishery.reports.rounding import given, optional, percent
from fishery.reports.sections.method import method, record
from fishery.reports.sections.portraits import portraits
from fishery.reports.sections.stability import bifurcations, equilibria, exponents, multipliers
from fishery.reports.words import fill
from models_core import Model, Result

EXACT = 10


def annex(result: Result, author: str, date: datetime.date) -> Section:
    blocks = [
        Heading(_("Model")),
        *_model(result),
        Heading(_("Equilibria and stability")),
        *equilibria(result),
        *multipliers(result),
        *exponents(result),
        *bifurcations(result),
        *([] if result.model.is_real else portraits(result)),
        Heading(_("Method")),
        Bullets(list(method(result))),
        record(result, author, date),
    ]
    return Section("annex", _("Annex"), blocks, annex=True)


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
        [name, _meaning(model, name), given(result.initial[name], EXACT), words.unit(model, name)]
        for name in model.states
    ]
    yield Table(_("Components"), [_("Symbol"), _("Meaning"), _("At the start"), _("Unit")], states).trimmed()
    if result.provenance:
        yield _parameters(result)
    if result.scenario.schedule:
        yield _schedule(result)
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


def _meaning(model: Model, name: str) -> str | None:
    return None if (label := words.label(model, name)) == name else label


def _schedule(result: Result) -> Table:
    """As it was given, in the model's own time."""
    fields = {
        "value": _("Value"),
        "factor": _("Factor"),
        "start": _("From"),
        "to": _("Until"),
        "every": _("Every"),
        "steps": _("Steps"),
        "over": _("Phased over"),
    }
    rows: list[list[Cell]] = [
        [
            change.parameter,
            *(None if (x := getattr(change, field)) is None else given(x, EXACT) for field in fields),
        ]
        for change in result.scenario.schedule or ()
    ]
    note = _("Time 0 is 1 January of year 1.") if result.model.year else ""
    return Table(
        words.timed(result.model, _("Schedule")), [_("Parameter"), *fields.values()], rows, note
    ).trimmed()


def _parameters(result: Result) -> Table:
    model, lasting = result.model, result.timeline.lasting if result.timeline else {}
    rows: list[list[Cell]] = [
        [
            name,
            _meaning(model, name),
            given(result.parameters[name], EXACT),
            given(lasting[name], EXACT) if name in lasting else None,
            words.unit(model, name),
            words.provenance(result.provenance[name]),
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
                [
                    name,
                    fill(meaning, lever=lever),
                    given(value, EXACT),
                    None,
                    None,
                    words.provenance("analyst"),
                    None,
                ]
                for name, meaning in meanings.items()
                if (value := result.scenario.parameters.get(name)) is not None
            ]
    header = [
        _("Symbol"),
        _("Meaning"),
        _("Value"),
        _("After the schedule"),
        _("Unit"),
        _("Provenance"),
        _("Uncertainty"),
    ]
    note = words.read(model.presets[result.preset].note) if result.preset else ""
    note = fill(_("Reference case: {note}"), note=note) if note else ""
    return Table(_("Parameters"), header, rows, note).trimmed()


def _uncertainty(result: Result, name: str) -> str | None:
    if not result.uncertainty or not (spread := result.uncertainty.parameters.get(name)):
        return None
    if spread.cv is None:
        return fill(_("{low} to {high}"), low=given(spread.low or 0), high=given(spread.high or 0))
    template = _("CV {cv}, by default") if name in result.uncertainty.defaulted else _("CV {cv}")
    template = _("CV {cv}, from the fit") if name in result.uncertainty.estimated else template
    return fill(template, cv=percent(spread.cv))

"""The annex: the model, its parameters, its stability and the method, enough to reproduce the result."""

import datetime
from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, words
from fishery.reports.document import Block, Bullets, Cell, Equations, Heading, Paragraph, Section, Table
from fishery.reports.formulas import equations
from fishery.reports.rounding import exact, given, optional, percent
from fishery.reports.sections.outlook import portraits
from fishery.reports.sections.stability import bifurcations, equilibria, exponents, multipliers
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import NOISY_YEARS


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
        Bullets(list(_method(result))),
        _record(result, author, date),
    ]
    return Section("annex", _("Annex"), blocks, annex=True)


def _model(result: Result) -> Iterator[Block]:
    model = result.model
    chosen = [f"{name}: {choice}." for name, choice in words.chosen_forms(model).items()]
    if text := words.sentences(words.read(model.summary), *chosen):
        yield Paragraph(text)
    yield Equations(list(equations(model)))
    start = given if conditions.starts_from_fit(result) else exact
    states: list[list[Cell]] = [
        [name, words.meaning(model, name), start(result.initial[name]), words.unit(model, name)]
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
        header = [_("Symbol"), _("Meaning"), _("Value"), _("How to read it")]
        yield Table(_("Indicators"), header, rows).trimmed()


def _schedule(result: Result) -> Table:
    """The schedule as it was given, in the model's own time."""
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
        [change.parameter, *(None if (x := getattr(change, field)) is None else exact(x) for field in fields)]
        for change in result.scenario.schedule or ()
    ]
    note = _("Time 0 is 1 January of year 1.") if result.model.year else ""
    header = [_("Parameter"), *fields.values()]
    return Table(words.with_time_unit(result.model, _("Schedule")), header, rows, note).trimmed()


def _parameters(result: Result) -> Table:
    model, lasting = result.model, result.timeline.lasting if result.timeline else {}
    rows: list[list[Cell]] = [
        [
            name,
            words.meaning(model, name),
            given(result.parameters[name])
            if result.provenance[name] == "estimated"
            else exact(result.parameters[name]),
            exact(lasting[name]) if name in lasting else None,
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
            for name, template in meanings.items():
                if (value := result.scenario.parameters.get(name)) is not None:
                    meaning, origin = fill(template, lever=lever), words.provenance("analyst")
                    rows.append([name, meaning, exact(value), None, None, origin, None])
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
        return words.from_to(given(spread.low or 0), given(spread.high or 0))
    template = _("CV {cv}, by default") if name in result.uncertainty.defaulted else _("CV {cv}")
    template = _("CV {cv}, from the fit") if name in result.uncertainty.estimated else template
    return fill(template, cv=percent(spread.cv))


def _method(result: Result) -> Iterator[str]:
    yield words.sentences(*_solver_method(result))
    yield _long_run_method(result)
    if result.profiles and conditions.period(result):
        yield _("Limits are located by working out the outcome along one parameter, with the others held.")
    elif result.profiles or result.tipping_points:
        yield _(
            "Tipping points are located by following each branch of equilibria along one parameter, with "
            "the others held."
        )
    if (found := result.uncertainty) and found.estimated:
        yield _(
            "Estimated parameters are drawn together from the fit. Any other with a CV is drawn on its own "
            "from a lognormal distribution whose median is its value; one with a range, uniformly."
        )
    elif found:
        yield _(
            "A parameter with a CV is drawn from a lognormal distribution whose median is its value; one "
            "with a range, uniformly. Parameters are drawn independently of each other."
        )
    if conditions.noise_in_risks(result):
        template = _(
            "Each draw is also run for {years} years under the noise (σ·x·dW, in Itô's sense), with four "
            "shocks a year. It counts as lost if that run empties it, and as under the limit if that run "
            "ends there."
        )
        yield fill(template, years=NOISY_YEARS)
    if futures := result.evaluation or result.ensemble:
        template = _("Random futures advance in steps of at most {step} {unit}.")
        steps = fill(template, step=given(futures.step, 3), unit=words.time_unit(result.model))
        noise = _("Noise is proportional to each level (σ·x·dW, in Itô's sense).")
        parts = ["" if result.model.is_discrete else steps, noise if conditions.noise(result) else ""]
        yield words.sentences(*parts) or _("Random futures advance by the model's own steps.")
    if not result.model.is_real:
        yield _objective(result)
        yield _("Edges and recommendations are rounded to their safe side.")


def _objective(result: Result) -> str:
    if criteria.is_region_only(result):
        return fill(
            _("Options and probabilities aim at the region alone: “{region}”."),
            region=words.region(result.target),
        )
    template = (
        _("The objective is that of {event}, and without overfishing.")
        if criteria.forbids_overfishing(result)
        else _("The objective is that of {event}; overfishing is allowed.")
    )
    method = _(
        "Each draw is measured against its own unfished level. Overfishing is judged at the scenario's own "
        "values only."
    )
    return words.sentences(fill(template, event=criteria.event(result)), method)


def _record(result: Result, author: str, date: datetime.date) -> Table:
    """The table of sources, software and seeds."""
    model, fit = result.model, conditions.estimate(result)
    seeds = {
        _("Random seed"): result.uncertainty,
        _("Random seed of the noise"): result.ensemble,
        _("Random seed of the policy test"): result.evaluation,
    }
    name = words.in_unit(words.fishery(model), words.read(model.name) if words.read(model.label) else "")
    preset = f"{words.preset_label(result)} ({words.read(result.preset)})" if result.preset else None
    rows: list[list[Cell]] = [
        [_("Model"), name],
        [_("Reference case"), preset],
        [_("Source"), words.read(model.source)],
        [_("Fit"), words.read(fit.source) if fit else None],
        [_("Horizon"), words.horizon(result)],
        [_("Author"), author],
        [_("Date"), date.isoformat()],
        [_("Software"), result.software],
    ]
    rows += [[title, str(section.seed)] for title, section in seeds.items() if section]
    return Table(_("Record"), [_("Item"), _("Detail")], [row for row in rows if row[1]])


def _solver_method(result: Result) -> Iterator[str]:
    model = result.model
    if model.is_discrete:
        yield _("The equations are applied step by step.")
        yield "" if model.is_real else _("A next value at or under zero means that the population is gone.")
    elif model.is_real:
        yield _("The equations are integrated with the error controlled.")
    else:
        yield _("The equations are integrated with the error controlled relative to each population.")
    if result.timeline and not model.is_discrete:
        yield _("The solver stops at every switch of the schedule.")
    if not model.is_real:
        yield _(
            "A species counts as lost when it tends to zero, not when it falls under some cut-off, so the "
            "region describes the long run and not the last point of a chart."
        )


def _long_run_method(result: Result) -> str:
    if conditions.period(result):
        return _(
            "The long run comes from the period map, which takes the levels at the start of one period of "
            "the schedule to those at the start of the next."
        )
    return _(
        "Equilibria are found numerically and classified by the eigenvalues of the Jacobian matrix. Cycles "
        "are found by following the motion until it repeats."
    )

"""The report on a workbench analysis, in the active language."""

import datetime
from collections.abc import Callable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from fishery.reports import Report, words
from fishery.reports.advice.warnings import failed_fit_alert
from fishery.reports.document import Alert, Block, Cell, Equations, Paragraph, Section, Table
from fishery.reports.formulas import equations
from fishery.reports.rounding import exact
from fishery.workbench import names
from fishery.workbench.report import algebra, certificates, flows, maps
from models_core import workbench

_BLOCKS: dict[type[workbench.Finding], Callable[[Any], Iterator[Block]]] = {
    workbench.TimeSeries: flows.solutions,
    workbench.PhasePortrait: flows.portrait,
    workbench.Assessment: flows.assessed,
    workbench.RandomPaths: flows.random_paths,
    workbench.Formulas: algebra.closed_forms,
    workbench.Conservation: algebra.hamiltonian,
    workbench.Certificate: certificates.certificate,
    workbench.Cycles: maps.cycles,
    workbench.NewtonSteps: maps.newton,
    workbench.Diagram: maps.diagram,
    workbench.EscapeTimes: maps.escape,
}


def build(finding: workbench.Finding, author: str = "", date: datetime.date | None = None) -> Report:
    model = finding.model
    fit = model.presets[finding.preset].estimate if finding.preset else None
    alerts = [*failed_fit_alert(fit), *(Alert(words.read(note.text)) for note in finding.notes)]
    sections = [
        Section("result", _("Result"), [*alerts, *_BLOCKS[type(finding)](finding)]),
        Section("model", _("Model"), list(_model(finding))),
    ]
    title = f"{names.title(finding.analysis, model)}: {words.fishery(model)}"
    return Report.of(title, names.summary(finding.analysis), sections, author, date)


def _model(finding: workbench.Finding) -> Iterator[Block]:
    model = finding.model
    yield Equations(list(equations(model)))
    rows: list[list[Cell]] = [
        [name, words.meaning(model, name), kind, exact(value), words.unit(model, name)]
        for kind, values in ((_("Start"), finding.initial), (_("Parameter"), finding.parameters))
        for name, value in values.items()
    ]
    header = [_("Symbol"), _("Meaning"), _("Kind"), _("Value"), _("Unit")]
    note = _("The result describes the equations at these values. It is not an assessment of a real stock.")
    yield Table(_("Values used"), header, rows, note).trimmed()
    if model.source:
        yield Paragraph(f"{_('Source')}: {model.source}")

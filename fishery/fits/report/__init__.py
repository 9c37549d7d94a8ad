"""The report on a fit, in the active language."""

import datetime
from dataclasses import replace

from django.utils import timezone
from django.utils.translation import gettext as _

from fishery.fits.report import annex, figures, findings
from fishery.reports import words
from fishery.reports.document import Report, Signatures
from fishery.reports.formats.text import plain_text
from models_core import FitResult


def build(result: FitResult, author: str = "", date: datetime.date | None = None, record: str = "") -> Report:
    """The report on a fit: its result, checklist, figures, estimates and annex. `record` is its id."""
    date, first = date or timezone.localdate(), findings.summary(result)
    sections = [
        replace(first, blocks=[*first.blocks, Signatures.of(author, date, record)]),
        findings.checklist(result),
        figures.section(result),
        findings.estimates(result),
        annex.section(result),
    ]
    return Report.of(*_headings(result), sections, author, date)


def to_text(result: FitResult) -> str:
    """The result, the checklist and the estimates of a fit, for a terminal."""
    sections = (findings.summary(result), findings.checklist(result), findings.estimates(result))
    return plain_text(*_headings(result), [block for section in sections for block in section.blocks])


def _headings(result: FitResult) -> tuple[str, str]:
    years, model = result.plan.series.years, result.model
    forms = [words.read(choice.label) for form in model.forms.values() for choice in form.choices.values()]
    span = words.fill(_("Fit to data of {first}–{last}"), first=years[0], last=years[-1])
    method = _("State-space method") if result.plan.method == "state-space" else ""
    title, *rest = filter(None, [result.plan.name, span, words.fishery(model), *forms, method])
    return title, " · ".join(rest)

from typing import Any
from uuid import UUID

from django.core.cache import cache
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.utils.timezone import localdate
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fishery import reports
from fishery.accounts.access import analyst
from fishery.jobs.limits import TooManyJobs
from fishery.jobs.models import Status
from fishery.reports import words
from fishery.reports.formats.html import mathml
from fishery.reports.formulas import equations
from fishery.scenarios import families
from fishery.scenarios.exports import REPORT_KEPT_SECONDS
from fishery.scenarios.views.browse import PAGE_SIZE
from fishery.scenarios.views.downloads import attachment, report_file
from fishery.sheets.writing import to_csv
from fishery.workbench import actions, names, report, subjects, tables
from fishery.workbench.forms import AnalysisForm
from fishery.workbench.models import Analysis
from models_core import InvalidScenario, workbench


def listing(request: HttpRequest) -> HttpResponse:
    user, archived = analyst(request), request.GET.get("archived") == "true"
    rows = Analysis.visible_to(user).filter(archived_at__isnull=not archived).select_related("owner")
    rows = rows.defer("request_json", "finding_json").order_by("-created_at")
    page = Paginator(rows, PAGE_SIZE // 2).get_page(request.GET.get("page"))
    examples = [
        (key, model, [(name, names.title(name, model)) for name in workbench.suggestions(key)])
        for key, model in workbench.examples().items()
    ]
    offered = [*families.own(user), *families.catalogue().values()]
    context = {
        "page": page,
        "archived": archived,
        "pending": any(analysis.is_pending for analysis in page),
        "examples": examples,
        "models": [(family.key, words.fishery(family.model)) for family in offered],
    }
    return render(request, "workbench/list.html", context)


def new(request: HttpRequest) -> HttpResponse:
    """A post with `usual` runs the analysis as its form first shows it."""
    user = analyst(request)
    if not (subject := subjects.find(user, request.GET.dict())):
        return redirect("workbench:list")
    model = subject.case.model
    if (kind := request.GET.get("analysis") or subject.first_analysis) not in workbench.analyses(model):
        raise Http404
    posted, usual, refusal = request.method == "POST", "usual" in request.POST, ""
    form = AnalysisForm(subject, kind, request.POST if posted and not usual else None)
    if usual or form.is_valid():
        try:
            return redirect(actions.submit(user, subject.key, subject.model, form.request))
        except TooManyJobs as error:
            refusal = str(error)
        except InvalidScenario as error:
            refusal = " ".join(problem.into(get_language()) for problem in error.problems)
    context = {
        "form": form,
        "refusal": refusal,
        "subject": subject,
        "name": words.fishery(model),
        "equations": [mathml(line) for line in equations(model)],
        "choices": _choices(subject) if subject.is_fresh else [],
        "kind": kind,
        "title": names.title(kind, model),
        "summary": names.summary(kind),
        "analyses": [(name, names.title(name, model)) for name in workbench.analyses(model)],
    }
    return render(request, "workbench/form.html", context)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    analysis = _find(request, pk)
    if request.headers.get("HX-Request") and not analysis.is_pending:
        return HttpResponseClientRefresh()
    context: dict[str, Any] = {
        "analysis": analysis,
        "may_change": analysis.may_be_changed_by(analyst(request)),
    }
    if analysis.status == Status.DONE:
        context |= {
            "report": reports.to_html(_report(analysis)),
            "has_data": bool(tables.data_table(analysis.finding)),
        }
    return render(request, "workbench/detail.html", context)


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    actions.cancel(analyst(request), analysis := _find(request, pk))
    return redirect(analysis)


def document(request: HttpRequest, pk: UUID, kind: str) -> FileResponse:
    analysis = _finished(request, pk)
    return report_file(request, _file_name(analysis), kind, lambda: _report(analysis))


def finding(request: HttpRequest, pk: UUID) -> FileResponse:
    analysis = _finished(request, pk)
    return attachment(_file_name(analysis), "json", analysis.finding_json.encode())


def data(request: HttpRequest, pk: UUID) -> FileResponse:
    analysis = _finished(request, pk)
    if not (table := tables.data_table(analysis.finding)):
        raise Http404
    content = to_csv(*table, decimal_comma=request.GET.get("decimal") == "comma")
    return attachment(_file_name(analysis), "csv", content)


def _choices(subject: subjects.Subject) -> list[tuple[str, str, str | None, dict[str, str]]]:
    """The preset and the forms: each one's name in the address, label, choice and options."""
    model, case = subject.model, subject.case
    presets = {key: words.read(preset.label) for key, preset in model.presets.items()}
    found = [("preset", _("Reference case"), case.preset, presets)] if len(presets) > 1 else []
    for name, form in model.forms.items():
        options = {key: words.read(choice.label) for key, choice in form.choices.items()}
        found.append((f"forms.{name}", words.read(form.label), case.scenario.forms.get(name), options))
    return found


def _report(analysis: Analysis) -> reports.Report:
    key = f"analysis.{analysis.pk}.{analysis.owner_id}.{get_language()}"
    if (found := cache.get(key)) is None:
        found = report.build(analysis.finding, str(analysis.owner), localdate(analysis.created_at))
        cache.set(key, found, REPORT_KEPT_SECONDS)
    return found


def _find(request: HttpRequest, pk: UUID) -> Analysis:
    return get_object_or_404(Analysis.visible_to(analyst(request)), pk=pk)


def _finished(request: HttpRequest, pk: UUID) -> Analysis:
    if (analysis := _find(request, pk)).status != Status.DONE:
        raise Http404
    return analysis


def _file_name(analysis: Analysis) -> str:
    return f"{slugify(str(analysis))[:60]}-{analysis.pk.hex[:6]}"

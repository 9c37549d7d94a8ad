from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.text import slugify
from django.utils.translation import gettext as _

from fishery.accounts.access import analyst
from fishery.batches.models import Batch
from fishery.batches.report import batch_report
from fishery.batches.summary import summary_table
from fishery.batches.summary_rows import lines_of
from fishery.batches.views.browse import find
from fishery.scenarios import families
from fishery.scenarios.models import Submission
from fishery.scenarios.search import ListForm
from fishery.scenarios.sheets import blank, export
from fishery.scenarios.views.downloads import attachment, report_file
from fishery.sheets import writing
from fishery.sheets.limits import MAX_ROWS


def report(request: HttpRequest, pk: UUID, kind: str) -> FileResponse:
    batch = find(request, pk)
    submissions = batch.submissions(analyst(request))
    if not submissions.exists():
        # Every one was moved out of this user's projects.
        raise Http404
    return report_file(request, _file_name(batch), kind, lambda: batch_report(batch, lines_of(submissions)))


def summary(request: HttpRequest, pk: UUID, kind: str) -> FileResponse:
    batch = find(request, pk)
    table = summary_table(batch, lines_of(batch.submissions(analyst(request))))
    return _table_file(request, _file_name(batch, _("Summary")), kind, _("Summary"), table)


def inputs(request: HttpRequest, pk: UUID, kind: str) -> FileResponse:
    batch = find(request, pk)
    return _scenarios_file(
        request, _file_name(batch, _("Scenarios")), kind, batch.submissions(analyst(request))
    )


def stored(request: HttpRequest, kind: str) -> HttpResponseBase:
    """The analyst's scenarios, narrowed by the same query as their list."""
    submissions = ListForm(analyst(request), request.GET).found().reverse()
    if submissions.count() > MAX_ROWS:
        text = _("A file holds up to %(limit)d scenarios. Filter the list, or export one batch at a time.")
        messages.error(request, text % {"limit": MAX_ROWS})
        return redirect("scenarios:list")
    return _scenarios_file(request, slugify(_("Scenarios")), kind, submissions)


def template(request: HttpRequest, model: str) -> FileResponse:
    if not (family := families.find(analyst(request), model)):
        raise Http404
    name = f"{slugify(_('Template'))}-{slugify(family.model.name)[:60]}"
    return attachment(name, "xlsx", blank.template(family.model, family.key))


def _scenarios_file(
    request: HttpRequest, name: str, kind: str, submissions: QuerySet[Submission]
) -> FileResponse:
    rows = submissions.only("model", "scenario_json")

    def find(key: str) -> families.Family | None:
        return families.of(rows.filter(model=key)[0])

    table = export.tabulate((one.scenario | {"model": one.model} for one in rows.iterator()), find)
    return _table_file(request, name, kind, _("Scenarios"), table)


def _table_file(
    request: HttpRequest, name: str, kind: str, title: str, table: tuple[list[str], writing.Rows]
) -> FileResponse:
    if kind not in writing.KINDS:
        raise Http404
    comma = request.GET.get("decimal") == "comma"
    return attachment(name, kind, writing.write(kind, title, *table, decimal_comma=comma))


def _file_name(batch: Batch, part: str = "") -> str:
    return slugify(f"{str(batch)[:60]} {part} {batch.pk.hex[:6]}")

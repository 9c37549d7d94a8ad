"""Batches as a kind of work."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fishery.accounts.access import analyst
from fishery.accounts.models import User
from fishery.batches import actions, downloads, schemas
from fishery.batches.models import Batch
from fishery.batches.report import batch_report, failed_fit_alerts
from fishery.batches.summary import input_title, summary_table
from fishery.batches.summary_rows import summary_rows
from fishery.jobs.models import Status
from fishery.reports import FORMATS
from fishery.scenarios.changes import rounded
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.search import SearchForm
from fishery.sheets import writing
from fishery.sheets.limits import MAX_BYTES
from fishery.teams.models import Project
from fishery.work import files
from fishery.work.kinds import Kind

SCENARIOS_A_PAGE, MOST_INPUT_COLUMNS = 50, 5
TABLE_TITLES = {"summary": _("Summary"), "scenarios": _("Scenarios")}


class Batches(Kind[Batch]):
    model, title, noun, plural = Batch, _("Batches"), "batch", "batches"
    downloads = {"report": FORMATS, "summary": writing.KINDS, "scenarios": writing.KINDS}
    poll_interval = "2s"
    blank_means_archived = True

    body, example, max_body = (
        schemas.NewBatch,
        {"name": "Example", "scenarios": [scenarios.example]},
        MAX_BYTES,
    )
    line = detail = schemas.BatchDetail

    def check(self, user: User, body: dict[str, Any]) -> Any:
        new = schemas.read_batch(body)
        return new.name, actions.drafts(user, new.scenarios)

    def submit(self, user: User, data: Any, project: Project | None) -> Batch:
        """If any scenario is at fault, none is queued. They give way to single scenarios."""
        name, drafts = data
        return actions.submit(user, name, drafts, project=project)

    def detail_context(self, request: HttpRequest, work: Batch) -> dict[str, Any]:
        submissions = work.submissions(analyst(request))
        shown = SearchForm(analyst(request), request.GET).narrow(submissions)
        if (status := request.GET.get("status")) in Status.values:
            shown = shown.filter(status=status)
        # Paged by key first, so that only one page of summaries is read.
        paginator = Paginator(shown.values_list("pk", flat=True), SCENARIOS_A_PAGE)
        if request.GET.keys() <= {"page"}:
            paginator.count = work.total
        page = paginator.get_page(request.GET.get("page"))
        columns = [(input_title(p), p) for p in work.varied] if len(work.varied) <= MOST_INPUT_COLUMNS else []
        lines = list(summary_rows(submissions.filter(pk__in=list(page))))
        return {
            "page": page,
            "regions": work.regions.most_common(),
            "alerts": list(failed_fit_alerts(lines)),
            "titles": [title for title, _path in columns],
            "rows": [(line, [(title, _shown(line.inputs.get(p))) for title, p in columns]) for line in lines],
        }

    def cancelled_message(self, count: int) -> str:
        text = ngettext("%(count)d scenario was cancelled.", "%(count)d scenarios were cancelled.", count)
        return text % {"count": count}

    def has_files(self, work: Batch) -> bool:
        """Its files can be had at any time, and say which scenarios have no result."""
        return True

    def file_name(self, work: Batch, download: str) -> str:
        return files.file_name(work, TABLE_TITLES.get(download, ""), files.short_id(work))

    def write_report(self, request: HttpRequest, work: Batch, extension: str) -> bytes:
        """It is never cached, since each reader may see a different part of the batch."""
        if not work.total:
            # Every scenario was moved out of this user's projects.
            raise Http404
        submissions = work.submissions(analyst(request))
        return files.write_report(request, extension, lambda: batch_report(work, summary_rows(submissions)))

    def write_summary(self, request: HttpRequest, work: Batch, extension: str) -> bytes:
        table = summary_table(work, summary_rows(work.submissions(analyst(request))))
        comma = files.wants_decimal_comma(request)
        return writing.write(extension, str(_("Summary")), *table, decimal_comma=comma)

    def write_scenarios(self, request: HttpRequest, work: Batch, extension: str) -> bytes:
        return downloads.scenario_sheet(request, work.submissions(analyst(request)), extension)


def _shown(value: writing.Value) -> str:
    return rounded(value) if isinstance(value, float) else value or ""


kind = Batches()

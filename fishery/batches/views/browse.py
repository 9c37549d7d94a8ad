"""The list of batches, and the page of one."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from fishery.accounts.access import analyst
from fishery.batches import actions
from fishery.batches.models import Batch
from fishery.batches.progress import progress_of, tally
from fishery.batches.report import failed_fit_alerts
from fishery.batches.summary import input_title
from fishery.batches.summary_rows import lines_of
from fishery.jobs.models import Status
from fishery.scenarios.changes import rounded
from fishery.scenarios.search import SearchForm
from fishery.sheets.writing import Value

BATCHES_A_PAGE, LINES_A_PAGE, MOST_INPUTS = 20, 50, 5


def find(request: HttpRequest, pk: UUID) -> Batch:
    return get_object_or_404(Batch.visible_to(analyst(request)), pk=pk)


def listing(request: HttpRequest) -> HttpResponse:
    archived = "archived" in request.GET
    batches = Batch.visible_to(analyst(request)).filter(archived_at__isnull=not archived)
    batches = batches.select_related("owner", "project").order_by("-created_at")
    page = Paginator(batches, BATCHES_A_PAGE).get_page(request.GET.get("page"))
    progress = progress_of(analyst(request), page)
    context = {
        "page": page,
        "archived": archived,
        "batches": progress.items(),
        "pending": any(p.pending for p in progress.values()),
    }
    return render(request, "batches/list.html", context)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user, batch = analyst(request), find(request, pk)
    progress, regions = tally(submissions := batch.submissions(user))
    shown = SearchForm(user, request.GET).narrow(submissions)
    if (status := request.GET.get("status")) in Status.values:
        shown = shown.filter(status=status)
    # Paged by key first, so that only one page of results is cut into.
    paginator = Paginator(shown.values_list("pk", flat=True), LINES_A_PAGE)
    if request.GET.keys() <= {"page"}:
        paginator.count = progress.total
    page = paginator.get_page(request.GET.get("page"))
    paths = batch.varied if len(batch.varied) <= MOST_INPUTS else []
    lines = list(lines_of(submissions.filter(pk__in=list(page))))
    context = {
        "batch": batch,
        "may_change": batch.may_be_changed_by(user),
        "progress": progress,
        "regions": regions,
        "page": page,
        "distrust": list(failed_fit_alerts(lines)),
        "titles": [input_title(path) for path in paths],
        "rows": [
            (line, [(input_title(p), shown_value(line.inputs.get(p))) for p in paths]) for line in lines
        ],
    }
    return render(request, "batches/detail.html", context)


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    batch = find(request, pk)
    count = actions.cancel(analyst(request), batch)
    text = ngettext("%(count)d scenario was cancelled.", "%(count)d scenarios were cancelled.", count)
    messages.info(request, text % {"count": count})
    return redirect(batch)


def shown_value(value: Value) -> str:
    return rounded(value) if isinstance(value, float) else value or ""

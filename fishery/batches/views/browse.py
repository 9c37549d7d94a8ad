"""The list of batches, and the page of one."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from fishery.accounts.access import analyst
from fishery.batches import actions
from fishery.batches.lines import line_of, with_excerpts
from fishery.batches.models import Batch
from fishery.batches.progress import progress_of
from fishery.batches.summary import input_title
from fishery.jobs.models import Status
from fishery.scenarios.changes import rounded
from fishery.scenarios.search import SearchForm
from fishery.sheets.writing import Value

BATCHES_A_PAGE, LINES_A_PAGE, MOST_INPUTS = 20, 50, 5


def find(request: HttpRequest, pk: UUID) -> Batch:
    return get_object_or_404(Batch.visible_to(analyst(request)), pk=pk)


def listing(request: HttpRequest) -> HttpResponse:
    batches = Batch.visible_to(analyst(request)).order_by("-created_at")
    page = Paginator(batches, BATCHES_A_PAGE).get_page(request.GET.get("page"))
    progress = progress_of(analyst(request), page)
    context = {
        "page": page,
        "batches": progress.items(),
        "pending": any(p.pending for p in progress.values()),
    }
    return render(request, "batches/list.html", context)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    user, batch = analyst(request), find(request, pk)
    progress, submissions = progress_of(user, [batch])[batch], batch.submissions(user)
    shown = SearchForm(request.GET).narrow(submissions)
    if (status := request.GET.get("status")) in Status.values:
        shown = shown.filter(status=status)
    # Paged by key first, so that only one page of results is cut into.
    page = Paginator(shown.values_list("pk", flat=True), LINES_A_PAGE).get_page(request.GET.get("page"))
    paths = batch.varied if len(batch.varied) <= MOST_INPUTS else []
    lines = map(line_of, with_excerpts(submissions.filter(pk__in=list(page))))
    regions = submissions.filter(status=Status.DONE).values_list("region").annotate(count=Count("pk"))
    context = {
        "batch": batch,
        "progress": progress,
        "regions": regions.order_by("-count", "region"),
        "page": page,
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

from base64 import b64encode
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fishery.accounts.access import analyst
from fishery.jobs.limits import TooManyJobs
from fishery.jobs.models import Status
from fishery.maps import actions
from fishery.maps.forms import MapForm
from fishery.maps.models import LargeMap, count_chunks
from fishery.maps.overview import overview
from fishery.maps.tables import LAYOUTS
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import has_maps
from fishery.scenarios.search import rows_of
from fishery.scenarios.views import browse
from models_core import resolve

RECENT_SCENARIOS = 50


def listing(request: HttpRequest) -> HttpResponse:
    maps = LargeMap.visible_to(analyst(request)).filter(submission__archived_at=None).order_by("-created_at")
    page = Paginator(maps, browse.PAGE_SIZE).get_page(request.GET.get("page"))
    count_chunks(page)
    scenarios = Submission.changeable_by(analyst(request)).filter(archived_at=None).order_by("-created_at")
    recent = rows_of(scenarios.values_list("pk", flat=True)[:RECENT_SCENARIOS])
    pending = any(large.is_pending for large in page)
    context = {"page": page, "pending": pending, "scenarios": recent}
    return render(request, "maps/list.html", context)


def new(request: HttpRequest) -> HttpResponse:
    try:
        pk = UUID(request.GET.get("scenario", ""))
    except ValueError:
        return redirect("maps:list")
    submission = browse.find(request, pk)
    submission.require_change_by(analyst(request))
    data = request.POST if request.method == "POST" else None
    if not has_maps((case := resolve(submission.scenario)).model):
        messages.error(request, _("A map needs a model with two parameters or more, and with regions."))
        return redirect(submission)
    form = MapForm(case, data or request.GET, data)
    if form.is_valid():
        try:
            return redirect(actions.start(analyst(request), submission, form.plane))
        except TooManyJobs as error:
            form.add_error(None, str(error))
    return render(request, "maps/form.html", {"form": form, "submission": submission})


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    large = _find(request, pk)
    if request.headers.get("HX-Request") and not large.is_pending:
        # Only the bar is refreshed while it runs, so that a click on Cancel is never lost to a swap.
        return HttpResponseClientRefresh()
    context: dict[str, object] = {
        "map": large,
        "may_change": large.submission.may_be_changed_by(analyst(request)),
    }
    if large.status == Status.DONE:
        context["overview"] = drawn = overview(large)
        context["picture"] = b64encode(drawn.svg.encode()).decode()
    return render(request, "maps/detail.html", context)


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    large = _find(request, pk)
    actions.cancel(analyst(request), large)
    return redirect(large)


def picture(request: HttpRequest, pk: UUID) -> HttpResponse:
    large = _finished(request, pk)
    return HttpResponse(overview(large).svg, "image/svg+xml", headers=_attachment(large, ".svg"))


def table(request: HttpRequest, pk: UUID, layout: str) -> StreamingHttpResponse:
    large = _finished(request, pk)
    if layout not in LAYOUTS:
        raise Http404
    lines = LAYOUTS[layout](large, request.GET.get("decimal") == "comma")
    return StreamingHttpResponse(lines, "text/csv", headers=_attachment(large, f"-{layout}.csv"))


def _find(request: HttpRequest, pk: UUID) -> LargeMap:
    return get_object_or_404(LargeMap.visible_to(analyst(request)), pk=pk)


def _finished(request: HttpRequest, pk: UUID) -> LargeMap:
    large = _find(request, pk)
    if large.status != Status.DONE:
        raise Http404
    return large


def _attachment(large: LargeMap, ending: str) -> dict[str, str | None]:
    name = f"{slugify(str(large))[:60]}-{large.pk.hex[:6]}{ending}"
    return {"Content-Disposition": content_disposition_header(True, name)}

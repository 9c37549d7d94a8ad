"""The list of fits, and the page and files of one."""

from uuid import UUID

from django.contrib import messages
from django.core.cache import cache
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.utils.timezone import localdate
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

import models_core
from fishery import reports
from fishery.accounts.access import analyst
from fishery.fits import actions, report
from fishery.fits.models import Fit
from fishery.jobs.limits import TooManyJobs
from fishery.scenarios.exports import REPORT_KEPT_SECONDS
from fishery.scenarios.views.downloads import attachment, report_file
from models_core import FitResult

FITS_A_PAGE = 20


def find(request: HttpRequest, pk: UUID) -> Fit:
    return get_object_or_404(Fit.visible_to(analyst(request)), pk=pk)


def listing(request: HttpRequest) -> HttpResponse:
    archived = "archived" in request.GET
    fits = Fit.visible_to(analyst(request)).filter(archived_at__isnull=not archived)
    fits = fits.select_related("owner", "project").defer("plan_json", "result_json").order_by("-created_at")
    page = Paginator(fits, FITS_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "archived": archived, "pending": any(fit.is_pending for fit in page)}
    return render(request, "fits/list.html", context)


def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    fit = find(request, pk)
    context: dict[str, object] = {"fit": fit, "may_change": fit.may_be_changed_by(analyst(request))}
    if result := fit.result:
        context["report"] = reports.to_html(_report(fit, result))
    return render(request, "fits/detail.html", context)


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    actions.cancel(analyst(request), fit := find(request, pk))
    return redirect(fit)


@require_POST
def use(request: HttpRequest, pk: UUID) -> HttpResponse:
    user, fit = analyst(request), find(request, pk)
    fit.require_change_by(user)
    if (result := fit.result) is None:
        return _unfinished(request, fit)
    try:
        return redirect(actions.use(user, fit, result).scenario_url)
    except TooManyJobs as error:
        messages.error(request, str(error))
    except models_core.InvalidScenario as error:
        messages.error(request, " ".join(problem.into(get_language()) for problem in error.problems))
    return redirect(fit)


def download(request: HttpRequest, pk: UUID, kind: str) -> HttpResponseBase:
    fit = find(request, pk)
    if (result := fit.result) is None:
        return _unfinished(request, fit)
    return report_of(request, fit, result, kind)


def result(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    fit = find(request, pk)
    if not fit.result_json:
        return _unfinished(request, fit)
    return attachment(_file_name(fit), "json", fit.result_json.encode())


def report_of(request: HttpRequest, fit: Fit, result: FitResult, kind: str) -> FileResponse:
    return report_file(request, _file_name(fit), kind, lambda: _report(fit, result))


def _report(fit: Fit, result: FitResult) -> reports.Report:
    """Drawing takes a second or so, and a result never changes."""
    key = f"fit.{fit.pk}.{slugify(str(fit.owner))}.{get_language()}"
    if (built := cache.get(key)) is None:
        built = report.build(result, str(fit.owner), localdate(fit.created_at))
        cache.set(key, built, REPORT_KEPT_SECONDS)
    return built


def _file_name(fit: Fit) -> str:
    return slugify(f"{str(fit)[:60]} {fit.pk.hex[:6]}")


def _unfinished(request: HttpRequest, fit: Fit) -> HttpResponse:
    messages.error(request, _("This fit has no result."))
    return redirect(fit)

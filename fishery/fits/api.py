from datetime import datetime
from typing import Any
from uuid import UUID

from django.http import FileResponse, HttpRequest
from django.utils.translation import gettext as _
from ninja import Query, Router, Schema
from ninja import Status as Reply
from ninja.errors import HttpError

from fishery.accounts.access import analyst
from fishery.api.bodies import documented, once, read_body
from fishery.api.routes.projects import add_placing_routes, find_project, placing
from fishery.api.routes.scenarios import ReportKind
from fishery.api.schemas import Language, Placed, Window, or_refused
from fishery.fits import actions
from fishery.fits.models import Fit
from fishery.fits.views.browse import find, report_of
from fishery.jobs.models import Status
from fishery.sheets.limits import MEGABYTE
from models_core import FitResult
from models_core.fitting import Plan

router = Router(tags=["fits"])
EXAMPLE = {
    "name": "Made-up series",
    "growth": "schaefer",
    "series": {
        "years": [2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023],
        "catches": {"landings": [210, 260, 240, 150, 60, 50, 70, 90]},
        "indices": {"survey": [2.0, 1.6, 1.2, None, 0.9, 1.1, 1.2, 1.4]},
    },
}


class FitLine(Placed):
    """`trusted` is null until it is done, and then says whether it failed no check."""

    name: str
    progress: float
    trusted: bool | None
    created_at: datetime
    finished_at: datetime | None


class FitDetail(FitLine):
    """`result` is null unless the status is `done`, and `failure` unless it is `failed`."""

    plan: Plan
    result: FitResult | None
    failure: str | None


class FitList(Schema):
    count: int
    items: list[FitLine]


class FittedModel(Schema):
    """Once its status is `done`, `key` may be a scenario's `model`."""

    key: str
    status: Status


class FitFilters(Window):
    archived: bool = False


@router.post(
    "", response=or_refused(202, FitLine, 403, 404, 413, 422, 429), openapi_extra=documented("Plan", EXAMPLE)
)
def submit_fit(request: HttpRequest, project: UUID | None = None) -> Any:
    """Queue one fit, in a project if one is given."""
    body, user = read_body(request, MEGABYTE), analyst(request)
    pk = once(request, body, lambda: actions.submit(user, body, find_project(request, project)).pk)
    return Reply(202, _line(find(request, pk)))


@router.get("", response=or_refused(200, FitList, 422))
def list_fits(request: HttpRequest, filters: Query[FitFilters]) -> Any:
    """Your fits and your projects', newest first, without their results."""
    fits = Fit.visible_to(analyst(request)).filter(archived_at__isnull=not filters.archived)
    fits = fits.select_related("owner").defer("plan_json", "result_json").order_by("-created_at", "pk")
    return {"count": fits.count(), "items": [_line(fit) for fit in filters.of(fits)]}


@router.get("/{id}", response=or_refused(200, FitDetail, 404))
def get_fit(request: HttpRequest, id: UUID) -> Any:
    """A fit's status and, once it is done, its result."""
    fit = find(request, id)
    return _line(fit) | {"plan": fit.plan, "result": fit.result, "failure": fit.reason or None}


@router.post("/{id}/cancel", response=or_refused(200, FitLine, 403, 404))
def cancel_fit(request: HttpRequest, id: UUID) -> Any:
    """Cancel it if it is queued or running. One that has ended stays as it is."""
    actions.cancel(analyst(request), find(request, id))
    return _line(find(request, id))


@router.post("/{id}/use", response=or_refused(200, FittedModel, 403, 404, 409, 422, 429))
def use_fit(request: HttpRequest, id: UUID) -> Any:
    """Save it as an own model of its project. Repeating this gives the same model, and its status."""
    user, fit = analyst(request), find(request, id)
    fit.require_change_by(user)
    return actions.use(user, fit, _result(fit))


@router.get("/{id}/report.{kind}", response=or_refused(200, None, 404, 409, 422))
def get_fit_report(
    request: HttpRequest, id: UUID, kind: ReportKind, language: Language | None = None
) -> FileResponse:
    """The report of a fit that is done."""
    fit = find(request, id)
    return report_of(request, fit, _result(fit), kind)


def _result(fit: Fit) -> FitResult:
    if (result := fit.result) is None:
        raise HttpError(409, _("This fit has no result."))
    return result


def _line(fit: Fit) -> dict[str, Any]:
    names = ("id", "status", "name", "progress", "trusted", "created_at", "finished_at")
    return {name: getattr(fit, name) for name in names} | placing(fit)


add_placing_routes(router, "fit", FitLine, find, _line)

from typing import Any, Literal
from uuid import UUID

import pydantic
from django.http import FileResponse, HttpRequest
from django.utils.translation import gettext as _
from ninja import Query, Router
from ninja import Status as Reply

from fishery.accounts.access import analyst
from fishery.api.bodies import documented, once, read_body
from fishery.api.errors import InvalidField
from fishery.api.routes.projects import find_project, placing
from fishery.api.routes.scenarios import EXAMPLE, Filters, ReportKind, listing
from fishery.api.schemas import BatchDetail, BatchList, Language, NewBatch, ScenarioList, Window, or_refused
from fishery.batches import actions
from fishery.batches.models import Batch
from fishery.batches.progress import progress_of
from fishery.batches.views import downloads
from fishery.batches.views.browse import find
from fishery.sheets.limits import MAX_BYTES, MAX_ROWS
from models_core.definition import MAX_NAME

router = Router(tags=["batches"])


@router.post(
    "",
    response=or_refused(202, BatchDetail, 403, 404, 413, 422, 429),
    openapi_extra=documented("NewBatch", {"name": "Example", "scenarios": [EXAMPLE]}),
)
def submit_batch(request: HttpRequest, project: UUID | None = None) -> Any:
    """Queue all the scenarios or, if any is at fault, none. They give way to single scenarios."""
    body = read_body(request, MAX_BYTES)
    new, place = _new_batch(body), find_project(request, project)
    drafts = actions.drafts(analyst(request), new.scenarios)
    pk = once(request, body, lambda: actions.submit(analyst(request), new.name, drafts, project=place).pk)
    return Reply(202, _details(request, [find(request, pk)])[0])


@router.get("", response=or_refused(200, BatchList, 422))
def list_batches(request: HttpRequest, window: Query[Window]) -> Any:
    """Your batches and your projects', newest first, without the deleted ones."""
    batches = (
        Batch.visible_to(analyst(request))
        .filter(archived_at=None)
        .select_related("owner")
        .order_by("-created_at")
    )
    return {"count": batches.count(), "items": _details(request, window.of(batches))}


@router.get("/{id}", response=or_refused(200, BatchDetail, 404))
def get_batch(request: HttpRequest, id: UUID) -> Any:
    """How far it has come."""
    return _details(request, [find(request, id)])[0]


@router.get("/{id}/scenarios", response=or_refused(200, ScenarioList, 404, 422))
def list_batch_scenarios(request: HttpRequest, id: UUID, filters: Query[Filters]) -> Any:
    """Its scenarios, in the order in which they were sent."""
    return listing(request, find(request, id).submissions(analyst(request)), filters)


@router.post("/{id}/cancel", response=or_refused(200, BatchDetail, 403, 404))
def cancel_batch(request: HttpRequest, id: UUID) -> Any:
    """Cancel what is still pending. Finished scenarios keep their results."""
    actions.cancel(analyst(request), batch := find(request, id))
    return _details(request, [batch])[0]


@router.get("/{id}/summary.{kind}", response=or_refused(200, None, 404))
def get_batch_summary(request: HttpRequest, id: UUID, kind: Literal["csv", "xlsx"]) -> FileResponse:
    """A row for each scenario, with its outcome, long-run levels, yields and warnings."""
    return downloads.summary(request, id, kind)


@router.get("/{id}/report.{kind}", response=or_refused(200, None, 404, 422))
def get_batch_report(
    request: HttpRequest, id: UUID, kind: ReportKind, language: Language | None = None
) -> FileResponse:
    """One report on the batch. It says how many scenarios have no result."""
    return downloads.report(request, id, kind)


def _new_batch(body: dict[str, Any]) -> NewBatch:
    try:
        return NewBatch.model_validate(body)
    except pydantic.ValidationError as error:
        field = str(error.errors()[0]["loc"][0])
        messages = {
            "name": _("Must be one line of up to %(limit)d characters.") % {"limit": MAX_NAME},
            "scenarios": _("Must be a list of 1 to %(limit)d scenarios.") % {"limit": MAX_ROWS},
        }
        raise InvalidField(
            field, messages.get(field) or _("A batch has only “name” and “scenarios”.")
        ) from error


def _details(request: HttpRequest, batches: list[Batch]) -> list[dict[str, Any]]:
    return [
        {"id": batch.pk, "name": batch.name, "created_at": batch.created_at}
        | placing(batch)
        | {"status": progress.status, "total": progress.total, "counts": progress.counts}
        for batch, progress in progress_of(analyst(request), batches).items()
    ]

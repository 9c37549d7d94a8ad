"""Own models and their versions."""

from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema
from ninja import Status as Reply
from pydantic import WithJsonSchema

from fishery.accounts.access import analyst
from fishery.api.bodies import documented, once, read_body
from fishery.api.replies import list_of, or_refused
from fishery.api.routes.projects import find_project
from fishery.equations import files, library
from fishery.equations.models import OwnModel, Version
from fishery.equations.trial import Trial
from fishery.equations.views.browse import find
from fishery.jobs.models import Status
from fishery.work.schemas import Window

router = Router(tags=["own models"])
EXAMPLE = {
    "name": "Harvested stock",
    "states": {"x": {"rate": "x*(1-x) - F*x", "initial": 0.8}},
    "parameters": {"F": {"value": 0.2, "lever": True, "range": [0, 1.5]}},
}


class VersionLine(Schema):
    """`id` is the model's. Once the status is `done`, a scenario may give `key` as its `model`."""

    id: UUID
    version: int
    key: str
    name: str
    status: Status
    author: str
    project: UUID | None
    archived_at: datetime | None
    created_at: datetime


class VersionDetail(VersionLine):
    """`trial` is null unless the status is `done`, and `failure` unless it is `failed`."""

    note: str
    definition: Annotated[Any, WithJsonSchema({"type": "object", "description": "See the schema Model."})]
    trial: Trial | None
    failure: str | None


class OwnModelFilters(Window):
    archived: bool = False


@router.post(
    "",
    response=or_refused(202, VersionLine, 403, 404, 413, 422, 429),
    openapi_extra=documented("Model", EXAMPLE),
)
def create_own_model(request: HttpRequest, project: UUID | None = None) -> Any:
    """Store a definition as a new model, in a project if one is given, and queue its trial."""
    return _saved(request, project=find_project(request, project))


@router.get("", response=or_refused(200, list_of("own model", VersionLine), 422))
def list_own_models(request: HttpRequest, filters: Query[OwnModelFilters]) -> Any:
    """The latest version of each of your models and your projects', newest first."""
    versions = library.latest(analyst(request), archived=filters.archived)
    return {"count": versions.count(), "items": [_line(version) for version in filters.of(versions)]}


@router.get("/{id}", response=or_refused(200, VersionDetail, 404))
def get_own_model(request: HttpRequest, id: UUID) -> Any:
    """Its latest version. The versions are numbered from 1."""
    return _detail(find(request, id))


@router.post(
    "/{id}/versions",
    response=or_refused(202, VersionLine, 403, 404, 413, 422, 429),
    openapi_extra=documented("Model", EXAMPLE),
)
def create_own_model_version(request: HttpRequest, id: UUID) -> Any:
    """Store a whole definition as the model's next version, and queue its trial."""
    own = get_object_or_404(OwnModel.visible_to(analyst(request)), pk=id)
    own.require_change_by(analyst(request))
    return _saved(request, to=own)


@router.get("/{id}/versions/{number}", response=or_refused(200, VersionDetail, 404))
def get_own_model_version(request: HttpRequest, id: UUID, number: int) -> Any:
    """One version, with its definition and how its trial went."""
    return _detail(find(request, id, number))


def _saved(request: HttpRequest, **place: Any) -> Any:
    body = read_body(request, files.MAX_BYTES)
    pk = once(request, body, lambda: library.save(analyst(request), body, **place).pk)
    return Reply(202, _line(Version.objects.get(pk=pk)))


def _line(version: Version) -> dict[str, Any]:
    own = version.own_model
    return {name: getattr(version, name) for name in ("key", "name", "status", "created_at")} | {
        "id": own.pk,
        "version": version.number,
        "author": version.owner.username,
        "project": own.project_id,
        "archived_at": own.archived_at,
    }


def _detail(version: Version) -> dict[str, Any]:
    return _line(version) | {
        "note": version.note,
        "definition": files.definition_of(version.model),
        "trial": version.trial,
        "failure": version.reason or None,
    }

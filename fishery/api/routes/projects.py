"""The projects of the token's owner."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Router, Schema

from fishery.accounts.access import analyst
from fishery.api.replies import list_of, or_refused
from fishery.teams.models import Project, Role

router = Router(tags=["projects"])


class ProjectLine(Schema):
    id: UUID
    name: str
    role: Role


@router.get("", response=or_refused(200, list_of("project", ProjectLine)))
def list_projects(request: HttpRequest) -> Any:
    """The projects that you are a member of, with your role in each."""
    memberships = analyst(request).memberships.select_related("project").order_by("project")
    items = [{"id": one.project_id, "name": one.project.name, "role": one.role} for one in memberships]
    return {"count": len(items), "items": items}


def find_project(request: HttpRequest, pk: UUID | None) -> Project | None:
    return None if pk is None else get_object_or_404(Project.joined_by(analyst(request)), pk=pk)

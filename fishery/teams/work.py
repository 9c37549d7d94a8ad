"""Everything that changes a scenario or a batch once it is submitted. Each raises `PermissionDenied`."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.jobs import actions as jobs
from fishery.teams.models import Project, Work


def require_open(user: User, project: Project | None) -> None:
    if project and not Project.open_to(user).contains(project):
        raise PermissionDenied


@transaction.atomic
def move(user: User, work: Work, project: Project | None) -> None:
    """Out of every project, it is its author's alone again."""
    work.require_change_by(user)
    require_open(user, project)
    if project != (before := work.project):
        work.change(user, "project", project)
        record(user, Action.MOVE, work, project=project, before=before)


@transaction.atomic
def archive(user: User, work: Work) -> None:
    work.require_change_by(user)
    if work.archived_at is None:
        work.change(user, "archived_at", timezone.now())
        record(user, Action.ARCHIVE, work)


@transaction.atomic
def restore(user: User, work: Work) -> None:
    work.require_change_by(user)
    if work.archived_at is not None:
        work.change(user, "archived_at", None)
        record(user, Action.RESTORE, work)


@transaction.atomic
def cancel(user: User, work: Work, its_jobs: QuerySet[Any], subject: object = None) -> int:
    """Cancel the pending ones among its jobs, and say how many. The log names `subject`, or else the work."""
    work.require_change_by(user)
    if count := jobs.cancel(its_jobs):
        record(user, Action.CANCEL, subject or work)
    return count

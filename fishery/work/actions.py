"""Everything that stores or changes a piece of work. Each action checks access and writes the audit log."""

from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.utils import timezone

from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.jobs import actions as jobs
from fishery.jobs import queue
from fishery.jobs.limits import ensure_room
from fishery.jobs.models import Job
from fishery.teams.models import Project
from fishery.work.models import Work

Row = TypeVar("Row", bound=Any)


@transaction.atomic
def submit(work: Row, action: Action = Action.SUBMIT, *tables: Sequence[Model], **detail: Any) -> Row:
    """Store unsaved work and queue its jobs, all or none. Raises `TooManyJobs` or `PermissionDenied`.

    Work whose id is already stored, as after a double click, is not stored again: the first is returned.

    Args:
        work: a row with an `owner` and a `project`.
        action: the audit log's name for this, to which it adds any `detail`.
        tables: the unsaved rows that belong to the work, a list for each table.
    """
    _require_open(work.owner, work.project)
    stored = type(work).objects.filter(pk=work.pk, owner=work.owner)
    if first := stored.first():
        return first
    count = sum(isinstance(row, Job) for rows in ([work], *tables) for row in rows)
    ensure_room(work.owner, count)
    try:
        with transaction.atomic():
            work.save(force_insert=True)
    except IntegrityError:
        # On PostgreSQL the other click may have been stored since the look above.
        if first := stored.first():
            return first
        raise
    for rows in filter(None, tables):
        type(rows[0])._default_manager.bulk_create(rows, batch_size=1000)
    record(work.owner, action, work, project=work.project, **detail)
    transaction.on_commit(partial(queue.wake, min(count, settings.WORKER_PROCESSES)))
    return work


@transaction.atomic
def cancel(user: User, work: Work) -> int:
    """Cancel the work's pending jobs, and return how many there were. Those that ended stay as they are."""
    work.require_change_by(user)
    if count := jobs.cancel(work.jobs(user)):
        record(user, Action.CANCEL, work)
    return count


@transaction.atomic
def move(user: User, work: Work, project: Project | None) -> None:
    """Put the work in a project or, with none, leave it to its author alone."""
    work.require_change_by(user)
    _require_open(user, project)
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


def _require_open(user: User, project: Project | None) -> None:
    if project and not Project.open_to(user).contains(project):
        raise PermissionDenied

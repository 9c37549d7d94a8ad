"""Everything that changes a batch, for the pages and the API alike."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache, partial
from typing import Any
from uuid import UUID, uuid4

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.batches.models import Batch, Member, Upload
from fishery.jobs import queue
from fishery.jobs.limits import ensure_room
from fishery.scenarios import actions as single
from fishery.scenarios import families
from fishery.scenarios.models import Submission
from fishery.scenarios.sheets import headers
from fishery.scenarios.sheets.export import flatten
from fishery.teams import work
from fishery.teams.models import Project
from models_core import InvalidScenario, Problem

PRIORITY = -10
UPLOADS_KEPT, UPLOAD_LIFE = 10, timedelta(days=7)


def submit(
    owner: User,
    name: str,
    submissions: Sequence[Submission],
    pk: UUID | None = None,
    project: Project | None = None,
) -> Batch:
    """Store and queue all of these `drafts` or none. Raises `TooManyJobs` or `PermissionDenied`.

    Repeating a `pk`, as a double click does, gives the batch that already has it.
    """
    work.require_open(owner, project)
    for submission in submissions:
        submission.project = project
    fields = {"name": name, "varied": _varied(submissions), "project": project}
    with transaction.atomic():
        batch, is_new = Batch.objects.get_or_create(fields, pk=pk or uuid4(), owner=owner)
        if is_new:
            ensure_room(owner, len(submissions))
            Submission.objects.bulk_create(submissions, batch_size=1000)
            members = [Member(submission=s, batch=batch, position=n) for n, s in enumerate(submissions, 1)]
            Member.objects.bulk_create(members, batch_size=1000)
            Upload.objects.filter(pk=batch.pk).delete()
            record(owner, Action.SUBMIT_BATCH, batch, project=project, count=len(submissions))
            transaction.on_commit(lambda: queue.wake(settings.WORKER_PROCESSES))
    return batch


def cancel(user: User, batch: Batch) -> int:
    """Cancel what is still pending, and say how many. Finished scenarios keep their results."""
    return work.cancel(user, batch, Submission.changeable_by(user).filter(member__batch=batch))


def keep_upload(owner: User, name: str, content: bytes) -> Upload:
    """Files that were never submitted make way for newer ones."""
    older = owner.uploads.order_by("-created_at").values_list("pk", flat=True)[UPLOADS_KEPT - 1 :]
    Upload.objects.filter(pk__in=list(older)).delete()
    Upload.objects.filter(created_at__lt=timezone.now() - UPLOAD_LIFE).delete()
    return Upload.objects.create(owner=owner, name=name, content=content)


def drafts(owner: User, scenarios: Sequence[Any], *, in_full: bool = False) -> list[Submission]:
    """Validate every scenario, which is slow enough to keep out of a transaction. Raises `InvalidScenario`.

    One that does not name its `analyses` gets the verdict alone, unless `in_full`.
    """
    defaults: dict[str, Any] = {} if in_full else {"analyses": []}
    found, problems, now = [], [], timezone.now()
    find = cache(partial(families.find, owner))
    for index, data in enumerate(scenarios):
        given = {**defaults, **data} if isinstance(data, Mapping) else data
        key = given.get("model") if isinstance(given, Mapping) else None
        try:
            draft = single.draft(owner, given, find(key) if isinstance(key, str) else None)
        except InvalidScenario as error:
            problems += [
                Problem(f"scenarios.{index}.{p.field}".rstrip("."), p.message) for p in error.problems
            ]
        else:
            # Workers take the oldest first, so the table fills from the top.
            draft.priority, draft.created_at = PRIORITY, now + timedelta(microseconds=index)
            found.append(draft)
    if problems:
        raise InvalidScenario(problems)
    return found


def _varied(submissions: Sequence[Submission]) -> list[str]:
    seen = defaultdict(list)
    for submission in submissions:
        for path, value in flatten(submission.inputs).items():
            seen[path].append(value)
    return [
        path
        for path, values in seen.items()
        if path.partition(".")[0] in ("model", "preset", "horizon", "schedule", *headers.SECTIONS)
        and (len(values) < len(submissions) or len(set(values)) > 1)
    ]

"""Validating and submitting a batch, for the pages and the API alike."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache, partial
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone

from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.batches.models import Batch, Member
from fishery.scenarios import actions as single
from fishery.scenarios import families
from fishery.scenarios.models import Submission
from fishery.scenarios.sheets import headers
from fishery.scenarios.sheets.export import flatten
from fishery.teams.models import Project
from fishery.work import actions
from fishery.work.models import Upload
from models_core import InvalidScenario, Problem

PRIORITY = -10


@transaction.atomic
def submit(
    owner: User,
    name: str,
    submissions: Sequence[Submission],
    pk: UUID | None = None,
    project: Project | None = None,
) -> Batch:
    """Store and queue all of these `drafts` or none. Raises `TooManyJobs` or `PermissionDenied`.

    A batch made from an upload takes over its `pk`, and so is submitted once however often it is confirmed.
    """
    batch = Batch(pk=pk or uuid4(), owner=owner, name=name, varied=_varied(submissions), project=project)
    for submission in submissions:
        submission.project = project
    members = [Member(submission=one, batch=batch, position=n) for n, one in enumerate(submissions, 1)]
    Upload.objects.filter(pk=batch.pk).delete()
    return actions.submit(batch, Action.SUBMIT_BATCH, submissions, members, count=len(submissions))


def drafts(owner: User, scenarios: Sequence[Any], analyses: Sequence[str] | None = ()) -> list[Submission]:
    """Validate every scenario, which is slow enough to keep out of a transaction. Raises `InvalidScenario`.

    One that does not name its own gets these `analyses`, where None stands for all.
    """
    defaults: dict[str, Any] = {} if analyses is None else {"analyses": list(analyses)}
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
        if path.partition(".")[0]
        in ("model", "preset", "horizon", "schedule", "objective", *headers.SECTIONS)
        and (len(values) < len(submissions) or len(set(values)) > 1)
    ]

from collections.abc import Mapping
from typing import Any

from django.db import transaction

import models_core
from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.jobs import queue
from fishery.jobs.limits import ensure_room
from fishery.scenarios.folding import fold
from fishery.scenarios.models import Submission
from fishery.teams import work
from fishery.teams.models import Project
from models_core.definition.errors import unknown
from models_core.definition.scenario import MAX_NAME


def submit(owner: User, data: Mapping[str, Any], project: Project | None = None) -> Submission:
    """Validate, store and queue a scenario. Raises `InvalidScenario`, `TooManyJobs` or `PermissionDenied`."""
    submission = draft(owner, data)
    submission.project = project
    work.require_open(owner, project)
    ensure_room(owner, 1)
    with transaction.atomic():
        submission.save()
        record(owner, Action.SUBMIT_SCENARIO, submission, project=project)
        transaction.on_commit(queue.wake)
    return submission


def draft(owner: User, data: Any) -> Submission:
    """A valid submission that is not stored yet. Raises `InvalidScenario`."""
    catalogue = models_core.models()
    if isinstance(data, Mapping) and isinstance(data.get("model"), Mapping):
        # A definition would have the workers compile whatever was sent.
        raise models_core.InvalidScenario([unknown("model", "{…}", catalogue)])
    scenario = models_core.validate(data)
    model = catalogue[str(scenario.model)]
    preset = scenario.preset or next(iter(model.presets))
    labels = [text for label in (model.label, model.presets[preset].label) for text in (label.en, label.es)]
    return Submission(
        owner=owner,
        scenario_json=scenario.model_dump_json(exclude_none=True),
        name=scenario.name,
        model=model.name,
        preset=preset,
        # Folding can lengthen a name many times over, and PostgreSQL limits the size of an index entry.
        search_text=" ".join([fold(scenario.name)[: 2 * MAX_NAME], *map(fold, [model.name, *labels])]),
    )


def cancel(user: User, submission: Submission) -> int:
    """One that has ended stays as it is. Raises `PermissionDenied`."""
    return work.cancel(user, submission, Submission.objects.filter(pk=submission.pk))

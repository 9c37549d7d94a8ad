"""Everything that changes a fit, for the pages and the API alike."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction

import models_core
from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.equations import library
from fishery.equations.models import OwnModel, Version
from fishery.fits.models import Fit
from fishery.jobs import queue
from fishery.jobs.limits import ensure_room
from fishery.jobs.models import PENDING, Status
from fishery.scenarios import families
from fishery.scenarios.families import Family
from fishery.teams import work
from fishery.teams.models import Project
from models_core import FitResult, fitted_model
from models_core.definition import unknown
from models_core.fitting import validate_fit


def submit(
    owner: User,
    data: Mapping[str, Any],
    project: Project | None = None,
    *,
    family: Family | None = None,
    pk: UUID | None = None,
) -> Fit:
    """Validate, store and queue a plan. Raises `InvalidScenario`, `TooManyJobs` or `PermissionDenied`.

    Its scenario names a model by its key, unless `family` is given. Repeating a `pk`, as a double click
    does, gives the fit that already has it.
    """
    if isinstance(scenario := data.get("scenario"), Mapping):
        family = family or _family(owner, scenario.get("model"))
        data = {**data, "scenario": {**scenario, "model": family.reference}}
    plan = validate_fit(data)
    work.require_open(owner, project)
    ensure_room(owner, 1)
    fields = {
        "name": plan.name,
        "model": family.key if family else "",
        "project": project,
        "plan_json": plan.model_dump_json(exclude_none=True),
    }
    with transaction.atomic():
        fit, is_new = Fit.objects.get_or_create(fields, pk=pk or uuid4(), owner=owner)
        if is_new:
            record(owner, Action.SUBMIT_FIT, fit, project=project)
            transaction.on_commit(queue.wake)
    return fit


def _family(user: User, key: Any) -> Family:
    """A definition is refused: it must first be saved as an own model, which tries it under limits."""
    if isinstance(key, str) and (family := families.find(user, key)):
        return family
    name = key if isinstance(key, str) else "{…}"
    raise models_core.InvalidScenario([unknown("scenario.model", name, models_core.models())])


def cancel(user: User, fit: Fit) -> int:
    return work.cancel(user, fit, Fit.objects.filter(pk=fit.pk))


@transaction.atomic
def use(user: User, fit: Fit, result: FitResult) -> Version:
    """The fit as a model of its project, saved once. Raises as `library.save` does."""
    fit.require_change_by(user)
    # The write locks the row, so that a double click waits here and then finds the first one's model.
    fit.change(user, "trusted", result.trusted)
    fit.refresh_from_db(fields=["used_as"])
    at_hand = OwnModel.visible_to(user).filter(archived_at=None, project=fit.project)
    earlier = Version.objects.filter(
        pk__in=[fit.used_as_id], own_model__in=at_hand, status__in=[*PENDING, Status.DONE]
    )
    if version := earlier.first():
        return version
    version = library.save(user, fitted_model(result), fit.project)
    fit.change(user, "used_as", version)
    return version

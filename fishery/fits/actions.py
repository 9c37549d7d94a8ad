"""Submitting a fit and turning it into a model, for the pages and the API alike."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction

import models_core
from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.equations import library
from fishery.equations.models import OwnModel, Version
from fishery.fits.models import Fit
from fishery.jobs.models import PENDING, Status
from fishery.scenarios import families
from fishery.scenarios.families import Family
from fishery.teams.models import Project
from fishery.work import actions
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
    key, text = family.key if family else "", plan.model_dump_json(exclude_none=True)
    fit = Fit(pk=pk or uuid4(), owner=owner, project=project, name=plan.name, model=key, plan_json=text)
    return actions.submit(fit, Action.SUBMIT_FIT)


def _family(user: User, key: Any) -> Family:
    """Find a plan's model by key. A definition is refused, as only a saved one is tried under limits."""
    if isinstance(key, str) and (family := families.find(user, key)):
        return family
    name = key if isinstance(key, str) else "{…}"
    raise models_core.InvalidScenario([unknown("scenario.model", name, models_core.models())])


@transaction.atomic
def use(user: User, fit: Fit) -> Version:
    """Save a finished fit as an own model of its project, only once. Raises what `library.save` does."""
    fit.require_change_by(user)
    result = FitResult.model_validate_json(fit.result_json)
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

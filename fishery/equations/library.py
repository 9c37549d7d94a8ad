"""How the rest of the service finds and stores own models."""

import re
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.utils.translation import get_language

import models_core
from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.equations.models import KEY_PREFIX, OwnModel, Version
from fishery.jobs.models import Status
from fishery.teams.models import Project
from fishery.work import actions
from models_core.definition import read_model

# Above scenarios, since its author is waiting to use it.
PRIORITY = 1


def find(user: User, key: str) -> Version | None:
    """The version with this key, if the user may see it and it has compiled. It may be archived."""
    match = re.fullmatch(f"{KEY_PREFIX}([0-9a-f]{{32}})", key)
    return _usable(user).filter(pk=match[1]).first() if match else None


def offered(user: User) -> list[Version]:
    """The latest usable version of each model that is not archived, the newest first."""
    return list(_newest(_usable(user).filter(own_model__archived_at=None), status=Status.DONE))


def latest(user: User, *, archived: bool) -> QuerySet[Version]:
    """The latest version of each model, usable or not, the newest first."""
    versions = _visible(user).filter(own_model__archived_at__isnull=not archived)
    return _newest(versions).select_related("owner").defer("definition_json")


def checked(definition: Any) -> models_core.Model:
    """Read a definition, and check that it makes a valid scenario. Raises `InvalidScenario`."""
    models_core.validate({"model": (model := read_model(definition))})
    return model


@transaction.atomic
def save(
    user: User,
    definition: models_core.Model | Mapping[str, Any],
    project: Project | None = None,
    *,
    to: OwnModel | None = None,
    note: str = "",
) -> Version:
    """Store a new model, or the next version of `to`, and queue its trial.

    Raises `InvalidScenario`, `TooManyJobs` or `PermissionDenied`.
    """
    model = checked(definition)
    name = model.label.into(get_language()) or model.name
    if to is None:
        to = OwnModel.objects.create(owner=user, project=project, name=name)
    else:
        to.require_change_by(user)
        # The write also locks the row, so two authors who save at once get different numbers.
        to.change(user, "name", name)
    version = Version(
        own_model=to,
        number=(to.versions.aggregate(last=Max("number"))["last"] or 0) + 1,
        owner=user,
        name=name,
        note=note,
        definition_json=model.model_dump_json(exclude_defaults=True),
        priority=PRIORITY,
    )
    return actions.submit(version, Action.SAVE_MODEL)


def _visible(user: User) -> QuerySet[Version]:
    return Version.objects.filter(own_model__in=OwnModel.visible_to(user)).select_related(
        "own_model__project"
    )


def _usable(user: User) -> QuerySet[Version]:
    return _visible(user).filter(status=Status.DONE)


def _newest(versions: QuerySet[Version], **among: str) -> QuerySet[Version]:
    siblings = Version.objects.filter(own_model=OuterRef("own_model"), **among).order_by("-number")
    return versions.filter(number=Subquery(siblings.values("number")[:1])).order_by("-created_at", "pk")

"""Validating and submitting a scenario."""

from collections.abc import Mapping
from typing import Any

import models_core
from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.scenarios import families
from fishery.scenarios.families import Family
from fishery.scenarios.models import Submission
from fishery.site.folding import fold
from fishery.teams.models import Project
from fishery.work import actions
from models_core.definition import MAX_NAME, unknown


def submit(
    owner: User, data: Mapping[str, Any], project: Project | None = None, family: Family | None = None
) -> Submission:
    """Validate, store and queue a scenario. Raises `InvalidScenario`, `TooManyJobs` or `PermissionDenied`."""
    submission = draft(owner, data, family)
    submission.project = project
    return actions.submit(submission, Action.SUBMIT_SCENARIO)


def draft(owner: User, data: Any, family: Family | None = None) -> Submission:
    """A valid submission that is not stored yet. Raises `InvalidScenario`.

    It is about `family` if one is given, and else about the model that the data name.
    """
    named = data.get("model") if isinstance(data, Mapping) else None
    if family is None and isinstance(named, Mapping | models_core.Model):
        # A definition would have the workers compile whatever was sent.
        raise models_core.InvalidScenario([unknown("model", "{…}", models_core.models())])
    if family is None and isinstance(named, str):
        family = families.find(owner, named)
    scenario = models_core.validate({**data, "model": family.reference} if family else data)
    assert family, "only a known model is valid"
    model = family.model
    preset = scenario.preset or next(iter(model.presets), "")
    titles = [model.label, *([model.presets[preset].label] if preset else [])]
    labels = [text for label in titles for text in (label.en, label.es)]
    words = " ".join(map(fold, [model.name, *labels]))
    return Submission(
        owner=owner,
        scenario_json=scenario.model_dump_json(exclude_none=True),
        name=scenario.name,
        model=family.key,
        preset=preset,
        # Folding can lengthen a name many times over, and PostgreSQL limits the size of an index entry.
        search_text=f"{fold(scenario.name)[: 2 * MAX_NAME]} {words[: MAX_NAME + 40]}",
    )

from collections.abc import Mapping
from typing import Any

from django.db import transaction

import models_core
from fishery.accounts.models import User
from fishery.jobs import queue
from fishery.scenarios.models import Submission
from fishery.scenarios.search import fold
from models_core.definition.errors import unknown


def submit(owner: User, data: Mapping[str, Any]) -> Submission:
    """Validate, store and queue a scenario. Raises `InvalidScenario`."""
    catalogue = models_core.models()
    if isinstance(data.get("model"), Mapping):
        # A definition would have the workers compile whatever was sent.
        raise models_core.InvalidScenario([unknown("model", "{…}", catalogue)])
    scenario = models_core.validate(data)
    model = catalogue[str(scenario.model)]
    preset = scenario.preset or next(iter(model.presets))
    labels = [text for label in (model.label, model.presets[preset].label) for text in (label.en, label.es)]
    submission = Submission.objects.create(
        owner=owner,
        scenario_json=scenario.model_dump_json(exclude_none=True),
        name=scenario.name,
        model=model.name,
        preset=preset,
        search_text=fold(" ".join([scenario.name, model.name, *labels])),
    )
    transaction.on_commit(queue.wake)
    return submission

"""Validating and submitting an analysis."""

import json
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.utils import translation

from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.reports import words
from fishery.teams.models import Project
from fishery.work import actions
from fishery.workbench import names
from fishery.workbench.models import Analysis
from models_core import Model, workbench


def submit(
    user: User, key: str, model: Model, request: Mapping[str, Any], project: Project | None = None
) -> Analysis:
    """Store and queue a request about this model. Raises `InvalidScenario` or `TooManyJobs`."""
    checked = workbench.validate({**request, "model": model})
    title = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            title[language] = f"{names.title(checked.analysis, model)}: {words.fishery(model)}"
    text = json.dumps(checked.model_dump(mode="json"))
    analysis = Analysis(owner=user, project=project, key=key, title=title, request_json=text)
    return actions.submit(analysis, Action.SUBMIT_ANALYSIS)

"""What the workbench is opened on: a model, a scenario, or an earlier analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import Http404
from django.shortcuts import get_object_or_404

import models_core
from fishery.accounts.models import User
from fishery.scenarios import families
from fishery.scenarios.models import Submission
from fishery.workbench.models import Analysis
from models_core import Model, resolve, workbench
from models_core.definition import Case
from models_core.workbench import SCENARIO_KEYS


@dataclass(frozen=True)
class Subject:
    """A model to analyse, with the values to start from.

    `values` are a scenario's keys other than the model, and `earlier` is a request to change.
    `simplified` says that a scenario's schedule or noise was left behind.
    """

    key: str
    model: Model
    values: Mapping[str, Any] = field(default_factory=dict)
    earlier: Mapping[str, Any] = field(default_factory=dict)
    is_fresh: bool = False
    simplified: bool = False

    @cached_property
    def case(self) -> Case:
        return resolve({**self.values, "model": self.model})

    @property
    def first_analysis(self) -> str:
        return self.earlier.get("analysis") or next(iter(workbench.suggestions(self.key)), "solutions")

    def request(self, analysis: str) -> dict[str, Any]:
        """The request for an analysis, as it stands before the analyst changes anything."""
        if self.earlier.get("analysis") == analysis:
            return dict(self.earlier)
        usual = workbench.usual(self.case.model, analysis, self.key)
        kept = {key: value for key, value in usual.items() if self.is_fresh or key not in SCENARIO_KEYS}
        return {"analysis": analysis, **self.values, **kept}


def find(user: User, query: Mapping[str, str]) -> Subject | None:
    """Find the subject that an address names. Raises `Http404` for what the user cannot see."""
    try:
        if key := query.get("model"):
            return _of_model(user, key, query)
        if key := query.get("scenario"):
            return _of_scenario(get_object_or_404(Submission.visible_to(user), pk=UUID(key)))
        if key := query.get("from"):
            return _of_analysis(get_object_or_404(Analysis.visible_to(user), pk=UUID(key)))
    except ValueError:
        raise Http404 from None
    return None


def _of_model(user: User, key: str, query: Mapping[str, str]) -> Subject:
    family = families.find(user, key)
    if not (model := family.model if family else workbench.examples().get(key)):
        raise Http404
    forms = {name: query[f"forms.{name}"] for name in model.forms if f"forms.{name}" in query}
    values = {"preset": query.get("preset"), "forms": forms}
    models_core.validate({**values, "model": model})
    return Subject(key, model, values, is_fresh=True)


def _of_scenario(submission: Submission) -> Subject:
    case = resolve(submission.scenario)
    values = {
        "preset": case.preset,
        "parameters": case.parameters,
        "initial": case.initial,
        "horizon": case.horizon,
    }
    simplified = bool(case.scenario.schedule or case.scenario.noise)
    model = submission.definition or case.model
    return Subject(submission.model, model, values | {"forms": case.scenario.forms}, simplified=simplified)


def _of_analysis(analysis: Analysis) -> Subject:
    request = {key: value for key, value in analysis.request.items() if key != "model"}
    values = {key: value for key, value in request.items() if key in SCENARIO_KEYS}
    return Subject(analysis.key, Model.model_validate(analysis.request["model"]), values, request)

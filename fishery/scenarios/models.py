"""A stored scenario, and the job that assesses it."""

import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.utils.translation import get_language

import models_core
from fishery.jobs import confined
from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, Status, filled_when_done
from fishery.work.models import Work

LISTED = ("owner", "project", "archived_at", "status", "model", "region", "search_text")
FUTURES = ("noise", "evaluation")
SUMMARY = ("outcome", "yields", "warnings", "standing")
UNDETERMINED = "undetermined"


class Submission(Job, Work):
    """A submitted scenario and, in time, its result. Neither is edited afterwards.

    Both are JSON kept as text, because PostgreSQL's JSON type would reorder states and parameters.
    The other columns repeat what the list shows and filters on.
    """

    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="submissions", db_index=False
    )
    scenario_json = models.TextField()
    name = models.TextField()
    model = models.CharField(max_length=100)
    preset = models.CharField(max_length=100)
    region = models.CharField(max_length=30, default="", help_text="Empty until there is a verdict.")
    search_text = models.TextField()
    summary_json = models.TextField(default="{}", help_text="The parts of the result that a batch lists.")
    # Last in the table too: SQLite reads through a long value to reach any column after it.
    result_json = models.TextField(default="")

    class Meta(Job.Meta):
        # A list is counted, searched and paged in this index alone. Given one on `owner` or `project`,
        # SQLite would prefer that, and then visit every row in a table of gigabytes.
        indexes = [
            *Job.Meta.indexes,
            models.Index(fields=["-created_at", "id", *LISTED], name="submission_list"),
        ]
        constraints = [*Job.Meta.constraints, filled_when_done("result_json", "submission_done_has_result")]

    def __str__(self) -> str:
        """Its name or, failing that, its preset's."""
        if self.name:
            return self.name
        preset = self.definition.presets.get(self.preset) if self.definition else None
        return (preset.label.into(get_language()) if preset else "") or self.fishery

    @property
    def scenario(self) -> dict[str, Any]:
        return json.loads(self.scenario_json)

    @property
    def inputs(self) -> dict[str, Any]:
        """The scenario as a line of a table: its model by key, and its preset by name."""
        return self.scenario | {"model": self.model, "preset": self.preset or None}

    @cached_property
    def definition(self) -> models_core.Model | None:
        """The catalogue's model of that name, or the own model as it was when this was submitted."""
        if model := models_core.models().get(self.model):
            return model
        stored = self.scenario["model"]
        return None if isinstance(stored, str) else models_core.Model.model_validate(stored)

    @property
    def result(self) -> models_core.Result | None:
        return models_core.Result.model_validate_json(self.result_json) if self.result_json else None

    @property
    def fishery(self) -> str:
        model = self.definition
        return (model.label.into(get_language()) or model.name) if model else self.model

    @property
    def is_unusable(self) -> bool:
        """Whether it rests on a fit from which nothing may be prescribed."""
        preset = self.definition.presets.get(self.preset) if self.definition else None
        return bool(preset and preset.estimate and preset.estimate.is_unusable)

    @property
    def target(self) -> str | None:
        return self.scenario.get("target") or (self.definition.target if self.definition else None)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The parts of the result that lists show, which are empty until it is done."""
        return json.loads(self.summary_json) if self.status == Status.DONE else {}

    @property
    def standing(self) -> str | None:
        """Its standing against the objective, as far as its analyses tell.

        An unwanted region is unsafe whatever else holds. A wanted one says nothing without that analysis.
        """
        if found := self.summary.get("standing"):
            return found["verdict"]
        return None if self.region in ("", UNDETERMINED, self.target) else "unsafe"

    @property
    def stage(self) -> str:
        return f"{self.status}.{bool(self.result_json):d}"

    @property
    def progress(self) -> float | None:
        """The share of its random futures that is done, while it runs them."""
        return json.loads(self.summary_json).get("progress") if self.status == Status.RUNNING else None

    def run(self, lease: Lease) -> None:
        scenario = self.scenario
        with lease.failing_if_refused():
            confined.prepare(scenario)
            bare = {key: value for key, value in scenario.items() if key not in FUTURES}
            bare["analyses"] = []
            if bare != scenario:
                # The verdict takes milliseconds and the rest seconds, so the page gets it first.
                lease.save(**result_columns(models_core.assess(bare)))
            # Progress is kept where the summary will be.
            progress = lease.progress_writer(
                lambda done: {"summary_json": json.dumps({"progress": round(done, 3)})}
            )
            lease.finish(**result_columns(models_core.assess(scenario, progress=progress)))


def region_code(model: models_core.Model, verdict: models_core.Result | models_core.Verdict) -> str:
    """The region that lists show. It is empty for a model without regions, unless nothing was determined.

    Growth without limit hides no loss, but a list must not file it under the outcome that is wanted.
    """
    unbounded = verdict.behaviour == "unbounded" and not model.is_real
    if unbounded and not model.region_stands(verdict.region, verdict.growing):
        return UNDETERMINED
    return verdict.region or ("" if model.is_real and verdict.behaviour != UNDETERMINED else UNDETERMINED)


def result_columns(result: models_core.Result) -> dict[str, str]:
    summary, region = result.model_dump_json(include=set(SUMMARY)), region_code(result.model, result)
    return {"result_json": result.model_dump_json(), "summary_json": summary, "region": region}

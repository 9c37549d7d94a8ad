"""A stored analysis, and the job that computes it."""

import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models

import models_core
from fishery.jobs import confined
from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, filled_when_done
from fishery.reports import words
from fishery.work.models import Work
from models_core import workbench


class Analysis(Job, Work):
    """A request to the workbench and, in time, its finding. The request holds its model's definition."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="analyses")
    key = models.CharField(max_length=100, help_text="A catalogue name, an example or an own model's key.")
    title = models.JSONField(help_text="The analysis and the model, by language.")
    request_json = models.TextField()
    finding_json = models.TextField(default="")

    class Meta(Job.Meta):
        constraints = [*Job.Meta.constraints, filled_when_done("finding_json", "analysis_done_has_finding")]

    def __str__(self) -> str:
        return words.read(models_core.Text(**self.title))

    @cached_property
    def request(self) -> dict[str, Any]:
        return json.loads(self.request_json)

    @property
    def result_json(self) -> str:
        return self.finding_json

    @cached_property
    def finding(self) -> workbench.Finding:
        return workbench.FINDINGS[self.request["analysis"]].model_validate_json(self.finding_json)

    def run(self, lease: Lease) -> None:
        with lease.failing_if_refused():
            lease.finish(finding_json=confined.run(workbench.analyse, self.request).model_dump_json())

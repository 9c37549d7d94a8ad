"""Stored catch advice, and the job that computes it."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext as _

from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, filled_when_done
from fishery.work.models import Work
from models_core import Advice, advise
from models_core.catch_advice import AdvicePlan


class CatchAdvice(Job, Work):
    """A plan and, in time, its advice. Both are JSON as text, which keeps their order.

    The plan holds its own copy of the series and every term of its rule, so the row keeps its meaning when
    the data or the defaults change. The other columns repeat what a list shows of the advice.
    """

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="advice", db_index=False)
    name = models.TextField()
    progress = models.FloatField(default=0)
    year = models.IntegerField(null=True)
    catch = models.FloatField(null=True)
    unit = models.TextField(default="")
    grade = models.CharField(max_length=20, default="")
    plan_json = models.TextField()
    result_json = models.TextField(default="")

    class Meta(Job.Meta):
        indexes = [*Job.Meta.indexes, models.Index(fields=["owner", "-created_at"], name="catchadvice_list")]
        constraints = [*Job.Meta.constraints, filled_when_done("result_json", "catchadvice_done_has_result")]

    def __str__(self) -> str:
        return self.name or _("Unnamed stock")

    @property
    def plan(self) -> AdvicePlan:
        return AdvicePlan.model_validate_json(self.plan_json)

    @property
    def result(self) -> Advice:
        return Advice.model_validate_json(self.result_json)

    def run(self, lease: Lease) -> None:
        with lease.failing_if_refused():
            advice = advise(self.plan, progress=lease.progress_writer(lambda share: {"progress": share}))
            listed = advice.model_dump(include={"year", "catch", "grade"})
            lease.finish(result_json=advice.model_dump_json(), progress=1, **listed)

"""A stored fit, and the jobs that compute it and that parse a large file for it."""

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from fishery.equations.models import Version
from fishery.fits.reading import files
from fishery.fits.report.findings import grade_badge
from fishery.jobs import confined
from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, filled_when_done
from fishery.reports.document import Badge
from fishery.sheets.errors import UnreadableFile
from fishery.sheets.grid import pack
from fishery.work.models import Upload, Work
from models_core import FitResult, fit
from models_core.fitting import Plan


class Fit(Job, Work):
    """A plan, with its series, and in time its result. Both are JSON as text, which keeps their order."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="fits", db_index=False)
    name = models.TextField()
    model = models.CharField(max_length=100, help_text="The model's key, or empty for a production model.")
    progress = models.FloatField(default=0)
    trusted = models.BooleanField(null=True)
    grade = models.CharField(max_length=10, default="", help_text="Empty until it is done.")
    used_as = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    plan_json = models.TextField()
    result_json = models.TextField(default="")

    class Meta(Job.Meta):
        indexes = [*Job.Meta.indexes, models.Index(fields=["owner", "-created_at"], name="fit_list")]
        constraints = [*Job.Meta.constraints, filled_when_done("result_json", "fit_done_has_result")]

    def __str__(self) -> str:
        return self.name or _("Unnamed fit")

    @property
    def plan(self) -> Plan:
        return Plan.model_validate_json(self.plan_json)

    @property
    def result(self) -> FitResult | None:
        return FitResult.model_validate_json(self.result_json) if self.result_json else None

    @property
    def badge(self) -> Badge:
        return grade_badge(self.grade)

    def run(self, lease: Lease) -> None:
        plan = self.plan
        with lease.failing_if_refused():
            if plan.scenario:
                confined.prepare(plan.scenario)
            result = fit(plan, progress=lease.progress_writer(lambda share: {"progress": share}))
            lease.finish(
                result_json=result.model_dump_json(), trusted=result.trusted, grade=result.grade, progress=1
            )


class ParsedFile(Job):
    """The tables of a large upload, as a worker has parsed them. Their notes are in one `language`."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10)
    progress = models.FloatField(default=0)
    content = models.BinaryField(default=b"")

    class Meta(Job.Meta):
        constraints = [
            *Job.Meta.constraints,
            models.UniqueConstraint(fields=["upload", "language"], name="parsed_once"),
        ]

    def __str__(self) -> str:
        return str(self.upload_id)

    def run(self, lease: Lease) -> None:
        progress = lease.progress_writer(lambda share: {"progress": 0.9 * share})
        with translation.override(self.language):
            try:
                grids = files.parse(bytes(self.upload.content), progress)
            except UnreadableFile as error:
                lease.fail({self.language: str(error)})
            else:
                lease.finish(content=pack(grids), progress=1)

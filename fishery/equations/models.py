import uuid
from functools import lru_cache

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

import models_core
from fishery.equations.trial import Trial, try_out
from fishery.jobs import confined
from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, Status, filled_when_done
from fishery.teams.models import Project
from fishery.work.models import Work

KEY_PREFIX = "own-"
# A slider asks for the same version many times a second.
_read = lru_cache(maxsize=32)(models_core.Model.model_validate_json)


class OwnModel(Work):
    """A model that an analyst wrote. It is shared and archived whole; its versions hold the equations."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="own_models")
    name = models.TextField(help_text="That of its latest version.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def latest(self) -> "Version":
        return self.versions.latest("number")


class Version(Job):
    """A definition that is never edited, and the job that compiles and tries it under limits.

    The JSON is kept as text, because PostgreSQL's JSON type would reorder states and parameters.
    """

    own_model = models.ForeignKey(OwnModel, models.PROTECT, related_name="versions", db_index=False)
    number = models.PositiveIntegerField()
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="model_versions")
    name = models.TextField()
    note = models.TextField(default="", help_text="What its author changed.")
    trial_json = models.TextField(default="")
    definition_json = models.TextField()

    class Meta(Job.Meta):
        constraints = [
            *Job.Meta.constraints,
            models.UniqueConstraint(fields=["own_model", "number"], name="version_number_once"),
            filled_when_done("trial_json", "version_done_has_trial"),
        ]

    def __str__(self) -> str:
        return _("%(name)s, version %(number)d") % {"name": self.name, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("equations:version", args=[self.own_model_id, self.number])

    @property
    def key(self) -> str:
        """The name by which a scenario or an address refers to this version."""
        return f"{KEY_PREFIX}{self.pk.hex}"

    @property
    def scenario_url(self) -> str:
        """Its page, which goes on to the scenario form as soon as the version is usable."""
        return f"{self.get_absolute_url()}?then=scenario"

    @property
    def project(self) -> Project | None:
        return self.own_model.project

    @property
    def is_usable(self) -> bool:
        return self.status == Status.DONE

    @property
    def model(self) -> models_core.Model:
        return _read(self.definition_json)

    @property
    def trial(self) -> Trial | None:
        return Trial.model_validate_json(self.trial_json) if self.trial_json else None

    def run(self, lease: Lease) -> None:
        with lease.failing_if_refused():
            lease.finish(trial_json=confined.run(try_out, self.model).model_dump_json())

"""The columns that every kind of background job shares."""

import uuid
from typing import TYPE_CHECKING

from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone, translation
from django.utils.translation import pgettext_lazy

if TYPE_CHECKING:
    from fishery.jobs.lease import Lease


class Status(models.TextChoices):
    QUEUED = "queued", pgettext_lazy("job", "Queued")
    RUNNING = "running", pgettext_lazy("job", "Running")
    DONE = "done", pgettext_lazy("job", "Done")
    FAILED = "failed", pgettext_lazy("job", "Failed")
    CANCELLED = "cancelled", pgettext_lazy("job", "Cancelled")


PENDING = (Status.QUEUED, Status.RUNNING)


class Job(models.Model):
    """Subclass this and write `run`. Workers and the sweep find every subclass by themselves."""

    # The lookup that leads to the analyst who asked for the job, such as "map__owner".
    OWNER = "owner"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    priority = models.SmallIntegerField(default=0, help_text="Higher runs first; then the oldest.")
    attempts = models.PositiveSmallIntegerField(default=0)
    leased_until = models.DateTimeField(null=True)
    failure = models.JSONField(default=dict, help_text="Why it failed, by language.")
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    objects = models.Manager()

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["status", "-priority", "created_at"], name="%(class)s_queue")]
        constraints = [
            models.CheckConstraint(condition=Q(status__in=Status.values), name="%(class)s_known_status"),
            models.CheckConstraint(
                condition=~Q(status=Status.RUNNING) | Q(leased_until__isnull=False),
                name="%(class)s_running_is_leased",
            ),
        ]

    def run(self, lease: "Lease") -> None:
        """Do the work, writing only through `lease` and ending with `lease.finish` or `lease.fail`.

        A job runs again if its worker is lost, so it must be safe to repeat.
        """
        raise NotImplementedError

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def reason(self) -> str:
        """Why it failed, in the active language."""
        return self.failure.get(translation.get_language()) or self.failure.get("en", "")


def kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def in_every_language(message: str) -> dict[str, str]:
    """A message marked with `gettext_noop`, translated now for whoever reads it later."""
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = translation.gettext(message)
    return texts

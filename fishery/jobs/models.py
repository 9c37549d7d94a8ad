"""The columns that every kind of background job shares, and the workers' heartbeat."""

import uuid
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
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


def filled_when_done(column: str, name: str) -> models.CheckConstraint:
    """The constraint that a job which is done has its result in this column."""
    return models.CheckConstraint(condition=~Q(status=Status.DONE) | ~Q(**{column: ""}), name=name)


class Heartbeat(models.Model):
    """One row: when any worker was last heard from."""

    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.at.isoformat()

    @classmethod
    def beat(cls) -> None:
        if not cls.objects.update(at=Now()):
            cls.objects.get_or_create(pk=1, defaults={"at": Now()})

    @classmethod
    def is_recent(cls) -> bool:
        return cls.objects.filter(at__gt=Now() - timedelta(seconds=settings.JOB_LEASE)).exists()


def kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


@cache
def owner_lookup(kind: type[Job]) -> str:
    """How to filter jobs by analyst: the nearest `owner` along foreign keys, such as `map__owner`."""
    paths: list[tuple[str, Any]] = [("", kind)]
    for prefix, model in paths:
        for field in model._meta.concrete_fields:
            if field.name == "owner":
                return f"{prefix}owner"
            if field.related_model and all(field.related_model is not seen for _, seen in paths):
                paths.append((f"{prefix}{field.name}__", field.related_model))
    raise TypeError(f"{kind.__name__} needs an owner, or a foreign key that leads to one")


def in_every_language(message: str) -> dict[str, str]:
    """A message marked with `gettext_noop`, translated now for whoever reads it later."""
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = translation.gettext(message)
    return texts

"""The base of everything that an analyst submits, with the rules on who may see and change it."""

import uuid
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from fishery.accounts.models import User
from fishery.jobs.models import PENDING, Status
from fishery.teams.models import Project


class Work(models.Model):
    """A piece of work, which can be put in a project and archived.

    A subclass adds `owner`, the analyst who made it. It gets its status by also being a `Job` or `ManyJobs`.
    """

    project = models.ForeignKey(
        Project, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    archived_at = models.DateTimeField(null=True, blank=True)

    # For work that is moved and archived with another row: the lookup that leads there, as `submission__`.
    follows: ClassVar[str] = ""
    if TYPE_CHECKING:
        owner: Any
        status: Any

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.app_label}:detail", args=[self.pk])

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet[Self]:
        """A user sees what they made and what is in their projects, whether it is archived or not."""
        return cls._default_manager.filter(Q(owner=user) | Q(project__in=Project.joined_by(user)))

    @classmethod
    def changeable_by(cls, user: User) -> models.QuerySet[Self]:
        """In a project, a user's role says if they may change work. Outside one, only its author may."""
        return cls._default_manager.filter(Q(owner=user, project=None) | Q(project__in=Project.open_to(user)))

    def may_be_changed_by(self, user: User) -> bool:
        return self.changeable_by(user).filter(pk=self.pk).exists()

    def require_change_by(self, user: User) -> None:
        if not self.may_be_changed_by(user):
            raise PermissionDenied

    def change(self, user: User, field: str, value: Any) -> None:
        """Write one column only, so as not to overwrite what a worker is storing in the others."""
        self.changeable_by(user).filter(pk=self.pk).update(**{field: value})
        setattr(self, field, value)

    def jobs(self, user: User) -> models.QuerySet[Any]:
        """The jobs that stop when this user cancels the work."""
        return type(self)._default_manager.filter(pk=self.pk)

    @classmethod
    def count_jobs(cls, user: User, works: Sequence[Self]) -> None:
        """Set `counts` on each of these, in one query. Only `ManyJobs` need it."""

    @property
    def stage(self) -> str:
        """A text that changes whenever the work's page has more to show than a longer progress bar."""
        return str(self.status)


class ManyJobs:
    """Work that is done by many jobs. Its status is counted from theirs, so the two cannot disagree."""

    # How many jobs have each status. `Kind.find` and `Kind.load` set it, through `count_jobs`.
    counts: Counter[str]

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def ended(self) -> int:
        return self.total - sum(self.counts[status] for status in PENDING)

    @property
    def is_pending(self) -> bool:
        return self.ended < self.total

    @property
    def progress(self) -> float | None:
        return self.ended / self.total if self.is_pending else None

    @property
    def has_failed(self) -> bool:
        return self.counts[Status.FAILED] > 0

    @property
    def status(self) -> Status:
        if self.is_pending:
            return Status.QUEUED if self.counts[Status.QUEUED] == self.total else Status.RUNNING
        if self.has_failed:
            return Status.FAILED
        return Status.CANCELLED if self.counts[Status.CANCELLED] else Status.DONE

    def get_status_display(self) -> str:
        return str(self.status.label)


class Upload(models.Model):
    """A file that waits for its analyst to check how it was read."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    name = models.TextField()
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        db_table = "batches_upload"

    def __str__(self) -> str:
        return self.name

import uuid
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fishery.accounts.models import User
from fishery.scenarios.models import Submission
from fishery.teams.models import Work


class Batch(Work):
    """It has no status of its own: its progress is always counted from its scenarios."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="batches")
    name = models.TextField()
    varied = models.JSONField(
        default=list, help_text="The paths of the inputs that differ among its scenarios."
    )
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["owner", "-created_at"], name="batch_list")]

    def __str__(self) -> str:
        return self.name or _("Unnamed batch")

    def get_absolute_url(self) -> str:
        return reverse("batches:detail", args=[self.pk])

    def change(self, user: User, field: str, value: Any) -> None:
        """Its scenarios follow it, except those that were moved or archived on their own."""
        following = Submission.changeable_by(user).filter(member__batch=self, **{field: getattr(self, field)})
        following.update(**{field: value})
        super().change(user, field, value)

    def submissions(self, user: User) -> models.QuerySet[Submission]:
        """Those that the user may see, in the order in which they were given."""
        return Submission.visible_to(user).filter(member__batch=self).order_by("member__position")


class Member(models.Model):
    """A scenario's place in its batch, counted from 1."""

    submission = models.OneToOneField(Submission, models.CASCADE, primary_key=True, related_name="member")
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="members", db_index=False)
    position = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["batch", "position"], name="member_position")]

    def __str__(self) -> str:
        return f"{self.batch_id} #{self.position}"


class Upload(models.Model):
    """A file that waits for its analyst to check how it was read. Its batch takes over its id."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    name = models.TextField()
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("batches:check", args=[self.pk])

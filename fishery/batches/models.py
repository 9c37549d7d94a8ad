"""A batch, and the place of each scenario in it."""

import uuid
from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from fishery.accounts.models import User
from fishery.jobs.models import Status
from fishery.scenarios.models import Submission
from fishery.work.models import ManyJobs, Work


class Batch(ManyJobs, Work):
    """Scenarios that were submitted together."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="batches")
    name = models.TextField()
    varied = models.JSONField(
        default=list, help_text="The paths of the inputs that differ among its scenarios."
    )
    created_at = models.DateTimeField(default=timezone.now)

    # How many of its finished scenarios ended in each region.
    regions: Counter[str]

    class Meta:
        indexes = [models.Index(fields=["owner", "-created_at"], name="batch_list")]

    def __str__(self) -> str:
        return self.name or _("Unnamed batch")

    def change(self, user: User, field: str, value: Any) -> None:
        """Move or archive the batch with its scenarios, except those that were changed on their own."""
        following = Submission.changeable_by(user).filter(member__batch=self, **{field: getattr(self, field)})
        following.update(**{field: value})
        super().change(user, field, value)

    def submissions(self, user: User) -> models.QuerySet[Submission]:
        """The batch's scenarios that the user may see, in the order in which they were given."""
        return Submission.visible_to(user).filter(member__batch=self).order_by("member__position")

    def jobs(self, user: User) -> models.QuerySet[Submission]:
        return Submission.changeable_by(user).filter(member__batch=self)

    @classmethod
    def count_jobs(cls, user: User, works: Sequence[Self]) -> None:
        """Count the scenarios that the user may see, by status and by region."""
        members = Submission.visible_to(user).filter(member__batch__in=works).order_by("region")
        groups = list(members.values_list("member__batch", "status", "region").annotate(models.Count("pk")))
        for batch in works:
            batch.counts, batch.regions = Counter(), Counter()
            for _key, status, region, count in (group for group in groups if group[0] == batch.pk):
                batch.counts[status] += count
                if status == Status.DONE and region:
                    batch.regions[region] += count

    @property
    def has_failed(self) -> bool:
        """A batch fails only if all its scenarios do."""
        return self.counts[Status.FAILED] == self.total > 0

    @property
    def stage(self) -> str:
        return f"{self.status}.{self.ended}"


class Member(models.Model):
    """A scenario's place in its batch, counted from 1."""

    submission = models.OneToOneField(Submission, models.CASCADE, primary_key=True, related_name="member")
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="members", db_index=False)
    position = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["batch", "position"], name="member_position")]

    def __str__(self) -> str:
        return f"{self.batch_id} #{self.position}"

import uuid
from collections.abc import Iterable
from functools import cached_property

from django.conf import settings
from django.db import models
from django.db.models import Count, Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from fishery.accounts.models import User
from fishery.jobs import confined
from fishery.jobs.actions import cancel
from fishery.jobs.lease import Lease
from fishery.jobs.models import PENDING, Job, Status
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import Plane
from models_core.definition import MapSection


class LargeMap(models.Model):
    """A map through a scenario. Its state is that of its chunks, so the two cannot disagree."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="maps")
    submission = models.ForeignKey(Submission, models.CASCADE, related_name="maps")
    plane_json = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.submission}: {self.plane.x.name} × {self.plane.y.name}"

    def get_absolute_url(self) -> str:
        return reverse("maps:detail", args=[self.pk])

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["LargeMap"]:
        """A map is seen and changed by whoever may see and change its scenario."""
        maps = cls.objects.filter(Exists(Submission.visible_to(user).filter(pk=OuterRef("submission"))))
        return maps.select_related("submission").defer("submission__result_json")

    @cached_property
    def plane(self) -> Plane:
        return Plane.model_validate_json(self.plane_json)

    @cached_property
    def tally(self) -> dict[str, int]:
        """How many chunks have each status."""
        return dict(self.chunks.values_list("status").annotate(Count("pk")))

    @property
    def total(self) -> int:
        return sum(self.tally.values())

    @property
    def finished(self) -> int:
        return self.tally.get(Status.DONE, 0)

    @property
    def is_pending(self) -> bool:
        return any(status in self.tally for status in PENDING)

    @property
    def status(self) -> Status:
        if self.is_pending:
            return Status.QUEUED if set(self.tally) == {Status.QUEUED} else Status.RUNNING
        return next((s for s in (Status.FAILED, Status.CANCELLED) if s in self.tally), Status.DONE)

    @property
    def reason(self) -> str:
        failed = self.chunks.filter(status=Status.FAILED).first()
        return failed.reason if failed else ""


def count_chunks(maps: Iterable[LargeMap]) -> None:
    """Fill in the tallies of many maps with one query."""
    counts = list(Chunk.objects.filter(map__in=list(maps)).values_list("map", "status").annotate(Count("pk")))
    for large in maps:
        large.tally = {status: count for key, status, count in counts if key == large.pk}


class Chunk(Job):
    """A rectangle of a map: `width` by `height` cells, from the `left`-th x and the `bottom`-th y."""

    map = models.ForeignKey(LargeMap, models.CASCADE, related_name="chunks")
    left = models.PositiveIntegerField()
    bottom = models.PositiveIntegerField()
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    section_json = models.TextField(default="")

    class Meta(Job.Meta):
        constraints = [
            *Job.Meta.constraints,
            models.UniqueConstraint(fields=["map", "bottom", "left"], name="chunk_once"),
            models.CheckConstraint(
                condition=~Q(status=Status.DONE) | ~Q(section_json=""), name="chunk_done_has_cells"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.map_id} ({self.left}, {self.bottom})"

    @property
    def section(self) -> MapSection:
        return MapSection.model_validate_json(self.section_json)

    def run(self, lease: Lease) -> None:
        if self.map.chunks.filter(status=Status.FAILED).exists():
            # A map with a hole is never shown, so the rest would be wasted.
            cancel(self.map.chunks.all())
            return
        across, up = slice(self.left, self.left + self.width), slice(self.bottom, self.bottom + self.height)
        plane = self.map.plane
        with lease.failing_if_refused():
            confined.prepare({"model": plane.model, "forms": plane.forms})
            lease.finish(section_json=plane.section(across, up).model_dump_json())

"""A large map, and the rectangles in which workers compute it."""

import uuid
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Count, Exists, OuterRef
from django.utils import timezone

from fishery.accounts.models import User
from fishery.jobs import confined
from fishery.jobs.actions import cancel
from fishery.jobs.lease import Lease
from fishery.jobs.models import Job, Status, filled_when_done
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import Plane
from fishery.work.models import ManyJobs, Work
from models_core.definition import MapSection


class LargeMap(ManyJobs, Work):
    """A region map through a scenario. It is seen, changed, moved and archived with that scenario."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="maps")
    submission = models.ForeignKey(Submission, models.CASCADE, related_name="maps")
    plane_json = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    follows = "submission__"
    project = property(attrgetter("submission.project"))  # type: ignore[assignment]
    project_id = property(attrgetter("submission.project_id"))
    archived_at = property(attrgetter("submission.archived_at"))  # type: ignore[assignment]

    def __str__(self) -> str:
        return f"{self.submission}: {self.plane.x.name} × {self.plane.y.name}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["LargeMap"]:
        return cls.objects.filter(Exists(Submission.visible_to(user).filter(pk=OuterRef("submission"))))

    @classmethod
    def changeable_by(cls, user: User) -> models.QuerySet["LargeMap"]:
        return cls.objects.filter(Exists(Submission.changeable_by(user).filter(pk=OuterRef("submission"))))

    def jobs(self, user: User) -> models.QuerySet["Chunk"]:
        return self.chunks.all()

    @classmethod
    def count_jobs(cls, user: User, works: Sequence[Self]) -> None:
        groups = list(Chunk.objects.filter(map__in=works).values_list("map", "status").annotate(Count("pk")))
        for large in works:
            large.counts = Counter({status: count for key, status, count in groups if key == large.pk})

    @cached_property
    def plane(self) -> Plane:
        return Plane.model_validate_json(self.plane_json)

    @property
    def reason(self) -> str:
        failed = self.chunks.filter(status=Status.FAILED).first()
        return failed.reason if failed else ""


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
            filled_when_done("section_json", "chunk_done_has_cells"),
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

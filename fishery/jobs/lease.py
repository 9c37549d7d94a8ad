"""A worker's exclusive, expiring hold on one job."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django import db
from django.conf import settings
from django.db.models import Expression
from django.db.models.functions import Now
from django.utils import timezone

from fishery.jobs.models import Job, Status, kinds

log = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The job was cancelled or given to another worker, so this one must drop it."""


class Lease:
    """Every write is conditional on the attempt number, so a worker given up for lost changes nothing."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._held = type(job).objects.filter(pk=job.pk, status=Status.RUNNING, attempts=job.attempts)

    def save(self, **fields: Any) -> None:
        if not self._held.update(**fields):
            raise LeaseLost

    def finish(self, **fields: Any) -> None:
        self.save(**{"status": Status.DONE, "finished_at": timezone.now(), "leased_until": None, **fields})

    def fail(self, reason: dict[str, str]) -> None:
        self.finish(status=Status.FAILED, failure=reason)

    @contextmanager
    def renewed(self) -> Iterator[None]:
        """Keep the lease from expiring for as long as the block runs."""
        done = threading.Event()
        thread = threading.Thread(target=self._renew_until, args=[done], daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _renew_until(self, done: threading.Event) -> None:
        while not done.wait(settings.JOB_LEASE / 4):
            try:
                self._held.update(leased_until=_expiry())
            except db.Error as error:
                log.warning("%s: the lease was not renewed: %s", self.job.pk, error)
            finally:
                db.connection.close()


def claim_next() -> Lease | None:
    """Take the most urgent queued job of any kind, if there is one."""
    while waiting := [job for kind in kinds() if (job := _first_queued(kind))]:
        job = min(waiting, key=lambda job: (-job.priority, job.created_at))
        untaken = type(job).objects.filter(pk=job.pk, status=Status.QUEUED, attempts=job.attempts)
        job.status, job.attempts = Status.RUNNING, job.attempts + 1
        if untaken.update(status=job.status, attempts=job.attempts, leased_until=_expiry()):
            return Lease(job)
    return None


def _first_queued(kind: type[Job]) -> Job | None:
    return kind.objects.filter(status=Status.QUEUED).order_by("-priority", "created_at").first()


def _expiry() -> Expression:
    # The database's clock, since workers on other machines may disagree about the time.
    return Now() + timedelta(seconds=settings.JOB_LEASE)

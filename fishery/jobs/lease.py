"""Leases: a worker's exclusive, expiring hold on one job, and the recovery of jobs whose lease expired."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django import db
from django.conf import settings
from django.db.models import Expression, QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_noop

import models_core
from fishery.jobs.fair_share import next_backlog
from fishery.jobs.models import Job, Status, in_every_language, kinds

log = logging.getLogger(__name__)

TOO_MANY_ATTEMPTS = gettext_noop(
    "The computation was interrupted each time it was tried. It may need too much time or memory."
)

PROGRESS_SECONDS = 0.3


class LeaseLost(Exception):
    """The job was cancelled or given to another worker, so this one must drop it."""


class Lease:
    """A worker's hold on a running job, and its only way to write to that job's row.

    Every write is conditional on the attempt number, so a worker whose lease expired changes nothing.
    """

    def __init__(self, job: Job, backlog: QuerySet[Job]) -> None:
        self.job, self.backlog = job, backlog
        self._held = type(job).objects.filter(pk=job.pk, status=Status.RUNNING, attempts=job.attempts)

    def save(self, **fields: Any) -> None:
        """Store these fields of the job, or raise `LeaseLost`."""
        try:
            written = self._held.update(**fields)
        except (db.OperationalError, db.InterfaceError):
            if db.connection.in_atomic_block:
                raise
            # The connection may have dropped during the computation, which need not cost the result.
            db.connection.close()
            written = self._held.update(**fields)
        if not written:
            raise LeaseLost
        self.job.status = fields.get("status", self.job.status)

    def progress_writer(self, fields: Callable[[float], dict[str, Any]]) -> Callable[[float], None]:
        """A callback for the share that is done. It stores `fields(share)` a few times a second.

        A job that was cancelled stops at the next of these writes.
        """
        due = 0.0

        def write(share: float) -> None:
            nonlocal due
            if time.monotonic() >= due or share == 1:
                self.save(**fields(share))
                due = time.monotonic() + PROGRESS_SECONDS

        return write

    def finish(self, **fields: Any) -> None:
        self.save(**{"status": Status.DONE, "finished_at": timezone.now(), "leased_until": None, **fields})

    def fail(self, reason: dict[str, str]) -> None:
        self.finish(status=Status.FAILED, failure=reason)

    @contextmanager
    def failing_if_refused(self) -> Iterator[None]:
        """Fail the job, with the core's reason, if the core refuses the input or cannot compute it."""
        try:
            yield
        except models_core.ComputationError as error:
            self.fail(error.message.model_dump())
        except models_core.InvalidScenario as error:
            # The input was valid when it was submitted, but the catalogue has changed since.
            languages = dict(settings.LANGUAGES)
            self.fail({code: " ".join(p.into(code) for p in error.problems) for code in languages})

    def renew(self) -> None:
        self._held.update(leased_until=_expiry())


def claim(backlog: QuerySet[Job]) -> Lease | None:
    """Lease the first job of `backlog` that no other worker takes first, if any is left."""
    while job := backlog.first():
        untaken = type(job).objects.filter(pk=job.pk, status=Status.QUEUED, attempts=job.attempts)
        job.status, job.attempts = Status.RUNNING, job.attempts + 1
        if untaken.update(status=job.status, attempts=job.attempts, leased_until=_expiry()):
            return Lease(job, backlog)
    return None


def claim_next() -> Lease | None:
    """Lease the most urgent queued job of any kind, if there is one."""
    while (backlog := next_backlog()) is not None:
        if lease := claim(backlog):
            return lease
    return None


def sweep() -> None:
    """Queue again each job whose lease has expired, or fail it once its attempts are used up."""
    for kind in kinds():
        lost = kind.objects.filter(status=Status.RUNNING, leased_until__lt=Now())
        for pk, attempts in lost.values_list("pk", "attempts"):
            log.warning("%s: the worker of attempt %d was lost", pk, attempts)
            job = lost.filter(pk=pk, attempts=attempts)
            if attempts < settings.JOB_ATTEMPTS:
                job.update(status=Status.QUEUED, leased_until=None)
            else:
                reason = in_every_language(TOO_MANY_ATTEMPTS)
                job.update(
                    status=Status.FAILED, failure=reason, leased_until=None, finished_at=timezone.now()
                )


def _expiry() -> Expression:
    # The database's clock is used, because workers on different machines may disagree about the time.
    return Now() + timedelta(seconds=settings.JOB_LEASE)

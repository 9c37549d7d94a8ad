"""The loop in which a worker process claims and runs jobs each time it is woken."""

import logging
import time

from django import db
from django.conf import settings
from django.utils.translation import gettext_noop

from fishery.jobs.lease import Lease, LeaseLost, claim, claim_next, sweep
from fishery.jobs.models import Heartbeat, in_every_language
from fishery.jobs.watchdog import watched

log = logging.getLogger(__name__)

TURN_SECONDS = min(5, settings.JOB_LEASE / 4)
# Choosing a backlog reads every queued row, so the chosen one is served for this long.
SHARE_SECONDS = 0.3
UNEXPECTED_ERROR = gettext_noop(
    "The computation met an unexpected error. Your administrator can find the details in the service's log."
)


def take_turn() -> None:
    """Recover lost jobs, then run queued ones until none is left or `TURN_SECONDS` have passed."""
    Heartbeat.beat()
    sweep()
    turn_ends = time.monotonic() + TURN_SECONDS
    while time.monotonic() < turn_ends and (lease := claim_next()):
        share_ends = time.monotonic() + SHARE_SECONDS
        _attempt(lease)
        while time.monotonic() < share_ends and (lease := claim(lease.backlog)):
            _attempt(lease)


def _attempt(lease: Lease) -> None:
    job, start = lease.job, time.monotonic()
    log.info("%s: %s started, attempt %d", job.pk, job._meta.model_name, job.attempts)
    try:
        with watched(lease):
            _run(lease)
    except LeaseLost:
        log.info("%s: dropped, as it was cancelled or given to another worker", job.pk)
    else:
        log.info("%s: %s after %.2f s", job.pk, job.status, time.monotonic() - start)


def _run(lease: Lease) -> None:
    try:
        lease.job.run(lease)
    except LeaseLost:
        raise
    except (db.OperationalError, db.InterfaceError):
        # The job is not at fault, so it is left to be tried again when its lease expires.
        log.warning("%s: dropped, as the database was lost", lease.job.pk)
        raise
    except Exception:
        log.exception("%s: met an unexpected error", lease.job.pk)
        lease.fail(in_every_language(UNEXPECTED_ERROR))

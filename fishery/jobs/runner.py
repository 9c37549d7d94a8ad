"""What a worker does when it is woken."""

import logging
import time
from contextlib import suppress

from celery.exceptions import SoftTimeLimitExceeded
from django import db
from django.utils.translation import gettext_noop

from fishery.jobs.lease import Lease, LeaseLost, claim_next
from fishery.jobs.models import in_every_language
from fishery.jobs.sweep import sweep

log = logging.getLogger(__name__)

TURN_SECONDS = 10
TOO_SLOW = gettext_noop(
    "The computation ran past its time limit. Try a shorter horizon or less extreme values."
)
UNEXPECTED = gettext_noop(
    "The computation met an unexpected error. Your administrator can find the details in the service's log."
)


def take_turn() -> None:
    """Sweep, then run queued jobs until none is left or the turn is over.

    Celery's time limit covers a whole turn, so no job is started late in one.
    """
    sweep()
    end = time.monotonic() + TURN_SECONDS
    while time.monotonic() < end and (lease := claim_next()):
        with suppress(LeaseLost), lease.renewed():
            _run(lease)


def _run(lease: Lease) -> None:
    job = lease.job
    log.info("%s: %s started, attempt %d", job.pk, job._meta.model_name, job.attempts)
    try:
        job.run(lease)
    except (LeaseLost, db.OperationalError, db.InterfaceError):
        # A lost database is not the job's fault: its lease expires and it is tried again.
        log.warning("%s: dropped", job.pk)
        raise
    except SoftTimeLimitExceeded:
        log.warning("%s: ran past the time limit", job.pk)
        lease.fail(in_every_language(TOO_SLOW))
    except Exception:
        log.exception("%s: failed", job.pk)
        lease.fail(in_every_language(UNEXPECTED))

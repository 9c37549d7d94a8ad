"""The watchdog thread, which renews a running job's lease and enforces its time limit."""

import faulthandler
import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django import db
from django.conf import settings
from django.utils.translation import gettext_noop

from fishery.jobs.lease import Lease, LeaseLost
from fishery.jobs.models import Heartbeat, in_every_language

log = logging.getLogger(__name__)

GRACE_SECONDS = min(15, 0.75 * settings.JOB_LEASE)
STANDARD_ERROR = 2
OUT_OF_TIME = gettext_noop(
    "The computation ran past its time limit. Try a shorter horizon or less extreme values."
)


@contextmanager
def watched(lease: Lease) -> Iterator[None]:
    """Renew the lease while the block runs. At the time limit, fail the job and end the process."""
    done = threading.Event()
    thread = threading.Thread(target=_watch, args=[lease, done], daemon=True)
    thread.start()
    # Code that keeps the interpreter's lock stops that thread. This timer runs in C and needs no lock:
    # it logs where the code is stuck and ends the process. Celery's own limit can miss a replaced process.
    faulthandler.dump_traceback_later(settings.JOB_TIME_LIMIT + GRACE_SECONDS, exit=True, file=STANDARD_ERROR)
    try:
        yield
    finally:
        done.set()
        thread.join()
        faulthandler.cancel_dump_traceback_later()


def _watch(lease: Lease, done: threading.Event) -> None:
    deadline = time.monotonic() + settings.JOB_TIME_LIMIT
    while not done.wait(min(settings.JOB_LEASE / 4, deadline - time.monotonic())):
        if time.monotonic() >= deadline:
            _abort(lease)
        try:
            lease.renew()
            Heartbeat.beat()
        except db.Error as error:
            log.warning("%s: the lease was not renewed: %s", lease.job.pk, error)
        finally:
            db.connection.close()


def _abort(lease: Lease) -> None:
    log.warning("%s: ran past the time limit", lease.job.pk)
    with suppress(LeaseLost, db.Error):
        lease.fail(in_every_language(OUT_OF_TIME))
    # No exception interrupts compiled code or its threads, so the process ends and Celery replaces it.
    os._exit(1)

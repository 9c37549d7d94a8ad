"""Recovers the jobs whose worker was lost."""

import logging

from django.conf import settings
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_noop

from fishery.jobs.models import Status, in_every_language, kinds

log = logging.getLogger(__name__)

KEPT_STOPPING = gettext_noop(
    "The computation was interrupted each time it was tried. It may need too much time or memory."
)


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
                reason = in_every_language(KEPT_STOPPING)
                job.update(
                    status=Status.FAILED, failure=reason, leased_until=None, finished_at=timezone.now()
                )

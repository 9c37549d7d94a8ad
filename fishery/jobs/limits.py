"""How much work one analyst may have waiting."""

from django.conf import settings
from django.utils.translation import gettext as _

from fishery.accounts.models import User
from fishery.jobs.models import PENDING, kinds, owner_lookup


class TooManyJobs(Exception):
    """Its text is for the analyst, in the active language."""


def ensure_room(user: User, count: int) -> None:
    """Raise `TooManyJobs` unless the analyst may queue `count` more jobs."""
    everyones = {kind: kind.objects.filter(status__in=PENDING) for kind in kinds()}
    # The queue's index gives this count, whereas the analyst's own may read all that they ever stored.
    if sum(jobs.count() for jobs in everyones.values()) + count <= settings.JOB_PENDING_LIMIT:
        return
    pending = sum(jobs.filter(**{owner_lookup(kind): user}).count() for kind, jobs in everyones.items())
    if pending + count > settings.JOB_PENDING_LIMIT:
        message = _(
            "An analyst may have up to %(limit)d computations waiting. You have %(pending)d, and this would "
            "add %(count)d. Wait for some to finish, or cancel them."
        )
        raise TooManyJobs(message % {"limit": settings.JOB_PENDING_LIMIT, "pending": pending, "count": count})

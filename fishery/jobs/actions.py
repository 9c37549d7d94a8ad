from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from fishery.jobs.models import PENDING, Status


def cancel(jobs: QuerySet[Any]) -> int:
    """Cancel the pending ones among these jobs, and say how many. A running job stops at its next write."""
    pending = jobs.filter(status__in=PENDING)
    return pending.update(status=Status.CANCELLED, leased_until=None, finished_at=timezone.now())

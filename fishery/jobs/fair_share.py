"""Fair-share scheduling: within a priority, analysts take turns."""

import time

from django.db.models import Min, QuerySet

from fishery.jobs.models import Job, Status, kinds, owner_lookup

# When this process last served each analyst. Processes need not share it: if each is fair, so is the whole.
_last_served: dict[int, float] = {}


def next_backlog() -> QuerySet[Job] | None:
    """The jobs to run next, oldest first: those that one analyst has queued of one kind and priority.

    The highest priority goes first, then the analyst served longest ago, then the oldest job.
    """
    candidates = []
    for kind in kinds():
        queued, lookup = kind.objects.filter(status=Status.QUEUED).order_by(), owner_lookup(kind)
        for priority, owner, oldest in queued.values_list("priority", lookup).annotate(Min("created_at")):
            # The date lets the index skip other analysts' older jobs.
            backlog = queued.filter(priority=priority, created_at__gte=oldest, **{lookup: owner})
            candidates.append(((-priority, _last_served.get(owner, 0.0), oldest), owner, backlog))
    if not candidates:
        return None
    _rank, owner, backlog = min(candidates, key=lambda entry: entry[0])
    _last_served[owner] = time.monotonic()
    return backlog.order_by("created_at")

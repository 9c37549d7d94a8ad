"""Whose jobs run next. A line is one analyst's queued jobs of one kind and priority."""

import time

from django.db.models import Min, QuerySet

from fishery.jobs.models import Job, Status, kinds, owner_lookup

# When this process last served each analyst. Every process being fair by itself makes the whole fair.
_served: dict[int, float] = {}


def next_line() -> QuerySet[Job] | None:
    """The highest priority; within it, the analyst served longest ago, and then the oldest job."""
    lines = []
    for kind in kinds():
        queued, lookup = kind.objects.filter(status=Status.QUEUED).order_by(), owner_lookup(kind)
        for priority, owner, oldest in queued.values_list("priority", lookup).annotate(Min("created_at")):
            # The date lets the index skip other analysts' older jobs.
            line = queued.filter(priority=priority, created_at__gte=oldest, **{lookup: owner})
            lines.append(((-priority, _served.get(owner, 0.0), oldest), owner, line))
    if not lines:
        return None
    _rank, owner, line = min(lines, key=lambda entry: entry[0])
    _served[owner] = time.monotonic()
    return line.order_by("created_at")

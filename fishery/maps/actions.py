"""Cutting a map into chunks and submitting them."""

from django.db import transaction
from django.utils.translation import gettext as _

from fishery.accounts.models import User
from fishery.audit.models import Action
from fishery.jobs.limits import TooManyJobs
from fishery.jobs.models import PENDING
from fishery.maps.models import Chunk, LargeMap
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import Plane
from fishery.work import actions

MOST_PENDING = 3
PRIORITY = -10
# The size of the map in a report: seconds at most, so that a scenario soon finds a free worker.
CHUNK_SIDE = 257


@transaction.atomic
def start(user: User, submission: Submission, plane: Plane) -> LargeMap:
    """Store and queue a map. Raises `TooManyJobs` or `PermissionDenied`."""
    submission.require_change_by(user)
    owner = User.objects.select_for_update().get(pk=user.pk)
    if owner.maps.filter(chunks__status__in=PENDING).distinct().count() >= MOST_PENDING:
        message = _("You already have %(count)d maps in progress. Wait for one to end, or cancel one.")
        raise TooManyJobs(message % {"count": MOST_PENDING})
    large = LargeMap(owner=owner, submission=submission, plane_json=plane.model_dump_json())
    chunks = [
        Chunk(
            map=large,
            priority=PRIORITY,
            left=left,
            bottom=bottom,
            width=min(CHUNK_SIDE, plane.x.count - left),
            height=min(CHUNK_SIDE, plane.y.count - bottom),
        )
        for bottom in range(0, plane.y.count, CHUNK_SIDE)
        for left in range(0, plane.x.count, CHUNK_SIDE)
    ]
    return actions.submit(large, Action.SUBMIT_MAP, chunks)

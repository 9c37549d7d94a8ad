"""The scenarios of a comparison, and their report."""

from collections.abc import Collection, Sequence
from uuid import UUID

from django.http import Http404
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

from fishery import reports
from fishery.accounts.models import User
from fishery.jobs.models import Status
from fishery.reports.comparison import MAX_SCENARIOS, MIN_SCENARIOS
from fishery.scenarios.models import Submission
from fishery.work import files


class NotComparable(ValueError):
    """The chosen scenarios cannot be compared. The message says why, in the active language."""


def select(user: User, ids: Collection[str]) -> list[Submission]:
    """Fetch the scenarios to compare, oldest first, so that each comes before the copies made from it."""
    try:
        keys = set(map(UUID, ids))
    except ValueError:
        raise Http404 from None
    if not MIN_SCENARIOS <= len(keys) <= MAX_SCENARIOS:
        message = _("Tick from %(fewest)d to %(most)d scenarios to compare. You ticked %(count)d.")
        raise NotComparable(message % {"fewest": MIN_SCENARIOS, "most": MAX_SCENARIOS, "count": len(keys)})
    found = (
        Submission.visible_to(user).filter(pk__in=keys).select_related("owner").order_by("created_at", "pk")
    )
    if len(found) < len(keys):
        raise Http404
    for submission in found:
        if submission.status != Status.DONE:
            raise NotComparable(_("“%(name)s” has no complete result to compare.") % {"name": submission})
    return list(found)


def report_on(submissions: Sequence[Submission]) -> reports.Report:
    """The comparison's report, dated by the newest scenario so that each download is the same."""
    date = localdate(submissions[-1].created_at)
    authors = ", ".join(dict.fromkeys(str(submission.owner) for submission in submissions))

    def build() -> reports.Report:
        results = [result for submission in submissions if (result := submission.result)]
        return reports.compare(results, author=authors, date=date)

    return files.cached(submissions, build)

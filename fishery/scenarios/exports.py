"""A result as files."""

import csv
import hashlib
import io
from collections.abc import Callable, Sequence

from django.core.cache import cache
from django.utils.timezone import localdate
from django.utils.translation import get_language

from fishery import reports
from fishery.scenarios.models import Submission
from models_core import Result

REPORT_KEPT_SECONDS = 3600


def report_of(submission: Submission, result: Result) -> reports.Report:
    """Dated at submission, so that a report issued again is the same report."""
    author, date = str(submission.owner), localdate(submission.created_at)
    return kept_report([submission], lambda: reports.build(result, author=author, date=date))


def kept_report(submissions: Sequence[Submission], build: Callable[[], reports.Report]) -> reports.Report:
    """Drawing takes seconds, so the page and the downloads of the same results share one report."""
    digest = hashlib.sha256()
    for submission in submissions:
        digest.update(f"{submission.pk}{submission.owner}{submission.result_json}".encode())
    key = f"report.{digest.hexdigest()}.{get_language()}"
    if (report := cache.get(key)) is None:
        cache.set(key, report := build(), REPORT_KEPT_SECONDS)
    return report


def trajectory_csv(result: Result, *, decimal_comma: bool = False) -> bytes:
    """A row for each time. With decimal commas, semicolons part the columns, as Excel then expects."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    states = result.trajectory.states
    writer.writerow(["t", *states])
    for row in zip(result.trajectory.t, *states.values(), strict=True):
        writer.writerow(repr(value).replace(".", "," if decimal_comma else ".") for value in row)
    return text.getvalue().encode()

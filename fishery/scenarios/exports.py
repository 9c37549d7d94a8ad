"""A result as files."""

import csv
import io
from collections.abc import Callable

from django.utils.timezone import localdate

from fishery import reports
from fishery.scenarios.models import Submission
from models_core import Result

REPORTS: dict[str, Callable[[reports.Report], bytes]] = {
    "pdf": reports.to_pdf,
    "docx": reports.to_docx,
    "xlsx": reports.to_xlsx,
}


def report_of(submission: Submission, result: Result) -> reports.Report:
    """Dated at submission, so that a report issued again is the same report."""
    return reports.build(result, author=str(submission.owner), date=localdate(submission.created_at))


def trajectory_csv(result: Result, *, decimal_comma: bool = False) -> bytes:
    """A row for each time. With decimal commas, semicolons part the columns, as Excel then expects."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    states = result.trajectory.states
    writer.writerow(["t", *states])
    for row in zip(result.trajectory.t, *states.values(), strict=True):
        writer.writerow(repr(value).replace(".", "," if decimal_comma else ".") for value in row)
    return text.getvalue().encode()

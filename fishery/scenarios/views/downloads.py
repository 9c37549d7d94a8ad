import io
from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import translation
from django.utils.text import slugify

from fishery.jobs.models import Status
from fishery.reports import FORMATS, Report
from fishery.scenarios import exports
from fishery.scenarios.models import Submission
from fishery.scenarios.views.browse import find
from models_core import Result

CONTENT_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "csv": "text/csv",
}


def _once_done(view: Callable[..., FileResponse]) -> Callable[..., HttpResponseBase]:
    """The verdict is stored before the other analyses, and a file made from it would lack them."""

    @wraps(view)
    def guarded(request: HttpRequest, pk: UUID, **route: Any) -> HttpResponseBase:
        submission = find(request, pk)
        if submission.status != Status.DONE:
            return render(request, "scenarios/unfinished.html", {"submission": submission}, status=409)
        return view(request, submission, submission.result, **route)

    return guarded


@_once_done
def report(request: HttpRequest, submission: Submission, result: Result, kind: str) -> FileResponse:
    return report_file(request, file_name(submission), kind, lambda: exports.report_of(submission, result))


@_once_done
def result(request: HttpRequest, submission: Submission, result: Result) -> FileResponse:
    return attachment(file_name(submission), "json", submission.result_json.encode())


@_once_done
def trajectory(request: HttpRequest, submission: Submission, result: Result) -> FileResponse:
    comma = request.GET.get("decimal") == "comma"
    return attachment(file_name(submission), "csv", exports.trajectory_csv(result, decimal_comma=comma))


def report_file(request: HttpRequest, name: str, kind: str, build: Callable[[], Report]) -> FileResponse:
    """A report as a download, in the language that the address asks for."""
    language = request.GET.get("language", translation.get_language())
    if kind not in FORMATS or language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return attachment(name, kind, FORMATS[kind](build()))


def file_name(submission: Submission) -> str:
    return f"{slugify(str(submission))[:60] or submission.model}-{submission.pk.hex[:6]}"


def attachment(name: str, kind: str, content: bytes) -> FileResponse:
    return FileResponse(
        io.BytesIO(content), as_attachment=True, filename=f"{name}.{kind}", content_type=CONTENT_TYPES[kind]
    )

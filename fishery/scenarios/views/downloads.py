import io
from uuid import UUID

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest
from django.utils import translation
from django.utils.text import slugify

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


def report(request: HttpRequest, pk: UUID, kind: str) -> FileResponse:
    submission, result = _finished(request, pk)
    language = request.GET.get("language", translation.get_language())
    if kind not in exports.REPORTS or language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return _attachment(submission, kind, exports.REPORTS[kind](exports.report_of(submission, result)))


def result(request: HttpRequest, pk: UUID) -> FileResponse:
    submission, _result = _finished(request, pk)
    return _attachment(submission, "json", submission.result_json.encode())


def trajectory(request: HttpRequest, pk: UUID) -> FileResponse:
    submission, result = _finished(request, pk)
    comma = request.GET.get("decimal") == "comma"
    return _attachment(submission, "csv", exports.trajectory_csv(result, decimal_comma=comma))


def _finished(request: HttpRequest, pk: UUID) -> tuple[Submission, Result]:
    submission = find(request, pk)
    if submission.is_pending or (result := submission.result) is None:
        raise Http404
    return submission, result


def _attachment(submission: Submission, kind: str, content: bytes) -> FileResponse:
    name = f"{slugify(str(submission))[:60] or submission.model}-{submission.pk.hex[:6]}.{kind}"
    return FileResponse(
        io.BytesIO(content), as_attachment=True, filename=name, content_type=CONTENT_TYPES[kind]
    )

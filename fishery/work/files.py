"""Downloads: their names, their responses, and the cache of the reports behind them."""

import hashlib
import io
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from django.conf import settings
from django.core.cache import cache
from django.http import FileResponse, Http404, HttpRequest, StreamingHttpResponse
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from fishery import reports
from fishery.work.models import Work

Drawn = TypeVar("Drawn")
Content = bytes | Iterator[str]

CACHE_SECONDS = 3600
CONTENT_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "csv": "text/csv",
    "svg": "image/svg+xml",
}


def file_name(*parts: object) -> str:
    """The parts joined into a name that is safe on every system, each cut to 60 characters."""
    return "-".join(filter(None, (slugify(str(part))[:60] for part in parts)))


def short_id(work: Work) -> str:
    """Enough of the work's id to tell apart the files of two pieces with one name."""
    return work.pk.hex[:6]


def attachment(name: str, extension: str, content: Content) -> StreamingHttpResponse:
    """A download. Content that is too large to hold in memory is given as an iterator of text."""
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.{extension}")}
    if isinstance(content, bytes):
        return FileResponse(io.BytesIO(content), content_type=CONTENT_TYPES[extension], headers=headers)
    return StreamingHttpResponse(content, CONTENT_TYPES[extension], headers=headers)


def write_report(request: HttpRequest, extension: str, build: Callable[[], reports.Report]) -> bytes:
    """A report's file, in the language that the address asks for. Raises `Http404` if there is no such."""
    language = request.GET.get("language", translation.get_language())
    if extension not in reports.FORMATS or language not in dict(settings.LANGUAGES):
        raise Http404
    with translation.override(language):
        return reports.FORMATS[extension](build())


def wants_decimal_comma(request: HttpRequest) -> bool:
    return request.GET.get("decimal") == "comma"


def cached(works: Sequence[Work], draw: Callable[[], Drawn]) -> Drawn:
    """What `draw` makes of these pieces of work, such as their report, in the active language.

    Drawing takes seconds and a result never changes, so a page and its downloads share one drawing.
    """
    identity = [(work._meta.label, work.pk, work.stage, str(work.owner)) for work in works]
    key = f"drawn.{hashlib.sha256(repr(identity).encode()).hexdigest()}.{translation.get_language()}"
    if (drawn := cache.get(key)) is None:
        cache.set(key, drawn := draw(), CACHE_SECONDS)
    return drawn

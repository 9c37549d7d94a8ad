"""The uploaded files of a series, and the answers about them that a page's address holds."""

from collections.abc import Sequence
from functools import partial
from uuid import UUID

from django.db import transaction
from django.http import Http404, HttpRequest, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language

from fishery.accounts.access import analyst
from fishery.fits.forms import MAX_FILES, ROLES, OptionsInQuery
from fishery.fits.models import ParsedFile
from fishery.fits.reading import Answers, SeriesReading, read_series
from fishery.fits.reading.files import File, parse
from fishery.jobs import queue
from fishery.jobs.models import Status
from fishery.sheets.errors import UnreadableFile
from fishery.sheets.formats.workbook import unpacked_size
from fishery.sheets.grid import unpack
from fishery.sheets.limits import MEGABYTE
from fishery.work.models import Upload
from models_core.tables import Choice, Options

# A larger file is parsed by a worker, and only once.
AT_ONCE = MEGABYTE


class StillParsing(Exception):
    """A worker has yet to parse some of the files."""

    def __init__(self, jobs: Sequence[ParsedFile]) -> None:
        self.share = sum(job.progress for job in jobs) / len(jobs)


def find(request: HttpRequest, pk: UUID) -> list[Upload]:
    """The analyst's upload with this id, and those that the address joins to it."""
    try:
        keys = list(dict.fromkeys([pk, *map(UUID, request.GET.getlist("with"))]))
    except ValueError:
        raise Http404 from None
    return [get_object_or_404(analyst(request).uploads.defer("content"), pk=key) for key in keys[:MAX_FILES]]


def read(query: QueryDict, uploads: Sequence[Upload]) -> SeriesReading:
    """Read the uploads as the query says. Raises `UnreadableFile` or `StillParsing`."""
    jobs = require_parsed(uploads)
    files = []
    for upload, job in zip(uploads, jobs, strict=True):
        try:
            if job and job.status != Status.DONE:
                raise UnreadableFile(job.reason)
            files.append(
                File(upload.name, unpack(bytes(job.content)) if job else parse(bytes(upload.content)))
            )
        except UnreadableFile as error:
            raise UnreadableFile(f"{upload.name}: {error}") if len(uploads) > 1 else error from None
    return read_series(files, answers_in(query), gaps=True)


def require_parsed(uploads: Sequence[Upload]) -> list[ParsedFile | None]:
    """The job of each upload that is large. Raises `StillParsing` until all have ended."""
    jobs = [_job(upload) for upload in uploads]
    if pending := [job for job in jobs if job and job.is_pending]:
        raise StillParsing(pending)
    return jobs


def _job(upload: Upload) -> ParsedFile | None:
    """The job that parses a large upload, which is queued when it is first asked for."""
    wanted = {"upload": upload, "language": get_language()}
    if job := ParsedFile.objects.defer("content").filter(**wanted).first():
        return job
    if unpacked_size(bytes(upload.content)) <= AT_ONCE:
        return None
    # An analyst is waiting at the page, so this goes before other work.
    job = ParsedFile.objects.get_or_create(**wanted, defaults={"priority": 1})[0]
    transaction.on_commit(partial(queue.wake, 1))
    return job


def answers_in(query: QueryDict) -> Answers:
    if not (form := OptionsInQuery(query)).is_valid():
        raise Http404
    said = form.cleaned_data
    where = [
        (name, value)
        for text in query.getlist("where")
        for name, sign, value in [text.partition("=")]
        if sign
    ]
    options = Options(
        where, said["by_year"], said["zeros"], said["first_year"], said["last_year"], said["weight"]
    )
    roles = {key[3:]: role for key in query for role in ROLES if key.startswith("is-") and query[key] == role}
    return Answers(query.getlist("sheet"), said["decimal"], roles, options=options)


def with_choice(query: QueryDict, choice: Choice) -> str:
    """The query string that adds a choice to the answers so far."""
    query, options = query.copy(), choice.options
    for key, role in choice.roles.items():
        query[f"is-{key}"] = role
    if options.where:
        names = {name for name, _value in options.where}
        kept = [text for text in query.getlist("where") if text.partition("=")[0] not in names]
        query.setlist("where", [*kept, *map("=".join, options.where)])
    for name in ("by_year", "zeros", "first_year", "last_year"):
        if value := getattr(options, name):
            query[name] = "on" if value is True else str(value)
    return f"?{query.urlencode()}"

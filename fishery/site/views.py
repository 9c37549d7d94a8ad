from pathlib import Path

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import FileResponse, Http404, HttpRequest, JsonResponse

from fishery.jobs import queue


def institution(request: HttpRequest) -> dict[str, object]:
    return {"institution": settings.INSTITUTION_NAME, "has_logo": bool(settings.INSTITUTION_LOGO)}


@login_not_required
def logo(request: HttpRequest) -> FileResponse:
    if not settings.INSTITUTION_LOGO:
        raise Http404
    return FileResponse(Path(settings.INSTITUTION_LOGO).open("rb"), headers={"Cache-Control": "max-age=3600"})


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    checks = {"database": _database_answers(), "queue": queue.answers()}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True

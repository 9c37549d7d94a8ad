"""The institution's name and logo, for the header of every page."""

from pathlib import Path

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest


def institution(request: HttpRequest) -> dict[str, object]:
    return {"institution": settings.INSTITUTION_NAME, "has_logo": bool(settings.INSTITUTION_LOGO)}


@login_not_required
def logo(request: HttpRequest) -> FileResponse:
    if not settings.INSTITUTION_LOGO:
        raise Http404
    return FileResponse(Path(settings.INSTITUTION_LOGO).open("rb"), headers={"Cache-Control": "max-age=3600"})

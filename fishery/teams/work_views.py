"""Moving, archiving and restoring, alike for every kind of work."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fishery.accounts.access import analyst
from fishery.teams import work as actions
from fishery.teams.forms import PlaceForm
from fishery.teams.models import Work


def routes(kind: type[Work]) -> list[URLPattern]:
    views = {"move": move, "archive": archive, "restore": restore}
    return [path(f"<uuid:pk>/{name}/", view, {"kind": kind}, name) for name, view in views.items()]


@require_POST
def move(request: HttpRequest, pk: UUID, kind: type[Work]) -> HttpResponse:
    user, work = analyst(request), _find(request, pk, kind)
    work.require_change_by(user)
    if not (form := PlaceForm(user, request.POST)).is_valid():
        messages.error(request, str(form.errors["project"][0]))
        return redirect(work)
    actions.move(user, work, form.project)
    if form.project:
        text = _("The members of “%(project)s” can now see “%(name)s”.")
    else:
        text = _("Only its author can now see “%(name)s”.")
    messages.success(request, text % {"project": form.project, "name": work})
    return redirect(work if kind.visible_to(user).contains(work) else "home")


@require_POST
def archive(request: HttpRequest, pk: UUID, kind: type[Work]) -> HttpResponse:
    actions.archive(analyst(request), work := _find(request, pk, kind))
    return redirect(work)


@require_POST
def restore(request: HttpRequest, pk: UUID, kind: type[Work]) -> HttpResponse:
    actions.restore(analyst(request), work := _find(request, pk, kind))
    messages.success(request, _("“%(name)s” is back in the list.") % {"name": work})
    return redirect(work)


def _find(request: HttpRequest, pk: UUID, kind: type[Work]) -> Work:
    return get_object_or_404(kind.visible_to(analyst(request)), pk=pk)

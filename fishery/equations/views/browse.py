"""The list of own models, and the page and file of a version."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

import models_core
from fishery.accounts.access import analyst
from fishery.equations import files, library, overview
from fishery.equations.editor.filling import title
from fishery.equations.models import OwnModel, Version
from fishery.work.files import attachment, file_name
from fishery.work.pages import asks_archived
from models_core.workbench import examples

PAGE_SIZE = 25


def find(request: HttpRequest, pk: UUID, number: int | None = None) -> Version:
    """Fetch a model's version, by default the latest. Raises `Http404` if the user may not see it."""
    own = get_object_or_404(OwnModel.visible_to(analyst(request)), pk=pk)
    return own.latest if number is None else get_object_or_404(own.versions, number=number)


def listing(request: HttpRequest, faults: list[str] | None = None) -> HttpResponse:
    archived = asks_archived(request.GET)
    versions = library.latest(analyst(request), archived=archived)
    context = {
        "page": Paginator(versions, PAGE_SIZE).get_page(request.GET.get("page")),
        "archived": archived,
        "has_archived": OwnModel.visible_to(analyst(request)).exclude(archived_at=None).exists(),
        "catalogue": [(name, title(model)) for name, model in models_core.models().items()],
        "examples": [(name, title(model)) for name, model in examples().items()],
        "faults": faults,
    }
    return render(request, "equations/list.html", context)


def detail(request: HttpRequest, pk: UUID, number: int | None = None) -> HttpResponse:
    version, goes_on = find(request, pk, number), request.GET.get("then") == "scenario"
    if request.headers.get("HX-Request"):
        # The page polls until the trial ends, and then loads itself again.
        return HttpResponse(status=204, headers={} if version.is_pending else {"HX-Refresh": "true"})
    if goes_on and version.is_usable:
        return redirect("scenarios:new", version.key)
    own = version.own_model
    history = own.versions.select_related("owner").defer("definition_json").order_by("-number")
    context = {
        "own": own,
        "version": version,
        "history": history,
        "goes_on": goes_on,
        "may_change": own.may_be_changed_by(analyst(request)),
    }
    return render(request, "equations/detail.html", context | overview.of(version))


def export(request: HttpRequest, pk: UUID, number: int) -> HttpResponseBase:
    version = find(request, pk, number)
    return attachment(f"{file_name(version.name) or 'model'}-v{number}", "json", files.write(version.model))

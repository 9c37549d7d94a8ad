"""Making a batch, from a file or from ranges."""

from functools import partial
from pathlib import PurePath
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from fishery.accounts.access import analyst
from fishery.batches import actions, preview
from fishery.batches.forms import BatchForm, UploadForm
from fishery.batches.models import Batch
from fishery.batches.ranges import RangesForm
from fishery.scenarios import families
from fishery.scenarios.sheets.reading import read_sheet
from fishery.sheets.errors import UnreadableFile
from fishery.teams.forms import PlaceForm
from fishery.work import uploads
from fishery.work.pages import showing_refusal
from models_core.definition import MAX_NAME


def new(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        return redirect("batches:check", uploads.keep_upload(analyst(request), file.name, file.read()).pk)
    offered = [*families.own(analyst(request)), *families.catalogue().values()]
    return render(request, "batches/new.html", {"form": form, "families": offered})


def check(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Shows how a file was read. The answers to any question are in the address, and posting submits."""
    user = analyst(request)
    if batch := Batch.visible_to(user).filter(pk=pk).first():
        return redirect(batch)
    upload = get_object_or_404(user.uploads, pk=pk)
    context: dict[str, object] = {"upload": upload, "again": UploadForm()}
    try:
        reading = read_sheet(
            bytes(upload.content),
            find=partial(families.find, user),
            own=families.own(user),
            **uploads.answers_in(request),
        )
    except UnreadableFile as error:
        return render(request, "batches/check.html", context | uploads.unreadable(error))
    data = request.POST if request.method == "POST" else None
    form = BatchForm(data, initial={"name": PurePath(upload.name).stem[:MAX_NAME]})
    place = PlaceForm(user, data)
    if reading.is_sound and form.is_valid() and place.is_valid():
        drafts = actions.drafts(user, list(reading.scenarios.values()), form.analyses)
        with showing_refusal(form):
            return redirect(actions.submit(user, form.cleaned_data["name"], drafts, pk, place.project))
    return render(
        request, "batches/check.html", context | preview.describe(reading) | {"form": form, "place": place}
    )


def ranges(request: HttpRequest, model: str) -> HttpResponse:
    user, data = analyst(request), request.POST if request.method == "POST" else None
    family, preset = families.find(user, model), request.GET.get("preset")
    if family is None or (preset and preset not in family.model.presets):
        raise Http404
    form = RangesForm(family, preset or next(iter(family.model.presets), None), data)
    place = PlaceForm(user, data)
    if form.is_valid() and place.is_valid():
        with showing_refusal(form):
            drafts = actions.drafts(user, form.scenarios(), form.analyses)
            return redirect(
                actions.submit(user, form.cleaned_data["name"], drafts, form.batch_id(user.pk), place.project)
            )
    return render(request, "batches/ranges.html", {"form": form, "place": place})

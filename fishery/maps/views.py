from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fishery.accounts.access import analyst
from fishery.maps import actions
from fishery.maps.forms import NO_MAPS, MapForm
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.plane import has_maps
from fishery.work.pages import showing_refusal
from models_core import resolve


def new(request: HttpRequest) -> HttpResponse:
    try:
        pk = UUID(request.GET.get("scenario", ""))
    except ValueError:
        return redirect("maps:list")
    submission = scenarios.find(request, pk)
    submission.require_change_by(analyst(request))
    data = request.POST if request.method == "POST" else None
    if not has_maps((case := resolve(submission.scenario)).model):
        messages.error(request, str(NO_MAPS))
        return redirect(submission)
    form = MapForm(case, data or request.GET, data)
    if form.is_valid():
        with showing_refusal(form):
            return redirect(actions.start(analyst(request), submission, form.plane))
    return render(request, "maps/form.html", {"form": form, "submission": submission})

"""Making a new scenario, from a preset or from an earlier one."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fishery.accounts.access import analyst
from fishery.scenarios import actions, advised, families
from fishery.scenarios.families import Family
from fishery.scenarios.forms import ScenarioForm
from fishery.scenarios.kind import kind as scenarios
from fishery.scenarios.models import Submission
from fishery.scenarios.paths import PathForm
from fishery.scenarios.preview import chart as draw_chart
from fishery.scenarios.preview import outlook
from fishery.site import language
from fishery.teams.forms import PlaceForm
from fishery.work.pages import showing_refusal


def choose(request: HttpRequest) -> HttpResponse:
    offered = [*families.catalogue().values(), *families.own(analyst(request))]
    return render(request, "scenarios/choose.html", {"families": offered})


def new(request: HttpRequest, model: str) -> HttpResponse:
    preset = request.GET.get("preset", "")
    build = partial(_form, request, families.find(analyst(request), model), preset)
    return form_page(request, "scenarios/form.html", build, {"preset": preset})


def copy(request: HttpRequest, pk: UUID) -> HttpResponse:
    original = scenarios.find(request, pk)
    base = original.scenario
    if request.GET.get("start") == "final":
        result = original.result
        if result is None or None in result.final.values():
            raise Http404
        base = advised.continued(original, result)
    build = partial(_form, request, families.of(original), original.preset, base)
    return form_page(request, "scenarios/form.html", build, {"original": original.pk}, original)


@require_POST
def follow(request: HttpRequest, pk: UUID, kind: str) -> HttpResponse:
    """Submit an advised setting of the levers as a scenario of its own, beside the original if allowed."""
    original = scenarios.find(request, pk)
    result = original.result
    if result is None or (offer := advised.offers(result).get(kind)) is None:
        raise Http404
    user = analyst(request)
    project = original.project if original.may_be_changed_by(user) else None
    with showing_refusal(request):
        scenario = advised.scenario_for(original, result, offer)
        return redirect(actions.submit(user, scenario, project, families.of(original)))
    return redirect(original)


@require_POST
def preview(request: HttpRequest, model: str) -> HttpResponse:
    form = _previewed(request, model)
    context = outlook(form.scenario, form.closed_levers) if form.is_valid() else {"form": form}
    return render(request, "scenarios/outlook.html", context)


@require_POST
def chart(request: HttpRequest, model: str) -> HttpResponse:
    form = _previewed(request, model)
    if not form.is_valid():
        return HttpResponse(status=204)
    return render(request, "scenarios/chart.html", draw_chart(form.scenario) | {"has_choice": form.fishing})


def _previewed(request: HttpRequest, model: str) -> ScenarioForm:
    """The posted form to preview. For a copy, it uses the definition that the original keeps."""
    if "original" not in request.GET:
        return _form(request, families.find(analyst(request), model), request.GET.get("preset"))
    try:
        original = scenarios.find(request, UUID(request.GET["original"]))
    except ValueError:
        raise Http404 from None
    return _form(request, families.of(original), original.preset)


def _form(
    request: HttpRequest, family: Family | None, preset: str | None, base: dict[str, Any] | None = None
) -> ScenarioForm:
    if family is None or (preset and preset not in family.model.presets):
        raise Http404
    data = request.POST if request.method == "POST" else None
    return ScenarioForm(family, preset or next(iter(family.model.presets), ""), data, base)


def form_page(
    request: HttpRequest,
    template: str,
    build: Callable[[], PathForm],
    query: Mapping[str, object],
    original: Submission | None = None,
) -> HttpResponse:
    """Show a form, or submit its scenario. `query` is what its previews need to build it again.

    Changing the language, the equations or the rows posts the form too, so that nothing typed is lost.
    """
    switching = language.switch(request)
    form = build()
    project = original.project_id if original else request.GET.get("project")
    place = PlaceForm(analyst(request), request.POST if form.is_bound else None, project)
    submitting = not switching and {"redraw", "edit"}.isdisjoint(request.POST)
    if form.is_valid() and submitting:
        if not place.is_valid():
            form.add_error(None, str(place.errors["project"][0]))
        else:
            with showing_refusal(form):
                return redirect(actions.submit(analyst(request), form.scenario, place.project, form.family))
    context = {"form": form, "place": place, "original": original, "query": urlencode(query)}
    response = render(request, template, context)
    return language.remember(response, switching)

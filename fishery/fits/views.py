"""Making a fit: the file, then its columns, then the options. The answers so far are in the address."""

from base64 import b64encode
from collections.abc import Collection
from importlib.resources import files
from pathlib import PurePath
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import NoReverseMatch, reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

import models_core
from fishery.accounts.access import analyst
from fishery.fits import actions, uploads
from fishery.fits.forms import MAX_FILES, ColumnsForm, ModelForm, RowsForm, UploadForm
from fishery.fits.kind import kind as fits
from fishery.fits.model_options import ModelOptionsForm
from fishery.fits.options import OptionsForm, ProductionForm, StateSpaceForm
from fishery.fits.report.figures import series_figures
from fishery.scenarios.families import Family
from fishery.sheets.errors import UnreadableFile
from fishery.site.language import localized
from fishery.teams.forms import PlaceForm
from fishery.work import pages
from fishery.work.files import attachment
from fishery.work.uploads import EXTENSIONS, decimal_questions, keep_upload, unreadable
from models_core.definition import MAX_NAME
from models_core.fitting import Plan, Series


def new(request: HttpRequest) -> HttpResponse:
    """Keep the files that are sent, and join them to any earlier ones that the address names."""
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if request.method == "POST" and "example" in request.POST:
        sent = [_example()]
    elif form.is_valid():
        sent = [(file.name, file.read()) for file in form.cleaned_data["file"]]
    else:
        return render(request, "fits/new.html", {"form": form})
    query = request.GET.copy()
    kept = [str(keep_upload(analyst(request), name, content).pk) for name, content in sent]
    first, *others = [*query.getlist("with"), *kept]
    query.setlist("with", others)
    try:
        address = reverse("fits:columns", args=[first])
    except NoReverseMatch:
        raise Http404 from None
    return redirect(f"{address}?{query.urlencode()}".removesuffix("?"))


def example(request: HttpRequest) -> HttpResponseBase:
    name, content = _example()
    return attachment(PurePath(name).stem, "csv", content)


def _example() -> tuple[str, bytes]:
    name = "serie-sintetica.csv" if get_language() == "es" else "synthetic-series.csv"
    return name, files("fishery.fits").joinpath("static", "fits", name).read_bytes()


def columns(request: HttpRequest, pk: UUID) -> HttpResponse:
    found = uploads.find(request, pk)
    context: dict[str, Any] = {"upload": found[0], "names": ", ".join(map(str, found)), "again": UploadForm()}
    try:
        if request.headers.get("HX-Trigger") == "parsing":
            uploads.require_parsed(found)
            return HttpResponseClientRefresh()
        reading = uploads.read(request.GET, found)
    except uploads.StillParsing as parsing:
        return render(request, "fits/parsing.html", context | {"share": parsing.share})
    except UnreadableFile as error:
        return render(request, "fits/columns.html", context | unreadable(error))
    form, rows = ColumnsForm(reading), RowsForm(request.GET, reading)
    asks = reading.asks or reading.outcome.offers
    joined = request.GET.copy()
    joined.setlist("with", [str(upload.pk) for upload in found])
    context |= {
        "reading": reading,
        "form": form,
        "rows": rows,
        "kept": _others(request, [*form.fields, *rows.fields, "where"]),
        "asks": [
            (
                localized(ask.message),
                [(localized(c.label), uploads.with_choice(request.GET, c)) for c in ask.choices],
            )
            for ask in asks
        ],
        "warnings": [
            text for text in reading.warnings if text not in [localized(ask.message) for ask in asks]
        ],
        "faults": [(fault, [fault.row]) for fault in reading.faults],
        "questions": decimal_questions(reading),
        "joined": joined.urlencode() if len(found) < MAX_FILES else "",
        "lacks": any(ask.role for ask in asks) and not reading.having("unsure"),
        "needs_new_file": any(not ask.choices or ask.choices[0].options.zeros for ask in asks),
        "extensions": EXTENSIONS,
        "figures": [
            (figure, b64encode(figure.svg.encode()).decode())
            for figure in (series_figures(reading.series.regularized()) if reading.series else ())
        ],
    }
    return render(request, "fits/columns.html", context)


def options(request: HttpRequest, pk: UUID) -> HttpResponse:
    found = uploads.find(request, pk)
    upload, back = found[0], f"{reverse('fits:columns', args=[pk])}?{request.GET.urlencode()}"
    try:
        series = uploads.read(request.GET, found).series
    except (UnreadableFile, uploads.StillParsing):
        series = None
    if series is None:
        return redirect(back)
    # Only the state-space method can fit a series that lacks some catches.
    usual = {"method": "state-space"} if series.problems() else {}
    chooser = ModelForm(analyst(request), usual | request.GET.dict())
    return _options(request, series, chooser, PurePath(upload.name).stem[:MAX_NAME], (back, _("Columns")))


def copy(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Show the options form again, to fit the same series in another way."""
    fit = fits.find(request, pk)
    plan, known = fit.plan, None
    query: dict[str, Any] = {"model": fit.model, "method": plan.method}
    if scenario := plan.scenario:
        known = Family(fit.model, scenario.model) if isinstance(scenario.model, models_core.Model) else None
        query |= {"preset": scenario.preset} | {f"form-{name}": one for name, one in scenario.forms.items()}
    chooser = ModelForm(analyst(request), query | request.GET.dict(), known)
    of_model = {name: field.initial for name, field in chooser.fields.items() if name != "method"}
    same = all(chosen == (query.get(name) or chosen) for name, chosen in of_model.items())
    earlier = plan if same and chooser.fields["model"].initial == fit.model else None
    back = (fit.get_absolute_url(), str(fit))
    return _options(request, plan.series, chooser, fit.name, back, earlier, fit.project_id)


@require_POST
def use(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Save the fit as an own model, and go on to a scenario on it."""
    user, fit = analyst(request), fits.find(request, pk)
    fit.require_change_by(user)
    if not fits.has_files(fit):
        return pages.unfinished(request, fits, fit)
    with pages.showing_refusal(request):
        return redirect(actions.use(user, fit).scenario_url)
    return redirect(fit)


def _options(
    request: HttpRequest,
    series: Series,
    chooser: ModelForm,
    name: str,
    back: tuple[str, str],
    earlier: Plan | None = None,
    project: UUID | None = None,
) -> HttpResponse:
    user, data = analyst(request), request.POST if request.method == "POST" else None
    form: OptionsForm
    if chooser.family:
        form = ModelOptionsForm(series, data, name, earlier, chooser.scenario)
    elif chooser.method == "state-space":
        form = StateSpaceForm(series, data, name, earlier)
    else:
        form = ProductionForm(series, data, name, earlier)
    place = PlaceForm(user, data, project)
    if form.is_valid() and place.is_valid():
        with pages.showing_refusal(form):
            pk = form.fit_id(user.pk)
            return redirect(actions.submit(user, form.plan(), place.project, family=chooser.family, pk=pk))
    context = {"form": form, "place": place, "chooser": chooser, "back": back, "series": series}
    return render(request, "fits/options.html", context | {"kept": _others(request, chooser.fields)})


def _others(request: HttpRequest, fields: Collection[str]) -> list[tuple[str, Any]]:
    """The answers in the address that a form must pass on."""
    return [(key, value) for key, values in request.GET.lists() if key not in fields for value in values]

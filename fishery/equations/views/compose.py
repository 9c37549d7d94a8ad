"""Writing a model in the editor, or bringing one in a file."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

import models_core
from fishery.accounts.access import analyst
from fishery.equations import files, library
from fishery.equations.editor import filling
from fishery.equations.editor.building import Build
from fishery.equations.editor.draft import Draft
from fishery.equations.editor.rows import KINDS
from fishery.equations.models import Version
from fishery.equations.views.browse import find, listing
from fishery.jobs.limits import TooManyJobs
from fishery.sheets import encodings
from fishery.sheets.errors import UnreadableFile
from fishery.site import language
from fishery.site.language import localized
from fishery.teams.forms import PlaceForm
from models_core.definition import FUNCTIONS
from models_core.workbench import examples

MOST_FAULTS = 20


def new(request: HttpRequest) -> HttpResponse:
    if not (key := request.GET.get("from")):
        return _editor(request, None)
    if version := library.find(analyst(request), key):
        return _editor(request, version.model)
    if model := (models_core.models() | examples()).get(key):
        return _editor(request, model)
    raise Http404


def edit(request: HttpRequest, pk: UUID, number: int) -> HttpResponse:
    version = find(request, pk, number)
    version.own_model.require_change_by(analyst(request))
    return _editor(request, version.model, version)


@require_POST
def upload(request: HttpRequest) -> HttpResponse:
    try:
        if not (file := request.FILES.get("file")):
            raise UnreadableFile(_("Choose a file first."))
        data = file.read(files.MAX_BYTES + 1)
        version = library.save(analyst(request), files.read(file.name or "", data))
        for note in encodings.notes_for(encodings.decode(data)[1]):
            messages.warning(request, note)
        return redirect(version)
    except (UnreadableFile, TooManyJobs) as error:
        faults = [str(error)]
    except models_core.InvalidScenario as error:
        faults = [problem.into(translation.get_language()) for problem in error.problems[:MOST_FAULTS]]
    # JSON can spell half a character, which no page can hold.
    return listing(request, [fault.encode(errors="replace").decode() for fault in faults])


def _editor(
    request: HttpRequest, base: models_core.Model | None, version: Version | None = None
) -> HttpResponse:
    """Show the editor. Every button and every pause in typing posts the whole form, so nothing is lost."""
    user, posted = analyst(request), request.method == "POST"
    switching = language.switch(request)
    if posted:
        draft = Draft.posted(base, request.POST)
    else:
        draft = filling.filled(base, as_copy=not version) if base else filling.blank()
    focus = draft.act(request.POST.get("action", ""))
    is_live = bool(request.headers.get("HX-Request"))
    saving = posted and not (switching or is_live or "action" in request.POST)
    build = Build(draft)
    place = PlaceForm(user, request.POST if posted else None, request.GET.get("project"))
    if saving and place.is_valid() and build.model:
        try:
            to, note = version.own_model if version else None, draft.settings.read("note")
            return redirect(library.save(user, build.model, place.project, to=to, note=note))
        except TooManyJobs as error:
            build.faults.append(str(error))
    if focus:
        kind, index, field = focus
        draft.rows[kind][index].fields[field].widget.attrs["autofocus"] = True
    # Until somebody tries to save, an empty field is only one that they have not come to.
    strict = saving or "strict" in request.POST
    for row in () if strict else build.rows:
        row.forgive_blanks()
    context = {
        "draft": draft,
        "build": build,
        "version": version,
        "place": place,
        "saving": saving,
        "strict": strict,
        "live": is_live,
        "room": {kind: len(draft.lists[kind]) < form.most for kind, form in KINDS.items()},
        "functions": ", ".join(FUNCTIONS),
        "units": [localized(unit) for unit in filling.YEAR_IN],
    }
    response = render(request, "equations/live.html" if is_live else "equations/editor.html", context)
    return language.remember(response, switching)

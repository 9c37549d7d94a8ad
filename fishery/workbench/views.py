from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fishery.accounts.access import analyst
from fishery.jobs.limits import TooManyJobs
from fishery.reports import words
from fishery.reports.formats.html import mathml
from fishery.reports.formulas import equations
from fishery.workbench import actions, names, subjects
from fishery.workbench.forms import AnalysisForm
from models_core import InvalidScenario, workbench


def new(request: HttpRequest) -> HttpResponse:
    """Show the form of an analysis, or submit it. A post with `usual` submits the form's defaults."""
    user = analyst(request)
    if not (subject := subjects.find(user, request.GET.dict())):
        return redirect("workbench:list")
    model = subject.case.model
    if (kind := request.GET.get("analysis") or subject.first_analysis) not in workbench.analyses(model):
        raise Http404
    posted, usual, refusal = request.method == "POST", "usual" in request.POST, ""
    form = AnalysisForm(subject, kind, request.POST if posted and not usual else None)
    if usual or form.is_valid():
        try:
            return redirect(actions.submit(user, subject.key, subject.model, form.request))
        except TooManyJobs as error:
            refusal = str(error)
        except InvalidScenario as error:
            refusal = " ".join(problem.into(get_language()) for problem in error.problems)
    context = {
        "form": form,
        "refusal": refusal,
        "subject": subject,
        "name": words.fishery(model),
        "equations": [mathml(line) for line in equations(model)],
        "choices": _choices(subject) if subject.is_fresh else [],
        "kind": kind,
        "title": names.title(kind, model),
        "summary": names.summary(kind),
        "analyses": [(name, names.title(name, model)) for name in workbench.analyses(model)],
    }
    return render(request, "workbench/form.html", context)


def _choices(subject: subjects.Subject) -> list[tuple[str, str, str | None, dict[str, str]]]:
    """The preset and the forms: each one's name in the address, label, choice and options."""
    model, case = subject.model, subject.case
    presets = {key: words.read(preset.label) for key, preset in model.presets.items()}
    found = [("preset", _("Reference case"), case.preset, presets)] if len(presets) > 1 else []
    for name, form in model.forms.items():
        options = {key: words.read(choice.label) for key, choice in form.choices.items()}
        found.append((f"forms.{name}", words.read(form.label), case.scenario.forms.get(name), options))
    return found

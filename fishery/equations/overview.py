"""The description of a model on the page of one of its versions."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.equations.editor.filling import filled
from fishery.equations.editor.rows import DOMAINS, ROLES, TIMES
from fishery.equations.models import Version
from fishery.reports.document import Badge
from fishery.reports.formats.html import mathml
from fishery.reports.formulas import equations
from fishery.reports.words import provenance
from fishery.site.language import localized
from models_core import Model


def of(version: Version) -> dict[str, object]:
    """The template context that describes a version: its equations, tables, trial run and hints."""
    model, trial = version.model, version.trial
    shown = filled(model)
    states, parameters = shown.lists["states"], shown.lists["parameters"]
    context: dict[str, object] = {
        "general": shown.general | {"time": TIMES[model.time], "domain": DOMAINS[model.domain]},
        "equations": [mathml(line) for line in equations(model.choose({}))],
        "states": [row | {"role": "" if model.is_real else ROLES[row["role"]]} for row in states],
        "parameters": [row | {"provenance": provenance(row["provenance"])} for row in parameters],
        "hints": list(_hints(model, bool(trial and "collapse" in trial.codes))),
    }
    if trial:
        context["badge"] = Badge.outcome(model, trial.region, trial.behaviour, trial.codes)
        context["remarks"] = [localized(remark) for remark in trial.remarks]
    return context


def _hints(model: Model, held_at_zero: bool) -> Iterator[str]:
    """Hints on what the model would have to declare to get more analyses."""
    if held_at_zero and not any(parameter.catch for parameter in model.parameters.values()):
        yield _(
            "A state was held at zero, as a population is. If it may be negative, choose “Any real number”."
        )
    if model.is_real:
        yield _("Its states may be negative, so it gets no regions, maps or advice.")
    if not model.levers:
        yield _("It has no lever. For tipping points and advice, mark a parameter as one and give its range.")
    elif not model.is_real and not any(model.parameters[name].catch for name in model.levers):
        yield _("No lever has a yield. For reference points and control rules, give one its yield formula.")

"""Describing how a scenario differs from its preset, so that two with the same name can be told apart."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports.rounding import given_percent
from fishery.reports.schedule import describe
from fishery.reports.words import region
from fishery.scenarios.fields import preset_of
from fishery.scenarios.models import Submission
from fishery.site.language import localized
from fishery.site.numbers import write_number
from models_core import InvalidScenario, resolve
from models_core.definition import Objective

MAX_SCHEDULED = 3


def changes(submission: Submission) -> Iterator[str]:
    """A short phrase for each difference between a stored scenario and its preset."""
    model, scenario = submission.definition, submission.scenario
    if model is None or (submission.preset and submission.preset not in model.presets):
        return
    own = preset_of(model, submission.preset)
    preset = {name: parameter.value for name, parameter in model.parameters.items()}
    preset |= own.parameters
    for name, value in scenario["parameters"].items():
        if value != preset.get(name):
            yield setting(name, value)
    for name, form in model.forms.items():
        if (choice := scenario["forms"].get(name)) in list(form.choices)[1:]:
            yield localized(form.choices[choice].label)
    start = {name: state.initial for name, state in model.states.items()} | own.initial
    if start | scenario["initial"] != start:
        yield _("other starting populations")
    if scenario.get("target", model.target) != model.target:
        yield _("aiming at “%(region)s”") % {"region": region(scenario["target"])}
    objective = Objective(**scenario.get("objective", {}))
    if objective.limit != Objective().limit:
        yield _("limit of %(share)s") % {"share": given_percent(objective.limit)}
    if objective.allow_overfishing:
        yield _("overfishing allowed")
    sentences = [sentence.removesuffix(".") for sentence in scheduled(submission)]
    yield from sentences[:MAX_SCHEDULED]
    if more := len(sentences[MAX_SCHEDULED:]):
        yield ngettext("%(count)d more change", "%(count)d more changes", more) % {"count": more}
    if "noise" in scenario:
        has_noise = any(scenario["noise"]["sigma"].values())
        yield _("with good and bad years") if has_noise else _("without good and bad years")
    if count := len(scenario.get("evaluation", {}).get("policies", ())):
        yield ngettext("%(count)d policy tested", "%(count)d policies compared", count) % {"count": count}
    if scenario.get("horizon", model.horizon) != model.horizon:
        yield f"{rounded(scenario['horizon'])} {localized(model.time_unit)}"


def scheduled(submission: Submission) -> list[str]:
    """A sentence for each change in a stored scenario's schedule."""
    if not (scenario := submission.scenario).get("schedule"):
        return []
    try:
        case = resolve(scenario | {"evaluation": None})
    except InvalidScenario:
        # A stored scenario can become invalid when its catalogue model changes.
        return [_("changes over time")]
    return describe(case.model, case.changes)


def setting(name: str, value: float) -> str:
    return f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(value)}"


def rounded(number: float) -> str:
    """A number to six significant digits, for display only."""
    return write_number(float(f"{number:.6g}"))

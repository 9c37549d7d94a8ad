"""What sets a scenario apart from its preset, so that two with one name can be told apart."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.fields import words
from fishery.scenarios.models import Submission
from fishery.site.numbers import write_number


def changes(submission: Submission) -> Iterator[str]:
    model, scenario = models_core.models().get(submission.model), submission.scenario
    if model is None or submission.preset not in model.presets:
        return
    preset = {name: parameter.value for name, parameter in model.parameters.items()}
    preset |= model.presets[submission.preset].parameters
    for name, value in scenario["parameters"].items():
        if value != preset.get(name):
            yield f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{rounded(value)}"
    for name, form in model.forms.items():
        if (choice := scenario["forms"].get(name)) in list(form.choices)[1:]:
            yield words(form.choices[choice].label)
    if any(scenario["initial"].get(name, s.initial) != s.initial for name, s in model.states.items()):
        yield _("other starting populations")
    if scenario.get("horizon", model.horizon) != model.horizon:
        yield f"{rounded(scenario['horizon'])} {words(model.time_unit)}"


def rounded(number: float) -> str:
    """For reading, not for typing back."""
    return write_number(float(f"{number:.6g}"))

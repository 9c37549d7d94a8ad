"""The fields that give a scenario good and bad years."""

import math
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import label, sentences, time_unit
from fishery.site.fields import NumberField, WholeNumberField
from fishery.site.numbers import write_number
from models_core import Model
from models_core.definition import Noise

DEFAULTS = Noise(sigma={}).model_dump()


def modest(model: Model) -> float:
    """The sigma of about 10 per cent in a year or, where the model has no year, in a unit of its time."""
    return float(f"{0.1 / math.sqrt(model.year or 1):.2g}")


def explanation(model: Model) -> str:
    text = (
        _("With a sigma of %(sigma)s, chance moves a population by about 10 per cent in a year.")
        if model.year
        else _("With a sigma of %(sigma)s, chance moves a population by about 10 per cent in a unit of time.")
    )
    return sentences(text % {"sigma": write_number(modest(model))}, _("An empty box means no noise."))


def fields(model: Model) -> Iterator[tuple[str, forms.Field]]:
    """Each is named by its path in the scenario."""
    for name in model.states:
        title = _("Sigma: %(state)s") % {"state": label(model, name)}
        yield f"noise.sigma.{name}", NumberField(title, None, symbol=name, usual=(0, 5))
    unit = {"unit": time_unit(model)}
    spells = _("In %(unit)s. If empty, one moment's luck says nothing about the next.") % unit
    yield (
        "noise.correlation_time",
        NumberField(_("How long good and bad spells last"), None, help_text=spells),
    )


def ensemble_fields(model: Model) -> Iterator[tuple[str, forms.Field]]:
    more = _("More runs give steadier bands, and take longer.")
    yield "noise.runs", WholeNumberField(_("Number of runs"), DEFAULTS["runs"], more)
    same = _("The same seed repeats the same runs.")
    yield "noise.seed", WholeNumberField(_("Seed of the noise"), DEFAULTS["seed"], same)
    fine = _("In %(unit)s. If empty, one that suits the model.") % {"unit": time_unit(model)}
    yield "noise.step", NumberField(_("Longest time step"), None, help_text=fine)


def to_fields(scenario: dict[str, Any]) -> dict[str, Any]:
    """What is only a default stays empty, so that emptying the sigmas is enough to end the noise."""
    noise = scenario.get("noise", {})
    own = {f"noise.{key}": value for key, value in noise.items() if key != "sigma" and value != DEFAULTS[key]}
    return own | {f"noise.sigma.{name}": sigma for name, sigma in noise.get("sigma", {}).items()}


def lacks_sigma(scenario: dict[str, Any], model: Model) -> Iterator[tuple[str, str]]:
    """Take out noise that has no sigma. Yields the field to blame, and why."""
    if "noise" in scenario and "sigma" not in scenario["noise"]:
        del scenario["noise"]
        message = _("Give a sigma for at least one population, or empty the other boxes about noise.")
        yield f"noise.sigma.{next(iter(model.states))}", message

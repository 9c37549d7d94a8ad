"""The form fields for environmental noise, which the pages call good and bad years."""

import math
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import label, sentences, time_unit
from fishery.site.fields import NumberField, WholeNumberField
from fishery.site.numbers import write_number
from models_core import Model
from models_core.definition import Case, Noise, Values

DEFAULTS = Noise(sigma={}).model_dump()


def suggested_sigma(model: Model) -> float:
    """The sigma that moves a population by about 10 per cent in a year, or in a unit of time without one."""
    return float(f"{0.1 / math.sqrt(model.year or 1):.2g}")


def _fitted(case: Case) -> Values:
    return case.estimate.noise if case.estimate else {}


def explanation(case: Case) -> str:
    model = case.model
    text = (
        _("With a sigma of %(sigma)s, chance moves a population by about 10 per cent in a year.")
        if model.year
        else _("With a sigma of %(sigma)s, chance moves a population by about 10 per cent in a unit of time.")
    )
    empty = _("An empty box means no noise.")
    if _fitted(case):
        empty = _("The fit estimated this sigma, and the risks include it. Write 0 to leave it out.")
    return sentences(text % {"sigma": write_number(suggested_sigma(model))}, empty)


def fields(case: Case) -> Iterator[tuple[str, forms.Field]]:
    """The sigma of each state, by default its fit's, and the correlation time, by their paths."""
    model = case.model
    for name in model.states:
        title, sigma = _("Sigma: %(state)s") % {"state": label(model, name)}, _fitted(case).get(name)
        source = "" if sigma is None else "estimated"
        yield f"noise.sigma.{name}", NumberField(title, sigma, symbol=name, usual=(0, 5), provenance=source)
    hint = _("In %(unit)s. If empty, one moment's luck says nothing about the next.")
    title = _("How long good and bad spells last")
    yield "noise.correlation_time", NumberField(title, None, help_text=hint % {"unit": time_unit(model)})


def ensemble_fields(model: Model) -> Iterator[tuple[str, forms.Field]]:
    more = _("More runs give steadier bands, and take longer.")
    yield "noise.runs", WholeNumberField(_("Number of runs"), DEFAULTS["runs"], more)
    same = _("The same seed repeats the same runs.")
    yield "noise.seed", WholeNumberField(_("Seed of the noise"), DEFAULTS["seed"], same)
    fine = _("In %(unit)s. If empty, one that suits the model.") % {"unit": time_unit(model)}
    yield "noise.step", NumberField(_("Longest time step"), None, help_text=fine)


def to_fields(scenario: dict[str, Any], case: Case) -> dict[str, Any]:
    """The fields' values for a scenario. Defaults stay empty, so emptying the sigmas removes the noise."""
    noise = scenario.get("noise", {})
    own = {f"noise.{key}": value for key, value in noise.items() if key != "sigma" and value != DEFAULTS[key]}
    sigmas = dict.fromkeys(_fitted(case), 0) | noise["sigma"] if noise else {}
    return own | {f"noise.sigma.{name}": sigma for name, sigma in sigmas.items()}


def drop_incomplete(scenario: dict[str, Any], case: Case) -> Iterator[tuple[str, str]]:
    """Remove noise that only repeats the fit's, or has no sigma. Yield any field at fault, and why."""
    if scenario.get("noise") == {"sigma": _fitted(case)}:
        del scenario["noise"]
    elif "noise" in scenario and "sigma" not in scenario["noise"]:
        del scenario["noise"]
        message = _("Give a sigma for at least one population, or empty the other boxes about noise.")
        yield f"noise.sigma.{next(iter(case.model.states))}", message

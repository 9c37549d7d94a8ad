"""The fields of an analysis, in groups. Each is named by its path in the request, such as `ranges.x.0`."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.scenarios.fields import parameter_choices
from fishery.site.fields import NumberField, WholeNumberField
from models_core import workbench
from models_core.definition import Case
from models_core.workbench import MAX_PERIOD, MAX_STARTS, Portrait, equilibrium_names, variable_parameters

Fields = dict[str, forms.Field]
Row = tuple[str, Fields]

_OVER_TIME = ("solutions", "portrait", "cobweb", "stochastic")
_WITHOUT_START = ("symbolic", "dulac-function")


class Group(NamedTuple):
    """Each row has a heading, which may be empty, and its fields."""

    title: str
    help: str
    rows: list[Row]


def groups(case: Case, request: Mapping[str, Any]) -> Iterator[Group]:
    """The analysis's own options, then the model's values."""
    analysis, model = request["analysis"], case.model
    options = workbench.REQUESTS[analysis].model_fields
    drawn = variable_parameters(model) if analysis == "mandelbrot" else list(model.states)
    if "function" in options:
        yield _function(case, analysis)
    if "diffusion" in options:
        terms: Fields = {f"diffusion.{name}": _formula(words.named(model, name)) for name in drawn}
        shared = forms.BooleanField(label=_("One noise moves all the states together"), required=False)
        text = _(
            "A state changes by its rate times dt, plus this term times dW, in Itô's sense. Write a formula "
            "in the states and parameters, or leave it empty for no noise."
        )
        yield Group(_("Diffusion terms"), text, [("", terms), ("", {"shared": shared})])
    if "along" in options:
        choices = parameter_choices(model, variable_parameters(model))
        along = forms.ChoiceField(
            label=_("Parameter"), choices=choices, initial=choices[0][0], required=False
        )
        text = _("Leave the ends empty for the parameter's usual range.")
        yield Group(_("Parameter to vary"), text, [("", {"along": along}), ("", _ends("range"))])
    if settings := {name: field for name, field in _settings(case, options).items() if name in options}:
        yield Group(_("Options"), "", [("", settings)])
    if "axes" in options and len(drawn) > (1 if analysis == "portrait" else 2):
        yield _axes(case, drawn, is_portrait=workbench.REQUESTS[analysis] is Portrait)
    if "ranges" in options:
        rows: list[Row] = [(words.named(model, name), _ends(f"ranges.{name}")) for name in drawn]
        if "function" in options:
            yield Group(_("Region"), _("A state that is left empty takes every value of its domain."), rows)
        else:
            yield Group(_("Ranges"), _("A range that is left empty is chosen for you."), rows)
    if "near" in options:
        text = _("Give a point near it. Left empty, it is the one nearest the start that is not unstable.")
        yield Group(_("Equilibrium to check"), text, [("", _point(case, "near"))])
    yield from _values(case, analysis)
    if "starts" in options:
        count = min(MAX_STARTS, len(request.get("starts") or ()) + 3)
        rows = [
            (words.fill(_("Start {number}"), number=k + 2), _point(case, f"starts.{k}")) for k in range(count)
        ]
        yield Group(_("More starts"), _("A state that is left empty starts as above."), rows)


def _function(case: Case, analysis: str) -> Group:
    if analysis == "dulac-function":
        text = _(
            "A formula in the states and parameters. The divergence of B times the field must keep its sign."
        )
        return Group(_("Function to check"), text, [("", {"function": _formula("B")})])
    template = _(
        "A formula in the states and parameters, lowest at the equilibrium. For the equilibrium's own "
        "levels, write {names}."
    )
    text = words.fill(template, names=words.all_of(equilibrium_names(case.model).values()))
    return Group(_("Function to check"), text, [("", {"function": _formula("V")})])


def _settings(case: Case, options: Mapping[str, Any]) -> Fields:
    labels = {
        "period": (_("Period"), words.fill(_("In steps, up to {most}."), most=MAX_PERIOD)),
        "transient": (_("Steps to discard"), ""),
        "iterations": (_("Steps to follow"), ""),
        "size": (_("Cells a side"), ""),
        "runs": (_("Number of paths"), ""),
        "steps": (_("Time steps"), _("Left empty, as many as needed.")),
        "seed": (_("Random seed"), ""),
    }
    wanted = options.keys() - ({"period"} if not case.model.is_discrete else set())
    whole = {
        n: WholeNumberField(label, options[n].default, text)
        for n, (label, text) in labels.items()
        if n in wanted
    }
    return {
        **whole,
        "radius": NumberField(_("Escape radius"), None, help_text=_("Left empty, far outside the picture.")),
    }


def _axes(case: Case, drawn: list[str], *, is_portrait: bool) -> Group:
    choices = [(name, words.named(case.model, name)) for name in drawn]
    labels = [_("First axis"), _("Second axis"), _("Third axis")][: min(len(drawn), 2 + is_portrait)]
    fields: Fields = {
        f"axes.{k}": forms.ChoiceField(
            label=label,
            choices=choices + [("", "–")] * (is_portrait and k > 0),
            initial=drawn[k],
            required=False,
        )
        for k, label in enumerate(labels)
    }
    return Group(_("Axes"), _("The result says at what values the rest is held."), [("", fields)])


def _values(case: Case, analysis: str) -> Iterator[Group]:
    model = case.model
    values: Fields = {
        f"parameters.{name}": NumberField(
            words.label(model, name),
            value,
            symbol=name,
            usual=model.parameters[name].range,
            help_text=words.unit(model, name),
            signed=model.is_signed(name),
        )
        for name, value in case.parameters.items()
    }
    if values:
        yield Group(_("Parameters"), "", [("", values)])
    start = _point(case, "initial", case.initial)
    if analysis in _OVER_TIME:
        start["horizon"] = NumberField(_("Horizon"), case.horizon, help_text=words.read(model.time_unit))
    if analysis not in _WITHOUT_START:
        yield Group(_("Start"), "", [("", start)])


def _point(case: Case, path: str, defaults: Mapping[str, float] | None = None) -> Fields:
    model = case.model
    return {
        f"{path}.{name}": NumberField(
            words.label(model, name), (defaults or {}).get(name), symbol=name, signed=model.is_real
        )
        for name in model.states
    }


def _ends(path: str) -> Fields:
    return {
        f"{path}.{k}": NumberField(label, None, signed=True) for k, label in enumerate((_("From"), _("To")))
    }


def _formula(label: str) -> forms.Field:
    widget = forms.TextInput({"class": "formula", "spellcheck": "false", "autocapitalize": "off"})
    return forms.CharField(label=label, required=False, strip=False, widget=widget)

"""The form of a workbench analysis, whose fields come from the request's type and the model."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _

import models_core
from fishery.reports import words
from fishery.scenarios.fields import parameter_choices
from fishery.scenarios.paths import nest
from fishery.site.fields import NumberField, WholeNumberField
from fishery.site.language import localized
from fishery.workbench.subjects import Subject
from models_core import resolve, workbench
from models_core.definition import Case
from models_core.workbench import (
    MAX_PERIOD,
    MAX_STARTS,
    SCENARIO_KEYS,
    Portrait,
    equilibrium_names,
    variable_parameters,
)

Fields = dict[str, forms.Field]

_OVER_TIME = ("solutions", "portrait", "cobweb", "stochastic")
_WITHOUT_START = ("symbolic", "dulac-function")


class Group(NamedTuple):
    """A titled group of fields. Each row is a heading, which may be empty, and its fields."""

    title: str
    help: str
    rows: list[tuple[str, Fields]]


class AnalysisForm(forms.Form):
    """Turns text into a `request`. Each field is named by its path in it, such as `ranges.x.0`."""

    def __init__(self, subject: Subject, analysis: str, data: Mapping[str, Any] | None = None) -> None:
        self.model, self.request = subject.model, subject.request(analysis)
        super().__init__(data, initial=dict(_flattened(self.request)), label_suffix="")
        self.case = resolve({key: self.request.get(key) for key in SCENARIO_KEYS} | {"model": self.model})
        self.groups = list(_groups(self.case, self.request))
        for group in self.groups:
            for _heading, fields in group.rows:
                self.fields |= fields

    def layout(self) -> Iterator[tuple[str, str, list[tuple[str, list[forms.BoundField]]]]]:
        for title, text, rows in self.groups:
            yield title, text, [(heading, [self[path] for path in fields]) for heading, fields in rows]

    def clean(self) -> None:
        shown = {path.split(".")[0] for path in self.fields}
        request = {key: value for key, value in self.request.items() if key not in shown}
        request |= {"diffusion": {}} if "diffusion" in shown else {}
        typed = {path: value for path, value in self.cleaned_data.items() if value is not None}
        request |= nest({path: v for path, v in typed.items() if str(v).strip() or path == "function"})
        unreadable, rows = set(self.errors), list(request.get("starts") or ())
        for key in {"axes", "starts"} & shown & request.keys():
            request[key] = list(request[key].values())
        if "range" in request:
            request["range"] = self._ends("range", request["range"])
        if given := request.pop("ranges", {}):
            ranges = {name: self._ends(f"ranges.{name}", ends) for name, ends in given.items()}
            request["ranges"] = {name: ends for name, ends in ranges.items() if ends}
        self.request = request
        try:
            workbench.validate(request | {"model": self.model})
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                parts = problem.field.split(".")
                if parts[0] == "starts" and parts[1:]:
                    parts[1] = rows[int(parts[1])]
                paths = [path for path in self.fields if path.split(".")[: len(parts)] == parts]
                if not paths:
                    self.add_error(None, localized(problem))
                elif unreadable.isdisjoint(paths):
                    self.add_error(paths[0], words.read(problem.message))

    def _ends(self, path: str, ends: Mapping[str, float]) -> list[float] | None:
        for missing in (f"{path}.{k}" for k in "01" if k not in ends):
            if missing not in self.errors:
                self.add_error(missing, _("Give both ends of the range, or neither."))
        return [ends["0"], ends["1"]] if len(ends) == 2 else None


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The values of a request by dotted path. An axis that it leaves out is set to empty."""
    if isinstance(value, Mapping | list | tuple):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flattened(inner, f"{path}.{key}".lstrip("."))
        if path == "axes":
            yield from ((f"axes.{k}", "") for k in range(len(value), 3))
    elif value is not None:
        yield path, value


def _groups(case: Case, request: Mapping[str, Any]) -> Iterator[Group]:
    """The groups of an analysis's form: its own options, and then the model's values."""
    analysis, model = request["analysis"], case.model
    options = workbench.REQUESTS[analysis].model_fields
    drawn = variable_parameters(model) if analysis == "mandelbrot" else list(model.states)
    if "function" in options:
        yield _function_group(case, analysis)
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
        first = choices[0][0]
        along = forms.ChoiceField(label=_("Parameter"), choices=choices, initial=first, required=False)
        text = _("Leave the ends empty for the parameter's usual range.")
        yield Group(_("Parameter to vary"), text, [("", {"along": along}), ("", _range_fields("range"))])
    if settings := _settings(case, options):
        yield Group(_("Options"), "", [("", settings)])
    if "axes" in options and len(drawn) > (1 if analysis == "portrait" else 2):
        yield _axes_group(case, drawn, is_portrait=workbench.REQUESTS[analysis] is Portrait)
    if "ranges" in options:
        rows = [(words.named(model, name), _range_fields(f"ranges.{name}")) for name in drawn]
        if "function" in options:
            yield Group(_("Region"), _("A state that is left empty takes every value of its domain."), rows)
        else:
            yield Group(_("Ranges"), _("A range that is left empty is chosen for you."), rows)
    if "near" in options:
        text = _("Give a point near it. Left empty, it is the one nearest the start that is not unstable.")
        yield Group(_("Equilibrium to check"), text, [("", _point_fields(case, "near"))])
    yield from _value_groups(case, analysis)
    if "starts" in options:
        count, title = min(MAX_STARTS, len(request.get("starts") or ()) + 3), _("Start {number}")
        rows = [(words.fill(title, number=k + 2), _point_fields(case, f"starts.{k}")) for k in range(count)]
        yield Group(_("More starts"), _("A state that is left empty starts as above."), rows)


def _function_group(case: Case, analysis: str) -> Group:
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
    fields: Fields = {}
    for name, (label, text) in labels.items():
        if name in wanted:
            fields[name] = WholeNumberField(label, options[name].default, text)
    if "radius" in options:
        text = _("Left empty, far outside the picture.")
        fields["radius"] = NumberField(_("Escape radius"), None, help_text=text)
    return fields


def _axes_group(case: Case, drawn: list[str], *, is_portrait: bool) -> Group:
    choices = [(name, words.named(case.model, name)) for name in drawn]
    labels = [_("First axis"), _("Second axis"), _("Third axis")][: min(len(drawn), 2 + is_portrait)]
    fields: Fields = {}
    for k, label in enumerate(labels):
        offered = choices + [("", "–")] * (is_portrait and k > 0)
        fields[f"axes.{k}"] = forms.ChoiceField(
            label=label, choices=offered, initial=drawn[k], required=False
        )
    return Group(_("Axes"), _("The result says at what values the rest is held."), [("", fields)])


def _value_groups(case: Case, analysis: str) -> Iterator[Group]:
    model = case.model
    values: Fields = {
        f"parameters.{name}": NumberField(
            words.label(model, name),
            value,
            symbol=name,
            usual=model.parameters[name].range,
            help_text=words.unit(model, name),
            signed=model.is_signed(name),
            fitted=bool(case.estimate),
        )
        for name, value in case.parameters.items()
    }
    if values:
        yield Group(_("Parameters"), "", [("", values)])
    start = _point_fields(case, "initial", case.initial)
    if analysis in _OVER_TIME:
        start["horizon"] = NumberField(_("Horizon"), case.horizon, help_text=words.read(model.time_unit))
    if analysis not in _WITHOUT_START:
        yield Group(_("Start"), "", [("", start)])


def _point_fields(case: Case, path: str, defaults: Mapping[str, float] | None = None) -> Fields:
    model = case.model
    return {
        f"{path}.{name}": NumberField(
            words.label(model, name),
            (defaults or {}).get(name),
            symbol=name,
            signed=model.is_real,
            fitted=bool(case.estimate),
        )
        for name in model.states
    }


def _range_fields(path: str) -> Fields:
    labels = _("From"), _("To")
    return {f"{path}.{k}": NumberField(label, None, signed=True) for k, label in enumerate(labels)}


def _formula(label: str) -> forms.Field:
    widget = forms.TextInput({"class": "formula", "spellcheck": "false", "autocapitalize": "off"})
    return forms.CharField(label=label, required=False, strip=False, widget=widget)

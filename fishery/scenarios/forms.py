"""The scenario form. It only turns text into numbers; `models_core.validate` judges them."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.fields import NumberField, slider, words
from models_core.definition.model import Effort
from models_core.definition.scenario import MAX_NAME

SECTIONS = ("forms", "parameters", "initial")


class ScenarioForm(forms.Form):
    """A field is named by its path in the scenario, such as `parameters.F1`, as the core's problems are.

    `base` is the scenario being copied. What it holds beyond the form's fields is carried over.
    """

    def __init__(
        self,
        family: models_core.Model,
        preset: str,
        data: Mapping[str, Any] | None = None,
        base: Mapping[str, Any] | None = None,
    ) -> None:
        self.family, self.preset_name, self.preset = family, preset, family.presets[preset]
        self.base = dict(base or {})
        self.scenario: dict[str, Any] = {}
        initial = {f"{part}.{k}": v for part in SECTIONS for k, v in self.base.get(part, {}).items()}
        initial |= {key: self.base[key] for key in ("name", "horizon") if key in self.base}
        super().__init__(data, initial=initial, label_suffix="")

        name = forms.CharField(label=_("Name of the scenario"), required=False)
        name.widget.attrs.update(maxlength=MAX_NAME, placeholder=words(self.preset.label))
        self.fields["name"] = name
        self.model = family.choose(self._add_forms(initial if data is None else data))
        self._add_parameters()
        for key, state in self.model.states.items():
            field = NumberField(words(state.label), state.initial, symbol=key, unit=words(state.unit))
            self.fields[f"initial.{key}"] = field
        self.fields["horizon"] = NumberField(_("Horizon"), family.horizon, unit=words(family.time_unit))

    def _add_forms(self, values: Mapping[str, Any]) -> dict[str, str]:
        chosen = {}
        for name, form in self.family.forms.items():
            choices = [(key, words(choice.label)) for key, choice in form.choices.items()]
            path = f"forms.{name}"
            self.fields[path] = forms.ChoiceField(label=words(form.label), choices=choices, required=False)
            if values.get(path) in form.choices:
                chosen[name] = values[path]
        return chosen

    def _add_parameters(self) -> None:
        for name, parameter in self.model.parameters.items():
            default = self.preset.parameters.get(name, parameter.value)
            self.fields[f"parameters.{name}"] = NumberField(
                words(parameter.label),
                default,
                symbol=name,
                unit=words(parameter.unit),
                provenance=self.preset.provenance.get(name, parameter.provenance),
                usual=parameter.range,
            )
            if parameter.effort:
                self._add_effort(name, parameter.effort)

    def _add_effort(self, lever: str, names: Effort) -> None:
        self.fields[f"mode.{lever}"] = forms.ChoiceField(
            choices=[("mortality", _("As mortality")), ("effort", _("As effort"))],
            initial="effort" if f"parameters.{names.effort}" in self.initial else "mortality",
            required=False,
            widget=forms.RadioSelect,
        )
        self.fields[f"parameters.{names.effort}"] = NumberField(
            _("Fishing effort"),
            None,
            symbol=names.effort,
            help_text=_("1 is the effort of the starting values; 0.6 is 40 per cent less."),
        )
        self.fields[f"parameters.{names.catchability}"] = NumberField(
            _("Catchability"),
            None,
            symbol=names.catchability,
            help_text=_("Only if your effort is in other units, such as boat-days."),
        )

    def clean(self) -> None:
        self._drop_hidden_fields()
        scenario = {key: value for key, value in self.base.items() if key not in SECTIONS}
        scenario |= {"model": self.family.name, "preset": self.preset_name, "name": ""}
        for path, value in self.cleaned_data.items():
            section, _dot, key = path.partition(".")
            if value in (None, "") or section == "mode":
                continue
            if key:
                scenario.setdefault(section, {})[key] = value
            else:
                scenario[section] = value
        unreadable = set(self.errors)
        try:
            models_core.validate(scenario)
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                if problem.field not in self.fields:
                    self.add_error(None, problem.into(get_language()))
                elif problem.field not in unreadable:
                    self.add_error(problem.field, words(problem.message))
        self.scenario = scenario

    def _drop_hidden_fields(self) -> None:
        """A lever is given as mortality or as effort, and only the way on show counts."""
        for lever, parameter in self.model.parameters.items():
            if (names := parameter.effort) is None:
                continue
            as_effort = self.cleaned_data.get(f"mode.{lever}") == "effort"
            for name in [lever] if as_effort else [names.effort, names.catchability]:
                self.cleaned_data.pop(f"parameters.{name}", None)
                self.errors.pop(f"parameters.{name}", None)
            if as_effort and self.cleaned_data.get(f"parameters.{names.effort}", 0) is None:
                self.add_error(f"parameters.{names.effort}", _("Write the effort, or give it as mortality."))

    def levers(self) -> Iterator[dict[str, object]]:
        for name in self.model.levers:
            parameter = self.model.parameters[name]
            lever: dict[str, object] = {"field": self[f"parameters.{name}"], "slider": slider(parameter)}
            if names := parameter.effort:
                effort = [self[f"parameters.{key}"] for key in (names.effort, names.catchability)]
                lever |= {"mode": self[f"mode.{name}"], "effort": effort}
            yield lever

    def equations(self) -> list[forms.BoundField]:
        return [self[f"forms.{name}"] for name in self.family.forms]

    def folds(self) -> Iterator[dict[str, object]]:
        """The groups of fields that are folded away, and open when one is at fault or was changed."""
        others = [f"parameters.{name}" for name, p in self.model.parameters.items() if not p.lever]
        start = [*(f"initial.{name}" for name in self.model.states), "horizon"]
        for title, paths in ((_("Other parameters"), others), (_("Starting populations and horizon"), start)):
            fields = [self[path] for path in paths]
            yield {"title": title, "fields": fields, "open": any(map(_needs_attention, fields))}


def _needs_attention(bound: forms.BoundField) -> bool:
    field = bound.field
    assert isinstance(field, NumberField)
    return bool(bound.errors) or (field.to_python(bound.value()) != field.default)

"""The form for a new scenario, built from its model's definition."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import fishery, label, unit
from fishery.scenarios import analysis_fields, noise_fields
from fishery.scenarios.families import Family
from fishery.scenarios.fields import preset_of, slider
from fishery.scenarios.fishing_fields import FishingChoice
from fishery.scenarios.paths import PathForm, list_data
from fishery.scenarios.schedule.rows import ScheduleRows, to_rows
from fishery.site.fields import NumberField
from fishery.site.language import localized
from models_core import resolve
from models_core.definition import MAX_NAME, Effort, Values, rates_and_quotas

SECTIONS = ("forms", "parameters", "initial")


class ScenarioForm(PathForm):
    """The fields of a scenario, each named by its path as the core's problems are: `parameters.F1`.

    `base` is the scenario that is being copied, if any. `preset_case` is the preset with the chosen forms.
    """

    def __init__(
        self,
        family: Family,
        preset: str,
        data: Mapping[str, Any] | None = None,
        base: Mapping[str, Any] | None = None,
    ) -> None:
        self.preset_name, self.preset = preset, preset_of(family.model, preset)
        self.base = dict(base or {})
        initial = {f"{part}.{k}": v for part in SECTIONS for k, v in self.base.get(part, {}).items()}
        initial |= {key: self.base[key] for key in ("name", "horizon") if key in self.base}
        initial |= analysis_fields.to_fields(self.base)
        super().__init__(family, data, initial)

        name = forms.CharField(label=_("Name of the scenario"), required=False)
        name.widget.attrs.update(maxlength=MAX_NAME, placeholder=localized(self.preset.label) or self.title)
        self.fields["name"] = name
        chosen = self._add_forms(initial if data is None else data)
        self.preset_case = resolve({"model": family.reference, "preset": preset or None, "forms": chosen})
        self.model = model = self.preset_case.model
        self.initial.update(noise_fields.to_fields(self.base, self.preset_case))
        self._add_parameters()
        self.fishing = [
            FishingChoice(self, model, fishery, self.preset_case.parameters)
            for fishery in rates_and_quotas(self.preset_case.model, self.preset_case.given)
        ]
        for key, start in self.preset_case.initial.items():
            self.fields[f"initial.{key}"] = NumberField(
                label(model, key),
                start,
                symbol=key,
                unit=unit(model, key),
                signed=model.is_real,
                fitted=bool(self.preset.estimate),
            )
        self.fields["horizon"] = NumberField(_("Horizon"), model.horizon, unit=localized(model.time_unit))
        usual = {n: getattr(self.fields[f"parameters.{n}"], "usual", None) for n in self.model.parameters}
        self.fields |= analysis_fields.fields(self.preset_case, usual)
        self.fields |= dict([*noise_fields.fields(self.preset_case), *noise_fields.ensemble_fields(model)])
        self._add_schedule()
        if "evaluation" in self.base:
            names = ", ".join(policy["name"] for policy in self.base["evaluation"]["policies"])
            again = _("Compare its policies again")
            field = forms.BooleanField(label=again, help_text=names, initial=True, required=False)
            self.fields["policies"] = field
            self.error_fields["evaluation"] = "policies"

    @property
    def title(self) -> str:
        return fishery(self.family.model)

    def _add_forms(self, values: Mapping[str, Any]) -> dict[str, str]:
        """Add a field for each choice of equations, and return the valid choices among `values`."""
        chosen = {}
        for name, form in self.family.model.forms.items():
            choices = [(key, localized(choice.label)) for key, choice in form.choices.items()]
            path, title = f"forms.{name}", localized(form.label)
            self.fields[path] = forms.ChoiceField(label=title, choices=choices, required=False)
            if values.get(path) in form.choices:
                chosen[name] = values[path]
        return chosen

    def _add_schedule(self) -> None:
        values = self.preset_case.parameters | self.base.get("parameters", {})
        case = replace(self.preset_case, horizon=self.base.get("horizon", self.model.horizon))
        if not self.is_bound:
            self.typed |= list_data("schedule", to_rows(self.base.get("schedule", []), case, values))
        self.over_time = ScheduleRows(self, "schedule", case)
        self.over_time.timeline_scenario = self.base or None

    def _add_parameters(self) -> None:
        for name, parameter in self.model.parameters.items():
            default = self.preset.parameters.get(name, parameter.value)
            self.fields[f"parameters.{name}"] = NumberField(
                label(self.model, name),
                default,
                symbol=name,
                unit=localized(parameter.unit),
                provenance=self.preset.provenance.get(name, parameter.provenance),
                usual=parameter.range,
                signed=self.model.is_signed(name),
                fitted=bool(self.preset.estimate),
            )
            if parameter.effort:
                self._add_effort(name, parameter.effort)

    def _add_effort(self, lever: str, names: Effort) -> None:
        if own := self.initial.get(f"parameters.{names.catchability}"):
            # The form takes a catchability only with an effort, so a copy derives the effort to keep it.
            mortality = self.initial.get(f"parameters.{lever}", 0)
            self.initial.setdefault(f"parameters.{names.effort}", mortality / own)
        self.fields[f"mode.{lever}"] = forms.ChoiceField(
            choices=[("mortality", _("As mortality")), ("effort", _("As effort"))],
            initial="effort" if f"parameters.{names.effort}" in self.initial else "mortality",
            required=False,
            widget=forms.RadioSelect,
        )
        effort = _("1 is the effort of the starting values; 0.6 is 40 per cent less.")
        catchability = _("Only if your effort is in other units, such as boat-days.")
        for name, title, text in (
            (names.effort, _("Fishing effort"), effort),
            (names.catchability, _("Catchability"), catchability),
        ):
            self.fields[f"parameters.{name}"] = NumberField(title, None, symbol=name, help_text=text)

    def clean(self) -> None:
        self._drop_hidden_fields()
        for choice in self.fishing:
            choice.close(self._values())
        schedule = self.over_time.pop_changes("schedule", self._values())
        evaluation = self.base["evaluation"] if self.cleaned_data.pop("policies", False) else None
        start = {"model": self.family.reference, "preset": self.preset_name or None, "name": ""}
        scenario = start | self.nested() | {"schedule": schedule or None, "evaluation": evaluation}
        scenario.pop("mode", None)
        scenario.pop("fishing", None)
        unreadable = set(self.errors)
        faults = [*analysis_fields.from_fields(scenario, self.preset_case)]
        faults += noise_fields.drop_incomplete(scenario, self.preset_case)
        for path, message in faults:
            if path not in unreadable:
                self.add_error(path, message)
        self.over_time.timeline_scenario = scenario
        self.validate_scenario(scenario, unreadable)

    def _values(self) -> Values:
        """The parameters as typed, or as in the preset where they cannot be read."""
        typed = {name: self.cleaned_data.get(f"parameters.{name}") for name in self.model.parameters}
        return self.preset_case.parameters | {name: x for name, x in typed.items() if x is not None}

    def _drop_hidden_fields(self) -> None:
        """Drop each lever's mortality or its effort, whichever the page is not showing."""
        for lever, parameter in self.model.parameters.items():
            if (names := parameter.effort) is None:
                continue
            as_effort = self.cleaned_data.get(f"mode.{lever}") == "effort"
            for name in [lever] if as_effort else [names.effort, names.catchability]:
                self.cleaned_data.pop(f"parameters.{name}", None)
                self.errors.pop(f"parameters.{name}", None)
            if as_effort and self.cleaned_data.get(f"parameters.{names.effort}", 0) is None:
                self.add_error(f"parameters.{names.effort}", _("Write the effort, or give it as mortality."))

    @property
    def closed_levers(self) -> list[str]:
        """The levers that fishing by rate or by quota closes."""
        return [name for choice in self.fishing for name in choice.closed]

    def lever_groups(self) -> Iterator[dict[str, object]]:
        """The levers in their order. A rate and a quota come together, under the `choice` between them."""
        for name in self.model.levers:
            if (choice := next((one for one in self.fishing if name in one.levers), None)) is None:
                yield {"levers": [self._lever(name)]}
            elif name == choice.levers[0]:
                ways = {"rate": choice.fishery.rates, "quota": choice.fishery.quotas}
                levers = [self._lever(one) | {"way": way} for way, names in ways.items() for one in names]
                yield {"choice": choice.field, "levers": levers}

    def _lever(self, name: str) -> dict[str, object]:
        parameter, field = self.model.parameters[name], self[f"parameters.{name}"]
        lever = {"field": field, "slider": slider(parameter), "managed": parameter.managed}
        if names := parameter.effort:
            lever |= {
                "mode": self[f"mode.{name}"],
                "effort": self[f"parameters.{names.effort}"],
                "catchability": self[f"parameters.{names.catchability}"],
            }
        return lever

    def equations(self) -> list[forms.BoundField]:
        return [self[f"forms.{name}"] for name in self.family.model.forms]

    def folds(self) -> Iterator[dict[str, object]]:
        """The collapsible sections of the form. One is open if a field in it has an error or was changed."""
        others = [f"parameters.{name}" for name, p in self.model.parameters.items() if not p.lever]
        start = [*(f"initial.{name}" for name in self.model.states), "horizon"]
        noise = noise_fields.explanation(self.preset_case)
        values: list[dict[str, Any]] = [
            {"title": _("Other parameters") if self.model.levers else _("Parameters"), "fields": others},
            {"title": _("Starting populations and horizon"), "fields": start},
            {"title": _("Good and bad years"), "lead": noise, "fields": self.fields_under("noise")},
        ]
        for fold in (*values, *analysis_fields.folds(self.model)):
            fields = [self[path] for path in fold.get("fields", ()) if path in self.fields]
            cells = {name: self.fields_under(f"{fold['section']}.{name}") for name in fold.get("rows", ())}
            rows = [
                (self[f"parameters.{name}"], fold.get("headings", {}).get(name), [self[p] for p in paths])
                for name, paths in cells.items()
            ]
            every = [*fields, *(self[path] for paths in cells.values() for path in paths)]
            if every:
                yield fold | {"fields": fields, "rows": rows, "open": any(map(_needs_attention, every))}


def _needs_attention(bound: forms.BoundField) -> bool:
    field, value = bound.field, bound.value()
    if bound.errors:
        return True
    if not isinstance(field, NumberField):
        return bool(value)
    # A fit's noise applies unasked, so it is never folded out of sight.
    return field.to_python(value) != field.default or (
        bound.name.startswith("noise.") and bool(field.default)
    )

"""The scenario form."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import fishery, label, unit
from fishery.scenarios import analysis_fields, noise_fields
from fishery.scenarios.families import Family
from fishery.scenarios.fields import preset_of, slider
from fishery.scenarios.paths import PathForm, listed
from fishery.scenarios.schedule.rows import ScheduleRows, cells_of
from fishery.site.fields import NumberField
from fishery.site.language import localized
from models_core import resolve
from models_core.definition import MAX_NAME, Effort

SECTIONS = ("forms", "parameters", "initial")


class ScenarioForm(PathForm):
    """A field is named by its path in the scenario, such as `parameters.F1`, as the core's problems are.

    `base` is the scenario being copied.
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
        super().__init__(
            family, data, initial | analysis_fields.to_fields(self.base) | noise_fields.to_fields(self.base)
        )

        name = forms.CharField(label=_("Name of the scenario"), required=False)
        name.widget.attrs.update(maxlength=MAX_NAME, placeholder=localized(self.preset.label) or self.title)
        self.fields["name"] = name
        chosen = self._add_forms(initial if data is None else data)
        self.untouched = resolve({"model": family.reference, "preset": preset or None, "forms": chosen})
        self.model = self.untouched.model
        self._add_parameters()
        model = self.model
        for key, start in self.untouched.initial.items():
            self.fields[f"initial.{key}"] = NumberField(
                label(model, key), start, symbol=key, unit=unit(model, key), signed=model.is_real
            )
        self.fields["horizon"] = NumberField(_("Horizon"), model.horizon, unit=localized(model.time_unit))
        usual = {n: getattr(self.fields[f"parameters.{n}"], "usual", None) for n in self.model.parameters}
        self.fields |= analysis_fields.fields(self.untouched, usual)
        self.fields |= dict([*noise_fields.fields(model), *noise_fields.ensemble_fields(model)])
        self._add_schedule()
        if "evaluation" in self.base:
            names = ", ".join(policy["name"] for policy in self.base["evaluation"]["policies"])
            title = _("Compare its policies again")
            self.fields["policies"] = forms.BooleanField(
                label=title, help_text=names, initial=True, required=False
            )
            self.places["evaluation"] = "policies"

    @property
    def title(self) -> str:
        return fishery(self.family.model)

    def _add_forms(self, values: Mapping[str, Any]) -> dict[str, str]:
        chosen = {}
        for name, form in self.family.model.forms.items():
            choices = [(key, localized(choice.label)) for key, choice in form.choices.items()]
            path = f"forms.{name}"
            self.fields[path] = forms.ChoiceField(
                label=localized(form.label), choices=choices, required=False
            )
            if values.get(path) in form.choices:
                chosen[name] = values[path]
        return chosen

    def _add_schedule(self) -> None:
        values = self.untouched.parameters | self.base.get("parameters", {})
        case = replace(self.untouched, horizon=self.base.get("horizon", self.model.horizon))
        if not self.is_bound:
            self.typed |= listed("schedule", cells_of(self.base.get("schedule", []), case, values))
        self.over_time = ScheduleRows(self, "schedule", case)
        self.over_time.drawn = self.base or None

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
            )
            if parameter.effort:
                self._add_effort(name, parameter.effort)

    def _add_effort(self, lever: str, names: Effort) -> None:
        if own := self.initial.get(f"parameters.{names.catchability}"):
            # A catchability counts only as part of an effort here, and a copy must not lose it.
            mortality = self.initial.get(f"parameters.{lever}", 0)
            self.initial.setdefault(f"parameters.{names.effort}", mortality / own)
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
        given = {
            name: value
            for name in self.model.parameters
            if (value := self.cleaned_data.get(f"parameters.{name}")) is not None
        }
        schedule = self.over_time.take("schedule", self.untouched.parameters | given)
        evaluation = self.base["evaluation"] if self.cleaned_data.pop("policies", False) else None
        scenario: dict[str, Any] = {
            "model": self.family.reference,
            "preset": self.preset_name or None,
            "name": "",
        }
        scenario = scenario | self.nested() | {"schedule": schedule or None, "evaluation": evaluation}
        scenario.pop("mode", None)
        unreadable = set(self.errors)
        faults = [
            *analysis_fields.from_fields(scenario, self.untouched),
            *noise_fields.lacks_sigma(scenario, self.model),
        ]
        for path, message in faults:
            if path not in unreadable:
                self.add_error(path, message)
        self.over_time.drawn = scenario
        self.judge(scenario, unreadable)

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
                lever |= {
                    "mode": self[f"mode.{name}"],
                    "effort": self[f"parameters.{names.effort}"],
                    "catchability": self[f"parameters.{names.catchability}"],
                }
            yield lever

    def equations(self) -> list[forms.BoundField]:
        return [self[f"forms.{name}"] for name in self.family.model.forms]

    def folds(self) -> Iterator[dict[str, object]]:
        """The groups of fields that are folded away, and open when one is at fault or was changed."""
        others = [f"parameters.{name}" for name, p in self.model.parameters.items() if not p.lever]
        start = [*(f"initial.{name}" for name in self.model.states), "horizon"]
        values: list[dict[str, Any]] = [
            {"title": _("Other parameters") if self.model.levers else _("Parameters"), "fields": others},
            {"title": _("Starting populations and horizon"), "fields": start},
            {
                "title": _("Good and bad years"),
                "lead": noise_fields.explanation(self.model),
                "fields": self.under("noise"),
            },
        ]
        for fold in (*values, *analysis_fields.folds(self.model)):
            fields = [self[path] for path in fold.get("fields", ()) if path in self.fields]
            cells = {name: self.under(f"{fold['section']}.{name}") for name in fold.get("rows", ())}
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
    return field.to_python(value) != field.default if isinstance(field, NumberField) else bool(value)

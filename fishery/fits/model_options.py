"""The options of a fit of a catalogue model or an own one."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.options import OptionsForm, Row
from fishery.reports import words
from fishery.site.fields import NumberField
from models_core import resolve
from models_core.fitting import DEFAULT_REFITS, Plan, Series, fishing_levers, start_name


class ModelOptionsForm(OptionsForm):
    """Fields are numbered, as the names of columns and parameters are the analyst's own."""

    usual_refits = DEFAULT_REFITS["scenario"]

    def __init__(
        self, series: Series, data: Any, name: str, earlier: Plan | None, scenario: dict[str, Any]
    ) -> None:
        super().__init__(series, data, name, earlier)
        self.scenario, self.case = scenario, resolve(scenario)
        self.indices, self.levers = list(series.regularized().indices), fishing_levers(self.case.model)
        self.drives: list[Row] = []
        self._add_observations()
        self._add_drives()
        self._add_values()

    def _add_observations(self) -> None:
        model = self.case.model
        groups = {
            key: " + ".join(words.label(model, state) for state in states)
            for key, states in model.members.items()
        }
        targets = groups | {name: words.label(model, name) for name in model.states}
        choices = [("", "—")] * (len(groups) > 1) + list(targets.items())
        for place, index in enumerate(self.indices):
            field = forms.ChoiceField(
                label=words.fill(_("What does “{name}” observe?"), name=index), choices=choices
            )
            self.main.append(
                self.add(f"index-{place}", field, self.earlier.observes.get(index), f"observes.{index}")
            )
        if not model.year:
            note = _("The model does not say. Left empty, it is one unit.")
            year = NumberField(
                _("Length of a year, in the model's units of time"), None, hint=1, help_text=note
            )
            self.main.append(self.add("year", year, self.earlier.year, "year"))

    def _add_drives(self) -> None:
        columns = [*self.series.catches, *self.series.efforts]
        choices = [("", _("None: the same every year")), *((name, name) for name in columns)]
        for place, lever in enumerate(self.levers):
            drive, path = self.earlier.drives.get(lever), f"drives.{lever}"
            usual = columns[0] if columns and not place and not self.earlier.scenario else ""
            source = forms.ChoiceField(label=_("Column"), choices=choices, required=False)
            factor = NumberField(pgettext("fit", "Factor"), None)
            cells = [
                self.add(f"column-{place}", source, drive.column if drive else usual, path),
                self.add(f"factor-{place}", factor, drive and drive.factor, f"{path}.factor"),
            ]
            self.drives.append(Row(words.named(self.case.model, lever), "", cells))

    def _add_values(self) -> None:
        model, before = self.case.model, self.earlier.scenario
        self.values = [("parameters", name, name) for name in model.parameters]
        self.values += [("initial", name, start_name(name)) for name in model.states]
        for place, (part, name, unknown) in enumerate(self.values):
            default = getattr(self.case, part).get(name)
            value = NumberField(_("Value"), default, provenance=self.case.provenance.get(name, ""))
            tick = forms.BooleanField(label=pgettext("verb", "Estimate"), required=False)
            paths = (f"scenario.{part}.{name}", f"priors.{unknown}", f"priors.{unknown}.median")
            cells = [
                self.add(f"estimate-{place}", tick, unknown in self.earlier.estimate),
                self.add(
                    f"value-{place}",
                    value,
                    getattr(before, part).get(name, default) if before else default,
                    *paths,
                ),
                self.doubt(f"doubt-{place}", unknown, hint=False),
            ]
            title = words.named(model, name)
            title = title if part == "parameters" else _("At the start: %(state)s") % {"state": title}
            notes = filter(None, [words.unit(model, name), str(value.provenance)])
            self.rows.append(Row(title, " · ".join(notes), cells))

    def clean(self) -> None:
        for place in range(len(self.values)):
            if self.cleaned_data.get(f"doubt-{place}") and not self.cleaned_data[f"estimate-{place}"]:
                self.add_error(f"doubt-{place}", _("A doubt counts only for a value that is estimated."))

    def plan(self) -> dict[str, Any]:
        scenario: dict[str, Any] = self.scenario | {"parameters": {}, "initial": {}}
        data, estimate, priors = self.cleaned_data, [], {}
        for place, (part, name, unknown) in enumerate(self.values):
            if (value := data[f"value-{place}"]) != getattr(self.case, part).get(name):
                scenario[part][name] = value
            estimate += [unknown] * data[f"estimate-{place}"]
            if value and (doubt := data[f"doubt-{place}"]):
                priors[unknown] = {"median": abs(value), "cv": doubt}
        return super().plan() | {
            "scenario": scenario,
            "estimate": estimate,
            "priors": priors,
            "year": data.get("year"),
            "observes": {index: data[f"index-{place}"] for place, index in enumerate(self.indices)},
            "drives": {
                lever: {"column": column, "factor": data[f"factor-{place}"]}
                for place, lever in enumerate(self.levers)
                if (column := data[f"column-{place}"])
            },
        }

"""The form for the options of a fit of a catalogue model or an own model."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.options import OptionRow, OptionsForm
from fishery.reports import words
from fishery.site.fields import NumberField
from models_core import resolve
from models_core.fitting import DEFAULT_REFITS, Plan, Series, fishing_levers, start_name


class ModelOptionsForm(OptionsForm):
    """What each index observes, which column drives each lever, and which values to estimate.

    The fields are numbered, because the names of columns and parameters are the analyst's own text.
    """

    default_refits = DEFAULT_REFITS["scenario"]

    def __init__(
        self, series: Series, data: Any, name: str, earlier: Plan | None, scenario: dict[str, Any]
    ) -> None:
        super().__init__(series, data, name, earlier)
        self.scenario, self.case = scenario, resolve(scenario)
        self.indices, self.levers = list(series.regularized().indices), fishing_levers(self.case.model)
        self.drives: list[OptionRow] = []
        self._add_observations()
        self._add_drives()
        self._add_values()

    def _add_observations(self) -> None:
        model = self.case.model
        states = {name: words.label(model, name) for name in model.states}
        species = {key: " + ".join(states[name] for name in names) for key, names in model.members.items()}
        choices = [("", "—")] * (len(species) > 1) + list((species | states).items())
        for number, index in enumerate(self.indices):
            question = words.fill(_("What does “{name}” observe?"), name=index)
            field = forms.ChoiceField(label=question, choices=choices)
            earlier = self.earlier.observes.get(index)
            self.main.append(self.add(f"index-{number}", field, earlier, f"observes.{index}"))
        if not model.year:
            title = _("Length of a year, in the model's units of time")
            note = _("The model does not say. Left empty, it is one unit.")
            year = NumberField(title, None, hint=1, help_text=note)
            self.main.append(self.add("year", year, self.earlier.year, "year"))

    def _add_drives(self) -> None:
        columns = [*self.series.catches, *self.series.efforts]
        choices = [("", _("None: the same every year")), *((name, name) for name in columns)]
        for number, lever in enumerate(self.levers):
            drive, path = self.earlier.drives.get(lever), f"drives.{lever}"
            usual = columns[0] if columns and number == 0 and not self.earlier.scenario else ""
            source = forms.ChoiceField(label=_("Column"), choices=choices, required=False)
            factor = NumberField(pgettext("fit", "Factor"), None)
            cells = [
                self.add(f"column-{number}", source, drive.column if drive else usual, path),
                self.add(f"factor-{number}", factor, drive and drive.factor, f"{path}.factor"),
            ]
            self.drives.append(OptionRow(words.named(self.case.model, lever), "", cells))

    def _add_values(self) -> None:
        model, before = self.case.model, self.earlier.scenario
        self.values = [("parameters", name, name) for name in model.parameters]
        self.values += [("initial", name, start_name(name)) for name in model.states]
        for number, (part, name, unknown) in enumerate(self.values):
            default = getattr(self.case, part).get(name)
            value = NumberField(_("Value"), default, provenance=self.case.provenance.get(name, ""))
            checkbox = forms.BooleanField(label=pgettext("verb", "Estimate"), required=False)
            paths = (f"scenario.{part}.{name}", f"priors.{unknown}", f"priors.{unknown}.median")
            earlier = getattr(before, part).get(name, default) if before else default
            cells = [
                self.add(f"estimate-{number}", checkbox, unknown in self.earlier.estimate),
                self.add(f"value-{number}", value, earlier, *paths),
                self.add_prior_cv(f"doubt-{number}", unknown, hint=False),
            ]
            title = words.named(model, name)
            title = title if part == "parameters" else _("At the start: %(state)s") % {"state": title}
            notes = filter(None, [words.unit(model, name), str(value.provenance)])
            self.rows.append(OptionRow(title, " · ".join(notes), cells))

    def clean(self) -> None:
        for number in range(len(self.values)):
            if self.cleaned_data.get(f"doubt-{number}") and not self.cleaned_data[f"estimate-{number}"]:
                self.add_error(f"doubt-{number}", _("A doubt counts only for a value that is estimated."))

    def plan(self) -> dict[str, Any]:
        scenario: dict[str, Any] = self.scenario | {"parameters": {}, "initial": {}}
        data, estimate, priors = self.cleaned_data, [], {}
        for number, (part, name, unknown) in enumerate(self.values):
            if (value := data[f"value-{number}"]) != getattr(self.case, part).get(name):
                scenario[part][name] = value
            estimate += [unknown] * data[f"estimate-{number}"]
            if value and (cv := data[f"doubt-{number}"]):
                priors[unknown] = {"median": abs(value), "cv": cv}
        return super().plan() | {
            "scenario": scenario,
            "estimate": estimate,
            "priors": priors,
            "year": data.get("year"),
            "observes": {index: data[f"index-{number}"] for number, index in enumerate(self.indices)},
            "drives": {
                lever: {"column": column, "factor": data[f"factor-{number}"]}
                for number, lever in enumerate(self.levers)
                if (column := data[f"column-{number}"])
            },
        }

"""The form that makes a batch from every combination of some values of a model's levers."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any
from uuid import UUID, uuid4, uuid5

import numpy as np
from django import forms
from django.utils.translation import gettext as _

import models_core
from fishery.batches.forms import BatchForm
from fishery.reports.words import fishery
from fishery.scenarios.changes import rounded
from fishery.scenarios.families import Family
from fishery.scenarios.fields import preset_of
from fishery.sheets.limits import MAX_ROWS
from fishery.site.fields import NumberField
from fishery.site.language import localized

DEFAULT_COUNT = 11
PARTS = ("low", "high", "count")


class RangesForm(BatchForm):
    """The range of each lever, such as `F1.low`, `F1.high` and `F1.count`. `low` alone holds it fixed."""

    visit = forms.UUIDField(initial=uuid4, widget=forms.HiddenInput)

    def __init__(self, family: Family, preset: str | None, data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data)
        model = family.model
        self.key, self.model, self.preset = family.key, model, preset
        self.values: dict[str, list[float]] = {}
        title = localized(model.presets[preset].label) if preset else fishery(model)
        self.fields["name"].initial = _("Ranges: %(preset)s") % {"preset": title}
        for index, name in enumerate(model.levers):
            usual = model.parameters[name].range or (0, 1)
            low, high, count = (*usual, DEFAULT_COUNT) if index < 2 else (self._preset_value(name), None, 1)
            self.fields[f"{name}.low"] = NumberField(_("From"), None, usual=usual)
            self.fields[f"{name}.high"] = NumberField(_("Up to"), None, usual=usual)
            self.fields[f"{name}.count"] = forms.IntegerField(
                label=_("How many values"), min_value=1, max_value=MAX_ROWS, required=False
            )
            self.initial.update(zip((f"{name}.{part}" for part in PARTS), (low, high, count), strict=True))

    def _preset_value(self, name: str) -> float:
        given = preset_of(self.model, self.preset).parameters
        return given.get(name, self.model.parameters[name].value or 0)

    def levers(self) -> Iterator[dict[str, object]]:
        for name in self.model.levers:
            yield {
                "name": name,
                "parameter": self.model.parameters[name],
                "present": self._preset_value(name),
                "fields": [self[f"{name}.{part}"] for part in PARTS],
            }

    def closing_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in BatchForm.base_fields]

    def clean(self) -> None:
        for name in self.model.levers:
            if not any(f"{name}.{part}" in self.errors for part in PARTS):
                self._clean_lever(name, *(self.cleaned_data[f"{name}.{part}"] for part in PARTS))
        total = math.prod(map(len, self.values.values()))
        if total > MAX_ROWS:
            message = _("These ranges make %(total)d scenarios, and a batch holds up to %(limit)d.")
            self.add_error(None, message % {"total": total, "limit": MAX_ROWS})
        elif not (self.values or self.errors):
            self.add_error(None, _("Give a range for at least one lever."))

    def _clean_lever(self, name: str, low: float | None, high: float | None, count: int | None) -> None:
        if low is None and high is None:
            return
        if low is None or (high is None and (count or 1) > 1):
            self.add_error(f"{name}.{'low' if low is None else 'high'}", _("Give both ends of the range."))
        elif high is None or high == low:
            self.values[name] = [low]
        elif high < low:
            self.add_error(f"{name}.high", _("The end of the range must be above its start."))
        elif (count or 1) < 2:
            self.add_error(f"{name}.count", _("A range needs at least 2 values."))
        else:
            spaced = np.geomspace if self.model.parameters[name].log and low > 0 else np.linspace
            self.values[name] = [float(f"{value:.10g}") for value in spaced(low, high, count or 2)]

    def scenarios(self) -> list[dict[str, Any]]:
        grid = (dict(zip(self.values, values, strict=True)) for values in product(*self.values.values()))
        return [
            {
                "name": " · ".join(f"{name} = {rounded(value)}" for name, value in parameters.items()),
                "model": self.key,
                "preset": self.preset,
                "parameters": parameters,
            }
            for parameters in grid
        ]

    def refuse(self, error: models_core.InvalidScenario) -> None:
        """Show each problem once, however many of the combinations have it."""
        problems = ((p.field.split(".")[-1], localized(p.message)) for p in error.problems)
        for name, message in dict.fromkeys(problems):
            self.add_error(None, f"{name}: {message}")

    def batch_id(self, user_id: int) -> UUID:
        """An id that repeats for a form that is sent twice, and differs once anything in it changes."""
        return uuid5(self.cleaned_data["visit"], repr((user_id, self.key, self.preset, self.cleaned_data)))

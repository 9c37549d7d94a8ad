from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.fields import parameter_choices
from fishery.scenarios.plane import Plane, preset_scenario
from fishery.site.fields import NumberField, WholeNumberField
from fishery.site.language import localized
from models_core.definition import Axis, Case

FEWEST_CELLS, USUAL_CELLS, MOST_CELLS = 2, 1000, 5000
NO_MAPS = gettext_lazy("A map needs a model with two parameters or more, and with regions.")


class MapForm(forms.Form):
    """The two axes. `chosen` names their parameters, whose usual ranges are the defaults."""

    def __init__(self, case: Case, chosen: Mapping[str, Any], data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data, label_suffix="")
        self.case, names = case, case.model.valued
        for side, usual in zip("xy", case.map_names() or names * 2, strict=False):
            self._add_axis(side, case.axis(chosen[side] if chosen.get(side) in names else usual, USUAL_CELLS))

    def _add_axis(self, side: str, axis: Axis) -> None:
        model = self.case.model
        choices, unit = parameter_choices(model, model.valued), localized(model.parameters[axis.name].unit)
        low, high = (float(f"{end:.6g}") for end in (axis.low, axis.high))
        limits = _("From %(fewest)d to %(most)d.") % {"fewest": FEWEST_CELLS, "most": MOST_CELLS}
        signed = model.is_signed(axis.name)
        self.fields |= {
            side: forms.ChoiceField(label=_("Parameter"), choices=choices, initial=axis.name),
            f"{side}_low": NumberField(_("From"), low, usual=(low, high), help_text=unit, signed=signed),
            f"{side}_high": NumberField(_("To"), high, usual=(low, high), help_text=unit, signed=signed),
            f"{side}_count": WholeNumberField(_("Number of values"), USUAL_CELLS, limits),
            f"{side}_log": forms.BooleanField(label=_("Logarithmic scale"), required=False, initial=axis.log),
        }

    def axes(self) -> Iterator[tuple[str, str, list[forms.BoundField]]]:
        for side, title in zip("xy", (_("Across the map"), _("Up the map")), strict=True):
            yield side, title, [field for field in self if field.name.partition("_")[0] == side]

    def clean(self) -> None:
        x, y = self._axis("x"), self._axis("y")
        if x and y and x.name == y.name:
            self.add_error("y", _("Choose a parameter other than the one across the map."))
        elif x and y and not self.errors:
            self.plane = Plane.through(self.case, x, y)

    def _axis(self, side: str) -> Axis | None:
        paths = [side, *(f"{side}_{part}" for part in ("low", "high", "count", "log"))]
        if any(path in self.errors for path in paths):
            return None
        name, low, high, count, log = (self.cleaned_data[path] for path in paths)
        count = USUAL_CELLS if count is None else count
        if not FEWEST_CELLS <= count <= MOST_CELLS:
            message = _("An axis takes from %(fewest)d to %(most)d values.")
            self.add_error(f"{side}_count", message % {"fewest": FEWEST_CELLS, "most": MOST_CELLS})
        if log and low <= 0:
            self.add_error(f"{side}_low", _("A logarithmic scale must start above zero."))
        if low >= high:
            self.add_error(f"{side}_high", _("The range must end above where it starts."))
        for end, value in (("low", low), ("high", high)):
            self._check(f"{side}_{end}", name, value)
        return Axis(name=name, low=low, high=high, count=count, log=log)

    def _check(self, path: str, name: str, value: float) -> None:
        """Check that an end of a range is a value that a scenario could have."""
        case = self.case
        parameters = {held: case.parameters[held] for held in case.model.valued} | {name: value}
        try:
            models_core.validate(preset_scenario(case) | {"parameters": parameters})
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                own = problem.field == f"parameters.{name}"
                self.add_error(path, localized(problem.message) if own else problem.into(get_language()))

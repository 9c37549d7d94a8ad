"""The scenario form's choice between fishing by rate and by quota, where a model would add the two."""

from collections.abc import Iterator
from contextlib import suppress

from django import forms
from django.utils.translation import gettext as _

from fishery.scenarios.paths import PathForm
from models_core import Model
from models_core.definition import RateOrQuota, Values, closed_value


class FishingChoice:
    """The radio buttons of one fishery. The levers of the way that is not chosen are closed.

    Both ways together are offered only to a scenario that already has both. A post that makes no choice
    keeps the values that it gives.
    """

    def __init__(self, form: PathForm, model: Model, fishery: RateOrQuota, values: Values) -> None:
        self.form, self.model, self.fishery, self.values = form, model, fishery, values
        self.levers = [*fishery.rates, *fishery.quotas]
        self.path = f"fishing.{fishery.rates[0]}"
        self.posted = form.data.get(self.path)
        shown = self.posted or self._way_in_use()
        ways = [("rate", _("By fishing rate")), ("quota", _("By quota"))]
        if shown == "both":
            ways.append(("both", _("Both, added together")))
        form.typed[self.path] = shown
        form.fields[self.path] = forms.ChoiceField(
            label=_("How the fishing is set"), choices=ways, required=False, widget=forms.RadioSelect
        )

    @property
    def field(self) -> forms.BoundField:
        return self.form[self.path]

    @property
    def closed(self) -> list[str]:
        """The levers that the posted choice closes."""
        return {"rate": self.fishery.quotas, "quota": self.fishery.rates}.get(self.posted or "", [])

    def _way_in_use(self) -> str:
        if not any(map(self._is_open, self.fishery.quotas)):
            return "rate"
        return "both" if any(map(self._is_open, self.fishery.rates)) else "quota"

    def _is_open(self, lever: str) -> bool:
        form, effort = self.form, self.model.parameters[lever].effort
        as_effort = effort and form[f"mode.{lever}"].value() == "effort"
        bound = form[f"parameters.{effort.effort if effort and as_effort else lever}"]
        with suppress(forms.ValidationError):
            return bool(bound.field.to_python(bound.value()) != closed_value(self.model, lever, self.values))
        return True

    def close(self, values: Values) -> None:
        """Put the closed levers in the cleaned data, in place of whatever their hidden boxes hold."""
        data = self.form.cleaned_data
        for lever in self.closed:
            for path in self._paths(lever):
                self.form.errors.pop(path, None)
                # A catchability still says what a unit of effort is.
                if not (path == self._catchability(lever) and (data.get(path) or 0) > 0):
                    data.pop(path, None)
            data[f"parameters.{lever}"] = closed_value(self.model, lever, values)

    def _paths(self, lever: str) -> Iterator[str]:
        effort = self.model.parameters[lever].effort
        names = [lever, effort.effort, effort.catchability] if effort else [lever]
        return (f"parameters.{name}" for name in names)

    def _catchability(self, lever: str) -> str | None:
        effort = self.model.parameters[lever].effort
        return f"parameters.{effort.catchability}" if effort else None

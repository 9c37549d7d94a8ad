"""The steps before the options: the file, its columns, and the model."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fishery.accounts.models import User
from fishery.fits import columns
from fishery.fits.columns import Variable
from fishery.fits.roles import Role
from fishery.reports import words
from fishery.scenarios import families
from fishery.scenarios.families import Family
from fishery.work import uploads

ROLES = {
    "year": _("Year"),
    "catch": pgettext_lazy("fit", "Catch"),
    "index": _("Index of abundance"),
    "cpue": _("Effort, with catch per unit of effort as an index"),
    "effort": _("Effort, only to drive the fishing"),
    "none": _("Not used"),
}


class UploadForm(uploads.UploadForm):
    file_help = _("Excel (.xlsx), LibreOffice (.ods), CSV or TSV. The years may run down or across.")


def chosen_roles(query: Mapping[str, Any], variables: Sequence[Variable]) -> dict[str, Role]:
    """The role of each column: the one that the address gives, or else the reader's guess."""
    said = {one.key: role for one in variables if (role := query.get(f"is-{one.key}")) in ROLES}
    return columns.guess(variables) | cast(dict[str, Role], said)


class ColumnsForm(forms.Form):
    def __init__(self, variables: Sequence[Variable], roles: Mapping[str, Role]) -> None:
        super().__init__()
        for one in variables:
            self.fields[f"is-{one.key}"] = forms.ChoiceField(
                label=one.name, choices=list(ROLES.items()), initial=roles[one.key]
            )


class ModelForm(forms.Form):
    """Which model to fit. What the query says is taken only if it belongs to that model.

    `known` is a model that stays open to the user, as it came with a fit that they can see.
    """

    def __init__(self, user: User, query: Mapping[str, Any], known: Family | None = None) -> None:
        super().__init__()
        key = query.get("model", "")
        self.family = known if known and known.key == key else families.find(user, key)
        offered = [*families.catalogue().values(), *families.own(user), *filter(None, [known, self.family])]
        choices: dict[str, Any] = {"": _("Surplus production: one stock, no other knowledge needed")}
        choices |= {one.key: words.fishery(one.model) for one in offered if not one.model.is_real}
        self.scenario: dict[str, Any] = {}
        self.method = "observation-error"
        if self._add("model", _("Model"), choices, query) and self.family:
            model = self.family.model
            self.scenario = {"model": self.family.reference, "forms": {}}
            if presets := {name: words.read(preset.label) for name, preset in model.presets.items()}:
                self.scenario["preset"] = self._add("preset", _("Starting values"), presets, query)
            for name, form in model.forms.items():
                options = {option: words.read(choice.label) for option, choice in form.choices.items()}
                self.scenario["forms"][name] = self._add(
                    f"form-{name}", words.read(form.label), options, query
                )
        else:
            self.family = None
            methods = {
                "observation-error": _("Observation error: only the indices have errors"),
                "state-space": _("State-space: good and bad years, and errors in the catches too"),
            }
            self.method = self._add("method", _("Method"), methods, query)
            self.fields["method"].help_text = _(
                "The state-space method is the one that ICES uses. It also accepts years without a catch."
            )

    def _add(self, name: str, label: Any, choices: Mapping[str, Any], query: Mapping[str, Any]) -> str:
        value = query[name] if query.get(name) in choices else next(iter(choices))
        self.fields[name] = forms.ChoiceField(
            label=label, choices=list(choices.items()), initial=value, required=False
        )
        return value

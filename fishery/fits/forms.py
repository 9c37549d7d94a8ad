"""The steps before the options: the file, its columns, and the model."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fishery.accounts.models import User
from fishery.fits.reading import SeriesReading
from fishery.reports import words
from fishery.scenarios import families
from fishery.scenarios.families import Family
from fishery.sheets.errors import UnreadableFile, check_size
from fishery.sheets.limits import LONG
from fishery.sheets.numbers import MARKS
from fishery.site.folding import fold
from fishery.work.uploads import EXTENSIONS
from models_core import tables
from models_core.tables import Role

MAX_FILES, MAX_FIELDS, MAX_BOXES = 6, 150, 16
ROLES: dict[Role, Any] = {
    "year": _("Year or date"),
    "month": _("Month, or time within the year"),
    "catch": pgettext_lazy("fit", "Catch"),
    "index": _("Index of abundance"),
    "error": _("Error of an index (CV or SE)"),
    "cpue": _("Effort, with catch per unit of effort as an index"),
    "effort": _("Effort, only to drive the fishing"),
    "part": _("Catch of one fleet, only to divide by its effort"),
    "unit": _("Unit of each row's catch"),
    "none": _("Not used"),
}


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = [super(FilesField, self).clean(file) for file in data or [None]]
        if len(files) > MAX_FILES:
            raise forms.ValidationError(_("Choose up to %(limit)d files.") % {"limit": MAX_FILES})
        try:
            check_size(sum(file.size for file in files), LONG)
        except UnreadableFile as error:
            raise forms.ValidationError(str(error)) from error
        return files


class UploadForm(forms.Form):
    file = FilesField(
        label=_("Spreadsheet"),
        widget=SeveralFiles({"accept": EXTENSIONS}),
        help_text=_(
            "Excel, LibreOffice, CSV or TSV, with a row for each year, month or landing. If the "
            "catches and the "
            "indices are in separate files, choose them together."
        ),
    )


class OptionsInQuery(forms.Form):
    """The answers in a page's address, other than the roles, the sheets and the values of the rows."""

    by_year = forms.BooleanField(
        label=_("Add up the rows of each year"),
        required=False,
        help_text=_("Catches and efforts are summed, and indices are averaged."),
    )
    zeros = forms.BooleanField(label=_("An empty catch means that nothing was caught"), required=False)
    first_year = forms.TypedChoiceField(label=_("First year"), required=False, coerce=int, empty_value=None)
    last_year = forms.TypedChoiceField(label=_("Last year"), required=False, coerce=int, empty_value=None)
    weight = forms.ChoiceField(
        label=_("Convert the catches to"),
        required=False,
        choices=[("", _("Keep the file's unit")), ("t", _("Tonnes")), ("kg", _("Kilograms"))],
    )
    decimal = forms.TypedChoiceField(required=False, choices=list(MARKS.items()), empty_value=None)

    def __init__(self, query: QueryDict, years: range = range(10_000)) -> None:
        super().__init__(query)
        for name in ("first_year", "last_year"):
            field: Any = self.fields[name]
            field.choices = [("", _("As in the file")), *((str(year), str(year)) for year in years)]


class RowsForm(OptionsInQuery):
    """Which rows to keep and how to add them up. `groups` has each column's values, and which are chosen."""

    def __init__(self, query: QueryDict, reading: SeriesReading) -> None:
        super().__init__(query, reading.years)
        del self.fields["decimal"]
        if not any(tables.tonnes_in(unit) for unit in (query.get("weight", ""), reading.unit)):
            del self.fields["weight"]
        chosen = {fold(text) for text in query.getlist("where")}
        found: dict[str, dict[str, str]] = {}
        for table in reading.tables:
            for one in tables.dimensions(table, reading.outcome):
                if "=" not in one.name and (reading.roles[one.key] != "month" or len(one.texts) <= 13):
                    values = filter(None, tables.labels_in(one, one.filled))
                    found.setdefault(one.name, {}).update({fold(value): value for value in values})
        self.groups: list[dict[str, Any]] = []
        for name, values_by_key in found.items():
            listed = (
                sorted(values_by_key.values(), key=fold)
                if len(values_by_key) > 13
                else values_by_key.values()
            )
            options = [(f"{name}={value}", value, fold(f"{name}={value}") in chosen) for value in listed]
            if len(options) > 1 or any(is_chosen for *_option, is_chosen in options):
                self.groups.append({"name": name, "options": options, "is_long": len(options) > MAX_BOXES})
        shown = {fold(option[0]) for group in self.groups for option in group["options"]}
        self.other_conditions = [text for text in query.getlist("where") if text and fold(text) not in shown]


class ColumnsForm(forms.Form):
    """The role of each variable that has one, or that holds enough numbers to have one."""

    def __init__(self, reading: SeriesReading) -> None:
        super().__init__()
        roles, is_short = reading.roles, len(reading.variables) <= 8
        spare = [
            one for one in reading.having("none") if one.is_numeric and (is_short or one.filled.sum() > 1)
        ]
        for one in reading.variables:
            if roles[one.key] != "none" or one in spare[:MAX_FIELDS]:
                choices = [("unsure", _("Choose…"))] * (roles[one.key] == "unsure") + list(ROLES.items())
                self.fields[f"is-{one.key}"] = forms.ChoiceField(
                    label=one.shown, choices=choices, initial=roles[one.key]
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

"""Forms whose fields are named by their path in a scenario, and whose rows can be added and removed."""

import re
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any, cast

from django import forms
from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.families import Family
from fishery.site.language import localized

RowData = dict[str, Any]


class RowError(ValueError):
    """A row whose fields can be read but make no sense together. `key` names the field at fault."""

    def __init__(self, key: str, message: str) -> None:
        self.key, self.message = key, message


class PathForm(forms.Form):
    """A form that turns text into a `scenario`, and leaves its validation to `models_core.validate`.

    A button named `edit` has the value `add PATH KIND` or `remove PATH`. `typed` holds the text in the
    fields. `error_fields` maps a path in the scenario to the field that shows its errors, where they differ.
    """

    def __init__(self, family: Family, data: Any, initial: RowData) -> None:
        super().__init__(None if data is None else data.copy(), initial=initial, label_suffix="")
        self.family = family
        self.scenario: dict[str, Any] = {}
        self.error_fields: dict[str, str] = {}
        self.typed = cast(RowData, self.data if self.is_bound else self.initial)
        self.added = ""
        self.edit = self.data.get("edit", "").split()
        if self.edit[:1] == ["remove"]:
            for name in [name for name in self.typed if name.startswith(f"{self.edit[-1]}.")]:
                del self.typed[name]

    def rows(self, path: str, title: str, new_rows: Mapping[str, RowData]) -> list[str]:
        """The paths of a list's rows. A row that was just added is filled from `new_rows`, by its kind."""
        # This field holds no value, only the errors of the list as a whole.
        self.fields[path] = forms.Field(label=title, required=False, disabled=True, widget=forms.HiddenInput)
        pattern = re.compile(rf"{re.escape(path)}\.(\d{{1,4}})\.kind")
        numbers = sorted({int(match[1]) for name in self.typed if (match := pattern.fullmatch(name))})
        if self.edit[:2] == ["add", path] and (kind := self.edit[-1]) in new_rows:
            numbers.append(max(numbers, default=-1) + 1)
            self.added = f"{path}.{numbers[-1]}"
            for key, value in new_rows[kind].items():
                self.typed[f"{self.added}.{key}"] = value
        return [f"{path}.{number}" for number in numbers]

    def nested(self) -> dict[str, Any]:
        """The filled fields as nested dictionaries, except those that a row has popped."""
        return nest({path: value for path, value in self.cleaned_data.items() if value not in (None, "", [])})

    def validate_scenario(self, scenario: dict[str, Any], unreadable: set[str]) -> None:
        """Keep the scenario, and show each of its problems at its field unless that field is `unreadable`."""
        self.scenario = scenario
        try:
            models_core.validate(scenario)
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                if not (paths := self._fields_for(problem.field)):
                    self.add_error(None, localized(problem))
                elif unreadable.isdisjoint(paths):
                    path = next((path for path in paths if self.data.get(path)), paths[0])
                    if localized(problem.message) not in self.errors.get(path, ()):
                        self.add_error(path, localized(problem.message))

    def _fields_for(self, path: str) -> list[str]:
        enclosing = [place for place in self.error_fields if f"{path}.".startswith(f"{place}.")]
        return [self.error_fields[max(enclosing, key=len)]] if enclosing else self.fields_under(path)

    def fields_under(self, path: str) -> list[str]:
        """The names of the fields at a path or within it."""
        return [name for name in self.fields if f"{name}.".startswith(f"{path}.")]


class FieldRow:
    """A group of fields within a form, such as one change of a schedule. Its hidden `kind` field marks it.

    `lines` lays out the visible fields, each as (key, caption, bound field).
    """

    def __init__(self, form: PathForm, path: str, title: str, within: str = "") -> None:
        self.form, self.path, self.title = form, path, title
        self.name = " · ".join(filter(None, [within, title]))
        self.help = ""
        self.keys: list[str] = []
        self.hidden: list[forms.BoundField] = []
        self.lines: list[list[tuple[str, str, forms.BoundField]]] = []
        self.add_hidden("kind")

    def add_hidden(self, key: str) -> None:
        field = forms.CharField(label=self.name, required=False, widget=forms.HiddenInput)
        self.hidden.append(self._add(key, field))

    def add_line(self, fields: Mapping[str, forms.Field]) -> None:
        cells: list[tuple[str, str, forms.BoundField]] = []
        for key, field in fields.items():
            if self.path == self.form.added and not self.lines and not cells:
                field.widget.attrs["autofocus"] = True
            # The label names the row too, because the list of errors is shown far from it.
            caption, field.label = str(field.label), f"{self.name} · {field.label}"
            cells.append((key, caption, self._add(key, field)))
        self.lines.append(cells)

    def _add(self, key: str, field: forms.Field) -> forms.BoundField:
        self.keys.append(key)
        self.form.fields[f"{self.path}.{key}"] = field
        return self.form[f"{self.path}.{key}"]

    def pop_values(self, required: Iterable[str] = ()) -> RowData | None:
        """Remove the row's values from the cleaned data. None if one is unreadable, or required and empty."""
        data = {key: self.form.cleaned_data.pop(f"{self.path}.{key}", None) for key in self.keys}
        for key in required:
            if data.get(key, 0) is None and f"{self.path}.{key}" not in self.form.errors:
                self.add_error(key, _("Write a number."))
        return None if any(f"{self.path}.{key}" in self.form.errors for key in self.keys) else data

    def add_error(self, key: str, message: str) -> None:
        self.form.add_error(f"{self.path}.{key}", message)

    def claim_errors(self, path: str, keys: Mapping[str, str]) -> None:
        """Show the errors of the scenario's entry at `path` in this row. `keys` maps its keys to fields."""
        self.form.error_fields[path] = f"{self.path}.{self.lines[0][0][0]}"
        for key, field in keys.items():
            if field in self.keys:
                self.form.error_fields[f"{path}.{key}"] = f"{self.path}.{field}"


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted path, as nested dictionaries."""
    tree: dict[str, Any] = {}
    for path, value in values.items():
        *sections, key = path.split(".")
        reduce(lambda part, name: part.setdefault(name, {}), sections, tree)[key] = value
    return tree


def list_data(path: str, rows: Iterable[RowData]) -> RowData:
    """The values of a list of rows, by field name."""
    return {f"{path}.{number}.{key}": value for number, row in enumerate(rows) for key, value in row.items()}

"""Forms whose fields are named by their path in a scenario, and whose rows can be added and removed."""

import re
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any, cast

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import models_core
from fishery.scenarios.families import Family
from fishery.site.language import localized

Cells = dict[str, Any]


class Refused(ValueError):
    """A row that can be read but means nothing. `key` is the field at fault."""

    def __init__(self, key: str, message: str) -> None:
        self.key, self.message = key, message


class PathForm(forms.Form):
    """It only turns text into numbers; `models_core.validate` judges the `scenario` that they make.

    A button called `edit` says `add PATH KIND` or `remove PATH`. `places` has the field to blame for a
    path of the scenario, or for anything within it, where the two are not named alike.
    """

    def __init__(self, family: Family, data: Any, initial: Cells) -> None:
        super().__init__(None if data is None else data.copy(), initial=initial, label_suffix="")
        self.family = family
        self.scenario: dict[str, Any] = {}
        self.places: dict[str, str] = {}
        self.typed = cast(Cells, self.data if self.is_bound else self.initial)
        self.added = ""
        self.edit = self.data.get("edit", "").split()
        if self.edit[:1] == ["remove"]:
            for name in [name for name in self.typed if name.startswith(f"{self.edit[-1]}.")]:
                del self.typed[name]

    def rows(self, path: str, title: str, starters: Mapping[str, Cells]) -> list[str]:
        """The paths of a list's rows, with any that was just asked for, filled from its starter."""
        # It holds no value, only the faults of the list as a whole.
        self.fields[path] = forms.Field(label=title, required=False, disabled=True, widget=forms.HiddenInput)
        pattern = re.compile(rf"{re.escape(path)}\.(\d{{1,4}})\.kind")
        numbers = sorted({int(match[1]) for name in self.typed if (match := pattern.fullmatch(name))})
        if self.edit[:2] == ["add", path] and (kind := self.edit[-1]) in starters:
            numbers.append(max(numbers, default=-1) + 1)
            self.added = f"{path}.{numbers[-1]}"
            for key, value in starters[kind].items():
                self.typed[f"{self.added}.{key}"] = value
        return [f"{path}.{number}" for number in numbers]

    def nested(self) -> dict[str, Any]:
        """The fields that are filled in and that no row has taken, as a tree."""
        tree: dict[str, Any] = {}
        for path, value in self.cleaned_data.items():
            *sections, key = path.split(".")
            if value not in (None, "", []):
                reduce(lambda part, name: part.setdefault(name, {}), sections, tree)[key] = value
        return tree

    def judge(self, scenario: dict[str, Any], unreadable: set[str]) -> None:
        """Show each of the core's problems at its field, unless that field could not even be read."""
        self.scenario = scenario
        try:
            models_core.validate(scenario)
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                if not (paths := self._blamed(problem.field)):
                    self.add_error(None, problem.into(get_language()))
                elif unreadable.isdisjoint(paths):
                    path = next((path for path in paths if self.data.get(path)), paths[0])
                    if localized(problem.message) not in self.errors.get(path, ()):
                        self.add_error(path, localized(problem.message))

    def _blamed(self, path: str) -> list[str]:
        around = [place for place in self.places if f"{path}.".startswith(f"{place}.")]
        return [self.places[max(around, key=len)]] if around else self.under(path)

    def under(self, path: str) -> list[str]:
        """The field at a path or, failing that, those within it."""
        return [name for name in self.fields if f"{name}.".startswith(f"{path}.")]


class Row:
    """Some fields of a form, laid out in `lines` of (key, caption, field). A hidden `kind` marks it."""

    def __init__(self, form: PathForm, path: str, title: str, within: str = "") -> None:
        self.form, self.path, self.title = form, path, title
        self.name = " · ".join(filter(None, [within, title]))
        self.help = ""
        self.keys: list[str] = []
        self.hidden: list[forms.BoundField] = []
        self.lines: list[list[tuple[str, str, forms.BoundField]]] = []
        self.hide("kind")

    def hide(self, key: str) -> None:
        field = forms.CharField(label=self.name, required=False, widget=forms.HiddenInput)
        self.hidden.append(self._add(key, field))

    def line(self, fields: Mapping[str, forms.Field]) -> None:
        cells: list[tuple[str, str, forms.BoundField]] = []
        for key, field in fields.items():
            if self.path == self.form.added and not self.lines and not cells:
                field.widget.attrs["autofocus"] = True
            # The list of faults names a field far from its row.
            caption, field.label = str(field.label), f"{self.name} · {field.label}"
            cells.append((key, caption, self._add(key, field)))
        self.lines.append(cells)

    def _add(self, key: str, field: forms.Field) -> forms.BoundField:
        self.keys.append(key)
        self.form.fields[f"{self.path}.{key}"] = field
        return self.form[f"{self.path}.{key}"]

    def take(self, needed: Iterable[str] = ()) -> Cells | None:
        """Its values, out of the form's cleaned data. Nothing if one is unreadable, or needed and empty."""
        cells = {key: self.form.cleaned_data.pop(f"{self.path}.{key}", None) for key in self.keys}
        for key in needed:
            if cells.get(key, 0) is None and f"{self.path}.{key}" not in self.form.errors:
                self.refuse(key, _("Write a number."))
        return None if any(f"{self.path}.{key}" in self.form.errors for key in self.keys) else cells

    def refuse(self, key: str, message: str) -> None:
        self.form.add_error(f"{self.path}.{key}", message)

    def stands_for(self, path: str, keys: Mapping[str, str]) -> None:
        """Take the blame for an entry of the scenario. `keys` has the field for each of the entry's keys."""
        self.form.places[path] = f"{self.path}.{self.lines[0][0][0]}"
        self.form.places |= {
            f"{path}.{k}": f"{self.path}.{own}" for k, own in keys.items() if own in self.keys
        }


def listed(path: str, rows: Iterable[Cells]) -> Cells:
    """The values of a list's fields."""
    return {f"{path}.{number}.{key}": value for number, row in enumerate(rows) for key, value in row.items()}

"""The form of an analysis. It only turns text into numbers; `models_core.workbench.validate` judges them."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import models_core
from fishery.reports import words
from fishery.workbench.fields import groups
from fishery.workbench.subjects import Subject
from models_core import resolve, workbench
from models_core.workbench import SCENARIO_KEYS


class AnalysisForm(forms.Form):
    def __init__(self, subject: Subject, analysis: str, data: Mapping[str, Any] | None = None) -> None:
        self.model, self.request = subject.model, subject.request(analysis)
        super().__init__(data, initial=dict(_flat(self.request)), label_suffix="")
        self.case = resolve({key: self.request.get(key) for key in SCENARIO_KEYS} | {"model": self.model})
        self.groups = list(groups(self.case, self.request))
        for group in self.groups:
            for _heading, fields in group.rows:
                self.fields |= fields

    def layout(self) -> Iterator[tuple[str, str, list[tuple[str, list[forms.BoundField]]]]]:
        for title, text, rows in self.groups:
            yield title, text, [(heading, [self[path] for path in fields]) for heading, fields in rows]

    def clean(self) -> None:
        shown = {path.split(".")[0] for path in self.fields}
        request = {key: value for key, value in self.request.items() if key not in shown}
        request |= {"diffusion": {}} if "diffusion" in shown else {}
        for path, value in self.cleaned_data.items():
            *parts, key = path.split(".")
            if value is not None and (str(value).strip() or path == "function"):
                reduce(lambda part, name: part.setdefault(name, {}), parts, request)[key] = value
        unreadable, rows = set(self.errors), list(request.get("starts") or ())
        request |= {
            key: list(request[key].values()) for key in ("axes", "starts") if key in shown & request.keys()
        }
        if "range" in request:
            request["range"] = self._ends("range", request["range"])
        ranges = {
            name: self._ends(f"ranges.{name}", ends) for name, ends in request.pop("ranges", {}).items()
        }
        request |= {"ranges": {name: ends for name, ends in ranges.items() if ends}} if ranges else {}
        self.request = request
        try:
            workbench.validate(request | {"model": self.model})
        except models_core.InvalidScenario as error:
            for problem in error.problems:
                parts = problem.field.split(".")
                if parts[0] == "starts" and parts[1:]:
                    parts[1] = rows[int(parts[1])]
                paths = [path for path in self.fields if path.split(".")[: len(parts)] == parts]
                if not paths:
                    self.add_error(None, problem.into(get_language()))
                elif unreadable.isdisjoint(paths):
                    self.add_error(paths[0], words.read(problem.message))

    def _ends(self, path: str, ends: Mapping[str, float]) -> list[float] | None:
        for missing in (f"{path}.{k}" for k in "01" if k not in ends):
            if missing not in self.errors:
                self.add_error(missing, _("Give both ends of the range, or neither."))
        return [ends["0"], ends["1"]] if len(ends) == 2 else None


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping | list | tuple):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flat(inner, f"{path}.{key}".lstrip("."))
        if path == "axes":
            yield from ((f"axes.{k}", "") for k in range(len(value), 3))
    elif value is not None:
        yield path, value

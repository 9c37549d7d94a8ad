"""Building a model from the editor's draft, with each error shown at its field."""

from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from fishery.equations import library
from fishery.equations.editor.draft import Draft, names_used
from fishery.equations.editor.filling import DECLARED_ZERO, NO_UNIT, YEAR_IN, one_line, species_name, title
from fishery.equations.editor.inheritance import Inheritance
from fishery.equations.editor.rows import DEFAULT_TARGET, EditorRow
from fishery.reports.formats.html import mathml
from fishery.reports.formulas import Box, equations, layout
from fishery.reports.words import all_of, quoted, region
from fishery.site.language import localized
from fishery.site.numbers import UnreadableNumber, read_number
from models_core import InvalidScenario, Model, Problem, Text
from models_core.definition import (
    FormulaError,
    FormulaProblem,
    Name,
    Parameter,
    State,
    name_fault,
    names_in,
    parse,
    read_formula,
)

Data = dict[str, Any]
NO_MODEL = Model.model_construct(states={})


class Build:
    """The model that a draft defines. `model` is None if anything is wrong.

    Errors are added to the draft's rows, and `faults` has those that belong to no field.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft, self.base = draft, draft.base or NO_MODEL
        self.faults: list[str] = []
        self.in_use = names_used(draft.dynamics)
        self.named = self._name_rows()
        data: Data = self._general() | {
            "states": {name: self._state(row) for name, row in self.named["states"].items()},
            "parameters": {name: self._parameter(row) for name, row in self.named["parameters"].items()},
            "terms": {name: row.read("formula", "1") for name, row in self.named["terms"].items()},
            "forms": draft.forms,
        }
        data |= self._species(data["states"])
        data["wanted"] = self._wanted(data)
        rows = (*self.named["states"].items(), *self.named["parameters"].items())
        origins = {row.typed("origin"): name for name, row in rows}
        self.inheritance = Inheritance(self.base, data, origins, draft.fixed)
        self.model = self._checked(self.inheritance.data)
        self._typeset(data["time"])

    @property
    def rows(self) -> list[EditorRow]:
        return [self.draft.settings, *(row for rows in self.named.values() for row in rows.values())]

    def _name_rows(self) -> dict[str, dict[str, EditorRow]]:
        """The rows by kind and name. One with a bad name gets a placeholder, so that the rest is checked."""
        named: dict[str, dict[str, EditorRow]] = {kind: {} for kind in self.draft.rows}
        for kind, rows in self.draft.rows.items():
            for row in (row for row in rows if not row.is_blank):
                taken = [name for done in named.values() for name in done]
                if fault := name_fault(name := row.typed("name"), taken):
                    row.add_error("name", localized(fault) if name else _("Fill this in."))
                named[kind]["_" * (len(taken) + 2) if fault else name] = row
        return named

    def _general(self) -> Data:
        row, base = self.draft.settings, self.base
        label = _bilingual(_required(row, "name", "model"), base.label)
        is_same = self.draft.base and (label is base.label or label == title(base))
        unit: Any = _bilingual(row.read("time_unit", ""), base.time_unit) or NO_UNIT
        unit = next((known for known in YEAR_IN if str(unit).lower() in (known.en, known.es)), unit)
        return {
            "name": base.name if is_same else label,
            "label": label,
            "summary": _bilingual(row.read("summary", "").replace("\r\n", "\n"), base.summary),
            "source": row.read("source", "").replace("\r\n", "\n"),
            "horizon": _required(row, "horizon", 100),
            "time": row.read("time", "continuous"),
            "domain": row.read("domain", "real"),
            "time_unit": unit,
            "year": YEAR_IN.get(unit) if row.read("year") is None else row.read("year"),
        }

    def _state(self, row: EditorRow) -> Data:
        before = self.base.states.get(row.typed("origin"), State(rate="", initial=0))
        start, role = _required(row, "initial", 1), row.read("role", "stock")
        return {"rate": row.read("rate", "1"), "initial": start, "role": role} | _label_and_unit(row, before)

    def _parameter(self, row: EditorRow) -> Data:
        before = self.base.parameters.get(row.typed("origin"), Parameter())
        data = _label_and_unit(row, before) | {name: row.read(name) for name in ("lever", "positive")}
        is_needed = row.typed("name") in self.in_use
        data["value"] = _required(row, "value", 1) if is_needed else row.read("value", 1)
        # A page that has no field for the target has none for this either.
        is_offered = self.draft.settings.typed("wanted")
        data["managed"] = not (data["lever"] and row.read("unmanaged")) if is_offered else before.managed
        data["provenance"] = row.read("provenance", "assumed")
        if data["lever"] or row.typed("low") or row.typed("high"):
            low, high = _required(row, "low", None), _required(row, "high", None)
            data["range"] = (1, 2) if low is None or high is None else (low, high)
            data["log"] = before.log and data["range"][0] > 0
        if any(row.typed(name) for name in ("formula", "state", "closed")):
            states = self.named["states"]
            data["catch"] = {
                "formula": row.read("formula", "1"),
                "state": row.typed("state") or (next(iter(states)) if len(states) == 1 else ""),
                "closed": _closed(row.read("closed") or ""),
            }
        return data | ({"noun": before.noun} if data["label"] is before.label else {})

    def _species(self, states: dict[str, Data]) -> Data:
        """Group the states by the species typed for them, and return the model's keys about species."""
        groups: dict[str, list[str]] = {}
        for name, row in self.named["states"].items():
            if text := one_line(row.read("species", "")):
                groups.setdefault(text.casefold(), []).append(name)
        species, plural, base = {}, [], self.base
        for members in groups.values():
            text = self.named["states"][members[0]].typed("species")
            same = (key for key in base.members if _bilingual(text, species_name(base, key)) != text)
            before = next(same, None)
            key = before if before and before not in {*states, *base.states} else members[0]
            if before is None or before in base.species:
                species[key] = base.species[before] if before else text
            plural += [key] if before in base.plural else []
            for name in members:
                states[name]["species"] = None if members == [key] else key
        return {"species": species, "plural": plural}

    def _wanted(self, data: Data) -> str | None:
        """The region that advice aims at, if one is chosen and the states' roles allow it."""
        row = self.draft.settings
        wanted = row.read("wanted") or self.base.wanted
        if wanted in (None, DEFAULT_TARGET) or data["domain"] == "real" or not data["states"]:
            return None
        states = {name: State.model_construct(**state) for name, state in data["states"].items()}
        if wanted in (regions := Model.model_construct(states=states).regions):
            return str(wanted)
        if row.typed("wanted"):
            message = _("The roles of the states allow only %(regions)s.")
            row.add_error("wanted", message % {"regions": all_of(quoted(region(code)) for code in regions)})
        return None

    def _checked(self, data: Data) -> Model | None:
        if not data["states"]:
            self.faults.append(_("Write at least one equation."))
            return None
        try:
            model = library.checked(data)
        except InvalidScenario as error:
            for problem in error.problems:
                self._show_problem(problem)
            return None
        return None if any(row.errors for row in self.rows) else model

    def _show_problem(self, problem: Problem) -> None:
        """Show a problem at its field, or else among the general `faults`."""
        kind, name, path = [*problem.field.split(".", 2), "", ""][:3]
        if kind == "presets":
            # The first preset's values are typed in the rows of their states and parameters.
            part, _dot, name = path.partition(".")
            kind, path = {"initial": ("states", "initial"), "parameters": (part, "value")}.get(part, ("", ""))
        row = self.named.get(kind, {}).get(name)
        row, path = (row, path) if row else (self.draft.settings, problem.field)
        field = row.paths.get(path, path or "name")
        if field not in row.fields:
            self.faults.append(localized(problem))
        elif field not in row.errors:
            row.add_error(field, localized(problem.message))
            if isinstance(problem, FormulaProblem) and (text := row.typed(field)):
                start, end = problem.position - 1, problem.position - 1 + problem.length
                row.marks[field] = text[:start], text[start:end], text[end:]

    def _typeset(self, time: Any) -> None:
        """Typeset each formula that parses, even while its names are not declared."""
        states = {name: State(rate="0", initial=0) for name in self.named["states"]}
        parameters = dict.fromkeys([*self.named["parameters"], *self.named["terms"]], Parameter())
        for kind, field in (("states", "rate"), ("terms", "formula")):
            for name, row in self.named[kind].items():
                with suppress(FormulaError):
                    text = row.typed(field)
                    tree = read_formula(text, names_in(parse(text)) - ({"pi"} - {*parameters}))
                    if "name" in row.errors:
                        row.typeset = mathml(layout(tree))
                    elif kind == "terms":
                        sides = layout(Name(name)), Box("mo", "="), layout(tree)
                        row.typeset = mathml(Box("mrow", parts=sides))
                    else:
                        alone = {name: State(rate=text, initial=0)}
                        ordered = alone | states | alone
                        model = Model.model_construct(states=ordered, parameters=parameters, time=time)
                        row.typeset = mathml(next(equations(model)))


def _required(row: EditorRow, name: str, fallback: Any) -> Any:
    if not row.typed(name):
        row.add_error(name, _("Fill this in."))
    return row.read(name, fallback)


def _closed(text: str) -> str:
    """The formula for a lever's value with no fishing. A plain number may have a decimal comma."""
    with suppress(UnreadableNumber):
        text = repr(read_number(text)) if "," in text else text
    return {"": "0", "0": DECLARED_ZERO}.get(text, text)


def _label_and_unit(row: EditorRow, before: State | Parameter) -> Data:
    return {name: _bilingual(row.read(name, ""), getattr(before, name)) for name in ("label", "unit")}


def _bilingual(typed: str, before: Text) -> Text | str:
    """The original bilingual text if what is typed matches either language, and otherwise what is typed."""
    return before if one_line(typed) in (one_line(before.en), one_line(before.es)) else typed

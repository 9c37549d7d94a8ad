"""The text typed in the editor, and the buttons that add and remove its rows."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any, Self

from fishery.equations.editor.rows import KINDS, EditorRow, SettingsRow
from models_core import Model
from models_core.definition import FUNCTIONS, Form, FormulaError, is_name, names_in, parse

Typed = dict[str, Any]
NEW_ROW: dict[str, Typed] = {"states": {"role": "stock"}, "parameters": {"provenance": "assumed"}}


@dataclass
class Draft:
    """The text of a model that is being edited. `base` is the model that editing started from.

    `general` has the model's settings, and `lists` its rows by kind. `fixed` has the choice for each form
    that was turned into editable terms. `settings` and `rows` are cached, so make any changes first.
    """

    base: Model | None
    general: Typed
    lists: dict[str, list[Typed]] = field(default_factory=lambda: {kind: [] for kind in KINDS})
    fixed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def posted(cls, base: Model | None, data: Mapping[str, Any]) -> Self:
        def typed(prefix: str, form: type[EditorRow]) -> Typed:
            return {name: data.get(f"{prefix}-{name}", "") for name in form.base_fields}

        lists = {}
        for kind, form in KINDS.items():
            prefixes = takewhile(lambda p: f"{p}-name" in data, (f"{kind}-{i}" for i in range(form.most)))
            lists[kind] = [typed(prefix, form) for prefix in prefixes]
        forms = base.forms if base else {}
        fixed = {name: key for name in forms if (key := data.get(f"fixed-{name}")) in forms[name].choices}
        return cls(base, typed("model", SettingsRow), lists, fixed)

    @cached_property
    def settings(self) -> EditorRow:
        return _bound(SettingsRow, "model", self.general)

    @cached_property
    def rows(self) -> dict[str, list[EditorRow]]:
        return {
            kind: [_bound(form, f"{kind}-{i}", typed) for i, typed in enumerate(self.lists[kind])]
            for kind, form in KINDS.items()
        }

    @property
    def forms(self) -> dict[str, Form]:
        """The base model's forms that still offer a choice of equations."""
        forms = self.base.forms if self.base else {}
        return {name: form for name, form in forms.items() if name not in self.fixed}

    @property
    def dynamics(self) -> list[str]:
        """The formulas that drive the states: rates, terms, and the terms of every form."""
        typed = [row["rate"] for row in self.lists["states"]]
        typed += [row["formula"] for row in self.lists["terms"]]
        return typed + [text for form in self.forms.values() for text in _terms(form).values()]

    @property
    def undeclared(self) -> list[str]:
        """The names in use that could be declared as parameters, in the order of writing."""
        declared = {row["name"].strip() for rows in self.lists.values() for row in rows}
        declared |= {name for form in self.forms.values() for name, _choice in _terms(form)}
        used = names_used([*self.dynamics, *self._yields()])
        return [name for name in used if is_name(name) and name not in {*declared, *FUNCTIONS, "t", "pi"}]

    def act(self, action: str) -> tuple[str, int, str] | None:
        """Do what a button asks, and return the (kind, row, field) that should get the focus, if any."""
        match action.split(":"):
            case ["add", kind] if kind in KINDS:
                return (kind, len(self.lists[kind]) - 1, "name") if self.add(kind) else None
            case ["remove", kind, index] if kind in KINDS:
                self.lists[kind] = [row for i, row in enumerate(self.lists[kind]) if str(i) != index]
            case ["declare"]:
                first = len(self.lists["parameters"])
                if sum(self.add("parameters", name=name) for name in self.undeclared):
                    return "parameters", first, "value"
            case ["fix", name, key] if name in self.forms and key in self.forms[name].choices:
                self._fix(name, key)
        return None

    def add(self, kind: str, **typed: Any) -> bool:
        """Add a row if there is room for one, and say whether there was."""
        defaults = NEW_ROW.get(kind, {})
        if has_room := len(self.lists[kind]) < KINDS[kind].most:
            self.lists[kind].append(dict.fromkeys(KINDS[kind].base_fields, "") | defaults | typed)
        return has_room

    def _fix(self, name: str, key: str) -> None:
        """Make one choice's terms editable, and drop the parameters that only the others used."""
        form, self.fixed[name] = self.forms[name], key
        for term, text in form.choices[key].terms.items():
            if all(row["name"] != term for row in self.lists["terms"]):
                self.add("terms", name=term, formula=" ".join(text.split()))
        unused = set(names_used(_terms(form).values())) - set(names_used([*self.dynamics, *self._yields()]))
        self.lists["parameters"] = [row for row in self.lists["parameters"] if row["name"] not in unused]

    def _yields(self) -> list[str]:
        return [row[name] for row in self.lists["parameters"] for name in ("formula", "closed")]


def names_used(formulas: Iterable[str]) -> list[str]:
    """The names in these formulas, in the order of writing. A formula that does not parse is skipped."""
    found: list[str] = []
    for text in formulas:
        with suppress(FormulaError):
            found += sorted(names_in(parse(text)), key=lambda name: (text.index(name), name))
    return list(dict.fromkeys(found))


def _terms(form: Form) -> dict[tuple[str, str], str]:
    return {(name, key): text for key, choice in form.choices.items() for name, text in choice.terms.items()}


def _bound(form: type[EditorRow], prefix: str, typed: Typed) -> EditorRow:
    row = form({f"{prefix}-{name}": value for name, value in typed.items()}, prefix=prefix)
    row.full_clean()
    return row

"""What an edited model keeps of its original beyond the form, and what has stopped being true of it."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from fishery.equations.editor.filling import opening
from fishery.site.language import localized
from models_core import Model, Text
from models_core.definition import BLANK, FormulaError, Preset, State, parse

Data = dict[str, Any]
NEUTRAL = Text(en="Starting values", es="Valores de partida")


class Inheritance:
    """Completes `data`, the typed definition. `kept` and `lost` tell its author about it.

    `renamed` has the present name of each of the original's states and parameters that is left.
    """

    def __init__(self, base: Model, data: Data, renamed: Mapping[str, str], fixed: Mapping[str, str]) -> None:
        self.base, self.data, self.fixed = base, data, fixed
        self.renamed = {old: new for old, new in renamed.items() if old in {*base.states, *base.parameters}}
        self.kept: list[str] = []
        self.lost: list[str] = []
        self.same_equations = self._same_equations()
        self._efforts()
        self._claims()
        self._presets()
        self._aims()

    def _same_equations(self) -> bool:
        base, data = self.base, self.data
        before = {name: state.rate for name, state in base.states.items()} | base.terms
        for form, key in self.fixed.items():
            before |= base.forms[form].choices[key].terms
        after = {name: state["rate"] for name, state in data["states"].items()} | data["terms"]
        frame = list(base.states), base.time, base.domain
        try:
            return frame == (list(data["states"]), data["time"], data["domain"]) and all(
                name in after and parse(after[name]) == parse(text) for name, text in before.items()
            )
        except FormulaError:
            return False

    def _efforts(self) -> None:
        taken = {*self.data["states"], *self.data["parameters"], *self.data["terms"]}
        for old, parameter in self.base.parameters.items():
            if (effort := parameter.effort) and (now := self.data["parameters"].get(self.renamed.get(old))):
                text = _("giving %(name)s as the effort %(effort)s") % {
                    "name": self.renamed[old],
                    "effort": effort.effort,
                }
                if holds := now["value"] is not None and not taken & {effort.effort, effort.catchability}:
                    now["effort"] = effort
                self._tell(holds, text)

    def _claims(self) -> None:
        """Indicators and checks were derived from the original's equations, in its names."""
        base = self.base
        whole = base.choose(self.fixed).parameters
        holds = self.same_equations and all(self.renamed.get(name) == name for name in whole)
        if holds:
            self.data |= {"indicators": base.indicators, "checks": base.checks}
        if base.indicators:
            self._tell(holds, _("the indicators %(names)s") % {"names": ", ".join(base.indicators)})
        if base.checks:
            self._tell(holds, _("the checks on plausible values"))

    def _presets(self) -> None:
        changed = self._changed_values()
        presets = {}
        for key, preset in self.base.presets.items():
            parts = {
                "parameters": self._moved(preset.parameters, "parameters"),
                "initial": self._moved(preset.initial, "states"),
                "provenance": self._moved(preset.provenance, "parameters"),
            }
            presets[key] = dict(preset) | parts | ({} if self.same_equations else {"note": BLANK})
            if preset.estimate:
                holds = self._estimate_holds(preset, changed)
                self._tell(holds, _("the estimate “%(name)s”") % {"name": localized(preset.label)})
                if not holds:
                    presets[key] |= {"estimate": None, "label": NEUTRAL, "note": BLANK}
            else:
                self.kept.append(_("the starting values “%(name)s”") % {"name": localized(preset.label)})
        if presets:
            self._write_to(next(iter(presets.values())))
        self.data["presets"] = presets
        self._demote(changed)

    def _changed_values(self) -> set[str]:
        base, first = self.base, opening(self.base)
        before: dict[str, float | None] = {
            name: first.initial.get(name, s.initial) for name, s in base.states.items()
        }
        before |= {name: first.parameters.get(name, p.value) for name, p in base.parameters.items()}
        after = {name: state["initial"] for name, state in self.data["states"].items()}
        after |= {name: parameter["value"] for name, parameter in self.data["parameters"].items()}
        return {old for old, new in self.renamed.items() if before[old] != after[new]}

    def _estimate_holds(self, preset: Preset, changed: set[str]) -> bool:
        """It was made for the default forms, and with the other parameters as they were. Levers may move."""
        draws, base = preset.estimate.draws if preset.estimate else {}, self.base
        by_default = all(key == next(iter(base.forms[form].choices)) for form, key in self.fixed.items())
        rests_on = {*draws, *(base.choose({}).parameters.keys() - base.levers)}
        is_intact = all(self.renamed.get(name) == name for name in draws) and not rests_on & changed
        return self.same_equations and by_default and is_intact

    def _write_to(self, first: Data) -> None:
        """The form showed the first preset's values, so that is where they go back."""
        for old, new in self.renamed.items():
            for kind, part, key in (
                ("states", "initial", "initial"),
                ("parameters", "parameters", "value"),
                ("parameters", "provenance", "provenance"),
            ):
                if new in first[part] and (before := getattr(self.base, kind).get(old)):
                    now = self.data[kind][new]
                    if now[key] is None:
                        del first[part][new]
                    else:
                        first[part][new], now[key] = now[key], getattr(before, key)

    def _demote(self, changed: set[str]) -> None:
        """A value does not stay measured once it is changed, nor estimated once its estimate is gone."""
        base, first = self.base, opening(self.base)
        presets = list(self.data["presets"].values())
        is_stale = not self.same_equations or any(
            old.estimate and not new["estimate"]
            for old, new in zip(base.presets.values(), presets, strict=True)
        )
        for old, new in self.renamed.items():
            if old not in base.parameters or new not in self.data["parameters"]:
                continue
            places = [(preset["provenance"], new) for preset in presets if new in preset["provenance"]]
            places.append((self.data["parameters"][new], "provenance"))
            shown, key = places[0] if old in first.provenance else places[-1]
            was = first.provenance.get(old, base.parameters[old].provenance)
            if old in changed and shown[key] == was and was in ("measured", "literature", "estimated"):
                shown[key] = "analyst"
            for place, key in places:
                if is_stale and place[key] == "estimated":
                    place[key] = "assumed"

    def _aims(self) -> None:
        base, data = self.base, self.data
        names = [self.renamed.get(name) for name in base.map or ()]
        if names and all(data["parameters"].get(name, {}).get("value") is not None for name in names):
            data["map"] = names
        if base.wanted and data["domain"] != "real":
            states = {name: State.model_construct(**state) for name, state in data["states"].items()}
            if base.wanted in Model.model_construct(states=states).regions:
                data["wanted"] = base.wanted

    def _moved(self, named: Mapping[str, Any], kind: str) -> Data:
        return {
            self.renamed[old]: value
            for old, value in named.items()
            if self.renamed.get(old) in self.data[kind]
        }

    def _tell(self, holds: bool, text: str) -> None:
        (self.kept if holds else self.lost).append(text)

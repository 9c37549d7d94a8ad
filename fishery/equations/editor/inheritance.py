"""What an edited model keeps from its original: presets, indicators, checks, efforts and map axes."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from fishery.equations.editor.filling import first_preset
from fishery.site.language import localized
from fishery.site.numbers import shortened
from models_core import Model, Text
from models_core.definition import BLANK, FormulaError, Preset, parse

Data = dict[str, Any]
GENERIC_LABEL = Text(en="Starting values", es="Valores de partida")


class Inheritance:
    """Adds to the typed definition, `data`, whatever the editor does not show and is still valid.

    `kept` and `lost` list these parts for the author. `renamed` maps the original's remaining states and
    parameters to their present names.
    """

    def __init__(self, base: Model, data: Data, renamed: Mapping[str, str], fixed: Mapping[str, str]) -> None:
        self.base, self.data, self.fixed = base, data, fixed
        self.renamed = {old: new for old, new in renamed.items() if old in {*base.states, *base.parameters}}
        self.kept: list[str] = []
        self.lost: list[str] = []
        self.same_equations = self._same_equations()
        self._keep_fitted_digits()
        self._keep_efforts()
        self._keep_indicators()
        self._keep_presets()
        self._keep_map()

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

    def _keep_fitted_digits(self) -> None:
        """Put back the exact values of a fit that the editor showed rounded, where they were left alone."""
        first = first_preset(self.base)
        parts = [("states", "initial", first.initial), ("parameters", "value", first.parameters)]
        for kind, key, fitted in parts if first.estimate else ():
            for old, exact in fitted.items():
                if (now := self.data[kind].get(self.renamed.get(old))) and now[key] == shortened(exact):
                    now[key] = exact

    def _keep_efforts(self) -> None:
        taken = {*self.data["states"], *self.data["parameters"], *self.data["terms"]}
        for old, parameter in self.base.parameters.items():
            if (effort := parameter.effort) and (now := self.data["parameters"].get(self.renamed.get(old))):
                text = _("giving %(name)s as the effort %(effort)s")
                text %= {"name": self.renamed[old], "effort": effort.effort}
                if holds := now["value"] is not None and not taken & {effort.effort, effort.catchability}:
                    now["effort"] = effort
                self._record(holds, text)

    def _keep_indicators(self) -> None:
        """Keep the indicators and checks only if the equations and names that they rest on are unchanged."""
        base = self.base
        whole = base.choose(self.fixed).parameters
        holds = self.same_equations and all(self.renamed.get(name) == name for name in whole)
        if holds:
            self.data |= {"indicators": base.indicators, "checks": base.checks}
        if base.indicators:
            self._record(holds, _("the indicators %(names)s") % {"names": ", ".join(base.indicators)})
        if base.checks:
            self._record(holds, _("the checks on plausible values"))

    def _keep_presets(self) -> None:
        changed = self._changed_values()
        presets = {}
        for key, preset in self.base.presets.items():
            parts = {
                "parameters": self._rekeyed(preset.parameters, "parameters"),
                "initial": self._rekeyed(preset.initial, "states"),
                "provenance": self._rekeyed(preset.provenance, "parameters"),
            }
            presets[key] = dict(preset) | parts | ({} if self.same_equations else {"note": BLANK})
            if preset.estimate:
                holds = self._estimate_holds(preset, changed)
                self._record(holds, _("the estimate “%(name)s”") % {"name": localized(preset.label)})
                if holds:
                    presets[key]["estimate"] = preset.estimate.renamed(self.renamed)
                else:
                    presets[key] |= {"estimate": None, "label": GENERIC_LABEL, "note": BLANK}
            else:
                self.kept.append(_("the starting values “%(name)s”") % {"name": localized(preset.label)})
        if presets:
            self._update_first_preset(next(iter(presets.values())))
        self.data["presets"] = presets
        self._update_provenance(changed)

    def _changed_values(self) -> set[str]:
        base, first = self.base, first_preset(self.base)
        before: Data = {name: first.initial.get(name, s.initial) for name, s in base.states.items()}
        before |= {name: first.parameters.get(name, p.value) for name, p in base.parameters.items()}
        after = {name: state["initial"] for name, state in self.data["states"].items()}
        after |= {name: parameter["value"] for name, parameter in self.data["parameters"].items()}
        return {old for old, new in self.renamed.items() if before[old] != after[new]}

    def _estimate_holds(self, preset: Preset, changed: set[str]) -> bool:
        """Whether a fitted preset is still valid: same equations, default forms, and only levers changed."""
        draws, base = preset.estimate.draws if preset.estimate else {}, self.base
        by_default = all(key == next(iter(base.forms[form].choices)) for form, key in self.fixed.items())
        rests_on = {*draws, *(base.choose({}).parameters.keys() - base.levers)}
        is_intact = all(self.renamed.get(name) == name for name in draws) and not rests_on & changed
        return self.same_equations and by_default and is_intact

    def _update_first_preset(self, first: Data) -> None:
        """Move the typed values into the first preset where it sets them, as the form showed its values."""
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

    def _update_provenance(self, changed: set[str]) -> None:
        """Downgrade provenance: a changed value is the analyst's, and an invalidated estimate is assumed."""
        base, first = self.base, first_preset(self.base)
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

    def _keep_map(self) -> None:
        base, data = self.base, self.data
        names = [self.renamed.get(name) for name in base.map or ()]
        if names and all(data["parameters"].get(name, {}).get("value") is not None for name in names):
            data["map"] = names

    def _rekeyed(self, named: Mapping[str, Any], kind: str) -> Data:
        left = {old: new for old, new in self.renamed.items() if new in self.data[kind]}
        return {left[old]: value for old, value in named.items() if old in left}

    def _record(self, holds: bool, text: str) -> None:
        (self.kept if holds else self.lost).append(text)

"""The card of one policy: its name, and its levels, changes over time and rules."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from pydantic import ValidationError

from fishery.policies import rules
from fishery.scenarios.paths import Cells, PathForm, Row, listed
from fishery.scenarios.schedule import effects, timing
from fishery.scenarios.schedule import rows as schedule
from fishery.site.fields import NumberField
from models_core.definition import MAX_NAME, Case, Policy
from models_core.policies import fished_stocks, policy_schedule


def starters(case: Case) -> dict[str, Cells]:
    """The policies that can be added. A rule starts on every stock."""
    changes = schedule.starters(case)
    names = {
        "step": _("Less fishing") if effects.fished(case.model) else _("A lasting change"),
        "season": _("Closed season") if timing.has_calendar(case) else _("Repeating closure"),
        "moratorium": _("Moratorium"),
    }
    found: dict[str, Cells] = {"now": {"name": _("As now")}}
    for kind, name in names.items():
        if kind in changes and (kind == "step" or effects.fished(case.model)):
            found[kind] = {"name": name} | listed("schedule", [changes[kind]])
    for kind, name in rules.titles().items() if fished_stocks(case) else ():
        starters = (rules.starter(kind, lever) for lever in fished_stocks(case))
        found[kind] = {"name": name} | listed("rules", starters)
    return {kind: {"kind": "policy"} | cells for kind, cells in found.items()}


def cells_of(policy: Mapping[str, Any], case: Case) -> Cells:
    levels = ({"kind": "level", "parameter": n, "value": value} for n, value in policy["parameters"].items())
    return (
        {"kind": "policy", "name": policy["name"]}
        | listed("levels", levels)
        | listed("schedule", schedule.cells_of(policy["schedule"], case, case.used))
        | listed("rules", map(rules.cells_of, policy["rules"]))
    )


class Card(Row):
    def __init__(self, form: PathForm, path: str, number: int, case: Case) -> None:
        super().__init__(form, path, _("Policy %(number)d") % {"number": number})
        self.case, self.id = case, path.replace(".", "-")
        name = forms.CharField(label=_("Name of the policy"), required=False)
        name.widget.attrs["maxlength"] = MAX_NAME
        self.line({"name": name})

        names = effects.choices(case.model)
        first = names[0][0] if names else ""
        new = {"level": {"kind": "level", "parameter": first, "value": case.used[first]}} if first else {}
        self.levels = [self._level(row) for row in form.rows(f"{path}.levels", self.title, new)]
        self.additions = [(f"{path}.levels", "level", _("Another value"))] if names else []

        ruled = {form.typed.get(name) for name in form.typed if name.startswith(f"{path}.rules.")}
        free = sorted(fished_stocks(case), key=lambda lever: lever in ruled)
        new = {kind: rules.starter(kind, lever) for kind in rules.titles() for lever in free[:1]}
        rows = [
            row for row in form.rows(f"{path}.rules", self.title, new) if form.typed[f"{row}.kind"] in new
        ]
        self.rules = [rules.RuleRow(form, row, case, self.title) for row in rows]
        self.additions += [(f"{path}.rules", kind, rules.titles()[kind]) for kind in new]
        self.schedule = schedule.ScheduleRows(form, f"{path}.schedule", case, self.title)

    def _level(self, path: str) -> Row:
        row, model = Row(self.form, path, _("Another value"), self.title), self.case.model
        row.help = _("It takes the place of the scenario's value, from the start.")
        parameter = forms.ChoiceField(label=_("What changes"), choices=effects.choices(model))
        value = NumberField(_("Value"), None, signed=any(map(model.is_signed, model.parameters)))
        row.line({"parameter": parameter, "value": value})
        return row

    def policy(self, place: str) -> dict[str, Any]:
        """Without the rows that cannot be read. `place` is its path in the scenario."""
        self.stands_for(place, {})
        policy: dict[str, Any] = {"name": (self.take() or {}).get("name", ""), "parameters": {}, "rules": []}
        for row in self.levels:
            if (cells := row.take(["value"])) and cells["parameter"] in policy["parameters"]:
                row.refuse("parameter", _("This policy already gives it a value."))
            elif cells:
                policy["parameters"][cells["parameter"]] = cells["value"]
                self.form.places[f"{place}.parameters.{cells['parameter']}"] = f"{row.path}.value"
        for rule_row in self.rules:
            if rule := rule_row.rule(f"{place}.rules.{len(policy['rules'])}"):
                policy["rules"].append(rule)
        policy["schedule"] = self.schedule.take(f"{place}.schedule", self.case.used)
        return policy

    def draw(self, scenario: Mapping[str, Any], policy: Mapping[str, Any]) -> None:
        """Its timeline shows the scenario's own changes too, as the futures will have them."""
        with suppress(ValidationError):
            changes = policy_schedule(self.case, Policy.model_validate(policy)).changes
            self.schedule.drawn = {**scenario, "schedule": changes}

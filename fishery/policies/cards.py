"""The fields of one policy: its name, parameter values, schedule and control rules."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from pydantic import ValidationError

from fishery.policies import rules
from fishery.policies.amounts import Yardstick
from fishery.policies.names import has_default_name
from fishery.scenarios.paths import FieldRow, PathForm, RowData, list_data
from fishery.scenarios.schedule import effects, timing
from fishery.scenarios.schedule import rows as schedule
from fishery.site.fields import NumberField
from models_core.definition import MAX_NAME, Case, Policy
from models_core.fitting import fishing_levers
from models_core.policies import fished_stocks, policy_schedule


def titles(case: Case) -> dict[str, str]:
    """The title of each kind of policy."""
    return {
        "now": _("As now"),
        "step": _("Less fishing") if fishing_levers(case.model) else _("A lasting change"),
        "season": _("Closed season") if timing.has_calendar(case) else _("Repeating closure"),
        "moratorium": _("Moratorium"),
        **rules.titles(),
    }


def new_rows(case: Case, yardsticks: Mapping[str, Yardstick]) -> dict[str, RowData]:
    """The values that a new policy of each kind starts with. A rule is applied to every fished stock."""
    changes = schedule.new_rows(case)
    found: dict[str, RowData] = {"now": {}}
    for kind in ("step", "season", "moratorium"):
        if kind in changes and (kind == "step" or fishing_levers(case.model)):
            found[kind] = list_data("schedule", [changes[kind]])
    for kind in rules.titles() if fished_stocks(case) else ():
        rows = (rules.new_row(kind, lever, yardsticks[lever]) for lever in fished_stocks(case))
        found[kind] = list_data("rules", rows)
    return {kind: {"kind": "policy"} | data for kind, data in found.items()}


def to_row(policy: Mapping[str, Any], case: Case) -> RowData:
    """The values of a card's fields for a stored policy. A default name is left to follow the amounts."""
    levels = ({"kind": "level", "parameter": n, "value": value} for n, value in policy["parameters"].items())
    return (
        {"kind": "policy", "name": "" if has_default_name(case, policy) else policy["name"]}
        | list_data("levels", levels)
        | list_data("schedule", schedule.to_rows(policy["schedule"], case, case.used))
        | list_data("rules", map(rules.to_row, policy["rules"]))
    )


class Card(FieldRow):
    """The fields of one policy. `additions` are its buttons that add a row, as (path, kind, text)."""

    def __init__(
        self, form: PathForm, path: str, number: int, case: Case, yardsticks: Mapping[str, Yardstick]
    ) -> None:
        super().__init__(form, path, _("Policy %(number)d") % {"number": number})
        self.case, self.id = case, path.replace(".", "-")
        name = forms.CharField(label=_("Name of the policy"), required=False)
        name.widget.attrs |= {"maxlength": MAX_NAME, "placeholder": _("Your own name for it (optional)")}
        self.default_name = ""
        self.add_line({"name": name})

        names = effects.choices(case.model)
        first = names[0][0] if names else ""
        new = {"level": {"kind": "level", "parameter": first, "value": case.used[first]}} if first else {}
        self.levels = [self._level(row) for row in form.rows(f"{path}.levels", self.title, new)]
        self.additions = [(f"{path}.levels", "level", _("Another value"))] if names else []

        # A new rule goes to the first lever that has none yet.
        ruled = {form.typed.get(name) for name in form.typed if name.startswith(f"{path}.rules.")}
        free = sorted(fished_stocks(case), key=lambda lever: lever in ruled)
        new = {
            kind: rules.new_row(kind, lever, yardsticks[lever])
            for kind in rules.titles()
            for lever in free[:1]
        }
        rows = form.rows(f"{path}.rules", self.title, new)
        known = [row for row in rows if form.typed[f"{row}.kind"] in new]
        self.rules = [rules.RuleRow(form, row, case, yardsticks, self.title) for row in known]
        self.additions += [(f"{path}.rules", kind, rules.titles()[kind]) for kind in new]
        self.schedule = schedule.ScheduleRows(form, f"{path}.schedule", case, self.title)

    def _level(self, path: str) -> FieldRow:
        row, model = FieldRow(self.form, path, _("Another value"), self.title), self.case.model
        row.help = _("It takes the place of the scenario's value, from the start.")
        parameter = forms.ChoiceField(label=_("What changes"), choices=effects.choices(model))
        value = NumberField(_("Value"), None, signed=any(map(model.is_signed, model.parameters)))
        row.add_line({"parameter": parameter, "value": value})
        return row

    def pop_policy(self, place: str) -> dict[str, Any]:
        """Remove the card from the cleaned data, and return its policy without any unreadable rows.

        `place` is the policy's path in the scenario.
        """
        self.claim_errors(place, {})
        name = (self.pop_values() or {}).get("name", "")
        policy: dict[str, Any] = {"name": name, "parameters": {}, "rules": []}
        for row in self.levels:
            if (data := row.pop_values(["value"])) and data["parameter"] in policy["parameters"]:
                row.add_error("parameter", _("This policy already gives it a value."))
            elif data:
                policy["parameters"][data["parameter"]] = data["value"]
                self.form.error_fields[f"{place}.parameters.{data['parameter']}"] = f"{row.path}.value"
        for rule_row in self.rules:
            if rule := rule_row.pop_rule(f"{place}.rules.{len(policy['rules'])}"):
                policy["rules"].append(rule)
        policy["schedule"] = self.schedule.pop_changes(f"{place}.schedule", self.case.used)
        return policy

    def set_timeline(self, scenario: Mapping[str, Any], policy: Mapping[str, Any]) -> None:
        """Set what the card's chart shows: the policy's changes together with the scenario's own."""
        with suppress(ValidationError):
            changes = policy_schedule(self.case, Policy.model_validate(policy)).changes
            self.schedule.timeline_scenario = {**scenario, "schedule": changes}

"""The fields of one harvest control rule."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.scenarios.paths import FieldRow, PathForm, RowData
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from models_core.definition import RULE_FIELDS, Case, Rule
from models_core.policies import fished_stocks

# A new rule starts with these, in multiples of the MSY reference points.
DEFAULTS = {"F": 0.8, "catch": 0.7, "limit": 0.4, "trigger": 1.0, "escapement": 1.0}
# Perfect surveys and perfect compliance would flatter every rule.
DEFAULT_ERRORS = {"observation_cv": 0.2, "implementation_cv": 0.1}


def titles() -> dict[str, str]:
    return {
        "hockey-stick": _("Hockey stick"),
        "constant-f": _("Constant F"),
        "constant-catch": _("Constant catch"),
        "escapement": _("Constant escapement"),
    }


def _help(kind: str) -> str:
    return {
        "hockey-stick": _(
            "Fishes at F while the stock is above the trigger, less and less below it, "
            "and not at all under the limit."
        ),
        "constant-f": _("Takes the same share of the stock, however large or small it is."),
        "constant-catch": _("Takes the same amount, however large or small the stock is."),
        "escapement": _("Leaves this much in the water, and takes whatever is above it."),
    }[kind]


def new_row(kind: Any, lever: str) -> RowData:
    numbers = {key: DEFAULTS[key] for key in RULE_FIELDS[kind]}
    return {"kind": kind, "lever": lever, "units": "msy", **numbers, **DEFAULT_ERRORS}


def to_row(rule: Mapping[str, Any]) -> RowData:
    return {**rule, "units": "msy" if rule.get("relative") else "model"}


class RuleRow(FieldRow):
    def __init__(self, form: PathForm, path: str, case: Case, within: str) -> None:
        self.kind = kind = form.typed[f"{path}.kind"]
        super().__init__(form, path, titles()[kind], within)
        multiples = _("In multiples, 1 is the F, catch or stock of maximum sustainable yield (MSY).")
        self.help = words.sentences(_help(kind), multiples)
        model, fished = case.model, fished_stocks(case).values()
        levers = [(n, f"{words.label(model, stock.state)} ({n})") for stock in fished for n in stock.levers]
        own = ", ".join(dict.fromkeys(filter(None, (words.unit(model, stock.state) for stock in fished))))
        own = words.in_unit(_("The model's own units"), own)
        units = [("msy", _("Multiples of MSY values")), ("model", own)]
        lever = forms.ChoiceField(label=_("Stock, and the lever that fishes it"), choices=levers)
        self.add_line({"lever": lever, "units": forms.ChoiceField(label=_("The numbers are"), choices=units)})
        captions = {
            "F": _("Harvest rate, F"),
            "catch": _("Catch"),
            "limit": _("Limit stock"),
            "trigger": _("Trigger stock"),
            "escapement": _("Stock to leave"),
        }
        numbers: dict[str, forms.Field] = {key: NumberField(captions[key], None) for key in RULE_FIELDS[kind]}
        if "F" not in numbers:
            numbers["max_F"] = NumberField(_("Highest F that the fleet can reach (optional)"), None)
        self.add_line(numbers)
        options = {
            "max_change": PerCentField(_("Most change per review (%)"), None, (0, 100)),
            "observation_cv": NumberField(_("Observation error (CV)"), None, hint=0, usual=(0, 3)),
            "implementation_cv": NumberField(_("Implementation error (CV)"), None, hint=0, usual=(0, 3)),
            "lag": WholeNumberField(_("Data lag (reviews)"), 0),
        }
        self.add_line(options)

    def pop_rule(self, place: str) -> dict[str, Any] | None:
        """Remove the row from the cleaned data, and return its rule, or None if it is unreadable."""
        if (data := self.pop_values(RULE_FIELDS[self.kind])) is None:
            return None
        self.claim_errors(place, {key: key for key in Rule.model_fields if key != "kind"})
        relative = data.pop("units") == "msy"
        return {key: value for key, value in data.items() if value is not None} | {"relative": relative}

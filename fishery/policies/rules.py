"""The row of a control rule."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.scenarios.paths import Cells, PathForm, Row
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from models_core.definition import RULE_FIELDS, Case, Rule
from models_core.policies import fished_stocks

# In multiples of the MSY reference points.
USUAL = {"F": 0.8, "catch": 0.7, "limit": 0.4, "trigger": 1.0, "escapement": 1.0}
# Perfect surveys and perfect compliance would flatter every rule.
ERRORS = {"observation_cv": 0.2, "implementation_cv": 0.1}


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


def starter(kind: Any, lever: str) -> Cells:
    return {
        "kind": kind,
        "lever": lever,
        "units": "msy",
        **{key: USUAL[key] for key in RULE_FIELDS[kind]},
        **ERRORS,
    }


def cells_of(rule: Mapping[str, Any]) -> Cells:
    return {**rule, "units": "msy" if rule.get("relative") else "model"}


class RuleRow(Row):
    def __init__(self, form: PathForm, path: str, case: Case, within: str) -> None:
        self.kind = kind = form.typed[f"{path}.kind"]
        super().__init__(form, path, titles()[kind], within)
        multiples = _("In multiples, 1 is the F, catch or stock of maximum sustainable yield (MSY).")
        self.help = words.sentences(_help(kind), multiples)
        model, fished = case.model, fished_stocks(case).values()
        levers = [(n, f"{words.label(model, stock.state)} ({n})") for stock in fished for n in stock.levers]
        own = ", ".join(dict.fromkeys(filter(None, (words.unit(model, stock.state) for stock in fished))))
        units = [
            ("msy", _("Multiples of MSY values")),
            ("model", words.in_unit(_("The model's own units"), own)),
        ]
        self.line(
            {
                "lever": forms.ChoiceField(label=_("Stock, and the lever that fishes it"), choices=levers),
                "units": forms.ChoiceField(label=_("The numbers are"), choices=units),
            }
        )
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
        self.line(numbers)
        self.line(
            {
                "max_change": PerCentField(_("Most change per review (%)"), None, (0, 100)),
                "observation_cv": NumberField(_("Observation error (CV)"), None, hint=0, usual=(0, 3)),
                "implementation_cv": NumberField(_("Implementation error (CV)"), None, hint=0, usual=(0, 3)),
                "lag": WholeNumberField(_("Data lag (reviews)"), 0),
            }
        )

    def rule(self, place: str) -> dict[str, Any] | None:
        """Nothing if it cannot be read."""
        if (cells := self.take(RULE_FIELDS[self.kind])) is None:
            return None
        self.stands_for(place, {key: key for key in Rule.model_fields if key != "kind"})
        relative = cells.pop("units") == "msy"
        return {key: value for key, value in cells.items() if value is not None} | {"relative": relative}

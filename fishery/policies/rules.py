"""The fields of one harvest control rule."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.policies.amounts import Yardstick
from fishery.reports import words
from fishery.scenarios.paths import FieldRow, PathForm, RowData
from fishery.site.fields import NumberField, PerCentField, WholeNumberField
from models_core.definition import RULE_FIELDS, Case, Rule
from models_core.policies import fished_stocks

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


def new_row(kind: Any, lever: str, yardstick: Yardstick) -> RowData:
    numbers = {key: yardstick.default(key) for key in RULE_FIELDS[kind]}
    return {"kind": kind, "lever": lever, "units": "model", **numbers, **DEFAULT_ERRORS}


def to_row(rule: Mapping[str, Any]) -> RowData:
    return {**rule, "units": "msy" if rule.get("relative") else "model"}


class RuleRow(FieldRow):
    """The fields of a rule. An amount that is absurd in its unit is refused until the analyst confirms it."""

    def __init__(
        self, form: PathForm, path: str, case: Case, yardsticks: Mapping[str, Yardstick], within: str
    ) -> None:
        self.kind = kind = form.typed[f"{path}.kind"]
        super().__init__(form, path, titles()[kind], within)
        model, fished = case.model, fished_stocks(case).values()
        levers = [(n, f"{words.label(model, stock.state)} ({n})") for stock in fished for n in stock.levers]
        self.yardstick = yardstick = (
            yardsticks.get(form.typed.get(f"{path}.lever", "")) or yardsticks[levers[0][0]]
        )
        relative = form.typed.get(f"{path}.units") == "msy"
        multiples = _("In multiples, 1 is the F, catch or stock of maximum sustainable yield (MSY).")
        self.help = words.sentences(_help(kind), multiples if relative else "", yardstick.hint())
        own = words.in_unit(_("The stock's own units"), words.unit(model, yardstick.state))
        units = [("model", own), ("msy", _("Multiples of MSY values"))]
        choices = {
            "lever": forms.ChoiceField(label=_("Stock, and the lever that fishes it"), choices=levers),
            "units": forms.ChoiceField(label=_("The numbers are"), choices=units),
        }
        for field in choices.values():
            field.widget.attrs["data-sets-units"] = True
        self.add_line(choices)
        captions = {
            "F": _("Harvest rate, F"),
            "catch": _("Catch"),
            "limit": _("Limit stock"),
            "trigger": _("Trigger stock"),
            "escapement": _("Stock to leave"),
            "max_F": _("Highest F that the fleet can reach (optional)"),
        }
        keys = [*RULE_FIELDS[kind], *([] if "F" in RULE_FIELDS[kind] else ["max_F"])]
        shown = {
            key: ", ".join(filter(None, [captions[key], yardstick.unit(key, relative=relative)]))
            for key in keys
        }
        self.add_line({key: NumberField(caption, None) for key, caption in shown.items()})
        self.add_line({"confirmed": forms.BooleanField(label=_("I mean these amounts"), required=False)})
        self.confirmation = self.lines.pop()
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
        relative, confirmed = data.pop("units") == "msy", data.pop("confirmed")
        doubts = {
            key: self.yardstick.doubt(key, data[key], relative=relative) for key in RULE_FIELDS[self.kind]
        }
        if doubts := {key: doubt for key, doubt in doubts.items() if doubt}:
            self.lines.insert(2, self.confirmation)
        for key, doubt in () if confirmed else doubts.items():
            self.add_error(key, words.sentences(doubt, _("If it is right, tick “I mean these amounts”.")))
        self.claim_errors(place, {key: key for key in Rule.model_fields if key != "kind"})
        return {key: value for key, value in data.items() if value is not None} | {"relative": relative}

"""The fields of a schedule row that say what changes: a parameter, and its new value or a factor."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import label
from fishery.scenarios.paths import RowData, RowError
from fishery.site.fields import NumberField
from models_core import Model
from models_core.definition import Values, names_in
from models_core.fitting import fishing_levers

ALL_FISHING = "*"


class AmountField(NumberField):
    """The amount of a change. It may end in a per cent sign if it is a cut."""

    is_per_cent = False

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        return super().to_python(text.removesuffix("%") if self.is_per_cent else text)


def effort_levers(model: Model) -> dict[str, str]:
    """The lever that each effort stands for, by the effort's name."""
    return {p.effort.effort: name for name, p in model.parameters.items() if p.effort}


def closed_value(model: Model, lever: str, values: Values) -> float | None:
    """The lever's value with no fishing. None if it takes no catch, or a value that it needs is missing."""
    catch = model.parameters[lever].catch if lever in model.parameters else None
    value = model.evaluate(catch.closed, values) if catch else None
    return None if value is None else float(value)


def caution(model: Model, name: str) -> str:
    """A warning for a lever that holds more than fishing, so that a cut is a deeper cut of the fishing."""
    catch = model.parameters[name].catch if name in model.parameters else None
    if not catch or catch.closed == "0":
        return ""
    message = _("A cut or a factor acts on the whole of %(name)s. Only what is above %(closed)s is fishing.")
    return message % {"name": name, "closed": catch.closed}


def choices(model: Model) -> list[tuple[str, str]]:
    """The parameters that can change, levers first. The symbol leads, as a narrow box clips the label."""
    names = dict.fromkeys([*model.levers, *model.valued])
    effort = _("Effort (%(effort)s), in place of %(lever)s")
    return [
        *((name, " · ".join(dict.fromkeys([name, label(model, name)]))) for name in names),
        *((name, effort % {"effort": name, "lever": lever}) for name, lever in effort_levers(model).items()),
    ]


def fields(model: Model, how: str | None) -> dict[str, forms.Field]:
    every = [(ALL_FISHING, _("All fishing"))] if fishing_levers(model)[1:] else []
    closed = [("closed", _("Close it"))] if fishing_levers(model) else []
    ways = [*closed, ("cut", _("Cut by (%)")), ("factor", _("Multiply by")), ("value", _("Set to"))]
    amount = AmountField(_("Amount"), None, signed=any(map(model.is_signed, model.parameters)))
    amount.is_per_cent = how == "cut"
    return {
        "parameter": forms.ChoiceField(label=_("What changes"), choices=[*every, *choices(model)]),
        "how": forms.ChoiceField(label=_("How"), choices=ways),
        "amount": amount,
    }


def from_row(row: RowData, model: Model, values: Values) -> list[dict[str, Any]]:
    """A row's `parameter` with its `value` or `factor`, for each one that it changes. Raises `RowError`."""
    names = fishing_levers(model) if row["parameter"] == ALL_FISHING else [row["parameter"]]
    how, amount = row["how"], row.get("amount")
    if how == "closed":
        return [_closure(model, effort_levers(model).get(name, name), values) for name in names]
    if amount is None:
        raise RowError("amount", _("Write a number."))
    if how == "cut" and not 0 <= amount <= 100:
        raise RowError("amount", _("A cut is from 0 to 100 per cent. For a rise, choose “Multiply by”."))
    effect = {"factor": _factor(amount)} if how == "cut" else {how: amount}
    return [{"parameter": name, **effect} for name in names]


def _factor(cut: float) -> float:
    return round(1 - cut / 100, 12)


def _closure(model: Model, lever: str, values: Values) -> dict[str, Any]:
    if (catch := model.parameters[lever].catch) is None:
        raise RowError("how", _("Only fishing can be closed. Cut this, multiply it or set it to a value."))
    if (value := closed_value(model, lever, values)) is None:
        missing = ", ".join(sorted(names_in(model.tree(catch.closed)) - values.keys()))
        message = _("To close it, the scenario needs a value for %(names)s, under “Other parameters”.")
        raise RowError("how", message % {"names": missing})
    return {"parameter": lever, "value": value}


def to_row(change: Mapping[str, Any], model: Model, values: Values) -> RowData:
    """The values of the fields that give exactly this change's effect."""
    name, factor = change["parameter"], change.get("factor")
    if factor is not None:
        cut = round(100 * (1 - factor), 9)
        how, amount = ("cut", cut) if factor < 1 and _factor(cut) == factor else ("factor", factor)
    elif change["value"] == closed_value(model, name, values):
        how, amount = "closed", None
    else:
        how, amount = "value", change["value"]
    return {"parameter": name, "how": how, "amount": amount}


def _fishing_share(model: Model, lever: str, values: Values) -> float:
    """The share of a lever's value that is fishing, or 1 if that is not known."""
    closed = closed_value(model, lever, values)
    return 1 - closed / values[lever] if closed and 0 < closed < values[lever] else 1


def new_rows(model: Model, values: Values) -> dict[str, RowData]:
    """The effect that a new row of each kind starts with."""
    if not (names := [name for name, _title in choices(model)]):
        return {}
    fishing = fishing_levers(model)
    lever = {"parameter": ALL_FISHING if fishing[1:] else (fishing or names)[0]}
    closed: RowData = {"how": "closed"} if fishing else {"how": "cut", "amount": 50}
    others = [name for name in model.valued if name not in model.levers] or names
    # By convention K is a carrying capacity, which is what a bad year lowers.
    shock = {"parameter": "K", "how": "cut", "amount": 50} if "K" in others else {}
    share = min((_fishing_share(model, name, values) for name in fishing), default=1)
    return {
        "season": lever | closed,
        "step": lever | {"how": "cut", "amount": round(25 * share, 2)},
        "phased": lever | {"how": "cut", "amount": round(40 * share, 2)},
        "moratorium": lever | closed,
        "shock": shock or {"parameter": others[0], "how": "factor", "amount": 2},
    }

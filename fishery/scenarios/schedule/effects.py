"""The fields of a schedule row that say what changes: a parameter, and its new value or a factor."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fishery.reports.words import label
from fishery.scenarios.paths import RowData, RowError
from fishery.site.fields import NumberField
from models_core import Model
from models_core.definition import Values, catch_direction, closed_value, names_in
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


def unfit_for_cuts(model: Model, values: Values) -> list[str]:
    """The fishing levers of which less may mean more fishing, such as a protected share or a tax."""
    return [name for name in fishing_levers(model) if catch_direction(model, name, values) <= 0]


def _lacks_closed_value(model: Model, name: str, values: Values) -> bool:
    """Whether a lever has only the default of zero for no fishing, which may well open it wide."""
    catch = model.parameters[name].catch if name in model.parameters else None
    return bool(catch and catch.closed == "0" and name in unfit_for_cuts(model, values))


def caution(model: Model, name: str, values: Values) -> str:
    """A warning for a lever whose value is not in proportion to the fishing."""
    catch = model.parameters[name].catch if name in model.parameters else None
    if name in fishing_levers(model) and catch_direction(model, name, values) < 0:
        return _("More of %(name)s means less fishing.") % {"name": name}
    if not catch or closed_value(model, name, values) == 0:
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
    if how == "cut" or row["parameter"] == ALL_FISHING:
        levers = [effort_levers(model).get(name, name) for name in names]
        if unfit := [name for name in unfit_for_cuts(model, values) if name in levers]:
            message = _(
                "Less of %(name)s can mean more fishing. Change %(name)s in a row of its own, with “Set to” "
                "or “Multiply by”."
            )
            raise RowError("how", message % {"name": unfit[0]})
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
    if _lacks_closed_value(model, lever, values):
        message = _(
            "The model does not say at what value of %(name)s the fishing stops, and zero may not stop it. "
            "Choose “Set to” and write that value, or give it in the model as its “Value with no fishing”."
        )
        raise RowError("how", message % {"name": lever})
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
        may_cut = effort_levers(model).get(name, name) not in unfit_for_cuts(model, values)
        is_cut = may_cut and factor < 1 and _factor(cut) == factor
        how, amount = ("cut", cut) if is_cut else ("factor", factor)
    elif change["value"] == closed_value(model, name, values) and not _lacks_closed_value(
        model, name, values
    ):
        how, amount = "closed", None
    else:
        how, amount = "value", change["value"]
    return {"parameter": name, "how": how, "amount": amount}


def _fishing_share(model: Model, lever: str, values: Values) -> float:
    """The share of a lever's value that is fishing, or 1 if that is not known."""
    closed = closed_value(model, lever, values)
    return 1 - closed / values[lever] if closed and 0 < closed < values[lever] else 1


def _less_fishing(model: Model, values: Values, per_cent: float) -> RowData:
    """The effect of a new row that fishes less. Where no lever can be cut, one moves towards closing."""
    fishing, unfit = fishing_levers(model), unfit_for_cuts(model, values)
    if fishing and fishing == unfit:
        name = fishing[0]
        top = (model.parameters[name].range or (0, 0))[1]
        closed = None if _lacks_closed_value(model, name, values) else closed_value(model, name, values)
        end = top if closed is None else min(closed, top)
        level = float(f"{values[name] + per_cent / 100 * (end - values[name]):.3g}")
        is_known = catch_direction(model, name, values) < 0 and level > values[name]
        return {"parameter": name, "how": "value", "amount": level if is_known else None}
    fit = [name for name in fishing if name not in unfit]
    share = min((_fishing_share(model, name, values) for name in fit), default=1)
    in_use = [name for name in fit if values[name] != closed_value(model, name, values)]
    name = ALL_FISHING if fit[1:] and not unfit else (in_use or fit or [choices(model)[0][0]])[0]
    return {"parameter": name, "how": "cut", "amount": round(per_cent * share, 2)}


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
    return {
        "season": lever | closed,
        "step": _less_fishing(model, values, 25),
        "phased": _less_fishing(model, values, 40),
        "moratorium": lever | closed,
        "shock": shock or {"parameter": others[0], "how": "factor", "amount": 2},
    }

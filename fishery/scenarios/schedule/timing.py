"""When a change applies: the fields of each kind of row, to and from the times of a schedule."""

from collections.abc import Iterator
from contextlib import suppress

from django import forms
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.scenarios.paths import Cells, Refused
from fishery.site.fields import NumberField, WholeNumberField
from models_core.definition import MONTHS_PER_UNIT, Case, days_in_month, nearest_date, time_of_date

# The fields of each kind in plain model time, which are the schedule's own keys, and on the calendar.
PLAIN = {
    "season": ("from", "to", "every"),
    "step": ("from",),
    "phased": ("from", "steps", "over"),
    "moratorium": ("from", "to"),
    "shock": ("from", "to"),
}
DATED = {
    "season": ("month", "day", "last_month", "last_day", "year"),
    "step": ("month", "year"),
    "phased": ("month", "year", "steps", "years"),
    "moratorium": ("month", "year", "lasts", "unit"),
    "shock": ("month", "year", "lasts", "unit", "returns"),
}
NEEDED = ("to", "every", "steps", "over", "years", "lasts")
# A year from this one on, and past the horizon, was surely meant as a date.
CALENDAR_YEARS = 1900


def has_calendar(case: Case) -> bool:
    return bool(case.model.year) and not case.model.is_discrete


def fields(kind: str, plain: bool) -> dict[str, forms.Field]:
    return {key: _field(key, kind) for key in (PLAIN if plain else DATED)[kind]}


def _field(key: str, kind: str) -> forms.Field:
    match key:
        case "month" | "last_month":
            months = [(number, capfirst(name)) for number, name in MONTHS.items()]
            label = _("From") if key == "month" else pgettext("last month included", "Through")
            return forms.TypedChoiceField(label=label, choices=months, coerce=int)
        case "day" | "last_day":
            day = WholeNumberField(_("First day") if key == "day" else _("Last day"), 1)
            day.widget.attrs["placeholder"] = "1" if key == "day" else pgettext("schedule", "end")
            return day
        case "year":
            return WholeNumberField(_("From year") if kind == "season" else _("Year"), 1)
        case "unit":
            units = zip(MONTHS_PER_UNIT, (_("years"), _("months"), _("weeks"), _("days")), strict=True)
            return forms.ChoiceField(label=_("Unit"), choices=list(units))
        case "steps":
            return WholeNumberField(_("Equal steps"), None)
    labels = {
        "from": _("From"),
        "to": _("To"),
        "every": _("Repeats every"),
        "over": _("Spread over"),
        "years": _("Years they take"),
        "lasts": _("Lasts"),
        "returns": _("Returns every (years)"),
    }
    return NumberField(labels[key], None, hint=0 if key == "from" else None)


def blamed(kind: str, plain: bool) -> dict[str, str]:
    """The field that answers for each of a change's times."""
    if plain:
        return {key: key for key in PLAIN[kind]}
    end = "last_month" if kind == "season" else "lasts"
    return {"from": "month", "to": end, "every": "returns", "steps": "steps", "over": "years"}


def from_row(cells: Cells, case: Case) -> dict[str, float]:
    """The keys of a change that say when. Raises `Refused`."""
    kind, year = cells["kind"], case.model.year or 1
    if cells.get("plain"):
        return {"from": 0.0} | {key: cells[key] for key in PLAIN[kind] if cells.get(key) is not None}
    first = 1 if cells.get("year") is None else cells["year"]
    if not 1 <= first <= max(CALENDAR_YEARS - 1, case.horizon / year):
        raise Refused("year", _("Count the years from the start of the scenario: the first is year 1."))
    month = 12 * (first - 1) + cells["month"] - 1
    found = {"from": time_of_date(month, _day(cells, "day", month, 1) - 1, year)}
    if kind == "season":
        last = 12 * (first - 1) + cells["last_month"] - 1
        days = _day(cells, "last_day", last, days_in_month(last))
        crosses = time_of_date(last, days, year) <= found["from"]
        found |= {"to": time_of_date(last + 12 * crosses, days, year), "every": year}
    elif kind == "phased":
        found |= {"steps": cells["steps"], "over": cells["years"] * year}
    elif kind != "step":
        if cells["lasts"] <= 0:
            raise Refused("lasts", _("It must last some time."))
        found["to"] = (month + cells["lasts"] * MONTHS_PER_UNIT[cells["unit"]]) / 12 * year
        if cells.get("returns") is not None:
            found["every"] = cells["returns"] * year
    return found


def _day(cells: Cells, key: str, month: int, usual: int) -> int:
    day = usual if cells.get(key) is None else cells[key]
    # A season that ends on 29 February takes the whole month.
    day = 28 if (key, month % 12, day) == ("last_day", 1, 29) else day
    if not 1 <= day <= days_in_month(month):
        raise Refused(key, _("That month has days 1 to %(last)d.") % {"last": days_in_month(month)})
    return day


def to_row(given: dict[str, float], closes: bool, case: Case) -> Cells:
    """The row that gives exactly these times: on the calendar if there is one such, else in model time."""
    if "to" not in given:
        kind = "phased" if "steps" in given else "step"
    else:
        kind = "season" if "every" in given else "moratorium" if closes else "shock"
    for cells in _dated(kind, given, case.model.year or 1) if has_calendar(case) else ():
        with suppress(Refused):
            if from_row(cells, case) == given:
                return cells
    return {"kind": kind, "plain": "1", **given}


def _dated(kind: str, given: dict[str, float], year: float) -> Iterator[Cells]:
    """Rows that come near, the plainest first."""
    month, days = nearest_date(given["from"], year)
    start = {"kind": kind, "month": month % 12 + 1, "year": month // 12 + 1}
    if "to" not in given:
        phases = (
            {"steps": given["steps"], "years": round(given["over"] / year, 9)} if "steps" in given else {}
        )
        yield start | phases
        return
    if kind == "season":
        last, passed = nearest_date(given["to"], year)
        end = {"last_month": (last - (not passed)) % 12 + 1, "last_day": passed or None}
        yield start | {"day": days + 1 if days else None} | end
        start |= {"kind": "shock", "returns": round(given["every"] / year, 9)}
    for digits in (0, 1, 6):
        for unit, months in MONTHS_PER_UNIT.items():
            yield start | {"lasts": round((12 * given["to"] / year - month) / months, digits), "unit": unit}


def starters(case: Case) -> dict[str, Cells]:
    """The times that a new row of each kind shows."""
    if not has_calendar(case):
        season = (0, 1, 2) if case.model.is_discrete else (0.25, 0.5, 1)
        usual = {"season": season, "step": (0,), "phased": (0, 5, 5), "moratorium": (0, 2), "shock": (5, 6)}
        return {kind: {"plain": "1", **dict(zip(PLAIN[kind], usual[kind], strict=True))} for kind in PLAIN}
    start, later = {"month": 1, "year": 1}, 1 + min(4, int(case.horizon / (case.model.year or 1) / 2))
    return {
        "season": {"month": 4, "last_month": 6, "year": 1},
        "step": start,
        "phased": start | {"steps": 5, "years": 5},
        "moratorium": start | {"lasts": 2, "unit": "years"},
        "shock": start | {"year": later, "lasts": 6, "unit": "months"},
    }

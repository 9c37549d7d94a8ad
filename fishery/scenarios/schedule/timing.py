"""The fields of a schedule row that say when a change applies, as dates or in model time."""

from collections.abc import Iterator
from contextlib import suppress

from django import forms
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.scenarios.paths import RowData, RowError
from fishery.site.fields import NumberField, WholeNumberField
from models_core.definition import MONTHS_PER_UNIT, Case, days_in_month, nearest_date, time_of_date

# The fields of each kind of row. Those in model time are named after the schedule's own keys.
TIME_FIELDS = {
    "season": ("from", "to", "every"),
    "step": ("from",),
    "phased": ("from", "steps", "over"),
    "moratorium": ("from", "to"),
    "shock": ("from", "to"),
}
DATE_FIELDS = {
    "season": ("month", "day", "last_month", "last_day", "year"),
    "step": ("month", "year"),
    "phased": ("month", "year", "steps", "years"),
    "moratorium": ("month", "year", "lasts", "unit"),
    "shock": ("month", "year", "lasts", "unit", "returns"),
}
REQUIRED = ("to", "every", "steps", "over", "years", "lasts")
# Years count from 1. One that is at least this and past the horizon was typed as a calendar year.
FIRST_CALENDAR_YEAR = 1900


def has_calendar(case: Case) -> bool:
    return bool(case.model.year) and not case.model.is_discrete


def fields(kind: str, plain: bool) -> dict[str, forms.Field]:
    return {key: _field(key, kind) for key in (TIME_FIELDS if plain else DATE_FIELDS)[kind]}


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


def error_fields(kind: str, plain: bool) -> dict[str, str]:
    """The field that shows the errors of each of a change's times."""
    if plain:
        return {key: key for key in TIME_FIELDS[kind]}
    end = "last_month" if kind == "season" else "lasts"
    return {"from": "month", "to": end, "every": "returns", "steps": "steps", "over": "years"}


def from_row(row: RowData, case: Case) -> dict[str, float]:
    """The times of a row's change, in model time and by their keys in the schedule. Raises `RowError`."""
    kind, year = row["kind"], case.model.year or 1
    if row.get("plain"):
        return {"from": 0.0} | {key: row[key] for key in TIME_FIELDS[kind] if row.get(key) is not None}
    first = 1 if row.get("year") is None else row["year"]
    if not 1 <= first <= max(FIRST_CALENDAR_YEAR - 1, case.horizon / year):
        raise RowError("year", _("Count the years from the start of the scenario: the first is year 1."))
    month = 12 * (first - 1) + row["month"] - 1
    found = {"from": time_of_date(month, _day(row, "day", month, 1) - 1, year)}
    if kind == "season":
        last = 12 * (first - 1) + row["last_month"] - 1
        days = _day(row, "last_day", last, days_in_month(last))
        crosses = time_of_date(last, days, year) <= found["from"]
        found |= {"to": time_of_date(last + 12 * crosses, days, year), "every": year}
    elif kind == "phased":
        found |= {"steps": row["steps"], "over": row["years"] * year}
    elif kind != "step":
        if row["lasts"] <= 0:
            raise RowError("lasts", _("It must last some time."))
        found["to"] = (month + row["lasts"] * MONTHS_PER_UNIT[row["unit"]]) / 12 * year
        if row.get("returns") is not None:
            found["every"] = row["returns"] * year
    return found


def _day(row: RowData, key: str, month: int, usual: int) -> int:
    day = usual if row.get(key) is None else row[key]
    # A season that ends on 29 February takes the whole month.
    day = 28 if (key, month % 12, day) == ("last_day", 1, 29) else day
    if not 1 <= day <= days_in_month(month):
        raise RowError(key, _("That month has days 1 to %(last)d.") % {"last": days_in_month(month)})
    return day


def to_row(given: dict[str, float], closes: bool, case: Case) -> RowData:
    """The row that gives exactly these times: in dates if any do, and otherwise in model time."""
    if "to" not in given:
        kind = "phased" if "steps" in given else "step"
    else:
        kind = "season" if "every" in given else "moratorium" if closes else "shock"
    for row in _candidate_rows(kind, given, case.model.year or 1) if has_calendar(case) else ():
        with suppress(RowError):
            if from_row(row, case) == given:
                return row
    return {"kind": kind, "plain": "1", **given}


def _candidate_rows(kind: str, given: dict[str, float], year: float) -> Iterator[RowData]:
    """Rows of dates that may give these times, the simplest first."""
    month, days = nearest_date(given["from"], year)
    start = {"kind": kind, "month": month % 12 + 1, "year": month // 12 + 1}
    if "to" not in given:
        if "steps" in given:
            start |= {"steps": given["steps"], "years": round(given["over"] / year, 9)}
        yield start
        return
    if kind == "season":
        last, passed = nearest_date(given["to"], year)
        end = {"last_month": (last - (not passed)) % 12 + 1, "last_day": passed or None}
        yield start | {"day": days + 1 if days else None} | end
        start |= {"kind": "shock", "returns": round(given["every"] / year, 9)}
    for digits in (0, 1, 6):
        for unit, months in MONTHS_PER_UNIT.items():
            yield start | {"lasts": round((12 * given["to"] / year - month) / months, digits), "unit": unit}


def new_rows(case: Case) -> dict[str, RowData]:
    """The times that a new row of each kind starts with."""
    if not has_calendar(case):
        season = (0, 1, 2) if case.model.is_discrete else (0.25, 0.5, 1)
        usual = {"season": season, "step": (0,), "phased": (0, 5, 5), "moratorium": (0, 2), "shock": (5, 6)}
        return {
            kind: dict(zip(keys, usual[kind], strict=True), plain="1") for kind, keys in TIME_FIELDS.items()
        }
    start, later = {"month": 1, "year": 1}, 1 + min(4, int(case.horizon / (case.model.year or 1) / 2))
    return {
        "season": {"month": 4, "last_month": 6, "year": 1},
        "step": start,
        "phased": start | {"steps": 5, "years": 5},
        "moratorium": start | {"lasts": 2, "unit": "years"},
        "shock": start | {"year": later, "lasts": 6, "unit": "months"},
    }

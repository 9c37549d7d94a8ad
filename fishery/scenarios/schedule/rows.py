"""The rows of a schedule within a form. A `plain` row is in model time rather than in dates."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports.words import sentences, time_unit
from fishery.scenarios.paths import FieldRow, PathForm, RowData, RowError
from fishery.scenarios.schedule import effects, timing
from fishery.scenarios.schedule.timeline import ScheduleChart, draw
from models_core import InvalidScenario, resolve
from models_core.definition import Case, Values
from models_core.fitting import fishing_levers

Changes = Sequence[Mapping[str, Any]]


def titles(plain: bool) -> dict[str, str]:
    return {
        "season": _("Repeating period") if plain else _("Yearly closed season"),
        "step": pgettext("schedule", "Step"),
        "phased": _("Phased cut"),
        "moratorium": _("Moratorium"),
        "shock": _("Shock"),
    }


def _help(kind: str, plain: bool, case: Case) -> str:
    yearly = _("It repeats every year, and may cross the new year. Leave the days empty for whole months.")
    texts = {
        "season": _("It repeats for ever.") if plain else yearly,
        "step": _("It lasts for good."),
        "phased": _("The first step is taken at the start, and the last one stays for good."),
        "moratorium": _("When it ends, fishing returns to what it was."),
        "shock": _("A passing event, such as a warm year or a drought."),
    }
    clock = _("Times are in %(unit)s from the start.") % {"unit": time_unit(case.model)}
    return f"{texts[kind]} {clock}" if plain else texts[kind]


def new_rows(case: Case) -> dict[str, RowData]:
    """The values that a new row of each kind starts with."""
    times, changed = timing.new_rows(case), effects.new_rows(case.model, case.used)
    return {kind: {"kind": kind} | effect | times[kind] for kind, effect in changed.items()}


def to_rows(changes: Changes, case: Case, values: Values) -> list[RowData]:
    """The rows that give exactly this schedule. The same change to every fishing lever is one row."""
    rows: list[RowData] = []
    fishing, unfit = fishing_levers(case.model), effects.unfit_for_cuts(case.model, values)
    for change in changes:
        effect = effects.to_row(change, case.model, values)
        times = {key: value for key, value in change.items() if key not in ("parameter", "value", "factor")}
        rows.append(effect | timing.to_row(times, effect["how"] == "closed", case))
        may_join = fishing[1:] and (effect["how"] == "closed" or not unfit)
        if may_join and rows[-len(fishing) :] == [rows[-1] | {"parameter": name} for name in fishing]:
            rows[-len(fishing) :] = [rows[-1] | {"parameter": effects.ALL_FISHING}]
    return rows


class ScheduleRows:
    """The rows of one schedule. The form sets `timeline_scenario` to what the chart should show."""

    def __init__(self, form: PathForm, path: str, case: Case, within: str = "") -> None:
        self.form, self.path, self.case = form, path, case
        self.is_dated = timing.has_calendar(case)
        self.timeline_scenario: Mapping[str, Any] | None = None
        new = new_rows(case)
        self.kinds = [(kind, titles(not self.is_dated)[kind]) for kind in new]
        title = " · ".join(filter(None, [within, _("Changes over time")]))
        paths = [row for row in form.rows(path, title, new) if form.typed[f"{row}.kind"] in new]
        self.rows = [self._row(row, number, within) for number, row in enumerate(paths, 1)]
        self.whole = form[path]

    def _row(self, path: str, number: int, within: str) -> FieldRow:
        typed = self.form.typed
        kind, plain = typed[f"{path}.kind"], self._is_plain(path)
        row = FieldRow(self.form, path, f"{number}. {titles(plain)[kind]}", within)
        caution = effects.caution(self.case.model, typed.get(f"{path}.parameter", ""), self.case.given)
        row.help = sentences(_help(kind, plain, self.case), caution)
        row.add_hidden("plain")
        row.add_line(effects.fields(self.case.model, typed.get(f"{path}.how")))
        row.add_line(timing.fields(kind, plain))
        return row

    def _is_plain(self, path: str) -> bool:
        return bool(self.form.typed.get(f"{path}.plain")) or not self.is_dated

    def pop_changes(self, place: str, values: Values) -> list[dict[str, Any]]:
        """Remove the rows from the cleaned data, and return their changes. `place` is the scenario's path."""
        changes: list[dict[str, Any]] = []
        self.form.error_fields[place] = self.path
        for row in self.rows:
            closes, plain = self.form.typed.get(f"{row.path}.how") == "closed", self._is_plain(row.path)
            if closes:
                # The page hides the amount of a closure, so its errors do not count.
                self.form.errors.pop(f"{row.path}.amount", None)
            if (data := row.pop_values(timing.REQUIRED)) is None:
                continue
            try:
                times = timing.from_row(data | {"plain": plain}, self.case)
                changed = effects.from_row(data, self.case.model, values)
            except RowError as error:
                row.add_error(error.key, error.message)
                continue
            fields = dict.fromkeys(("value", "factor"), "how" if closes else "amount")
            for effect in changed:
                row.claim_errors(f"{place}.{len(changes)}", fields | timing.error_fields(data["kind"], plain))
                changes.append(effect | times)
        return changes

    def faults(self) -> Iterator[tuple[str, str]]:
        for name in self.form.fields_under(self.path):
            yield from ((str(self.form.fields[name].label), str(e)) for e in self.form.errors.get(name, ()))

    def timeline(self) -> ScheduleChart | None:
        """The chart of the schedule, or None while a row or a value that it depends on has an error."""
        if any(self.faults()) or self.timeline_scenario is None:
            return None
        keys = ("model", "preset", "forms", "parameters", "horizon", "schedule")
        try:
            return draw(resolve({key: self.timeline_scenario.get(key) for key in keys}))
        except InvalidScenario:
            return None

"""The rows of a schedule within a form."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports.words import sentences, time_unit
from fishery.scenarios.paths import Cells, PathForm, Refused, Row
from fishery.scenarios.schedule import effects, timing
from fishery.scenarios.schedule.timeline import Timeline, draw
from models_core import InvalidScenario, resolve
from models_core.definition import Case, Values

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
    texts = {
        "season": _("It repeats for ever.")
        if plain
        else _("It repeats every year, and may cross the new year. Leave the days empty for whole months."),
        "step": _("It lasts for good."),
        "phased": _("The first step is taken at the start, and the last one stays for good."),
        "moratorium": _("When it ends, fishing returns to what it was."),
        "shock": _("A passing event, such as a warm year or a drought."),
    }
    clock = _("Times are in %(unit)s from the start.") % {"unit": time_unit(case.model)}
    return f"{texts[kind]} {clock}" if plain else texts[kind]


def starters(case: Case) -> dict[str, Cells]:
    times = timing.starters(case)
    return {
        kind: {"kind": kind} | cells | times[kind]
        for kind, cells in effects.starters(case.model, case.used).items()
    }


def cells_of(changes: Changes, case: Case, values: Values) -> list[Cells]:
    """Rows that give exactly this schedule back. The same change of every fishing lever is one row."""
    rows: list[Cells] = []
    fishing = effects.fished(case.model)
    for change in changes:
        effect = effects.to_row(change, case.model, values)
        times = {key: value for key, value in change.items() if key not in ("parameter", "value", "factor")}
        rows.append(effect | timing.to_row(times, effect["how"] == "closed", case))
        if fishing[1:] and rows[-len(fishing) :] == [rows[-1] | {"parameter": name} for name in fishing]:
            rows[-len(fishing) :] = [rows[-1] | {"parameter": effects.ALL_FISHING}]
    return rows


class ScheduleRows:
    """`case` gives the model and the horizon. The host sets `drawn`, the scenario that the timeline shows."""

    def __init__(self, form: PathForm, path: str, case: Case, within: str = "") -> None:
        self.form, self.path, self.case = form, path, case
        self.is_dated = timing.has_calendar(case)
        self.drawn: Mapping[str, Any] | None = None
        new = starters(case)
        self.kinds = [(kind, titles(not self.is_dated)[kind]) for kind in new]
        title = " · ".join(filter(None, [within, _("Changes over time")]))
        paths = [row for row in form.rows(path, title, new) if form.typed[f"{row}.kind"] in new]
        self.rows = [self._row(row, number, within) for number, row in enumerate(paths, 1)]
        self.whole = form[path]

    def _row(self, path: str, number: int, within: str) -> Row:
        typed = self.form.typed
        kind, plain = typed[f"{path}.kind"], self._is_plain(path)
        row = Row(self.form, path, f"{number}. {titles(plain)[kind]}", within)
        row.help = sentences(
            _help(kind, plain, self.case),
            effects.caution(self.case.model, typed.get(f"{path}.parameter", "")),
        )
        row.hide("plain")
        row.line(effects.fields(self.case.model, typed.get(f"{path}.how")))
        row.line(timing.fields(kind, plain))
        return row

    def _is_plain(self, path: str) -> bool:
        return bool(self.form.typed.get(f"{path}.plain")) or not self.is_dated

    def take(self, place: str, values: Values) -> list[dict[str, Any]]:
        """The changes of every readable row. `place` is their path in the scenario."""
        changes: list[dict[str, Any]] = []
        self.form.places[place] = self.path
        for row in self.rows:
            closes, plain = self.form.typed.get(f"{row.path}.how") == "closed", self._is_plain(row.path)
            if closes:
                # The amount is not on show.
                self.form.errors.pop(f"{row.path}.amount", None)
            if (cells := row.take(timing.NEEDED)) is None:
                continue
            try:
                times = timing.from_row(cells | {"plain": plain}, self.case)
                changed = effects.from_row(cells, self.case.model, values)
            except Refused as error:
                row.refuse(error.key, error.message)
                continue
            blamed = dict.fromkeys(("value", "factor"), "how" if closes else "amount")
            for effect in changed:
                row.stands_for(f"{place}.{len(changes)}", blamed | timing.blamed(cells["kind"], plain))
                changes.append(effect | times)
        return changes

    def faults(self) -> Iterator[tuple[str, str]]:
        for name in self.form.under(self.path):
            yield from ((str(self.form.fields[name].label), str(e)) for e in self.form.errors.get(name, ()))

    def timeline(self) -> Timeline | None:
        """Nothing while a row, or a value that it rests on, is at fault."""
        if any(self.faults()) or self.drawn is None:
            return None
        keys = ("model", "preset", "forms", "parameters", "horizon", "schedule")
        try:
            return draw(resolve({key: self.drawn.get(key) for key in keys}))
        except InvalidScenario:
            return None

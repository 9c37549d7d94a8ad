"""A schedule as a picture: a lane for each parameter, with its level over time.

Places along it are in per cent of its width, so that it fits any screen and its text keeps its size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports.schedule import describe
from fishery.reports.words import named, time_unit
from fishery.scenarios.schedule.effects import closed_value
from fishery.scenarios.schedule.timing import has_calendar
from fishery.site.numbers import write_number
from models_core.definition import Case, Timetable

MOST_STRETCHES, MOST_TICKS = 400, 10
# In pixels: a lane, and the part of it that the highest level fills.
HEIGHT, FULL = 44, 26


@dataclass(frozen=True)
class Bar:
    x: float
    width: float
    y: float
    height: float
    is_changed: bool
    text: str

    @property
    def middle(self) -> float:
        return round(self.x + self.width / 2, 3)


@dataclass(frozen=True)
class Panel:
    """`lines` are the places of the grid. `months` and `ticks` are two rows of (place, text) under it."""

    caption: str
    lanes: list[tuple[str, list[Bar]]]
    lines: list[float]
    months: list[tuple[float, str]]
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Timeline:
    panels: list[Panel]
    sentences: list[str]
    outlasts_horizon: bool


def draw(case: Case) -> Timeline | None:
    """From the start until it has settled and, if the seasons are then too fine to see, one turn of them."""
    if (table := case.timetable) is None:
        return None
    year = case.model.year if has_calendar(case) else None
    end = 1.25 * table.settled + 2 * (table.period or 0) or min(case.horizon, 5 * (year or 1))
    if year and table.period:
        end = table.settled + max(2 * table.period - year / 2, year)
    whole = table.unrolled(_whole(max(end, year or 1e-9), year))
    end = float(whole.edges[min(MOST_STRETCHES, len(whole.edges) - 1)])
    panels = [_panel(case, whole, 0, end, year)]
    if table.period and end > 3 * (turn := _whole(max(table.period, year or 0), year)):
        start = _whole(table.settled, year)
        panels.append(_panel(case, table.unrolled(start + turn), start, start + turn, year))
    return Timeline(panels, describe(case.model, case.changes), table.settled > case.horizon)


def _whole(time: float, year: float | None) -> float:
    return _ceil(time / year) * year if year else time


def _panel(case: Case, table: Timetable, start: float, end: float, year: float | None) -> Panel:
    def place(time: float) -> float:
        return round(100 * (time - start) / (end - start), 3)

    shown = (table.edges[1:] > start) & (table.edges[:-1] < end)
    edges = [place(time) for time in np.r_[np.maximum(table.edges[:-1][shown], start), end].tolist()]
    lanes = [
        (named(case.model, name), list(_bars(case, name, edges, values[shown].tolist())))
        for name, values in table.values(case.parameters).items()
    ]
    if not year:
        step = _step(end - start)
        times = [step * k for k in range(math.ceil(start / step), math.ceil(end / step))]
        ticks = [(place(time), write_number(float(f"{time:.6g}"))) for time in times]
        caption = _("Time, in %(unit)s") % {"unit": time_unit(case.model)}
        return Panel(caption, lanes, [x for x, _text in ticks], [], ticks)
    years = range(round(start / year), _ceil(end / year), int(max(1, _step((end - start) / year))))
    ticks = [(place(number * year), str(number + 1)) for number in years]
    months = range(12 * years.start, 12 * years.stop) if years.stop - years.start <= 2 else range(0)
    letters = [(place((month + 0.5) / 12 * year), str(MONTHS[month % 12 + 1])[0].upper()) for month in months]
    lines = [place(month / 12 * year) for month in months] or [x for x, _text in ticks]
    return Panel(_("Month and year") if months else _("Year"), lanes, lines, letters, ticks)


def _ceil(number: float) -> int:
    return math.ceil(number - 1e-9)


def _step(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length / MOST_TICKS))
    return next(step * power for step in (1, 2, 5, 10, 20) if step * power * MOST_TICKS >= length)


def _bars(case: Case, name: str, edges: list[float], values: list[float]) -> Iterator[Bar]:
    given, closed = case.used[name], closed_value(case.model, name, case.parameters)
    low, high = min(0, *values), max(0, given, *values)
    starts = [k for k, value in enumerate(values) if k == 0 or value != values[k - 1]]
    for first, after in zip(starts, [*starts[1:], len(values)], strict=True):
        value, width = values[first], round(edges[after] - edges[first], 3)
        zero, level = (HEIGHT - FULL * (y - low) / (high - low or 1) for y in (0, value))
        text = pgettext("schedule", "closed") if value == closed else write_number(float(f"{value:.3g}"))
        yield Bar(
            x=edges[first],
            width=max(width, 0.25),
            y=round(min(zero, level), 1),
            height=round(abs(zero - level), 1),
            is_changed=not math.isclose(value, given),
            text=text if width > 1.7 * len(text) else "",
        )

"""The chart of a schedule: a strip of bars for each parameter, showing its level over time.

Horizontal positions are in per cent of the width, so that the chart fits any screen without scaling text.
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

MAX_BARS, MAX_TICKS = 400, 10
# These are in pixels: the height of a strip, and that of its tallest bar.
HEIGHT, BAR_HEIGHT = 44, 26


@dataclass(frozen=True)
class Bar:
    """A stretch of time over which a parameter keeps one level."""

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
    """A span of time. `tracks` has each parameter's bars, and `lines` the positions of the grid lines.

    `months` and `ticks` are the two rows of labels under it, as (position, text).
    """

    caption: str
    tracks: list[tuple[str, list[Bar]]]
    lines: list[float]
    months: list[tuple[float, str]]
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class ScheduleChart:
    panels: list[Panel]
    sentences: list[str]
    outlasts_horizon: bool


def draw(case: Case) -> ScheduleChart | None:
    """The chart of a scenario's schedule, or None if it has none.

    The first panel runs until the schedule has settled. If its seasons are then too narrow to see, a second
    panel shows one period.
    """
    if (table := case.timetable) is None:
        return None
    year = case.model.year if has_calendar(case) else None
    end = 1.25 * table.settled + 2 * (table.period or 0) or min(case.horizon, 5 * (year or 1))
    if year and table.period:
        end = table.settled + max(2 * table.period - year / 2, year)
    whole = table.unrolled(_whole_years(max(end, year or 1e-9), year))
    end = float(whole.edges[min(MAX_BARS, len(whole.edges) - 1)])
    panels = [_panel(case, whole, 0, end, year)]
    if table.period and end > 3 * (period := _whole_years(max(table.period, year or 0), year)):
        start = _whole_years(table.settled, year)
        panels.append(_panel(case, table.unrolled(start + period), start, start + period, year))
    return ScheduleChart(panels, describe(case.model, case.changes), table.settled > case.horizon)


def _whole_years(time: float, year: float | None) -> float:
    """The time rounded up to whole years, if there is a calendar."""
    return _ceil(time / year) * year if year else time


def _panel(case: Case, table: Timetable, start: float, end: float, year: float | None) -> Panel:
    def position(time: float) -> float:
        return round(100 * (time - start) / (end - start), 3)

    shown = (table.edges[1:] > start) & (table.edges[:-1] < end)
    edges = [position(time) for time in np.r_[np.maximum(table.edges[:-1][shown], start), end].tolist()]
    tracks = [
        (named(case.model, name), list(_bars(case, name, edges, values[shown].tolist())))
        for name, values in table.values(case.parameters).items()
    ]
    if not year:
        step = _tick_step(end - start)
        times = [step * k for k in range(math.ceil(start / step), math.ceil(end / step))]
        ticks = [(position(time), write_number(float(f"{time:.6g}"))) for time in times]
        caption = _("Time, in %(unit)s") % {"unit": time_unit(case.model)}
        return Panel(caption, tracks, [x for x, _text in ticks], [], ticks)
    years = range(round(start / year), _ceil(end / year), int(max(1, _tick_step((end - start) / year))))
    ticks = [(position(number * year), str(number + 1)) for number in years]
    months = range(12 * years.start, 12 * years.stop) if years.stop - years.start <= 2 else range(0)
    letters = [
        (position((month + 0.5) / 12 * year), str(MONTHS[month % 12 + 1])[0].upper()) for month in months
    ]
    lines = [position(month / 12 * year) for month in months] or [x for x, _text in ticks]
    return Panel(_("Month and year") if months else _("Year"), tracks, lines, letters, ticks)


def _ceil(number: float) -> int:
    return math.ceil(number - 1e-9)


def _tick_step(length: float) -> float:
    """A round spacing that gives at most `MAX_TICKS` ticks."""
    power = 10.0 ** math.floor(math.log10(length / MAX_TICKS))
    return next(step * power for step in (1, 2, 5, 10, 20) if step * power * MAX_TICKS >= length)


def _bars(case: Case, name: str, edges: list[float], values: list[float]) -> Iterator[Bar]:
    given, closed = case.used[name], closed_value(case.model, name, case.parameters)
    low, high = min(0, *values), max(0, given, *values)
    starts = [k for k, value in enumerate(values) if k == 0 or value != values[k - 1]]
    for first, after in zip(starts, [*starts[1:], len(values)], strict=True):
        value, width = values[first], round(edges[after] - edges[first], 3)
        zero, level = (HEIGHT - BAR_HEIGHT * (y - low) / (high - low or 1) for y in (0, value))
        text = pgettext("schedule", "closed") if value == closed else write_number(float(f"{value:.3g}"))
        yield Bar(
            x=edges[first],
            width=max(width, 0.25),
            y=round(min(zero, level), 1),
            height=round(abs(zero - level), 1),
            is_changed=not math.isclose(value, given),
            text=text if width > 1.7 * len(text) else "",
        )

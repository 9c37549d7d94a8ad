"""Levels over time: trajectories, catches, schedules, bands of draws and fan charts of random futures."""

from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.translation import gettext as _
from matplotlib.ticker import MaxNLocator

from fishery.reports import calendar, catch_series, conditions, schedule, words
from fishery.reports.figures.canvas import (
    GUIDE,
    MISSING,
    PLOT_HEIGHT,
    Canvas,
    Key,
    area_key,
    line_key,
    series,
    time_canvas,
)
from fishery.reports.palette import ACCENT, BAND, DANGER, MUTED, Style
from fishery.reports.rounding import tick
from fishery.reports.trajectory import limit_name, limits, total_name
from models_core import Model, Result
from models_core.definition import Bands, Ensemble, Fan, History, Timeline, windows

HIDDEN_SHARE = 1e-3
SHADE = "#e6e1d3"
MAX_SHADED, MAX_JOINED, MAX_PERIODS = 30, 150, 5000
OUTER, INNER = "#d5e3ea", "#9dbdcc"
MEDIAN: Style = {"color": ACCENT, "lw": 1.2}
LIMIT: Style = {"color": DANGER, "lw": 0.8, "ls": (0, (4, 1.5))}
LIMIT_DASHES = (LIMIT["ls"], (0, (8, 2)))
PROJECTED = "#7fa9bd"
# The height of a strip is in points, and a share of it is left for its name.
STRIP_HEIGHT, NAME_SHARE = 50, 0.3


def log_floor(result: Result) -> float | None:
    """The lowest level of the states that persist, if a linear axis would flatten it against zero."""
    if result.model.is_real:
        return None
    courses = result.trajectory.states
    top = max(max(course) for course in courses.values())
    lows = [
        min((value for value in (*course, result.lowest[name].value) if value > 0), default=top)
        for name, course in courses.items()
        if name not in result.lost
    ]
    peaks = [max(course) for course in courses.values() if max(course) > 0]
    hidden = lows and (min(lows) < HIDDEN_SHARE * top or min(peaks, default=top) < top / 25)
    return min(lows + peaks) if hidden else None


def trajectory(result: Result, floor: float | None = None) -> str:
    """Every state over time, after its history and with the limits.

    With a `floor`, the axis is logarithmic and reaches down to it.
    """
    model, courses, history = result.model, result.trajectory.states, catch_series.history(result)
    lines = [
        (words.state_label(model, name), course, _style(result, k))
        for k, (name, course) in enumerate(courses.items())
    ]
    marks: list[tuple[str, float, Style]] = []
    for key, level in limits(result).items():
        stages = model.members[key]
        index = len(lines) if stages[1:] else list(courses).index(stages[0])
        if stages[1:]:
            total = np.sum([courses[name] for name in stages], axis=0).tolist()
            lines.append((total_name(result, key), total, _style(result, index)))
        own = {"color": series(index)["color"]} if len(model.members) > 1 else {}
        marks.append((limit_name(result, key), level, LIMIT | own | {"ls": LIMIT_DASHES[len(marks) % 2]}))
    keys = [line_key(text, **style) for text, _level, style in (*lines, *marks)]
    past = list(history.states.values()) if history else []
    keys += [area_key(_("90% interval"), BAND, edgecolor="none")] if any(one.low for one in past) else []
    title = words.in_unit(_("Level"), words.shared_unit(model))
    canvas = _dated_canvas(result, title, [*keys, *_schedule_keys(result)], history=history)
    levels = [*(course for _text, course, _look in lines), *(one.value for one in past)]
    top = max(*map(max, levels), 0, *(level for _text, level, _look in marks))
    # A very wide interval runs off the top, or it would flatten the lines.
    top = min(1e300, 2.5 * top, max(top, *(max(one.high, default=0) for one in past), 0))
    if floor:
        canvas.log_y()
        canvas.axes.set_ylim(max(floor, 1e-300) / 3, top * 3)
        canvas.axes.grid(axis="y")
    else:
        canvas.spanning(min(map(min, levels)), top)
    _draw_schedule(canvas, result)
    if history:
        _draw_history(canvas, result, history)
    for _text, level, style in marks:
        canvas.axes.axhline(level, **style)
    for _text, course, style in lines:
        canvas.axes.plot(result.trajectory.t, course, **style)
    return canvas.svg()


def catch_period(result: Result) -> float | None:
    """The stretch of time over which a chart averages the catch: a calendar year, or a schedule's period."""
    length = result.model.year if calendar.start_year(result) is not None else conditions.period(result)
    return length if length and 1 <= result.trajectory.t[-1] / length <= MAX_PERIODS else None


def catch(result: Result, fisheries: Sequence[catch_series.FisheryCatch]) -> str:
    """The catches of some fisheries that share a unit, after those recorded."""
    history = catch_series.history(result) if any(one.past for one in fisheries) else None
    length, times = catch_period(result), result.trajectory.t
    as_bars = bool(history and length and not fisheries[1:])
    keys = [line_key(one.name, **series(k)) for k, one in enumerate(fisheries)] if fisheries[1:] else []
    if as_bars:
        names = {ACCENT: _("Recorded"), PROJECTED: _("This scenario")}
        keys = [area_key(text, colour, edgecolor="none") for colour, text in names.items()]
    if any(None in one.past for one in fisheries):
        keys.append(line_key(_("No data"), **MISSING))
    title = words.in_unit(_("Catch") if fisheries[1:] else fisheries[0].name, fisheries[0].unit)
    canvas, drawn = _dated_canvas(result, title, keys, history=history), [0.0]
    for index, one in enumerate(fisheries):
        past = [np.nan if caught is None else caught for caught in one.past]
        stairs = [(_past_times(result, history), past, ACCENT)] if history and past else []
        if length:
            edges, means = catch_series.means(result, one, length)
            stairs.append((edges, means.tolist(), PROJECTED))
        else:
            rates = catch_series.rates(result, one)
            canvas.axes.plot(times, rates, **_style(result, index))
            drawn += rates.tolist()
        for edges, values, colour in stairs:
            style = {"fill": True, "color": colour, "lw": 0} if as_bars else series(index) | {"lw": 1.4}
            canvas.axes.stairs(values, edges, baseline=0 if as_bars else None, **style)
            drawn += values
            gaps = np.convolve(edges, [0.5, 0.5], "valid")[np.isnan(values)]
            canvas.axes.plot(gaps, 0 * gaps, clip_on=False, **MISSING)
    canvas.spanning(np.nanmin(drawn), np.nanmax(drawn))
    return canvas.svg()


def _dated_canvas(
    result: Result,
    title: str,
    keys: Sequence[Key] = (),
    *,
    plot: float = PLOT_HEIGHT,
    until: float | None = None,
    history: History | None = None,
) -> Canvas:
    """A canvas in a result's time, labelled with calendar years if they are known."""
    model, first = result.model, calendar.start_year(result)
    since = _past_times(result, history)[0] if history else 0
    until = until or result.trajectory.t[-1] or result.horizon
    if first is None or not model.year or until - since < model.year:
        canvas = time_canvas(model, title, keys, plot=plot)
    else:
        canvas = Canvas(_("Year"), title, keys, plot=plot)
        locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True)
        years = locator.tick_values(first + since / model.year, first + until / model.year)
        canvas.axes.set_xticks([(year - first) * model.year for year in years], [f"{y:.0f}" for y in years])
    canvas.axes.set_xlim(since, until)
    return canvas


def _past_times(result: Result, history: History) -> catch_series.Floats:
    """The start of each year of a history, up to time zero."""
    years = (calendar.start_year(result) or 0) - history.first_year
    return np.arange(-years, 1.0) * (result.model.year or 1)


def _draw_history(canvas: Canvas, result: Result, history: History) -> None:
    times, states = _past_times(result, history), list(result.model.states)
    for name, levels in history.states.items():
        if levels.low:
            canvas.axes.fill_between(times, levels.low, levels.high, color=BAND, lw=0)
        canvas.axes.plot(times, levels.value, **series(states.index(name)))
    canvas.axes.axvline(0, color=MUTED, lw=0.6)


def _lasting_starts(result: Result) -> list[float]:
    changes = conditions.changes(result)
    return sorted({c.start for c in changes if c.to is None and 0 < c.start < result.horizon})


def _schedule_keys(result: Result) -> list[Key]:
    keys = []
    if _spans(result):
        closed = all(schedule.closes(result.model, one) for one in conditions.changes(result) if one.to)
        keys.append(area_key(_("Closure") if closed else _("Scheduled period"), SHADE, edgecolor="none"))
    return [*keys, line_key(_("A lasting change starts"), **GUIDE)] if _lasting_starts(result) else keys


def _draw_schedule(canvas: Canvas, result: Result) -> None:
    if spans := _spans(result):
        whole = canvas.axes.get_xaxis_transform()
        canvas.axes.broken_barh(spans, (0, 1), transform=whole, color=SHADE, lw=0, zorder=0)
    for start in _lasting_starts(result):
        canvas.axes.axvline(start, **GUIDE)


def timeline(result: Result, course: Timeline, name: str, until: float) -> str:
    """A scheduled parameter over time."""
    canvas = _dated_canvas(result, words.axis(result.model, name), plot=64, until=until)
    count = max(1, int(np.searchsorted(course.t, until)))
    values, edges = course.values[name][:count], course.t[: count + 1]
    canvas.spanning(min(values), max(values))
    canvas.axes.stairs(values, edges, baseline=None, zorder=3, lw=1.4, **series(0))
    return canvas.svg()


def band(result: Result, bands: Bands, state: str) -> str:
    """A state over time, with its median and 90% range over the parameter draws."""
    own, median = series(0), series(1)
    keys = [
        line_key(_("This scenario"), **own),
        line_key(_("Median of the draws"), **median),
        area_key(_("9 draws in 10"), BAND, edgecolor="none"),
    ]
    canvas = _dated_canvas(result, words.axis(result.model, state), keys, plot=96, until=result.horizon)
    canvas.from_zero(min(1e300, max(*bands.high[state], *result.trajectory.states[state])))
    canvas.axes.fill_between(bands.t, bands.low[state], bands.high[state], color=BAND, lw=0)
    canvas.axes.plot(bands.t, bands.median[state], **median)
    canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **own)
    return canvas.svg()


def overlay(results: Mapping[int, Result], state: str) -> str:
    """One state in several scenarios of one model, which are numbered from 1."""
    first = next(iter(results.values()))
    model, until = first.model, max(result.horizon for result in results.values())
    keys = [
        line_key(words.fill(_("Scenario {number}"), number=index), **_style(result, index - 1))
        for index, result in results.items()
    ]
    if len({calendar.start_year(result) for result in results.values()}) == 1:
        canvas = _dated_canvas(first, words.axis(model, state), keys, until=until)
    else:
        canvas = time_canvas(model, words.axis(model, state), keys)
    levels = np.concatenate([result.trajectory.states[state] for result in results.values()])
    canvas.spanning(levels.min(), levels.max())
    canvas.axes.set_xlim(0, until)
    for index, result in results.items():
        canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **_style(result, index - 1))
    return canvas.svg()


def _style(result: Result, index: int) -> Style:
    """The style of a trajectory. In discrete time it is points, joined only while they are few."""
    if not result.model.is_discrete:
        return series(index) | ({"lw": 0.7} if result.behaviour == "irregular" else {})
    few = len(result.trajectory.t) <= MAX_JOINED
    marks = {"marker": "os^Dv"[index % 5], "ms": 2.4 if few else 1.8, "mew": 0}
    return series(index) | marks | {"lw": 0.5 if few else 0}


def _spans(result: Result) -> list[tuple[float, float]]:
    """The start and length of each window, unless they are too many to tell apart."""
    each = [windows(change, result.horizon) for change in conditions.changes(result) if change.to]
    spans = {(start, end - start) for rows in each for start, end in rows.tolist() if start < result.horizon}
    return sorted(spans) if len(spans) <= MAX_SHADED else []


def noise_fan(result: Result, ensemble: Ensemble, state: str) -> str:
    model, fan, course = result.model, ensemble.fans[state], result.trajectory.states[state]
    noiseless: Style = series(1) | {"lw": 1}
    keys = [*_fan_keys(), line_key(_("Without noise"), **noiseless)]
    canvas = _dated_canvas(result, words.axis(model, state), keys, plot=96, until=result.horizon)
    canvas.spanning(min(*fan.low, *course), max(*fan.high, *course))
    _draw_fan(canvas, ensemble.t, fan)
    canvas.axes.plot(result.trajectory.t, course, **noiseless)
    return canvas.svg()


def common_top(each: Sequence[Fan], mark: float) -> float:
    """The top of a scale for several fans, which a few extreme futures must not flatten."""
    usual = max(max(*fan.median, 2 * float(np.quantile(fan.upper, 0.75)), 2 * mark) for fan in each)
    highest = max(max(fan.high) for fan in each)
    return min(1e300, max(mark, usual if highest > 1.5 * usual > 0 else highest)) or 1


def stacked_fans(
    model: Model,
    title: str,
    t: Sequence[float],
    strips: Sequence[tuple[str, Fan]],
    top: float,
    mark: tuple[str, float] | None,
) -> str:
    """Named fans, one under another, each from zero to `top`. They share one plot, for speed."""
    keys = _fan_keys() + ([line_key(mark[0], **LIMIT)] if mark else [])
    canvas = time_canvas(model, title, keys, plot=STRIP_HEIGHT * len(strips))
    levels = [x for x in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, top) if 0 <= x <= top]
    height = top / (1 - NAME_SHARE)
    bases = height * np.arange(len(strips))[::-1]
    for base, (name, fan) in zip(bases, strips, strict=True):
        _draw_fan(canvas, t, fan, base, top)
        place = canvas.axes.get_yaxis_transform()
        canvas.axes.text(0.015, base + 1.05 * top, name, transform=place, size=6.5, weight="bold")
    canvas.axes.hlines(bases, 0, t[-1], color=MUTED, lw=0.5)
    if mark:
        canvas.axes.hlines(bases + mark[1], 0, t[-1], **LIMIT)
    shown = [0, levels[-1]]
    canvas.axes.set_yticks(np.add.outer(bases, shown).ravel(), [tick(x) for x in shown] * len(strips))
    canvas.axes.set(xlim=(0, t[-1]), ylim=(0, height * len(strips)))
    canvas.axes.grid(axis="y")
    return canvas.svg()


def _fan_keys() -> list[Key]:
    return [
        area_key(_("9 futures in 10"), OUTER, edgecolor="none"),
        area_key(_("Half of the futures"), INNER, edgecolor="none"),
        line_key(_("Median"), **MEDIAN),
    ]


def _draw_fan(canvas: Canvas, t: Sequence[float], fan: Fan, base: float = 0, top: float = np.inf) -> None:
    """Draw a fan. A single review has no width of its own, so it gets all the time up to it."""
    times = t if len(t) > 1 else [0, t[0]]
    low, lower, median, upper, high = (
        base + np.resize(line, len(times)).clip(max=top)
        for line in (fan.low, fan.lower, fan.median, fan.upper, fan.high)
    )
    canvas.axes.fill_between(times, low, high, color=OUTER, lw=0)
    canvas.axes.fill_between(times, lower, upper, color=INNER, lw=0)
    canvas.axes.plot(times, median, **MEDIAN)

"""Levels over time: trajectories, schedules, bands of draws and fan charts of random futures."""

from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.translation import gettext as _
from matplotlib.ticker import MaxNLocator

from fishery.reports import conditions, schedule, words
from fishery.reports.figures.canvas import GUIDE, Canvas, Key, area_key, line_key, series, time_canvas
from fishery.reports.palette import ACCENT, BAND, DANGER, MUTED, Style
from fishery.reports.rounding import tick
from models_core import Model, Result
from models_core.definition import Bands, Ensemble, Fan, Timeline, windows

HIDDEN_SHARE = 1e-3
SHADE = "#e6e1d3"
MAX_SHADED, MAX_JOINED = 30, 150
OUTER, INNER = "#d5e3ea", "#9dbdcc"
MEDIAN: Style = {"color": ACCENT, "lw": 1.2}
LIMIT: Style = {"color": DANGER, "lw": 0.8, "ls": (0, (4, 1.5))}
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
    """Every state over time. With a `floor`, the axis is logarithmic and reaches down to it."""
    model, courses = result.model, result.trajectory.states
    keys = [line_key(words.state_label(model, name), **_style(result, k)) for k, name in enumerate(courses)]
    changes = conditions.changes(result)
    spans = _spans(result)
    steps = sorted({c.start for c in changes if c.to is None and 0 < c.start < result.horizon})
    if spans:
        closed = all(schedule.closes(model, change) for change in changes if change.to)
        keys.append(area_key(_("Closure") if closed else _("Scheduled period"), SHADE, edgecolor="none"))
    keys += [line_key(_("A lasting change starts"), **GUIDE)] if steps else []
    title = words.in_unit(_("Level"), words.shared_unit(model))
    canvas = time_canvas(model, title, keys)
    top = min(1e300, max(max(course) for course in courses.values()))
    if floor:
        canvas.log_y()
        canvas.axes.set_ylim(max(floor, 1e-300) / 3, top * 3)
        canvas.axes.grid(axis="y")
    else:
        canvas.spanning(min(min(course) for course in courses.values()), top)
    whole = canvas.axes.get_xaxis_transform()
    if spans:
        canvas.axes.broken_barh(spans, (0, 1), transform=whole, color=SHADE, lw=0, zorder=0)
    for step in steps:
        canvas.axes.axvline(step, **GUIDE)
    canvas.axes.set_xlim(0, result.trajectory.t[-1] or result.horizon)
    for index, course in enumerate(courses.values()):
        canvas.axes.plot(result.trajectory.t, course, **_style(result, index))
    return canvas.svg()


def timeline(result: Result, course: Timeline, name: str, until: float) -> str:
    """A scheduled parameter over time."""
    canvas = time_canvas(result.model, words.axis(result.model, name), plot=64)
    count = max(1, int(np.searchsorted(course.t, until)))
    values, edges = course.values[name][:count], course.t[: count + 1]
    canvas.spanning(min(values), max(values))
    canvas.axes.set_xlim(0, until)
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
    canvas = time_canvas(result.model, words.axis(result.model, state), keys, plot=96)
    canvas.from_zero(min(1e300, max(*bands.high[state], *result.trajectory.states[state])))
    canvas.axes.set_xlim(0, result.horizon)
    canvas.axes.fill_between(bands.t, bands.low[state], bands.high[state], color=BAND, lw=0)
    canvas.axes.plot(bands.t, bands.median[state], **median)
    canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **own)
    return canvas.svg()


def overlay(results: Mapping[int, Result], state: str) -> str:
    """One state in several scenarios of one model, which are numbered from 1."""
    model = next(iter(results.values())).model
    keys = [
        line_key(words.fill(_("Scenario {number}"), number=index), **_style(result, index - 1))
        for index, result in results.items()
    ]
    canvas = time_canvas(model, words.axis(model, state), keys)
    levels = np.concatenate([result.trajectory.states[state] for result in results.values()])
    canvas.spanning(levels.min(), levels.max())
    canvas.axes.set_xlim(0, max(result.horizon for result in results.values()))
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
    canvas = time_canvas(model, words.axis(model, state), keys, plot=96)
    canvas.spanning(min(*fan.low, *course), max(*fan.high, *course))
    canvas.axes.set_xlim(0, result.horizon)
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

"""Populations over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fishery.reports import conditions, schedule, words
from fishery.reports.figures.canvas import GUIDE, Canvas, area_key, line_key, series
from models_core import Result
from models_core.definition import Bands, Timeline, windows

DEEP = 1e-3
SHADE = "#e6e1d3"
MOST_SHADED, MOST_JOINED = 30, 150


def hidden_depth(result: Result) -> float | None:
    """The lowest level of the states that last, if a plain axis would flatten it against zero."""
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
    hidden = lows and (min(lows) < DEEP * top or min(peaks, default=top) < top / 25)
    return min(lows + peaks) if hidden else None


def trajectory(result: Result, floor: float | None = None) -> str:
    """With a `floor`, on a logarithmic axis that reaches down to it."""
    model, courses = result.model, result.trajectory.states
    keys = [line_key(words.state(model, name), **_style(result, index)) for index, name in enumerate(courses)]
    changes = conditions.changes(result)
    spans, steps = (
        _spans(result),
        sorted({c.start for c in changes if c.to is None and 0 < c.start < result.horizon}),
    )
    if spans:
        closed = all(schedule.closes(model, change) for change in changes if change.to)
        keys.append(area_key(_("Closure") if closed else _("Scheduled period"), SHADE, edgecolor="none"))
    keys += [line_key(_("A lasting change starts"), **GUIDE)] if steps else []
    title = words.in_unit(_("Level"), words.shared_unit(model))
    canvas = Canvas(words.timed(model, _("Time")), title, keys)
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
    """A scheduled parameter."""
    canvas = Canvas(words.timed(result.model, _("Time")), words.axis(result.model, name), plot=64)
    count = max(1, int(np.searchsorted(course.t, until)))
    values, edges = course.values[name][:count], course.t[: count + 1]
    canvas.spanning(min(values), max(values))
    canvas.axes.set_xlim(0, until)
    canvas.axes.stairs(values, edges, baseline=None, zorder=3, lw=1.4, **series(0))
    return canvas.svg()


def band(result: Result, bands: Bands, state: str) -> str:
    own, median = series(0), series(1)
    keys = [
        line_key(_("This scenario"), **own),
        line_key(_("Median of the draws"), **median),
        area_key(_("9 draws in 10"), "#c9dbe3", edgecolor="none"),
    ]
    canvas = Canvas(words.timed(result.model, _("Time")), words.axis(result.model, state), keys, plot=96)
    canvas.from_zero(min(1e300, max(*bands.high[state], *result.trajectory.states[state])))
    canvas.axes.set_xlim(0, result.horizon)
    canvas.axes.fill_between(bands.t, bands.low[state], bands.high[state], color="#c9dbe3", lw=0)
    canvas.axes.plot(bands.t, bands.median[state], **median)
    canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **own)
    return canvas.svg()


def overlay(results: Mapping[int, Result], state: str) -> str:
    """One state of several scenarios of one model, by their numbers from 1."""
    model = next(iter(results.values())).model
    keys = [
        line_key(words.fill(_("Scenario {number}"), number=index), **_style(result, index - 1))
        for index, result in results.items()
    ]
    canvas = Canvas(words.timed(model, _("Time")), words.axis(model, state), keys)
    levels = np.concatenate([result.trajectory.states[state] for result in results.values()])
    canvas.spanning(levels.min(), levels.max())
    canvas.axes.set_xlim(0, max(result.horizon for result in results.values()))
    for index, result in results.items():
        canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **_style(result, index - 1))
    return canvas.svg()


def _style(result: Result, index: int) -> dict[str, Any]:
    """Discrete time has nothing between its steps: they are points, joined only while that guides the eye."""
    if not result.model.is_discrete:
        return series(index) | ({"lw": 0.7} if result.behaviour == "irregular" else {})
    few = len(result.trajectory.t) <= MOST_JOINED
    return series(index) | {
        "marker": "os^Dv"[index % 5],
        "ms": 2.4 if few else 1.8,
        "mew": 0,
        "lw": 0.5 * few,
    }


def _spans(result: Result) -> list[tuple[float, float]]:
    """The start and length of each window, unless they are too many to tell apart."""
    each = [windows(change, result.horizon) for change in conditions.changes(result) if change.to]
    spans = {(start, end - start) for rows in each for start, end in rows.tolist() if start < result.horizon}
    return sorted(spans) if len(spans) <= MOST_SHADED else []

"""Populations over time."""

from collections.abc import Mapping

import numpy as np
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, area_key, line_key, series
from models_core import Result
from models_core.definition.sections import Bands

DEEP = 1e-3


def hidden_depth(result: Result) -> float | None:
    """The lowest level of the states that last, if a plain axis would flatten it against zero."""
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
    keys = [line_key(words.state(model, name), **series(index)) for index, name in enumerate(courses)]
    title = words.in_unit(_("Level"), words.shared_unit(model))
    canvas = Canvas(words.timed(model, _("Time")), title, keys)
    top = min(1e300, max(max(course) for course in courses.values()))
    if floor:
        canvas.log_y()
        canvas.axes.set_ylim(max(floor, 1e-300) / 3, top * 3)
        canvas.axes.grid(axis="y")
    else:
        canvas.from_zero(top)
    canvas.axes.set_xlim(0, result.trajectory.t[-1] or result.horizon)
    for index, course in enumerate(courses.values()):
        canvas.axes.plot(result.trajectory.t, course, **series(index))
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
        line_key(words.fill(_("Scenario {number}"), number=index), **series(index - 1)) for index in results
    ]
    canvas = Canvas(words.timed(model, _("Time")), words.axis(model, state), keys)
    canvas.from_zero(min(1e300, max(np.max(result.trajectory.states[state]) for result in results.values())))
    canvas.axes.set_xlim(0, max(result.horizon for result in results.values()))
    for index, result in results.items():
        canvas.axes.plot(result.trajectory.t, result.trajectory.states[state], **series(index - 1))
    return canvas.svg()

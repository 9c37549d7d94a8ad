"""Figures of a discrete map, and of Newton's method."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgba

from fishery.reports import words
from fishery.reports.figures.canvas import GUIDE, START, Canvas, Key, area_key, line_key, line_keys, series
from fishery.reports.figures.phase import STABLE, UNSTABLE
from fishery.reports.palette import ACCENT, INK, Style, colour
from fishery.workbench.figures import common
from fishery.workbench.figures.common import floats
from models_core import Model
from models_core.workbench import Cycles, Diagram, EscapeTimes, NewtonSteps, Surface

STEPS: Style = {"color": series(1)["color"], "lw": 0.7}
_DENSITY = LinearSegmentedColormap.from_list("density", ["#5b8aa1", "#0a2c3c"]).with_extremes(bad="white")
_DIAGRAM_ROWS = 450


def graph(finding: Cycles, surface: Surface, label: str, period: int) -> str:
    """A map against the diagonal, with the points that return after `period` steps, and any orbit."""
    (name,), axis = finding.model.states, surface.x
    points = [
        (point, orbit.stability == "stable")
        for orbit in finding.orbits
        if period % len(orbit.points) == 0
        for point in orbit.points
    ]
    keys = [line_key(label, **series(0)), line_key(_("Diagonal"), **GUIDE)]
    keys += [line_key(_("Orbit"), **STEPS), line_key(_("Start"), **START)] if finding.course else []
    canvas = _square(finding.model, name, label, keys + _point_keys(points))
    x, y = axis.values(), floats(surface.values)[:, 0]
    canvas.axes.plot(x, x, **GUIDE)
    canvas.axes.plot(x, y.clip(*common.padded(axis, 10)), lw=1.3 if period < 5 else 0.5, **series(0))
    if finding.course:
        orbit = np.repeat(finding.course.states[name], 2).clip(*common.padded(axis, 1e3))
        canvas.axes.plot(orbit[:-1], orbit[1:], **STEPS)
        canvas.axes.plot(orbit[0], orbit[0], zorder=5, **START)
    common.mark_equilibria(canvas.axes, points if len(points) <= 64 else [], [name, name])
    canvas.axes.set(xlim=common.padded(axis), ylim=common.padded(axis))
    return canvas.svg()


def periods(finding: Cycles) -> str:
    """The periodic points of a map of one state, in a row for each period."""
    axis = finding.axes[0]
    points = [
        ({**point, "": len(orbit.points)}, orbit.stability == "stable")
        for orbit in finding.orbits
        for point in orbit.points
    ]
    most = finding.options["period"]
    canvas = _square(finding.model, axis.name, _("Period"), _point_keys(points))
    for stable, style in ((False, UNSTABLE), (True, STABLE)):
        chosen = [(point[axis.name], point[""]) for point, kind in points if kind == stable]
        canvas.axes.plot(*np.reshape(chosen, (-1, 2)).T, **style | {"ms": 4, "mew": 0.6})
    canvas.axes.set(xlim=common.padded(axis), ylim=(0.4, most + 0.6), yticks=range(1, most + 1))
    canvas.axes.grid(axis="y")
    return canvas.svg()


def orbits(finding: Cycles, names: list[str]) -> str:
    x, y = (next(axis for axis in finding.axes if axis.name == name) for name in names)
    shapes = dict(zip(sorted({len(orbit.points) for orbit in finding.orbits}), "osD^v<>phP", strict=False))
    styles = {
        k: {"marker": m, "ms": 4.5, "ls": "", "color": series(k - 1)["color"]} for k, m in shapes.items()
    }
    keys = [
        line_key(words.fill(_("Period {period}"), period=k), mfc="white", **style)
        for k, style in styles.items()
    ]
    canvas = common.plane(finding.model, x, y, keys)
    for orbit in finding.orbits:
        filled: Style = {} if orbit.stability == "stable" else {"mfc": "white"}
        levels = ([point[name] for point in orbit.points] for name in names)
        canvas.axes.plot(*levels, **styles[len(orbit.points)], **filled)
    return canvas.svg()


def orbit_diagram(finding: Diagram, name: str) -> str:
    along, columns = finding.along, finding.visited[name]
    canvas = _along(finding, words.axis(finding.model, name))
    low, high = common.axis_range(floats(level for column in columns for level in column), 0.02)
    counts = floats(np.histogram(column, _DIAGRAM_ROWS, (low, high))[0] for column in columns).T
    # A cycle's few levels are drawn as dark as a dense band, and two cells thick.
    shade = counts / np.maximum(1, counts.sum(axis=0))
    shade[1:] = np.maximum(shade[1:], shade[:-1] * (shade[:-1] > 0.03))
    image = np.ma.masked_equal(shade, 0)
    _image(canvas, image, (along.low, along.high, low, high), cmap=_DENSITY, vmin=0, vmax=0.06)
    return canvas.svg()


def exponents(finding: Diagram) -> str:
    canvas, values = _along(finding, _("Largest Lyapunov exponent")), floats(finding.exponents)
    canvas.zero_line()
    canvas.axes.plot(x := finding.along.values(), values, color=ACCENT, lw=0.7)
    canvas.axes.fill_between(x, 0, np.fmax(values, 0), color="#f0d9c9", lw=0)
    levels = np.append(values, 0)
    canvas.axes.set_ylim(common.axis_range(levels, 1)[0], common.axis_range(levels)[1])
    return canvas.svg()


def escape_times(finding: EscapeTimes) -> str:
    times, shades = finding.times.cells().T, colormaps["YlGnBu"]
    most = max(2, int(times.max()))
    pixels = shades(0.85 * np.log(times.clip(1)) / np.log(most))
    pixels[times == 0], pixels[times < 0] = to_rgba("black"), to_rgba(colour(None))
    entries = [
        (times == 0, _("Does not escape"), "black"),
        (times > 0, _("Escapes at once"), to_hex(shades(0.0))),
        (times > 1, words.fill(_("In {count} steps"), count=most), to_hex(shades(0.85))),
        (times < 0, _("No value"), colour(None)),
    ]
    keys = [area_key(text, shade) for cells, text, shade in entries if cells.any()]
    canvas = common.plane(finding.model, finding.x, finding.y, keys, margin=0)
    _image(canvas, pixels, (finding.x.low, finding.x.high, finding.y.low, finding.y.high))
    return canvas.svg()


def tangents(finding: NewtonSteps, surface: Surface, label: str) -> str:
    name = surface.x.name
    keys = [
        line_key(label, **series(0)),
        line_key(_("Newton's steps"), **STEPS),
        line_key(_("Start"), **START),
    ]
    canvas = Canvas(words.axis(finding.model, name), label, keys)
    x, heights = floats(s.state[name] for s in finding.steps), floats(s.residual for s in finding.steps)
    curve = floats(surface.values)[:, 0]
    canvas.zero_line()
    canvas.axes.plot(surface.x.values(), curve, **series(0))
    canvas.axes.plot(np.repeat(x, 2), np.c_[0 * x, heights].ravel(), marker="o", ms=2, **STEPS)
    canvas.axes.plot(x[0], 0, **START)
    ends = [*common.axis_range(curve, 5), 0, *heights]
    canvas.axes.set(xlim=common.padded(surface.x), ylim=common.axis_range(floats(ends)))
    return canvas.svg()


def residuals(finding: NewtonSteps) -> str:
    canvas = Canvas(_("Step"), _("Size of the residual"))
    sizes = np.abs(floats(step.residual for step in finding.steps))
    canvas.log_y()
    canvas.axes.plot(np.fmax(sizes, 1e-17), marker="o", ms=3, color=INK, lw=0.8)
    canvas.axes.locator_params("x", integer=True)
    return canvas.svg()


def _point_keys(points: common.Equilibria) -> list[Key]:
    kinds = {stable for _state, stable in points}
    return line_keys((True in kinds, _("Stable"), STABLE), (False in kinds, _("Not stable"), UNSTABLE))


def _along(finding: Diagram, label: str) -> Canvas:
    canvas = _square(finding.model, finding.along.name, label)
    canvas.axes.set_xlim(finding.along.low, finding.along.high)
    return canvas


def _square(model: Model, x: str, y_title: str, keys: Sequence[Key] = ()) -> Canvas:
    return Canvas(words.axis(model, x), y_title, keys, plot=common.SQUARE_HEIGHT)


def _image(canvas: Canvas, cells: Any, extent: tuple[float, float, float, float], **style: Any) -> None:
    """Draw an image cell for cell, so that it is as sharp on paper as the data allow."""
    canvas.axes.imshow(cells, origin="lower", extent=extent, aspect="auto", interpolation="none", **style)

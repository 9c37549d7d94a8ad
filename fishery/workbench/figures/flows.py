"""Solutions and random paths over time, and phase portraits on a line, on a plane and in space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from matplotlib.ticker import MaxNLocator

from fishery.reports import words
from fishery.reports.figures.canvas import START, Canvas, Key, area_key, line_key, series, time_canvas
from fishery.reports.figures.phase import equilibrium_keys, nullcline_key
from fishery.reports.palette import ACCENT, ARROW, INK, LINE, MUTED, Style
from fishery.reports.rounding import tick
from fishery.workbench.figures import common
from fishery.workbench.figures.common import Equilibria, floats
from models_core import Model
from models_core.dynamics import Floats
from models_core.workbench import RandomPaths, SolutionCurve, View

OTHER_PATH: Style = {"color": "#6f9db3", "lw": 0.7}
MEAN: Style = {"color": INK, "lw": 1.4, "zorder": 4}
RANDOM_PATH: Style = {"color": series(1)["color"], "lw": 0.4, "alpha": 0.8, "zorder": 3}
END: Style = {"marker": "o", "ms": 1.8, "mew": 0, "ls": "", "color": "#2f7fa3", "zorder": 3.5}
WIDE, NARROW, MAX_PATHS = "#d9e8ef", "#a9c9d8", 5


def over_time(model: Model, courses: Sequence[SolutionCurve], name: str) -> str:
    """One state over time. A solution that blows up leaves by the edge, rather than flatten the rest."""
    labels = [words.fill(_("Start {number}"), number=k + 1) for k in range(len(courses))]
    keys = [line_key(text, **series(k)) for k, text in enumerate(labels)] if courses[1:] else []
    canvas = time_canvas(model, words.axis(model, name), keys)
    seen = []
    for k, course in enumerate(courses):
        few_steps = model.is_discrete and len(course.t) < 300
        dots = {"marker": "o", "ms": 2.2, "lw": 0.6} if few_steps else {"lw": 0.9}
        canvas.axes.plot(course.t, levels := course.states[name], **series(k) | dots)
        if len(levels) == 1:
            canvas.axes.plot(0, levels[0], **START)
        shown = len(levels) if course.ending != "blow-up" else max(1, int(0.95 * len(levels)))
        seen += levels[:shown]
    canvas.spanning(min(seen), max(seen))
    return canvas.svg()


def phase_line(model: Model, view: View, points: Equilibria) -> str:
    (axis,) = view.axes
    label = _("Change in one step") if model.is_discrete else _("Rate of change")
    keys = [line_key(label, **series(0)), *equilibrium_keys([stable for _state, stable in points])]
    canvas = Canvas(words.axis(model, axis.name), label, keys)
    x, rate = floats(view.field.points[axis.name]), floats(view.field.rates[axis.name])
    low, high = common.axis_range(np.append(rate, [0] * 20), 2)
    canvas.zero_line()
    canvas.axes.plot(x, np.where(np.abs(rate) > 5 * (high - low), np.nan, rate), **series(0))
    for sign, marker in ((1, ">"), (-1, "<")):
        where = x[15::31][sign * rate[15::31] > 0]
        canvas.axes.plot(where, 0 * where, marker, ms=3.5, color=MUTED)
    common.mark_equilibria(canvas.axes, points, [axis.name, None])
    canvas.axes.set(xlim=common.padded(axis), ylim=(low, high))
    return canvas.svg()


def phase_plane(model: Model, view: View, courses: Sequence[SolutionCurve], points: Equilibria) -> str:
    x, y = view.axes
    styles: dict[str, Style] = {x.name: series(1) | {"lw": 1.1}, y.name: series(2) | {"lw": 1.3}}
    keys = _portrait_keys(points)
    keys += [nullcline_key(name, style) for name, style in styles.items() if view.nullclines[name]]
    canvas = common.plane(model, x, y, keys)
    places, directions = _arrows(view)
    canvas.axes.quiver(
        *places, *directions, angles="xy", scale_units="xy", scale=24, color=ARROW, width=0.004, pivot="mid"
    )
    for name, lines in view.nullclines.items():
        for curve in lines:
            canvas.axes.plot(*np.transpose(curve), zorder=4, **styles[name])
    _paths(canvas.axes, model, [_levels(course, [x.name, y.name]) for course in courses])
    common.mark_equilibria(canvas.axes, points, [x.name, y.name])
    return canvas.svg()


def phase_space(model: Model, view: View, courses: Sequence[SolutionCurve], points: Equilibria) -> str:
    canvas = Canvas("", "", _portrait_keys(points), plot=common.SQUARE_HEIGHT + 10)
    names = [axis.name for axis in view.axes]
    bottom = canvas.axes.get_position().y0 - 0.06
    for artist in (canvas.axes, *canvas.figure.texts):
        artist.remove()
    axes: Any = canvas.figure.add_axes((0, bottom, 0.94, 1 - bottom), projection="3d", computed_zorder=False)
    # Everything is drawn in a unit cube, where an arrow's head keeps its shape.
    low, size = floats([axis.low] for axis in view.axes), floats([axis.high - axis.low] for axis in view.axes)
    for drawn, axis in zip((axes.xaxis, axes.yaxis, axes.zaxis), view.axes, strict=True):
        levels = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(axis.low, axis.high)
        levels = [level for level in levels if axis.low <= level <= axis.high]
        drawn.set_ticks([axis.share(level) for level in levels], [tick(level) for level in levels])
        drawn.set_tick_params(pad=-2)
        drawn.set_label_text(axis.name[:20])
        drawn.labelpad = -5
        drawn.set_pane_color((1, 1, 1, 0))
        drawn.line.set_color(LINE)
    places, directions = _arrows(view)
    style = {"length": 0.08, "arrow_length_ratio": 0.45, "color": ARROW, "lw": 0.45, "pivot": "middle"}
    axes.quiver(*(0.1 + 0.8 * (places - low) / size), *(directions / size), **style)
    _paths(axes, model, [(_levels(course, names) - low) / size for course in courses], axlim_clip=True)
    shares = [({a.name: a.share(state[a.name]) for a in view.axes}, stable) for state, stable in points]
    inside = [point for point in shares if all(0 <= x <= 1 for x in point[0].values())]
    common.mark_equilibria(axes, inside, names)
    axes.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1))
    axes.set_box_aspect((1, 1, 0.9), zoom=1.03)
    axes.view_init(20, -55)
    return canvas.svg()


def spectrum(exponents: Sequence[float | None]) -> str:
    canvas, values = Canvas(_("Exponent"), _("Value"), plot=100), floats(exponents)
    canvas.axes.bar(np.arange(len(values)) + 1, values, 0.5, color=ACCENT)
    canvas.axes.set(xticks=np.arange(len(values)) + 1, xlim=(0.3, len(values) + 0.7))
    canvas.spanning(*common.axis_range(np.append(values, 0)))
    return canvas.svg()


def random_bands(finding: RandomPaths, name: str) -> str:
    band = finding.bands[name]
    keys = [line_key(_("Mean"), **MEAN), line_key(_("Some of the paths"), **RANDOM_PATH)]
    keys += [area_key(_("Half of the paths"), NARROW), area_key(_("Nine in ten"), WIDE)]
    canvas = time_canvas(finding.model, words.axis(finding.model, name), keys)
    quantiles = {share: floats(levels) for share, levels in band.quantiles.items()}
    for lower, upper, shade in (("5", "95", WIDE), ("25", "75", NARROW)):
        canvas.axes.fill_between(finding.t, quantiles[lower], quantiles[upper], color=shade, lw=0)
    for path in finding.paths[:MAX_PATHS]:
        canvas.axes.plot(path.t, path.states[name], **RANDOM_PATH)
    canvas.axes.plot(finding.t, floats(band.mean), **MEAN)
    low, high = common.axis_range(np.r_[quantiles["5"], quantiles["95"], _random_levels(finding, name)], 0.3)
    canvas.spanning(low if finding.model.is_real else 0, high)
    return canvas.svg()


def random_portrait(finding: RandomPaths, x: str, y: str) -> str:
    model = finding.model
    keys = [line_key(_("Mean"), **MEAN), line_key(_("Some of the paths"), **RANDOM_PATH)]
    keys += [line_key(_("Start"), **START), line_key(_("Where each path ends"), **END)]
    canvas = Canvas(words.axis(model, x), words.axis(model, y), keys, plot=common.SQUARE_HEIGHT)
    for path in finding.paths[:MAX_PATHS]:
        canvas.axes.plot(path.states[x], path.states[y], **RANDOM_PATH)
    canvas.axes.plot(floats(finding.final[x])[:1000], floats(finding.final[y])[:1000], **END)
    canvas.axes.plot(floats(finding.bands[x].mean), floats(finding.bands[y].mean), **MEAN)
    canvas.axes.plot(finding.initial[x], finding.initial[y], zorder=5, **START)
    xlim, ylim = (
        common.axis_range(
            np.r_[_random_levels(finding, name), common.axis_range(floats(finding.final[name]), 2)]
        )
        for name in (x, y)
    )
    canvas.axes.set(xlim=xlim, ylim=ylim)
    return canvas.svg()


def _random_levels(finding: RandomPaths, name: str) -> list[float]:
    """The levels of the paths that are drawn, short of any blow-up."""
    return [
        level
        for path in finding.paths[:MAX_PATHS]
        for level in path.states[name][: None if path.ending != "blow-up" else max(1, int(0.9 * len(path.t)))]
    ]


def _portrait_keys(points: Equilibria) -> list[Key]:
    stable = [stable for _state, stable in points]
    return [line_key(_("Path"), **series(0)), line_key(_("Start"), **START), *equilibrium_keys(stable)]


def _arrows(view: View) -> tuple[Floats, Floats]:
    """The places and directions of the arrows, all equally long in the picture."""
    places, rates = (floats(part.values()) for part in (view.field.points, view.field.rates))
    sizes = floats([axis.high - axis.low] for axis in view.axes)
    with np.errstate(all="ignore"):
        directions = rates / np.linalg.norm(rates / sizes, axis=0)
    known = np.isfinite(directions).all(axis=0)
    return places[:, known], directions[:, known]


def _levels(course: SolutionCurve, names: Sequence[str]) -> Floats:
    return floats(course.states[name] for name in names)


def _paths(axes: Any, model: Model, paths: Sequence[Floats], **more: Any) -> None:
    for k, levels in reversed(list(enumerate(paths))):
        style = OTHER_PATH if k else series(0) | {"lw": 0.4 if levels.shape[1] > 2000 else 1.1}
        style = style | ({"ls": "", "marker": "o", "ms": 1.8} if model.is_discrete else {})
        axes.plot(*levels, zorder=3, **style, **more)
        start = START | ({"ms": 3, "color": OTHER_PATH["color"]} if k else {})
        axes.plot(*levels[:, :1], zorder=5, **start, **more)

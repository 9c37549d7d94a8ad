"""Level curves of a function, and where another is above or below zero."""

from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.figures.canvas import Canvas, Key, area_key, line_key, series
from fishery.reports.figures.phase import STABLE
from fishery.reports.palette import ACCENT, MUTED, Style
from fishery.reports.rounding import number
from fishery.workbench.figures import common
from fishery.workbench.figures.common import floats
from models_core import Model
from models_core.workbench import Surface

COUNTEREXAMPLE: Style = {
    "marker": "X",
    "ms": 7,
    "mfc": "#b5541c",
    "mec": "white",
    "mew": 0.6,
    "ls": "",
    "zorder": 6,
}
EQUILIBRIUM = STABLE | {"mfc": MUTED, "mec": "white", "zorder": 5}
BELOW, ABOVE = "#cfe3ee", "#f3c9ac"

Point = Mapping[str, float]


def levels(
    model: Model, surface: Surface, label: str, centre: Point | None = None, failing: Sequence[Point] = ()
) -> str:
    keys = [line_key(_("Level curves"), color=ACCENT, lw=0.8)]
    canvas = _canvas(model, surface, label, keys, centre, failing)
    _contours(canvas, surface, ACCENT, 0.7)
    return canvas.svg()


def is_blank(surface: Surface) -> bool:
    """Whether a surface is everywhere without a value, or within rounding error of zero."""
    return not (np.abs(floats(surface.values)) > 1e-12).any()


def signs(model: Model, surface: Surface, label: str, centre: Point | None, failing: Sequence[Point]) -> str:
    values = floats(surface.values)
    # Values within rounding error of zero are drawn as zero.
    tiny = 1e-12 * max(1, float(np.median(np.abs(np.nan_to_num(values)))))
    entries = ((values < -tiny, _("Below zero"), BELOW), (values > tiny, _("Above zero"), ABOVE))
    keys = [area_key(text, shade) for cells, text, shade in entries if cells.any()]
    keys += [area_key(_("Zero"), "white")] if (np.abs(values) <= tiny).mean() > 0.1 else []
    canvas = _canvas(model, surface, label, keys, centre, failing)
    if surface.y:
        grid = (surface.x.values(), surface.y.values(), values.T.clip(-1e299, 1e299))
        canvas.axes.contourf(*grid, [-1e300, -tiny, tiny, 1e300], colors=[BELOW, "white", ABOVE])
    _contours(canvas, surface, MUTED, 0.35)
    return canvas.svg()


def _canvas(
    model: Model,
    surface: Surface,
    label: str,
    keys: list[Key],
    centre: Point | None,
    failing: Sequence[Point],
) -> Canvas:
    """A canvas with the equilibrium and the `failing` points marked and, on one axis, the function drawn."""
    x, y = surface.x, surface.y
    marked = [
        (_("Equilibrium"), EQUILIBRIUM, [centre] if centre else []),
        (_("Counterexample"), COUNTEREXAMPLE, failing),
    ]
    more = [line_key(text, **style) for text, style, points in marked if points]
    if y:
        canvas = common.plane(model, x, y, keys + more)
    else:
        canvas = Canvas(words.axis(model, x.name), label, more)
        canvas.axes.plot(x.values(), values := floats(surface.values)[:, 0], **series(0))
        canvas.spanning(*common.axis_range(values, 2))
    for _text, style, points in marked:
        for point in points:
            canvas.axes.plot(point[x.name], point[y.name] if y else 0, **style)
    return canvas


def _contours(canvas: Canvas, surface: Surface, colour: str, width: float) -> None:
    """Draw level curves, spread so that about as much of the picture lies between any two."""
    values = floats(surface.values)
    known = values[np.isfinite(values)]
    if surface.y and known.size and np.ptp(known) > 1e-7 * np.abs(known).max():
        heights = np.unique(np.percentile(known, [0.5, 2, *range(5, 100, 9), 98, 99.5]))
        grid = (surface.x.values(), surface.y.values(), values.T)
        curves = canvas.axes.contour(*grid, heights, colors=colour, linewidths=width, linestyles="solid")
        canvas.axes.clabel(curves, heights[2::3], fontsize=6, fmt=lambda value: number(value).text)

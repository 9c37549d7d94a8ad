"""Random paths: over time with their bands, and on a plane."""

import numpy as np
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.figures.canvas import START, Canvas, Style, area_key, line_key, series, time_canvas
from fishery.reports.palette import INK
from fishery.workbench.figures import common
from fishery.workbench.figures.common import floats
from models_core.workbench import RandomPaths

MEAN: Style = {"color": INK, "lw": 1.4, "zorder": 4}
PATH: Style = {"color": series(1)["color"], "lw": 0.4, "alpha": 0.8, "zorder": 3}
END: Style = {"marker": "o", "ms": 1.8, "mew": 0, "ls": "", "color": "#2f7fa3", "zorder": 3.5}
WIDE, NARROW, MAX_PATHS = "#d9e8ef", "#a9c9d8", 5


def bands(finding: RandomPaths, name: str) -> str:
    band = finding.bands[name]
    keys = [line_key(_("Mean"), **MEAN), line_key(_("Some of the paths"), **PATH)]
    keys += [area_key(_("Half of the paths"), NARROW), area_key(_("Nine in ten"), WIDE)]
    canvas = time_canvas(finding.model, words.axis(finding.model, name), keys)
    for lower, upper, shade in (("5", "95", WIDE), ("25", "75", NARROW)):
        canvas.axes.fill_between(
            finding.t, floats(band.quantiles[lower]), floats(band.quantiles[upper]), color=shade, lw=0
        )
    for path in finding.paths[:MAX_PATHS]:
        canvas.axes.plot(path.t, path.states[name], **PATH)
    canvas.axes.plot(finding.t, floats(band.mean), **MEAN)
    low, high = common.axis_range(
        np.r_[floats(band.quantiles["5"]), floats(band.quantiles["95"]), _levels(finding, name)], 0.3
    )
    canvas.spanning(low if finding.model.is_real else 0, high)
    return canvas.svg()


def portrait(finding: RandomPaths, x: str, y: str) -> str:
    model = finding.model
    keys = [line_key(_("Mean"), **MEAN), line_key(_("Some of the paths"), **PATH)]
    keys += [line_key(_("Start"), **START), line_key(_("Where each path ends"), **END)]
    canvas = Canvas(words.axis(model, x), words.axis(model, y), keys, plot=common.SQUARE_HEIGHT)
    for path in finding.paths[:MAX_PATHS]:
        canvas.axes.plot(path.states[x], path.states[y], **PATH)
    canvas.axes.plot(floats(finding.final[x])[:1000], floats(finding.final[y])[:1000], **END)
    canvas.axes.plot(floats(finding.bands[x].mean), floats(finding.bands[y].mean), **MEAN)
    canvas.axes.plot(finding.initial[x], finding.initial[y], zorder=5, **START)
    xlim, ylim = (
        common.axis_range(np.r_[_levels(finding, name), common.axis_range(floats(finding.final[name]), 2)])
        for name in (x, y)
    )
    canvas.axes.set(xlim=xlim, ylim=ylim)
    return canvas.svg()


def _levels(finding: RandomPaths, name: str) -> list[float]:
    """The levels of the paths that are drawn, short of any blow-up."""
    return [
        level
        for path in finding.paths[:MAX_PATHS]
        for level in path.states[name][: None if path.ending != "blow-up" else max(1, int(0.9 * len(path.t)))]
    ]

"""Yield curves, Kobe plots and the frontier between two fisheries."""

from django.utils.translation import gettext as _

from fishery.reports import catches, conditions, criteria, populations, words
from fishery.reports.figures.canvas import (
    ADVISED,
    GUIDE,
    PLOT_HEIGHT,
    PRESENT,
    START,
    Canvas,
    area_key,
    as_percent,
    line_key,
    series,
)
from fishery.reports.palette import INK, MUTED, WASH, Style
from models_core import Result
from models_core.definition import Kobe, Recommendation, ReferencePoints

PEAK: Style = {"marker": "^", "ms": 6, "mfc": "white", "mec": INK, "ls": ""}
SPECIES_LOST: Style = {"hatch": "\\\\\\\\", "edgecolor": "#b9c1c8", "linewidth": 0}


def yield_curve(result: Result, lever: str, points: ReferencePoints) -> str:
    model, curve, present = result.model, points.curve, conditions.present(result)[lever]
    keys = [line_key(_("Now"), **GUIDE), line_key(_("Greatest yield"), **PEAK)]
    lost = populations.loss(model, points.lost_at_loss)
    if points.F_loss is not None and lost:
        keys.append(area_key(words.capital(lost), "none", **SPECIES_LOST))
    if points.F_mey is not None:
        keys.append(line_key(_("Greatest profit"), **series(1)))
    canvas = Canvas(words.axis(model, lever), catches.axis(result, lever), keys)
    *amounts, msy = (catches.scale(result, lever) * one for one in (*curve.yields, points.msy or 0))
    canvas.from_zero(max([*amounts, msy]))
    low, high = min([*curve.values, present]), max([*curve.values, present])
    inverted = criteria.harder(result, lever) < 0
    if inverted:
        # The closed level can lie far past the last level that catches anything.
        catching = [value for value, amount in zip(curve.values, curve.yields, strict=True) if amount > 0]
        high = min(high, low + 1.25 * (max([*catching, present]) - low))
    elif points.F_crash:
        high = min(high, 1.25 * max(points.F_crash, present))
    canvas.axes.set_xlim(low, high if high > low else low + 1)
    canvas.axes.plot(curve.values, amounts, **series(0))
    if points.F_loss is not None and lost:
        canvas.axes.axvspan(points.F_loss, low if inverted else high, facecolor="none", **SPECIES_LOST)
    if points.F_mey is not None:
        canvas.axes.axvline(points.F_mey, **series(1) | {"lw": 1})
    canvas.axes.axvline(present, clip_on=False, **GUIDE)
    canvas.axes.plot(points.F_msy or 0, msy, clip_on=False, **PEAK)
    return canvas.svg()


def kobe(
    path: Kobe,
    *,
    healthy: bool = True,
    plot: float = PLOT_HEIGHT,
    percents: bool = False,
    margin: float = 1.15,
) -> str:
    """A Kobe plot. The quadrants have their customary colours, pale so as not to pass for regions.

    Unless `healthy`, the best quadrant is neither green nor called healthy. The axes are in `percents` or in
    multiples, and `margin` takes the x axis past the path, to leave room for that quadrant's name.
    """
    keys = [line_key(_("Start"), **START), line_key(_("End"), **PRESENT)]
    canvas = Canvas(
        _("Abundance relative to MSY (B/B_MSY)"), _("Harvest rate relative to MSY (F/F_MSY)"), keys, plot=plot
    )
    width, height = (
        max(2, past * min(1e100, max(values)))
        for past, values in ((margin, path.biomass), (1.15, path.pressure))
    )
    # Under a quota the harvest rate of a vanishing stock has no bound.
    height = min(1.15 * height, max(6, 1.5 * path.pressure[0]))
    for xs, ys, shade in (
        ((0, 1), (1, height), "#f6d9d4"),
        ((1, width), (1, height), "#fbe8cf"),
        ((0, 1), (0, 1), "#fbf6d3"),
        ((1, width), (0, 1), "#dceedd" if healthy else WASH),
    ):
        canvas.axes.fill_between(xs, *ys, color=shade, lw=0)
    canvas.axes.axhline(1, color=MUTED, lw=0.6)
    canvas.axes.axvline(1, color=MUTED, lw=0.6)
    note: Style = {"size": 6.5, "color": MUTED, "transform": canvas.axes.transAxes}
    canvas.axes.text(0.015, 0.98, _("Overfished, overfishing").replace(", ", ",\n"), va="top", **note)
    best = _("Healthy") if healthy else _("Not overfished, no overfishing").replace(", ", ",\n")
    canvas.axes.text(0.985, 0.02, best, ha="right", va="bottom", **note)
    canvas.axes.plot(path.biomass, path.pressure, **series(0))
    canvas.axes.plot(path.biomass[0], path.pressure[0], clip_on=False, **START)
    canvas.axes.plot(path.biomass[-1], min(height, path.pressure[-1]), clip_on=False, **PRESENT)
    canvas.axes.set(xlim=(0, width), ylim=(0, height))
    for axis in (canvas.axes.xaxis, canvas.axes.yaxis) if percents else ():
        as_percent(axis)
    return canvas.svg()


def frontier(result: Result, advice: Recommendation) -> str:
    x, y = advice.frontier[0].yields
    marks = [(_("Now"), result.yields, PRESENT)]
    if advice.status == "change":
        marks.append((criteria.advised_name(result), advice.option.yields, ADVISED))
    if advice.most_value:
        text = _("Most profit") if result.scenario.economics else _("Most catch")
        marks.append((text, advice.most_value.yields, PEAK))
    marks = [mark for mark in marks if None not in (mark[1].get(x), mark[1].get(y))]
    keys = [line_key(_("Frontier"), **series(0))]
    keys += [line_key(text, **style) for text, _yields, style in marks]
    canvas = Canvas(catches.axis(result, x), catches.axis(result, y), keys)
    across, up = catches.scale(result, x), catches.scale(result, y)
    points = sorted((across * point.yields[x], up * point.yields[y]) for point in advice.frontier)
    canvas.axes.plot(*zip(*points, strict=True), **series(0))
    for _text, yields, style in marks:
        canvas.axes.plot(across * (yields[x] or 0), up * (yields[y] or 0), clip_on=False, **style)
    canvas.from_zero(canvas.axes.get_ylim()[1])
    canvas.axes.set_xlim(left=0)
    return canvas.svg()

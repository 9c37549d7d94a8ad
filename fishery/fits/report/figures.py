"""The figures of a data series and of its fit, with their captions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.report.findings import stock_name
from fishery.reports import words
from fishery.reports.document import Figure, Section
from fishery.reports.figures.canvas import (
    GUIDE,
    MISSING,
    Canvas,
    Key,
    area_key,
    line_key,
    series,
    year_canvas,
)
from fishery.reports.figures.yields import kobe
from fishery.reports.palette import BAND, INK, Style
from fishery.reports.rounding import number
from fishery.reports.words import fill
from models_core import FitResult
from models_core.definition import Kobe
from models_core.fitting import Band, Fishery, Retrospective, Series

DOT: Style = {"marker": "o", "ms": 3, "color": INK, "ls": ""}
YearlyValues = Sequence[float | None]


def section(result: FitResult) -> Section:
    # An unusable fit must not draw its stock in the green corner of a Kobe plot.
    fisheries = [] if result.fatal_checks else result.fisheries.values()
    blocks = [*_indices(result), *_catch_residuals(result)]
    blocks += [*(one for fishery in fisheries for one in _history(result, fishery))]
    blocks += [*_retrospective(result), *_fishing(result.plan.series)]
    return Section("figures", _("The fit in pictures"), blocks)


def series_figures(series: Series) -> Iterator[Figure]:
    """The catches, efforts and indices of a series whose years are already in order and complete."""
    yield from _fishing(series)
    for name, values in series.indices.items():
        svg = _point_chart(series.years[0], values, name)
        yield Figure.of(_("Index of abundance"), _("It should rise and fall with the stock."), svg)


def _fishing(series: Series) -> Iterator[Figure]:
    kinds = {pgettext("fit", "Catch"): series.catches, pgettext("fit", "Effort"): series.efforts}
    for title, columns in kinds.items():
        for name, values in columns.items():
            unit = series.unit if columns is series.catches and f"({series.unit})" not in name else ""
            svg = _bar_chart(series.years[0], values, words.in_unit(name, words.read(unit)))
            yield Figure.of(title, _("As given, year by year."), svg)


def _indices(result: FitResult) -> Iterator[Figure]:
    series = result.plan.series
    for name, index in result.indices.items():
        svg = _band_chart(series.years[0], index.fitted, name, series.indices[name])
        caption = _("The line should run through the points. The band is the line's own uncertainty.")
        yield Figure.of(fill(_("Fit to “{name}”"), name=name), caption, svg)
        title = fill(_("Residuals of “{name}”"), name=name)
        if index.one_step_residuals:
            yield from _one_step_residuals(series.years[0], index.one_step_residuals, title)
        else:
            svg = _bar_chart(series.years[0], index.residuals, _("ln(observed / fitted)"))
            caption = _("Bars should fall above and below zero at random, not in long runs.")
            yield Figure.of(title, caption, svg)


def _catch_residuals(result: FitResult) -> Iterator[Figure]:
    first, title = result.plan.series.years[0], _("Residuals of the catches")
    yield from _one_step_residuals(first, result.catch_residuals, title)


def _one_step_residuals(first: int, residuals: YearlyValues, title: str) -> Iterator[Figure]:
    caption = _(
        "Each value less its prediction from the earlier ones (one step ahead). Bars should fall above and "
        "below zero at random, and seldom pass 2."
    )
    if any(residuals):
        yield Figure.of(title, caption, _bar_chart(first, residuals, _("Standard deviations")))


def _history(result: FitResult, fishery: Fishery) -> Iterator[Figure]:
    first, last = result.plan.series.years[0], result.present.year - 1
    stock, pressure = stock_name(result, [fishery.state]), fishery.pressure_history.value
    axis, marks = _("Abundance relative to MSY (B/B_MSY)"), {_("Size at MSY"): 1.0}
    svg = _band_chart(first, fishery.biomass_history, axis, marks=marks)
    caption = _("At the start of each year. Under the dotted line the stock is overfished.")
    yield Figure.of(fill(_("History: {stock}"), stock=stock), caption, svg)
    path = Kobe(t=list(range(first, last + 1)), biomass=fishery.biomass_history.value[:-1], pressure=pressure)
    caption = _("Abundance and harvest rate, year by year from {first} (square) to {last} (circle).")
    title = fill(_("Kobe plot: {stock}"), stock=stock)
    yield Figure.of(title, fill(caption, first=first, last=last), kobe(path))


def _retrospective(result: FitResult) -> Iterator[Figure]:
    for history in result.retrospective:
        stock = stock_name(result, history.states)
        axis = words.in_unit(stock, words.unit(result.model, history.states[0]))
        caption = _(
            "The fit, repeated without the last one to five years. Each point should lie near the thick "
            "line. Mohn's rho is {rho}."
        )
        caption = fill(caption, rho=number(round(history.rho, 2), 2))
        if result.plan.method == "state-space":
            caption = words.sentences(caption, _("Each repeat is scaled to the full fit's B_MSY."))
        svg = _retrospective_chart(result.plan.series.years[0], history, axis)
        yield Figure.of(fill(_("Retrospective: {stock}"), stock=stock), caption, svg)


def _year_canvas(first: int, count: int, title: str, keys: Sequence[Key] = ()) -> tuple[Canvas, np.ndarray]:
    return year_canvas(first, first + count - 1, title, keys, plot=104), first + np.arange(count)


def _numbers(values: YearlyValues) -> np.ndarray:
    return np.array(values, dtype=float)


def _bar_chart(first: int, values: YearlyValues, title: str) -> str:
    """Catches, efforts or residuals by year. A cross tells a year without a value from one of zero."""
    heights = _numbers(values)
    known = np.isfinite(heights)
    keys = [] if known.all() else [line_key(_("No data"), **MISSING)]
    canvas, years = _year_canvas(first, len(values), title, keys)
    canvas.spanning(heights[known].min(initial=0), heights[known].max(initial=0))
    canvas.axes.vlines(years[known], 0, heights[known], color=series(0)["color"], lw=min(8, 125 / len(years)))
    canvas.axes.plot(years[~known], 0 * years[~known], clip_on=False, **MISSING)
    return canvas.svg()


def _point_chart(first: int, values: YearlyValues, title: str) -> str:
    canvas, years = _year_canvas(first, len(values), title)
    canvas.from_zero(np.nanmax(_numbers(values)))
    canvas.axes.plot(years, _numbers(values), color=INK, lw=0.6)
    canvas.axes.plot(years, _numbers(values), **DOT)
    return canvas.svg()


def _band_chart(
    first: int, band: Band, title: str, observed: YearlyValues = (), marks: Mapping[str, float] = {}
) -> str:
    """An estimate with its interval, among the `observed` values or against the levels in `marks`."""
    keys = [line_key(_("Observed"), **DOT)] if observed else []
    keys += [line_key(_("Fitted"), **series(0)), *(line_key(text, **GUIDE) for text in marks)]
    keys += [area_key(_("90% interval"), BAND, edgecolor="none")] if band.low else []
    canvas, years = _year_canvas(first, len(band.value), title, keys)
    top = np.nanmax(_numbers([*band.value, *observed, *marks.values()]))
    canvas.from_zero(min(max([top, *band.high]), 2.5 * top))
    if band.low:
        canvas.axes.fill_between(years, band.low, band.high, color=BAND, lw=0)
    for level in marks.values():
        canvas.axes.axhline(level, **GUIDE)
    canvas.axes.plot(years, band.value, **series(0))
    canvas.axes.plot(years[: len(observed)], _numbers(observed), **DOT)
    return canvas.svg()


def _retrospective_chart(first: int, history: Retrospective, title: str) -> str:
    earlier: Style = {"color": series(1)["color"], "lw": 0.8, "marker": "o", "ms": 3}
    keys = [line_key(_("All the data"), **series(0)), line_key(_("Fewer years"), **earlier)]
    canvas, years = _year_canvas(first, len(history.full), title, keys)
    canvas.from_zero(min(max(map(max, [history.full, *history.peels])), 4 * max(history.full)))
    for peel in history.peels:
        canvas.axes.plot(years[: len(peel)], peel, markevery=[-1], **earlier)
    canvas.axes.plot(years, history.full, **series(0))
    return canvas.svg()

"""Series by year, with or without the fit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishery.reports.figures.canvas import GUIDE, Canvas, Key, area_key, line_key, series
from fishery.reports.palette import INK
from models_core.fitting import Band, Retrospective

SHADE = "#c9dbe3"
DOT: dict[str, Any] = {"marker": "o", "ms": 3, "color": INK, "ls": ""}
Values = Sequence[float | None]


def _by_year(first: int, count: int, title: str, keys: Sequence[Key] = ()) -> tuple[Canvas, np.ndarray]:
    canvas = Canvas(_("Year"), title, keys, plot=104)
    canvas.axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    canvas.axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _place: f"{year:.0f}"))
    canvas.axes.set_xlim(first - 0.8, first + count - 0.2)
    return canvas, first + np.arange(count)


def _numbers(values: Values) -> np.ndarray:
    return np.array(values, dtype=float)


def bars(first: int, values: Values, title: str) -> str:
    """Catches, efforts or residuals."""
    canvas, years = _by_year(first, len(values), title)
    heights = np.nan_to_num(_numbers(values))
    canvas.spanning(heights.min(), heights.max())
    canvas.axes.vlines(years, 0, heights, color=series(0)["color"], lw=min(8, 125 / len(years)))
    return canvas.svg()


def points(first: int, values: Values, title: str) -> str:
    canvas, years = _by_year(first, len(values), title)
    canvas.from_zero(np.nanmax(_numbers(values)))
    canvas.axes.plot(years, _numbers(values), color=INK, lw=0.6)
    canvas.axes.plot(years, _numbers(values), **DOT)
    return canvas.svg()


def fitted(first: int, band: Band, title: str, observed: Values = (), marks: Mapping[str, float] = {}) -> str:
    """An estimate with its interval, among the `observed` values or against the levels in `marks`."""
    keys = [line_key(_("Observed"), **DOT)] if observed else []
    keys += [line_key(_("Fitted"), **series(0)), *(line_key(text, **GUIDE) for text in marks)]
    keys += [area_key(_("90% interval"), SHADE, edgecolor="none")] if band.low else []
    canvas, years = _by_year(first, len(band.value), title, keys)
    top = np.nanmax(_numbers([*band.value, *observed, *marks.values()]))
    canvas.from_zero(min(max([top, *band.high]), 2.5 * top))
    if band.low:
        canvas.axes.fill_between(years, band.low, band.high, color=SHADE, lw=0)
    for level in marks.values():
        canvas.axes.axhline(level, **GUIDE)
    canvas.axes.plot(years, band.value, **series(0))
    canvas.axes.plot(years[: len(observed)], _numbers(observed), **DOT)
    return canvas.svg()


def peels(first: int, history: Retrospective, title: str) -> str:
    earlier: dict[str, Any] = {"color": series(1)["color"], "lw": 0.8, "marker": "o", "ms": 3}
    keys = [line_key(_("All the data"), **series(0)), line_key(_("Fewer years"), **earlier)]
    canvas, years = _by_year(first, len(history.full), title, keys)
    canvas.from_zero(min(max(map(max, [history.full, *history.peels])), 4 * max(history.full)))
    for peel in history.peels:
        canvas.axes.plot(years[: len(peel)], peel, markevery=[-1], **earlier)
    canvas.axes.plot(years, history.full, **series(0))
    return canvas.svg()

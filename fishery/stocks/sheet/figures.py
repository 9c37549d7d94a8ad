"""The stock over time: its catches, and its size and fishing if a model is usable, or else its indices."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.report.figures import MISSING
from fishery.reports import words
from fishery.reports.document import Figure, Section
from fishery.reports.figures.canvas import (
    GUIDE,
    Canvas,
    Key,
    area_key,
    as_percent,
    line_key,
    line_keys,
    series,
    year_canvas,
)
from fishery.reports.figures.yields import kobe
from fishery.reports.palette import ACCENT, BAND, DANGER, INK, LINE, Style
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts, status
from models_core import Advice
from models_core.definition import Kobe
from models_core.fitting import Band, Fishery

# Plots are this high, in points, so that four fit under the decision.
_HEIGHT = 76
# The outlook is drawn for so many years, or until the stock has rebuilt.
_YEARS_AHEAD = 10
# A legend names up to so many indices.
_NAMED_INDICES = 4
_CAUGHT: Style = {"facecolor": ACCENT, "edgecolor": "none"}
_ADVISED: Style = {"facecolor": "#e69f00", "edgecolor": INK, "linewidth": 0.6}
_ASSUMED: Style = {"facecolor": "white", "edgecolor": ACCENT, "linewidth": 0.6}
_AHEAD: Style = series(1) | {"color": ACCENT}
_LIMIT: Style = {"color": DANGER, "lw": 0.9, "ls": (0, (5, 1.2, 1, 1.2))}


def section(advice: Advice) -> Section:
    fishery = status.fishery_of(advice)
    others = _from_model(advice, fishery) if fishery else _indices(advice)
    return Section("history", _("The stock over time"), [*_catches(advice), *others])


def _catches(advice: Advice) -> Iterator[Figure]:
    given, fishery = advice.plan.series, status.fishery_of(advice)
    totals = zip(given.years, given.total_catch(list(given.catches)), strict=True)
    caught = {year: catch for year, catch in totals if catch is not None}
    bars = [
        (pgettext("advice", "Caught"), caught, _CAUGHT),
        (pgettext("advice", "Assumed"), {one.year: one.catch for one in advice.assumed}, _ASSUMED),
        (pgettext("advice", "Advised"), {one.year: one.catch for one in advice.catches}, _ADVISED),
    ]
    if not (bars := [bar for bar in bars if any(bar[1].values())]):
        return
    keys = [area_key(text, style["facecolor"], edgecolor=style["edgecolor"]) for text, _years, style in bars]
    unknown = [year for year in range(given.years[0], advice.last_catch.year) if year not in caught]
    keys += line_keys((fishery, pgettext("advice", "MSY"), GUIDE), (unknown, _("No data"), MISSING))
    title, msy = pgettext("advice", "Catch"), fishery.msy.value if fishery else 0
    top = max(msy, *(max(catches.values()) for _text, catches, _style in bars))
    axis, scale = words.in_unit(title, amounts.unit(advice)), 1e6 if 1e6 <= top < 1e12 else 1
    axis = fill(_("{axis}, in millions"), axis=axis) if scale > 1 else axis
    last = max([given.years[-1], *(one.year for one in advice.catches)])
    canvas = year_canvas(given.years[0], last, axis, keys if keys[1:] else [], plot=_HEIGHT)
    for _text, catches, style in bars:
        canvas.axes.bar(list(catches), np.array([*catches.values()]) / scale, 0.72, **style)
    canvas.axes.plot(unknown, [0] * len(unknown), clip_on=False, **MISSING)
    caption = _("As given, year by year.")
    if fishery:
        canvas.axes.axhline(msy / scale, **GUIDE)
        caption = _("The maximum sustainable yield (MSY) is about {catch} a year.")
        caption = fill(caption, catch=amounts.with_unit(advice, float(f"{msy:.3g}")))
    canvas.from_zero(top / scale)
    yield Figure.of(title, caption, canvas.svg())


def _from_model(advice: Advice, fishery: Fishery) -> Iterator[Figure]:
    last, pressure = advice.last_catch.year, fishery.pressure_history
    first = last + 1 - len(pressure.value)
    caption = _("At the start of each year. Under B_MSY the stock is overfished.")
    yield Figure.of(pgettext("advice", "Stock"), caption, _biomass(advice, fishery, first))
    keys = [_band_key(), line_key(_("F_MSY"), **GUIDE)]
    canvas = year_canvas(first, last, _("Fishing mortality (F/F_MSY)"), keys, plot=_HEIGHT)
    _draw_against_msy(canvas, (first, pressure, series(0), BAND))
    yield Figure.of(pgettext("advice", "Fishing"), _("Above F_MSY there is overfishing."), canvas.svg())
    path = Kobe(
        t=[*range(first, last + 1)], biomass=fishery.biomass_history.value[:-1], pressure=pressure.value
    )
    # The best quadrant is not green if part of it is under the limit.
    is_green = advice.status is not None and advice.status.limit <= 1
    caption = fill(_("Year by year, from {first} to {last}."), first=first, last=last)
    yield Figure.of(
        _("Kobe plot"), caption, kobe(path, healthy=is_green, plot=_HEIGHT, percents=True, margin=1.45)
    )


def _biomass(advice: Advice, fishery: Fishery, first: int) -> str:
    limit = advice.status.limit if advice.status else 0
    bands = [(first, fishery.biomass_history, series(0), BAND)]
    if path := advice.rebuilding:
        count = 1 + max(_YEARS_AHEAD, (path.year or 0) - advice.year)
        ahead = Band(**{name: values[:count] for name, values in path.biomass})
        bands.append((advice.year, ahead, _AHEAD, LINE))
    keys = line_keys((path, _("Under the rule"), _AHEAD), (True, _("B_MSY"), GUIDE))
    keys = [_band_key(), *keys, *line_keys((limit, pgettext("advice", "Limit"), _LIMIT))]
    last = bands[-1][0] + len(bands[-1][1].value) - 1
    canvas = year_canvas(first, last, _("Size of the stock (B/B_MSY)"), keys, plot=_HEIGHT)
    _draw_against_msy(canvas, *bands)
    if path and advice.assumed:
        # The years of the assumed catch have no estimate of their own.
        ends = [fishery.biomass_history.value[-1], path.biomass.value[0]]
        canvas.axes.plot([advice.assumed[0].year, advice.year], ends, color=ACCENT, lw=0.5)
    if limit:
        canvas.axes.axhline(limit, **_LIMIT)
    return canvas.svg()


def _band_key() -> Key:
    return area_key(_("90% interval"), BAND, edgecolor="none")


def _draw_against_msy(canvas: Canvas, *bands: tuple[int, Band, Style, str]) -> None:
    """Draw each band from its first year, with its line's style and its shade, and a guide at 100%."""
    for first, band, style, shade in bands:
        years = first + np.arange(len(band.value))
        canvas.axes.fill_between(years, band.low, band.high, color=shade, lw=0)
        canvas.axes.plot(years, band.value, **style)
    canvas.axes.axhline(1, **GUIDE)
    top = max(1.1, *(max(band.value) for _first, band, *_style in bands))
    canvas.from_zero(min(max(top, *(max(band.high) for _first, band, *_style in bands)), max(2.5, 1.6 * top)))
    as_percent(canvas.axes.yaxis)


def _indices(advice: Advice) -> Iterator[Figure]:
    """The indices that the advice follows or, without a figure, all that were given."""
    given = advice.plan.series.regularized()
    names = advice.trend.indices if advice.trend else [name for name, x in given.indices.items() if any(x)]
    if not names:
        return
    is_alone = len(names) == 1
    named = names if 1 < len(names) <= _NAMED_INDICES else []
    keys = [line_key(words.read(name), **series(place)) for place, name in enumerate(named)]
    axis = words.read(names[0]) if is_alone else _("Each index as a multiple of its mean")
    canvas, top = year_canvas(given.years[0], given.years[-1], axis, keys, plot=_HEIGHT), 0.0
    for place, name in enumerate(names):
        years, values = np.array(
            [pair for pair in zip(given.years, given.indices[name], strict=True) if pair[1]]
        ).T
        values = values if is_alone else values / values.mean()
        canvas.axes.plot(years, values, marker="o", ms=2.2, lw=0.9, **series(place))
        top = max(top, values.max())
    canvas.from_zero(top)
    caption = _("The advice follows its latest values.") if advice.trend else _("As given, year by year.")
    yield Figure.of(_("Index of abundance"), caption, canvas.svg())

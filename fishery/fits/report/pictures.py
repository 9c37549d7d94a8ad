"""The figures of a series and of its fit, with their captions."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.report import figures
from fishery.fits.report.findings import stock_name
from fishery.reports import words
from fishery.reports.document import Figure, Section
from fishery.reports.figures.yields import kobe
from fishery.reports.rounding import number
from fishery.reports.words import fill
from models_core import FitResult
from models_core.definition import Kobe
from models_core.fitting import Fishery, Series


def section(result: FitResult) -> Section:
    blocks = [*_indices(result), *(one for f in result.fisheries.values() for one in _history(result, f))]
    blocks += [*_retrospective(result), *fishing(result.plan.series)]
    return Section("figures", _("The fit in pictures"), blocks)


def of_series(series: Series) -> Iterator[Figure]:
    """The series must be tidy."""
    yield from fishing(series)
    for name, values in series.indices.items():
        svg = figures.points(series.years[0], values, name)
        yield _figure(_("Index of abundance"), _("It should rise and fall with the stock."), svg)


def fishing(series: Series) -> Iterator[Figure]:
    for title, columns in (
        (pgettext("fit", "Catch"), series.catches),
        (pgettext("fit", "Effort"), series.efforts),
    ):
        for name, values in columns.items():
            yield _figure(title, _("As given, year by year."), figures.bars(series.years[0], values, name))


def _figure(title: str, caption: str, svg: str) -> Figure:
    return Figure(title, caption, f"{title}. {caption}", svg)


def _indices(result: FitResult) -> Iterator[Figure]:
    series = result.plan.series
    for name, index in result.indices.items():
        svg = figures.fitted(series.years[0], index.fitted, name, series.indices[name])
        caption = _("The line should run through the points. The band is the line's own uncertainty.")
        yield _figure(fill(_("Fit to “{name}”"), name=name), caption, svg)
        svg = figures.bars(series.years[0], index.residuals, _("ln(observed / fitted)"))
        caption = _("Bars should fall above and below zero at random, not in long runs.")
        yield _figure(fill(_("Residuals of “{name}”"), name=name), caption, svg)


def _history(result: FitResult, fishery: Fishery) -> Iterator[Figure]:
    first, last = result.plan.series.years[0], result.present.year - 1
    stock, pressure = stock_name(result, [fishery.state]), fishery.pressure_history.value
    axis, marks = _("Abundance relative to MSY (B/B_MSY)"), {_("Size at MSY"): 1.0}
    svg = figures.fitted(first, fishery.biomass_history, axis, marks=marks)
    caption = _("At the start of each year. Under the dotted line the stock is overfished.")
    yield _figure(fill(_("History: {stock}"), stock=stock), caption, svg)
    path = Kobe(t=list(range(first, last + 1)), biomass=fishery.biomass_history.value[:-1], pressure=pressure)
    caption = _("Abundance and harvest rate, year by year from {first} (square) to {last} (circle).")
    yield _figure(
        fill(_("Kobe plot: {stock}"), stock=stock), fill(caption, first=first, last=last), kobe(path)
    )


def _retrospective(result: FitResult) -> Iterator[Figure]:
    for history in result.retrospective:
        stock = stock_name(result, history.states)
        axis = words.in_unit(stock, words.unit(result.model, history.states[0]))
        caption = _(
            "The fit, repeated without the last one to five years. Each point should lie near the thick "
            "line. Mohn's rho is {rho}."
        )
        yield _figure(
            fill(_("Retrospective: {stock}"), stock=stock),
            fill(caption, rho=number(round(history.rho, 2), 2)),
            figures.peels(result.plan.series.years[0], history, axis),
        )

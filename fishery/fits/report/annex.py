"""The annex of a fit's report: the model, the method and the data, enough to repeat the fit."""

from collections.abc import Iterator
from itertools import zip_longest

from django.utils.translation import gettext as _

from fishery.fits.report.findings import stock_name
from fishery.reports.document import Block, Bullets, Cell, Equations, Heading, Section, Table
from fishery.reports.formulas import equations
from fishery.reports.rounding import exact, given, number, optional, percent
from fishery.reports.words import fill, read
from models_core import FitResult, Series

MAX_COLUMNS = 6


def section(result: FitResult) -> Section:
    blocks: list[Block] = [
        Heading(_("Model")),
        Equations(list(equations(result.model))),
        Bullets(list(_links_to_data(result))),
        _estimated(result),
        *_held(result),
        Heading(_("Method")),
        Bullets(list(_method(result))),
        *how_read(result.plan.series),
        *_by_year(_("Data"), result, _data(result)),
        *_by_year(_("Fitted values"), result, _fitted_values(result)),
    ]
    return Section("annex", _("Annex"), blocks, annex=True)


def how_read(series: Series) -> Iterator[Block]:
    """What was used as what, for a series that was read from tables."""
    if series.reading:
        yield Heading(_("How the data were read"))
        yield Bullets([read(line) for line in series.reading])


def _links_to_data(result: FitResult) -> Iterator[str]:
    for name, index in result.indices.items():
        text = _("“{name}” is proportional to this at the start of each year: {stock}.")
        yield fill(text, name=name, stock=stock_name(result, index.observes))
    if result.plan.scenario is None:
        yield _("Each year H is zero, and F is the catch divided by B.")
    for lever, drive in result.plan.drives.items():
        if drive.column in result.plan.series.catches:
            text = _("Each year, {lever} is set so that it takes the catch in “{name}”, times {factor}.")
        else:
            text = _("Each year, {lever} exceeds its level without fishing by “{name}”, times {factor}.")
        factor = given(drive.factor) if drive.factor else f"factor({lever})"
        yield fill(text, lever=lever, name=drive.column, factor=factor)


def _estimated(result: FitResult) -> Table:
    rows: list[list[Cell]] = []
    for name, estimate in result.estimates.items():
        if estimate.bounds:
            prior = result.plan.priors.get(name)
            belief = [given(prior.median), percent(prior.cv)] if prior else [None, None]
            rows.append([name, number(estimate.value, 6), *map(number, estimate.bounds), *belief])
    header = [_("Parameter"), _("Estimate"), _("Least allowed"), _("Most allowed")]
    header += [_("Prior median"), _("Prior CV")]
    return Table(_("What was estimated"), header, rows).trimmed()


def _held(result: FitResult) -> Iterator[Table]:
    rows: list[list[Cell]] = [[name, exact(value)] for name, value in result.held.items()]
    if rows:
        yield Table(_("What was held"), [_("Parameter"), _("Value")], rows)


def _method(result: FitResult) -> Iterator[str]:
    text = _(
        "Maximum likelihood from {starts} starts, with a lognormal error for each index and none in the "
        "dynamics or the catches. The negative log-likelihood of the log residuals is {nll}."
    )
    yield fill(text, starts=result.starts, nll=number(result.nll, 7))
    if result.plan.priors:
        yield _("The lognormal priors enter the fit, but not that figure.")
    text = _(
        "Intervals come from {count} refits to simulated indices, with the seed {seed}. They allow for the "
        "estimated error and catchability, and assume that the model is right."
    )
    yield fill(text, count=given(result.refits), seed=result.plan.seed)
    yield fill(_("Computed with {software}."), software=result.software)


def _data(result: FitResult) -> list[tuple[str, list[Cell]]]:
    series = result.plan.series
    return [
        (name, [None if value is None else exact(value) for value in values])
        for name, values in (series.catches | series.efforts | series.indices).items()
    ]


def _fitted_values(result: FitResult) -> list[tuple[str, list[Cell]]]:
    columns = [(name, band.value) for name, band in (result.states | result.levers).items()]
    for lever, fishery in result.fisheries.items():
        whose = f" ({lever})" if len(result.fisheries) > 1 else ""
        columns.append((_("B/B_MSY") + whose, fishery.biomass_history.value))
        columns.append((_("F/F_MSY") + whose, fishery.pressure_history.value))
    return [(name, [optional(value) for value in values]) for name, values in columns]


def _by_year(title: str, result: FitResult, columns: list[tuple[str, list[Cell]]]) -> Iterator[Table]:
    for start in range(0, len(columns), MAX_COLUMNS):
        names, values = zip(*columns[start : start + MAX_COLUMNS], strict=True)
        lines = enumerate(zip_longest(*values), result.plan.series.years[0])
        yield Table(title, [_("Year"), *names], [[str(year), *cells] for year, cells in lines])

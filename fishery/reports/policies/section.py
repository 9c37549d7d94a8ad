"""The policies in full: what each is, the trade-off, the measures and the fan charts."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from fishery.reports import calendar, populations, words
from fishery.reports.document import Block, Bullets, Cell, Figure, Heading, Section, Table, captioned
from fishery.reports.figures import time_series, tradeoffs
from fishery.reports.policies import measures, naming
from fishery.reports.policies.conclusion import who_meets_the_limit
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Evaluation, Fan

MAX_STRIPS = 6


def policies(result: Result) -> Section:
    blocks = list(_blocks(result, result.evaluation)) if result.evaluation else []
    return Section("policies", _("Policies"), blocks)


def _blocks(result: Result, evaluation: Evaluation) -> Iterator[Block]:
    yield _descriptions(result, evaluation)
    yield from _tradeoffs(result, evaluation)
    yield Heading(_("Measures"))
    yield from measures.floor_tables(result, evaluation)
    for lever in evaluation.stocks:
        yield from measures.stock_tables(result, evaluation, lever)
    yield Bullets(list(measures.definitions(evaluation)))
    yield Heading(_("The range of futures"))
    yield from _fans(result, evaluation)


def _descriptions(result: Result, evaluation: Evaluation) -> Table:
    defined = result.scenario.evaluation.policies if result.scenario.evaluation else []
    rows: list[list[Cell]] = [
        [name, naming.description(result, policy, performance)]
        for name, policy, performance in zip(
            naming.numbered(evaluation), defined, evaluation.policies, strict=True
        )
    ]
    note = fill(_("Time between reviews: {time}."), time=calendar.span(result.model, evaluation.review))
    return Table(_("What each policy does"), [_("Policy"), _("Description")], rows, note)


def _tradeoffs(result: Result, evaluation: Evaluation) -> Iterator[Figure]:
    model, names = result.model, naming.numbered(evaluation, 48)
    for lever, stock in evaluation.stocks.items():
        title = fill(_("Yield against risk: {stock}"), stock=words.label(model, stock.state))
        caption = _("Each number is a policy. Higher and further left is better; the bars are 95% intervals.")
        alt = words.sentences(f"{title}.", who_meets_the_limit(evaluation))
        yield Figure(title, caption, alt, tradeoffs.yield_and_risk(model, evaluation, lever))
    for key in evaluation.floors:
        if any(one.falls[key].probability.value for one in evaluation.policies):
            title = fill(_("When it falls: {species}"), species=populations.species_label(model, key))
            caption = _("The probability of having fallen under the floor by each time.")
            yield captioned(title, caption, tradeoffs.cumulative_risk(model, evaluation, key, names))


def _fans(result: Result, evaluation: Evaluation) -> Iterator[Figure]:
    model, tested, names = result.model, evaluation.policies, naming.numbered(evaluation, 44)

    def charts(
        title: str, unit: str, t: Sequence[float], each: Sequence[Fan], mark: tuple[str, float] | None = None
    ) -> Iterator[Figure]:
        strips, top = (
            list(zip(names, each, strict=True)),
            time_series.common_top(each, mark[1] if mark else 0),
        )
        caption = words.sentences(
            _("One strip a policy, all on the same scale."),
            _("The highest futures run off the top.") if any(max(fan.high) > top for fan in each) else "",
        )
        for start in range(0, len(strips), MAX_STRIPS):
            svg = time_series.stacked_fans(
                model, words.in_unit(title, unit), t, strips[start : start + MAX_STRIPS], top, mark
            )
            yield Figure(title, caption, words.sentences(_("Fan chart."), f"{title}.", caption), svg)

    for key in tested[0].fans:
        floor = (_("Floor"), evaluation.floors[key]) if key in evaluation.floors else None
        unit = words.unit(model, model.members[key][0])
        yield from charts(
            populations.species_label(model, key),
            unit,
            evaluation.t,
            [one.fans[key] for one in tested],
            floor,
        )
    for lever, stock in evaluation.stocks.items():
        title, unit = words.yield_name(model, stock.state), words.yield_unit(model, stock.state)
        yield from charts(title, unit, evaluation.reviews, [one.stocks[lever].yield_fan for one in tested])
    for lever, stock in evaluation.stocks.items():
        if statuses := [fan for one in tested if (fan := one.stocks[lever].status_fan)]:
            title = fill(_("B/B_MSY: {stock}"), stock=words.label(model, stock.state))
            yield from charts(title, "", evaluation.reviews, statuses, (_("B_MSY"), 1))

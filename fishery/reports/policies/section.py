"""The Policies section: what each is, the trade-off, every measure with its error, and fan charts."""

import math
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from fishery.reports import calendar, populations, words
from fishery.reports.document import Block, Bullets, Cell, Figure, Heading, Section, Table
from fishery.reports.figures import risks, time_series
from fishery.reports.policies import naming
from fishery.reports.policies.conclusion import who_meets_the_limit
from fishery.reports.rounding import DOWN, UP, chance, given, number, optional, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Catches, Evaluation, Fan, Measure, Performance

MAX_STRIPS = 6
MAX_SIDE_BY_SIDE = 5

# A policy's column holds the value and the error of each measure, by name.
Column = dict[str, tuple[Cell, Cell]]
_NOTHING = (None, None)


def policies(result: Result) -> Section:
    blocks = list(_blocks(result, result.evaluation)) if result.evaluation else []
    return Section("policies", _("Policies"), blocks)


def _blocks(result: Result, evaluation: Evaluation) -> Iterator[Block]:
    yield _descriptions(result, evaluation)
    yield from _tradeoffs(result, evaluation)
    yield Heading(_("Measures"))
    yield from _floor_tables(result, evaluation)
    for lever in evaluation.stocks:
        yield from stock_tables(result, evaluation, lever)
    yield Bullets(list(_definitions(evaluation)))
    yield Heading(_("The range of futures"))
    yield from _fans(result, evaluation)


def _descriptions(result: Result, evaluation: Evaluation) -> Table:
    defined = result.scenario.evaluation.policies if result.scenario.evaluation else []
    each = zip(naming.numbered(evaluation), defined, evaluation.policies, strict=True)
    rows = [[name, naming.description(result, policy, performance)] for name, policy, performance in each]
    note = fill(_("Time between reviews: {time}."), time=calendar.span(result.model, evaluation.review))
    return Table(_("What each policy does"), [_("Policy"), _("Description")], rows, note)


def _tradeoffs(result: Result, evaluation: Evaluation) -> Iterator[Figure]:
    model, names = result.model, naming.numbered(evaluation, 48)
    for lever, stock in evaluation.stocks.items():
        title = fill(_("Yield against risk: {stock}"), stock=words.label(model, stock.state))
        caption = _("Each number is a policy. Higher and further left is better; the bars are 95% intervals.")
        alt = words.sentences(f"{title}.", who_meets_the_limit(evaluation))
        yield Figure(title, caption, alt, risks.yield_and_risk(model, evaluation, lever))
    for key in evaluation.floors:
        if any(one.falls[key].probability.value for one in evaluation.policies):
            title = fill(_("When it falls: {species}"), species=populations.species_label(model, key))
            caption = _("The probability of having fallen under the floor by each time.")
            yield Figure.of(title, caption, risks.cumulative_risk(model, evaluation, key, names))


def _fans(result: Result, evaluation: Evaluation) -> Iterator[Figure]:
    model, tested, names = result.model, evaluation.policies, naming.numbered(evaluation, 44)

    def charts(
        title: str, unit: str, t: Sequence[float], each: Sequence[Fan], mark: tuple[str, float] | None = None
    ) -> Iterator[Figure]:
        strips = list(zip(names, each, strict=True))
        top = time_series.common_top(each, mark[1] if mark else 0)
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
        title, unit = populations.species_label(model, key), words.unit(model, model.members[key][0])
        yield from charts(title, unit, evaluation.t, [one.fans[key] for one in tested], floor)
    for lever, stock in evaluation.stocks.items():
        title, unit = words.yield_name(model, stock.state), words.yield_unit(model, stock.state)
        yield from charts(title, unit, evaluation.reviews, [one.stocks[lever].yield_fan for one in tested])
    for lever, stock in evaluation.stocks.items():
        if statuses := [fan for one in tested if (fan := one.stocks[lever].status_fan)]:
            title = fill(_("B/B_MSY: {stock}"), stock=words.label(model, stock.state))
            yield from charts(title, "", evaluation.reviews, statuses, (_("B_MSY"), 1))


def _floor_tables(result: Result, evaluation: Evaluation) -> Iterator[Table]:
    columns = [_falls(result, one) for one in evaluation.policies]
    note = words.sentences(naming.floors(result, evaluation), *naming.unavoidable(result, evaluation))
    return _tables(evaluation, _("Falling under a floor"), columns, note)


def stock_tables(result: Result, evaluation: Evaluation, lever: str) -> Iterator[Table]:
    """The measures of each policy for the stock that a lever fishes."""
    model, stock = result.model, evaluation.stocks[lever]
    columns = [_catches(one.stocks[lever], stock.judged) for one in evaluation.policies]
    notes = [fill(_("Yields: {units}."), units=words.yield_unit(model, stock.state))]
    if marks := stock.benchmarks:
        template = _("At the scenario's own values, MSY is {msy}, B_MSY is {B} and F_MSY is {F}.")
        notes.append(fill(template, msy=number(marks.msy), B=number(marks.B_msy), F=number(marks.F_msy)))
    if stock.judged < evaluation.futures:
        template = _("Measures against MSY count only the futures that have one: {count} of {total}.")
        notes.append(fill(template, count=given(stock.judged), total=given(evaluation.futures)))
    title = fill(_("Status and yield: {stock}"), stock=words.label(model, stock.state))
    return _tables(evaluation, title, columns, words.sentences(*notes))


def _definitions(evaluation: Evaluation) -> Iterator[str]:
    yield _(
        "± is the sampling error (one standard error), in the units of its measure. More futures narrow it. "
        "It does not allow for the model being wrong."
    )
    yield _(
        "Risk is the share of the futures in which any species falls under its floor at some moment. The "
        "time of the first fall counts only the futures with one; 9 in 10 of those lie between early and "
        "late."
    )
    if any(stock.judged for stock in evaluation.stocks.values()):
        yield _(
            "B is the fished stock and F its harvest rate, the catch per unit of stock. B_MSY and F_MSY are "
            "those that give the maximum sustainable yield (MSY), worked out for each future."
        )
        yield _(
            "“Always” is the probability that it holds at every review, and “in a review” that it holds in "
            "one picked at random. The green Kobe quadrant has B above B_MSY and F no higher than F_MSY."
        )
    if evaluation.stocks:
        yield _(
            "Variation is the mean change in yield from one year to the next, as a share of the mean yield. "
            "A review is closed when no fishing is allowed in it; time closed also counts closed seasons."
        )


def _tables(evaluation: Evaluation, title: str, columns: Sequence[Column], note: str) -> Iterator[Table]:
    """Tables with a row for each measure. Many policies are shared evenly among several tables."""
    names = naming.numbered(evaluation, 30)
    measures = [name for name in columns[0] if any(column[name] != _NOTHING for column in columns)]
    size = math.ceil(len(columns) / math.ceil(len(columns) / MAX_SIDE_BY_SIDE))
    for start in range(0, len(columns), size):
        some = slice(start, start + size)
        header = [_("Measure"), *(text for name in names[some] for text in (name, "±"))]
        rows = [[name, *(cell for column in columns[some] for cell in column[name])] for name in measures]
        yield Table(title, header, rows, note if start + size >= len(columns) else "")


def _falls(result: Result, policy: Performance) -> Column:
    model = result.model
    column: Column = {
        _("Risk limit"): (naming.verdict_badge(policy.verdict).text, None),
        _("Risk"): (naming.risk(policy.risk.value), _percent_error(policy.risk)),
    }
    for key, fall in policy.falls.items():
        rows: Column = {
            _("probability of falling"): (
                naming.risk(fall.probability.value),
                _percent_error(fall.probability),
            ),
            words.with_time_unit(model, _("mean time of the first fall")): _amount(fall.when),
            _("early"): (optional(fall.early, 2), None),
            _("late"): (optional(fall.late, 2), None),
        }
        # Two species of an own model can share a label.
        name = populations.species_label(model, key)
        if sum(populations.species_label(model, other) == name for other in policy.falls) > 1:
            name = key
        column |= {f"{name}: {measure}": cells for measure, cells in rows.items()}
    return column


def _catches(catches: Catches, judged: int) -> Column:
    column: Column = {}
    if status := catches.status:
        chances = {
            fill(template, multiple=given(float(multiple))): measure
            for template, measures in (
                (_("B above {multiple} × B_MSY, always"), status.stays_above),
                (_("B above {multiple} × B_MSY, in a review"), status.above),
            )
            for multiple, measure in measures.items()
        }
        chances[_("F no higher than F_MSY, in a review")] = status.under_F_msy
        chances[_("Green Kobe quadrant, in a review")] = status.green
        column = {
            name: (chance(one.value, judged, DOWN), _percent_error(one)) for name, one in chances.items()
        }
    return column | {
        _("Yield, first ten reviews"): _amount(catches.yield_first),
        _("Yield, last ten reviews"): _amount(catches.yield_last),
        _("Yield, whole horizon"): _amount(catches.yield_mean),
        _("Variation in yield"): _share(catches.variation),
        _("Reviews closed"): _share(catches.closed),
        _("Time closed"): _share(catches.closed_time),
        _("Reviews in which the catch could not be taken"): _share(catches.shortfall),
    }


def _amount(measure: Measure | None) -> tuple[Cell, Cell]:
    if not measure:
        return _NOTHING
    return number(measure.value), number(measure.error if measure.error > 1e-9 * measure.value else 0, 1, UP)


def _share(measure: Measure | None) -> tuple[Cell, Cell]:
    return (percent(measure.value), _percent_error(measure)) if measure else _NOTHING


def _percent_error(measure: Measure) -> Cell:
    error = max(measure.error, 0.001) if measure.error > 1e-9 else 0
    return percent(error, UP, finer=int(measure.error >= 0.01))

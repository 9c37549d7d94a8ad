"""The annex of the sheet: the method and the rule, the checks, and the data as they were read."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.fits.report import annex, figures, findings
from fishery.reports import words
from fishery.reports.document import Block, Bullets, Cell, Figure, Paragraph, Section, Table
from fishery.reports.rounding import exact, given_percent, number
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts, confidence, options, status
from models_core import Advice
from models_core.catch_advice import HarvestRule, IndexTrend, Rebuilding


def sections(advice: Advice, shown: Advice) -> list[Section]:
    """The annex. It repeats in full whatever `shown`, the advice as page two has it, left out."""
    rest: list[Block] = []
    if advice.catch is not None and (shown.reasons, shown.remedies) != (advice.reasons, advice.remedies):
        rest += confidence.grounds(advice)
    rest += confidence.settings(advice) if shown.alternatives != advice.alternatives else ()
    rest += options.tables(advice) if shown.options != advice.options else ()
    return [
        Section("method", _("Annex: the rule and the method"), list(_method(advice)), annex=True),
        # After the short method of the index, the checks need no page of their own.
        Section("checks", _("Annex: the checks"), [*rest, *_checks(advice)], annex=not advice.trend),
        Section("data", _("Annex: the data as read"), list(_data(advice)), annex=True),
    ]


def _method(advice: Advice) -> Iterator[Block]:
    if advice.trend:
        yield from _index_rule(advice, advice.trend)
    elif advice.fit and advice.rebuilding:
        yield from _control_rule(advice)
        yield _outlook(advice, advice.rebuilding)
        yield from findings.estimates(advice.fit).blocks
        # The data as they were read have a section of their own.
        fitted = annex.section(advice.fit).blocks
        yield from (block for block in fitted if not (isinstance(block, Table) and block.title == _("Data")))


def _control_rule(advice: Advice) -> Iterator[Block]:
    yield Paragraph(
        _(
            "A state-space surplus production model is fitted to the catches and the indices. A harvest "
            "control rule turns its estimate of the stock into a fishing mortality, and so into a catch. The "
            "options and the outlook come from simulated futures, which carry the uncertainty of the fit and "
            "the good and bad years of the stock."
        )
    )
    rule = advice.plan.rule
    rows = _rule_rows(advice, rule) if isinstance(rule, HarvestRule) else [[_("Rule"), _ices_rule()]]
    if advice.plan.objective.limit:
        rows.append([_("Limit that the risks refer to"), status.limit_text(advice)])
    yield Table(_("Harvest control rule"), [pgettext("advice", "Setting"), _("Value")], rows)


def _ices_rule() -> str:
    return _(
        "The ICES rule: fishing at F_MSY, lowered in proportion under 50% of B_MSY and closed under 30%. The "
        "advice is the 35th percentile of the catch that follows."
    )


def _rule_rows(advice: Advice, rule: HarvestRule) -> list[list[Cell]]:
    def of(share: float | None, template: str) -> str:
        return pgettext("advice", "None") if share is None else fill(template, share=given_percent(share))

    return [
        [_("Target: the fishing mortality of a healthy stock"), of(rule.target, _("{share} of F_MSY"))],
        [_("Trigger: the stock under which fishing is lowered"), of(rule.trigger, _("{share} of B_MSY"))],
        [_("Closure: the stock at which fishing stops"), of(rule.limit, _("{share} of B_MSY"))],
        [_("Ceiling on the catch"), of(rule.ceiling, _("{share} of MSY"))],
        [_("Cap on the change from one year to the next"), of(rule.max_change, "{share}")],
    ]


def _outlook(advice: Advice, path: Rebuilding) -> Table:
    has_limit, band = bool(advice.plan.objective.limit), path.biomass
    years = enumerate(zip(band.value, band.low, band.high, path.risk, strict=True), advice.year)
    # The first year is on page one. After the tenth, every fifth year is enough, with that of rebuilding.
    rows: list[list[Cell]] = [
        [str(year), *map(amounts.share, sizes), amounts.risk(risk) if has_limit else None]
        for year, (*sizes, risk) in years
        if year > advice.year
        and (year - advice.year <= 10 or not (year - advice.year) % 5 or year == path.year)
    ]
    header = [
        _("Year"),
        _("Stock (% of B_MSY)"),
        _("Lower end"),
        _("Upper end"),
        _("Risk of being under the limit"),
    ]
    note = _("At the start of each year: the median of the simulated futures, and their 90% interval.")
    return Table(_("The stock if the rule is followed every year"), header, rows, note).trimmed()


def _index_rule(advice: Advice, trend: IndexTrend) -> Iterator[Block]:
    yield Paragraph(
        _(
            "No model is usable, so the recent catch is multiplied by the three factors below. The result is "
            "then held within the bounds that page one names, if any. With several indices, each factor is "
            "their geometric mean."
        )
    )
    rows: list[list[Cell]] = [
        [words.in_unit(_("Recent catch"), amounts.unit(advice)), amounts.amount(advice.recent_catch)],
        [_("Trend: the latest values of the index over those before"), number(trend.ratio)],
        [_("Safeguard for a low index"), number(trend.safeguard)],
        [_("Buffer for not knowing the state of the stock"), number(trend.buffer)],
    ]
    note = fill(
        _("Indices used: {names}."), names=words.all_of(words.quoted(words.read(x)) for x in trend.indices)
    )
    yield Table(_("The rule that follows the index"), [pgettext("advice", "Term"), _("Value")], rows, note)


def _checks(advice: Advice) -> Iterator[Block]:
    if not advice.fit:
        return
    tables = [block for block in findings.checklist(advice.fit).blocks if isinstance(block, Table)]
    if advice.status:
        # Page one already has the catches and the history of the fishery.
        drawn = figures.section(advice.fit.model_copy(update={"fisheries": {}})).blocks
        yield from tables
        yield from (one for one in drawn if isinstance(one, Figure) and one.title != pgettext("fit", "Catch"))
        return
    # The checks that passed quote estimates, which must not be read as true.
    for table in tables:
        rows = [table.rows[place] for place in table.strong]
        note = _("A state-space model was fitted and set aside. None of its estimates is used or shown.")
        yield replace(table, title=_("The checks that the model failed"), rows=rows, strong=(), note=note)


def _data(advice: Advice) -> Iterator[Block]:
    series, unit = advice.plan.series, words.read(advice.unit)
    columns = [*(series.catches | series.efforts | series.indices).items()]
    notes = [words.read(note) for note in advice.notes]
    if unit:
        notes.append(fill(_("Catches are in this unit: {unit}."), unit=unit))
    columns += [(fill(_("Error of “{name}”"), name=name), errors) for name, errors in series.errors.items()]
    for name, time in series.times.items():
        if isinstance(time, list):
            columns.append((fill(_("Time of “{name}”"), name=name), time))
        else:
            text = _("“{name}” is measured when {share} of the year has passed.")
            notes.append(fill(text, name=words.read(name), share=given_percent(time)))
    yield Bullets([*notes, fill(_("Computed with {software}."), software=advice.software)])
    yield from annex.how_read(series)
    for start in range(0, len(columns), annex.MAX_COLUMNS):
        names, values = zip(*columns[start : start + annex.MAX_COLUMNS], strict=True)
        rows: list[list[Cell]] = [
            [str(year), *(None if x is None else exact(x) for x in cells)]
            for year, *cells in zip(series.years, *values, strict=True)
        ]
        yield Table(_("Data"), [_("Year"), *map(words.read, names)], rows)

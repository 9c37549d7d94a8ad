"""The table of catch options."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import words
from fishery.reports.document import Cell, Table
from fishery.reports.rounding import NBSP
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts, status
from models_core import Advice
from models_core.catch_advice import CatchOption


def tables(advice: Advice) -> list[Table]:
    """The table in a list, which is empty without options. After the advice, they go by size."""
    if not advice.options:
        return []
    ordered = sorted(advice.options, key=lambda one: (one.kind != "advice", one.catch))
    header = [
        pgettext("advice", "Option"),
        amounts.catch_title(advice),
        fill(_("Change from {year}"), year=advice.last_catch.year),
        _("Fishing (% of F_MSY)"),
        fill(_("Stock in {year} (% of B_MSY)"), year=advice.year + 1),
        _("90% interval"),
        _("Risk of being under the limit"),
    ]
    title = (
        _("Each catch, and the stock a year later") if advice.status else _("The advice beside other catches")
    )
    rows = [_row(advice, one) for one in ordered]
    return [Table(title, header, rows, words.sentences(*_notes(advice)), [0]).trimmed()]


def _row(advice: Advice, option: CatchOption) -> list[Cell]:
    label, is_impossible = words.read(option.label), option.is_possible is False
    cells: list[Cell] = [
        label + " †" * is_impossible,
        amounts.amount(option.catch),
        amounts.change(option.change),
    ]
    if option.biomass is None or option.pressure is None or option.risk is None:
        return [*cells, None, None, None, None]
    return [
        *cells,
        None if is_impossible else amounts.share(option.pressure) if option.catch else amounts.change(0),
        amounts.share(option.biomass.value),
        f"({ends})".replace(" ", NBSP) if (ends := amounts.ends(option.biomass)) else None,
        amounts.risk(option.risk) if advice.plan.objective.limit else None,
    ]


def _notes(advice: Advice) -> list[str]:
    if not advice.status:
        return [_("Without a usable model, the effect of a catch on the stock cannot be estimated.")]
    text = _("Fishing above 100% of F_MSY is overfishing. The stock is that at the start of {year}.")
    found = [fill(text, year=advice.year + 1)]
    if advice.status.limit:
        text = _("The limit is {limit}, or {share} of B_MSY.")
        found.append(fill(text, limit=status.limit_text(advice), share=amounts.share(advice.status.limit)))
    if any(one.is_possible is False for one in advice.options):
        found.append("† " + _("The stock cannot give this catch, and trying would all but empty it."))
    return found

"""A stock's advice sheet, in the active language: two pages for the manager, then an annex."""

import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Paragraph, Report, Section, Signatures
from fishery.reports.formats.text import plain_text
from fishery.stocks.sheet import annex, confidence, decision, figures, options, room
from models_core import Advice


def build(advice: Advice, author: str = "", date: datetime.date | None = None, record: str = "") -> Report:
    """The advice sheet, which `fishery.reports` can write in any format.

    Args:
        advice: What `models_core.advise` returned.
        author: The name under "Prepared by".
        date: The sheet's date, or None for today.
        record: The id of the stored advice, if it has one.
    """
    date, (title, subtitle), first = date or timezone.localdate(), _headings(advice), decision.blocks(advice)
    sections = [
        Section("advice", _("Catch advice"), [*first, Signatures.of(author, date, record)]),
        figures.section(advice),
    ]
    # A letter of the title takes the room of two.
    shown = room.abridged(advice, len(plain_text(2 * title, "", first)))
    more = (
        [] if shown == advice else [Paragraph(_("The annex has the options, reasons and settings in full."))]
    )
    if advice.catch is not None:
        grade = [*confidence.grounds(shown), *confidence.settings(shown), *more]
        sections += [
            Section("options", _("Catch options"), options.tables(shown), new_page=not advice.status),
            Section("confidence", _("How far to rely on it"), grade),
        ]
    return Report.of(title, subtitle, [*sections, *annex.sections(advice, shown)], author, date)


def to_text(advice: Advice) -> str:
    """The decision, the grade with all its reasons, and the catch options, for a terminal."""
    more = [] if advice.catch is None else [*confidence.grounds(advice), *options.tables(advice)]
    return plain_text(*_headings(advice), [*decision.blocks(advice), *more])


def _headings(advice: Advice) -> tuple[str, str]:
    years = advice.plan.series.years
    text = _("Advice for {years}, from data of {data}")
    span = words.fill(
        text, years=_span(advice.year, advice.year + advice.plan.years - 1), data=_span(years[0], years[-1])
    )
    return words.read(advice.plan.name) or _("Unnamed stock"), span


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"

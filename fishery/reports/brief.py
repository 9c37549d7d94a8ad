"""The two-page brief, which is cut from a scenario's full report so that the two cannot disagree."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils import translation
from django.utils.translation import gettext as _

from fishery.reports.document import Block, Figure, Paragraph, Report, Table
from fishery.reports.sections.options import edge_option_note

MAX_FIGURES, MAX_OPTIONS = 2, 6


def brief(report: Report) -> Report:
    """What a manager needs of a scenario's report, in two pages.

    Args:
        report: What `build` returned.

    Returns:
        A report with the advice, each species against its limit, the outlook and the main options.

    Example:
        >>> import models_core
        >>> from fishery.reports import build
        >>> report = build(models_core.assess({"model": "logistic", "analyses": []}))
        >>> [section.key for section in brief(report).sections]
        ['advice', 'status', 'outlook']
    """
    full = {section.key: section.blocks for section in report.sections}
    with translation.override(report.language):
        kept: dict[str, Sequence[Block]] = {
            "advice": full["advice"],
            "status": [block for block in full.get("status", ()) if isinstance(block, Table)][:1],
            "outlook": [
                *(block for block in full["outlook"][:1] if isinstance(block, Paragraph)),
                *[block for block in full["outlook"] if isinstance(block, Figure)][:MAX_FIGURES],
            ],
            # Where policies were tested, they are the options, and the advice has their table.
            "options": [] if "long-run" in full else _main_options(full.get("options", ())),
        }
        sections = [replace(one, blocks=kept[one.key]) for one in report.sections if kept.get(one.key)]
        closing = Paragraph(_("The full report has the rest of the analysis, and the method."))
        sections[-1] = replace(sections[-1], blocks=[*sections[-1].blocks, closing])
        subtitle = " · ".join(filter(None, [_("Brief"), report.subtitle]))
    return replace(report, subtitle=subtitle, sections=sections)


def _main_options(blocks: Sequence[Block]) -> list[Block]:
    """The first rows of the tables of outcomes and of levers, with any warning that precedes them."""
    titles = _("Outcome and risk of each option"), _("Levers of each option")
    outcomes, levers = ([b for b in blocks if isinstance(b, Table) and b.title == title] for title in titles)
    warning = [block for block in blocks[:1] if isinstance(block, Paragraph)]
    return [*warning, *map(_first_rows, outcomes + levers)]


def _first_rows(table: Table) -> Table:
    strong = [index for index in table.strong if index < MAX_OPTIONS]
    note = table.note
    # The options at an edge come last, so a table that is cut needs no note on them.
    for with_limit in (True, False) if table.rows[MAX_OPTIONS:] else ():
        note = note.replace(f" {edge_option_note(with_limit=with_limit)}", "")
    return replace(table, rows=table.rows[:MAX_OPTIONS], note=note, strong=strong).trimmed()

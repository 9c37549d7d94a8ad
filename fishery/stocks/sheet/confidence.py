"""The grade of the advice, its reasons and remedies, and the advice under other settings."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import words
from fishery.reports.document import (
    Badge,
    Block,
    Bullets,
    Cell,
    Paragraph,
    Statement,
    Table,
    Verdict,
)
from fishery.reports.words import fill
from fishery.stocks.sheet import amounts
from models_core import Advice


def in_brief(advice: Advice) -> list[str]:
    """The text and the detail of page one's statement of how sure the advice is."""
    catches = [one.catch for one in advice.alternatives if one.catch is not None]
    spread = ""
    if catches:
        low, high = (amounts.with_unit(advice, end(catches)) for end in (min, max))
        text = _("Other reasonable settings give from {low} to {high}.")
        spread = fill(_("Other reasonable settings give {low}.") if low == high else text, low=low, high=high)
    if len(catches) < len(advice.alternatives):
        spread = words.sentences(spread, _("Some settings give no usable result."))
    if advice.grade == "sound":
        return [words.sentences(_("The advice is sound."), spread)]
    more = _("The other reasons are given below.")
    first = words.read(advice.reasons[0])
    return [words.sentences(_("Use it with caution."), spread), first, more if advice.reasons[1:] else ""]


def grounds(advice: Advice) -> Iterator[Block]:
    """The grade of a figure, with its reasons and remedies."""
    reasons = [words.read(text) for text in advice.reasons]
    if advice.grade == "sound":
        yield Verdict(Badge("neutral", pgettext("advice", "Sound")), words.sentences(*reasons), [])
    else:
        numbered = [Statement(str(place), text) for place, text in enumerate(reasons, 1)]
        badge = Badge("at-risk", pgettext("advice", "Caution"))
        yield Verdict(badge, _("Weigh the figure against other evidence."), numbered)
    if advice.remedies:
        yield Paragraph(_("What to collect or check:"))
        yield Bullets([words.read(text) for text in advice.remedies])


def settings(advice: Advice) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for one in advice.alternatives:
        if one.catch is None:
            rows.append([words.read(one.label), _("no usable result"), None])
        else:
            change = amounts.change(one.catch / advice.catch - 1) if advice.catch else None
            rows.append([words.read(one.label), amounts.amount(one.catch), change])
    if rows:
        header = [pgettext("advice", "Setting"), amounts.catch_title(advice), _("Against the advice")]
        yield Table(_("The advice under other reasonable settings"), header, rows).trimmed()

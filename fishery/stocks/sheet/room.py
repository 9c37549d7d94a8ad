"""What fits on the sheet's two pages. The annex has the rest."""

import math
from itertools import accumulate

from models_core import Advice, Text
from models_core.catch_advice import Alternative

# Page two has so many lines, of so many letters, for its options, reasons, remedies and other settings.
_LINES, _LINE_LETTERS = 30, 90
# It holds so many letters of reasons and of remedies, and so many typed catches.
_REASON_LETTERS, _REMEDY_LETTERS, _TYPED = 800, 400, 4
# Past so many letters on page one, two of a model's four figures move over and take so many lines.
_PAGE_ONE_LETTERS, _FIGURE_LINES = 1400, 12


def abridged(advice: Advice, letters: int) -> Advice:
    """The advice with only what page two can hold, given the letters in the title and the decision."""
    later = [one for one in advice.options if one.kind == "typed"][_TYPED:]
    options = [one for one in advice.options if one not in later]
    reasons, remedies = _first(advice.reasons, _REASON_LETTERS), _first(advice.remedies, _REMEDY_LETTERS)
    used = len(options) + sum(math.ceil(_length(text) / _LINE_LETTERS) for text in (*reasons, *remedies))
    used += _FIGURE_LINES if advice.status and letters > _PAGE_ONE_LETTERS else 0
    kept = {"reasons": reasons, "remedies": remedies, "options": options}
    return advice.model_copy(update=kept | {"alternatives": _extremes(advice.alternatives, _LINES - used)})


def _length(text: Text) -> int:
    return max(len(text.en), len(text.es))


def _first(texts: list[Text], letters: int) -> list[Text]:
    """The texts that fit in so many letters, and at least one. Both languages keep the same ones."""
    totals = accumulate(map(_length, texts))
    return texts[: max(1, sum(total <= letters for total in totals))]


def _extremes(others: list[Alternative], rows: int) -> list[Alternative]:
    """All the settings if they fit in so many rows, and else those with the lowest and highest catches."""
    if len(others) <= rows:
        return others
    ranked = sorted((one for one in others if one.catch is not None), key=lambda one: one.catch or 0)
    kept = [*ranked[: rows // 2], *ranked[-(rows // 2) :]] if rows > 1 else []
    return [one for one in others if one in kept]

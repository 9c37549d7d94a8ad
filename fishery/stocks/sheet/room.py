"""What fits on the sheet's two pages. The annex has the rest."""

from itertools import accumulate

from models_core import Advice, Text
from models_core.catch_advice import Alternative

# Page two has room for so many letters of reasons and of remedies, typed catches, and other settings.
_REASON_LETTERS, _REMEDY_LETTERS, _TYPED, _SETTINGS = 800, 400, 4, 7
# Past so many letters on page one, two of a model's four figures take the room of the settings on page two.
_PAGE_ONE_LETTERS = 1400


def abridged(advice: Advice, letters: int) -> Advice:
    """The advice with only what page two can hold, given the letters in the title and the decision."""
    later = [one for one in advice.options if one.kind == "typed"][_TYPED:]
    is_crowded = advice.status is not None and letters > _PAGE_ONE_LETTERS
    kept = {
        "reasons": _first(advice.reasons, _REASON_LETTERS),
        "remedies": _first(advice.remedies, _REMEDY_LETTERS),
        "options": [one for one in advice.options if one not in later],
        "alternatives": [] if is_crowded else _extremes(advice.alternatives),
    }
    return advice.model_copy(update=kept)


def _first(texts: list[Text], letters: int) -> list[Text]:
    """The texts that fit in so many letters, and at least one. Both languages keep the same ones."""
    totals = accumulate(max(len(text.en), len(text.es)) for text in texts)
    return texts[: max(1, sum(total <= letters for total in totals))]


def _extremes(others: list[Alternative]) -> list[Alternative]:
    """All the settings if they fit, and else those that give the lowest and the highest catches."""
    if len(others) <= _SETTINGS:
        return others
    ranked = sorted((one for one in others if one.catch is not None), key=lambda one: one.catch or 0)
    kept = [*ranked[: _SETTINGS // 2], *ranked[-(_SETTINGS // 2) :]]
    return [one for one in others if one in kept]

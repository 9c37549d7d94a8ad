"""Catches, shares and risks as the sheet writes them, so that a figure is the same wherever it appears."""

import re

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.rounding import NBSP, Number, given, given_percent, percent
from models_core import Advice
from models_core.fitting import Interval

# A unit that is longer than this is said once, and not after every catch.
_LONGEST_UNIT = 24
# Past this share, the digits of a rise tell the reader nothing.
LARGEST_CHANGE = 10


def amount(catch: float) -> Number:
    """A catch to four digits, or in whole units if it has more. A large one is written out in full."""
    if catch < 9999.5:
        return given(catch, 4)
    return Number(catch, f"{catch:,.0f}".replace(",", NBSP), "#,##0")


def unit(advice: Advice) -> str:
    """The unit to write beside a catch, which is empty if there is none or it is too long."""
    return text if len(text := words.read(advice.unit)) <= _LONGEST_UNIT else ""


def unit_note(advice: Advice) -> str:
    """What the reader must be told if the catches are written without their unit."""
    if unit(advice):
        return ""
    if text := words.read(advice.unit):
        return words.fill(_("Catches are in this unit: {unit}."), unit=text)
    return _("The data name no unit. Catches are in the same unit as in the data.")


def with_unit(advice: Advice, catch: float) -> str:
    """A catch with its unit. One such as "1000 t" or "'000 t" is a factor, not more digits."""
    name = re.sub(r"^['\u2019]?000", "1000", unit(advice))
    return NBSP.join(filter(None, [amount(catch).text, "×" * name[:1].isdigit(), name]))


def catch_title(advice: Advice) -> str:
    return words.in_unit(words.fill(_("Catch in {year}"), year=advice.year), unit(advice).replace(" ", NBSP))


def change(share: float | None, *, signed: bool = True) -> Number | None:
    if share is not None and share > LARGEST_CHANGE:
        return _in_words(share, _("over {share}"), LARGEST_CHANGE)
    return None if share is None else percent(round(share, 3), signed=signed)


def share(value: float) -> Number:
    """A share or a probability in whole per cents. An estimate is never shown as exactly nothing."""
    if value < 0.01:
        return _in_words(value, _("under {share}"), 0.01)
    return percent(round(value, 2))


def risk(probability: float) -> Number:
    """A simulated probability, which can show neither impossibility nor certainty."""
    return _in_words(probability, _("over {share}"), 0.99) if probability > 0.99 else share(probability)


def ends(interval: Interval) -> str | None:
    if interval.low is None or interval.high is None:
        return None
    low, high = share(interval.low), share(interval.high)
    return low.text if low.text == high.text else words.from_to(low, high)


def _in_words(value: float, template: str, bound: float) -> Number:
    text = words.fill(template, share=given_percent(bound)).replace(" ", NBSP)
    return Number(value, text, f'"{text}"')

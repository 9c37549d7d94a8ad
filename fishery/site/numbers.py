"""Reading and writing numbers with a decimal comma or a decimal point, whatever the language."""

import math
import re
import unicodedata
from decimal import Decimal

from django.utils.formats import get_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")

Range = tuple[float, float]


class UnreadableNumber(ValueError):
    """The text is not one definite, finite number. The message is in the active language."""


def read_number(text: str, usual: Range | None = None) -> float:
    """Read a typed number, such as `0,75`, `0.75`, `1e-3` or `1.234,5`.

    `1.234` is a thousand times larger in Bogotá than in Lima. It is refused unless `usual`, the range in
    which the number normally lies, holds the decimal reading and is far below the other.

    Raises:
        UnreadableNumber: The text is ambiguous, or is not a finite number.

    Example:
        >>> read_number("1.234,5"), read_number("1,250", usual=(0, 2))
        (1234.5, 1.25)
    """
    text = re.sub(r"\s", " ", text.replace("−", "-")).strip()
    text = "".join(character for character in text if unicodedata.category(character) != "Cf")
    if AMBIGUOUS.fullmatch(text):
        if _surely_decimal(decimal := float(text.replace(",", ".")), usual):
            return decimal
        message = _("“%(text)s” can be read in two ways. Write %(thousands)s, or %(text)s0 for a decimal.")
        raise UnreadableNumber(message % {"text": text, "thousands": re.sub("[.,]", "", text)})
    grouped = GROUPED.fullmatch(text)
    digits = text.replace(grouped["mark"], "") if grouped else text
    if PLAIN.fullmatch(digits) and math.isfinite(number := float(digits.replace(",", "."))):
        return number
    message = _("“%(text)s” is not a number. Write one such as 0.75 or 0,75.")
    raise UnreadableNumber(message % {"text": Truncator(text).chars(30)})


def write_number(number: float, usual: Range | None = None) -> str:
    """Text in the active language that `read_number` turns back into exactly this number."""
    text = repr(float(number)).removesuffix(".0")
    if 1e-7 <= abs(number) < 1:
        text = f"{Decimal(text):f}"
    if AMBIGUOUS.fullmatch(text) and not _surely_decimal(number, usual):
        text += "0"
    return text.replace(".", get_format("DECIMAL_SEPARATOR"))


def shortened(number: float) -> float:
    """A computed number to four significant digits. One with ten or fewer was typed, and stays as it is."""
    return number if float(f"{number:.10g}") == number else float(f"{number:.4g}")


def _surely_decimal(number: float, usual: Range | None) -> bool:
    return usual is not None and usual[0] <= number <= usual[1] < number * 100

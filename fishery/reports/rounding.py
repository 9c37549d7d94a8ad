"""Numbers as a reader sees them: few digits, rounded to the safe side, with the language's comma."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from django.utils.translation import get_language

# These are the sides to round to. DOWN and UP also serve as directions along a lever.
DOWN, NEAREST, UP = -1, 0, 1
_MODES = {DOWN: ROUND_FLOOR, NEAREST: ROUND_HALF_EVEN, UP: ROUND_CEILING}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
NBSP = "\u00a0"


@dataclass(frozen=True)
class Number:
    """A number with its `text` for reading. A spreadsheet holds `value` and shows it by `pattern`."""

    value: float
    text: str
    pattern: str = "General"

    def __str__(self) -> str:
        return self.text


def language() -> str:
    """The code of the active language: "es" for any Spanish, and "en" for anything else."""
    return "es" if (get_language() or "").startswith("es") else "en"


def number(value: float, digits: int = 3, side: int = NEAREST) -> Number:
    """A number to so many significant digits. With a `side`, as for a limit, its value is rounded too."""
    rounded = _round(value, digits, side)
    text = _format(rounded)
    places = max(0, -int(rounded.as_tuple().exponent))
    pattern = f"{0:.{places}f}" if _is_plain(rounded) else "0.00E+00"
    return Number(float(rounded) if side else value, text, pattern)


def optional(value: float | None, digits: int = 3) -> Number | None:
    return None if value is None else number(value, digits)


def given(value: float, digits: int = 6) -> Number:
    """An input as it was typed, without trailing zeros."""
    return Number(value, _format(_round(value, digits, NEAREST).normalize()))


def exact(value: float) -> Number:
    """An input with enough digits to reproduce a result."""
    return given(value, 10)


def tick(value: float) -> str:
    """The label of a tick, short enough for the margin of a chart."""
    text = given(value).text
    return text if len(text) <= 7 else _scientific(_round(value, 3, NEAREST), "·")


def percent(share: float, side: int = NEAREST, *, signed: bool = False, finer: int = 0) -> Number:
    """A share in whole per cents, with `finer` decimals and any more that tell it from 0% or 100%."""
    points = abs(share) * 100
    gap = min(points, abs(100 - points)) if points < 100 else 1
    places = finer + (min(4, -math.floor(math.log10(gap))) if 1e-4 <= gap < 1 else 0)
    rounded = _round(share * 100, max(1, _round(points, 6, NEAREST).adjusted() + 1 + places), side)
    rounded = Decimal(0) if points < 1e-4 else rounded
    sign = "+" if signed and rounded > 0 else ""
    digits = f"{0:.{places}f}%"
    pattern = f"+{digits};-{digits};0%" if signed else digits
    return Number(float(rounded) / 100, sign + _format(rounded) + _percent_sign(), pattern)


def given_percent(share: float) -> Number:
    """A share that is an input, as it was typed."""
    return Number(share, given(100 * share, 4).text + _percent_sign(), "0.0%")


def chance(share: float, draws: int, side: int = NEAREST) -> Number:
    """A probability estimated from so many draws, which can show neither certainty nor impossibility.

    An outcome never seen in n draws may still have a probability of up to 3/n (the rule of three).
    """
    least = max(1, math.ceil(300 / draws))
    for beyond, sign, points in (
        (share * 100 < least, "<", least),
        (share * 100 > 100 - least, ">", 100 - least),
    ):
        if beyond and (least == 1 or share in (0, 1)):
            text = f"{sign}{NBSP}{points}{_percent_sign()}"
            return Number(share, text, f'"{text}"')
    points = min(99, max(1, int(_round(share * 100, 6, NEAREST).to_integral_value(_MODES[side]))))
    return Number(points / 100, f"{points}{_percent_sign()}", "0%")


def _percent_sign() -> str:
    return f"{NBSP}%" if language() == "es" else "%"


def _round(value: float, digits: int, side: int) -> Decimal:
    # Limits are located to a millionth, so 0.49999999 is 0.5 and must not be rounded down to 0.499.
    decimal = Decimal(f"{value:.{max(digits, 6)}g}")
    if not decimal:
        return Decimal(0)
    return decimal.quantize(Decimal(1).scaleb(decimal.adjusted() - digits + 1), _MODES[side])


def _format(value: Decimal) -> str:
    if not _is_plain(value):
        return _scientific(value, f"{NBSP}×{NBSP}")
    text = f"{value:,f}".replace(",", NBSP if value.adjusted() > 3 else "").replace("-", "−")
    return text.replace(".", ",") if language() == "es" else text


def _is_plain(value: Decimal) -> bool:
    return not value or -5 < value.adjusted() < 9


def _scientific(value: Decimal, times: str) -> str:
    mantissa = value.scaleb(-value.adjusted()).normalize()
    factor = "" if mantissa == 1 else _format(mantissa) + times
    return f"{factor}10{str(value.adjusted()).translate(SUPERSCRIPTS)}"

"""The rounding of advised catches."""

import math

_DIGITS = 3


def rounded(catch: float, least: float = 0.0, most: float = math.inf) -> float:
    """Round a catch to three significant digits, without leaving the range that a rule allows it."""
    if not catch > 0:
        return 0.0
    places = _DIGITS - 1 - math.floor(math.log10(catch))
    nearest, step = round(float(catch), places), 10.0**-places
    if nearest > most * (1 + 1e-12):
        return round(nearest - step, places)
    return round(nearest + step, places) if nearest < least * (1 - 1e-12) <= most - step else nearest


def percent(share: float) -> int:
    return round(100 * float(share))

"""Reading numbers from cells, with the decimal mark that the rest of the file proves."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from typing import Literal

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fishery.sheets.cells import Cell, Percent, Uncomputed, text_of
from fishery.sheets.errors import BadCell
from fishery.site.numbers import AMBIGUOUS, GROUPED, PLAIN, UnreadableNumber, read_number, write_number

Mark = Literal["comma", "point"]
MARKS: dict[Mark, str] = {"comma": ",", "point": "."}
MISSING = re.compile(
    r"[-–—−.…]*|:|n[./]?[ad]\.?|s[./]?[di]\.?|s[./]r\.?|nan|null|none|no (data|survey|aplica|disponible)"
    r"|not available|sin (datos?|informaci[oó]n|registros?|crucero)",
    re.IGNORECASE,
)
LOOKALIKES = str.maketrans("−–’．，％", "--'.,%")
ERROR = re.compile(r"#[¡¿]?[A-ZÁÉÍÓÚ/0_]+[!?]?|Err:\d+|#{2,}")
_FOOTNOTE = re.compile(r"(?<=[\d%]) ?([*†‡§#^]+|\([^\W\d_]\))$")
_SHAPE = str.maketrans("23456789", "11111111")
_DIGITS = re.compile(r"[0-9][0-9., ]{0,24}")


class AmbiguousNumber(BadCell):
    """A number such as 1.250 in a file with no known decimal mark. `readings` has its value under each."""

    def __init__(self, text: str, readings: dict[Mark, float]) -> None:
        small, large = map(write_number, sorted(readings.values(), key=abs))
        message = _("“%(text)s” could be %(small)s or %(large)s.")
        super().__init__(message % {"text": text, "small": small, "large": large})
        self.text, self.readings = text, readings


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or bool(MISSING.fullmatch(text_of(cell))))


def is_number(cell: Cell) -> bool:
    digits = _digits(text_of(cell))
    return bool(PLAIN.fullmatch(digits) or GROUPED.fullmatch(digits))


def is_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell)


def shapes(cells: Iterable[Cell]) -> set[str]:
    """The ways in which numbers are written in these cells, with 1 for every digit but 0."""
    written = {cell.translate(_SHAPE) for cell in cells if isinstance(cell, str) and cell}
    return {_digits(text_of(shape)) for shape in written}


def proven_marks(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks that these cells prove: `0,75` and `1.234.567` both prove the comma."""
    signs = set()
    for digits in shapes(cells):
        if AMBIGUOUS.fullmatch(digits):
            continue
        if grouped := GROUPED.fullmatch(digits):
            signs |= {".": {","}, ",": {"."}}.get(grouped["mark"], set(digits))
        elif PLAIN.fullmatch(digits):
            signs |= set(digits)
    return {mark for mark, sign in MARKS.items() if sign in signs}


def number_in(cell: Cell, mark: Mark | None, *, per_cent: bool = False) -> float | None:
    """The number in a cell, or None if it is missing. Raises `BadCell` or `AmbiguousNumber`.

    `per_cent` says that the whole column is in per cents, so 60 is 0.6 even without the sign.
    """
    if is_missing(cell):
        return None
    check_usable(cell)
    if isinstance(cell, datetime.date):
        message = _("The cell holds a date, %(date)s. Give it the Number format and type the number again.")
        raise BadCell(message % {"date": text_of(cell)})
    if isinstance(cell, float):
        if not math.isfinite(cell):
            raise BadCell(_not_a_number(text_of(cell)))
        return _hundredth(cell) if per_cent and not isinstance(cell, Percent) else float(cell)
    text = text_of(cell)
    if (per_cent := per_cent or "%" in text) and text.startswith("+"):
        raise BadCell(_("Write the level, not the change: 110% for a tenth more, 90% for a tenth less."))
    number = _parse(text, mark)
    return _hundredth(number) if per_cent else number


def numbers_in(cells: Sequence[Cell], mark: Mark) -> list[float]:
    """The number in each cell, as `number_in` gives it: NaN if it is missing, and infinite if it is bad."""

    def slowly(cell: Cell) -> float:
        try:
            return math.nan if (number := number_in(cell, mark)) is None else number
        except BadCell:
            return math.inf

    @cache
    def exponent(shape: str) -> str | None:
        """The power of ten by which the bare digits of a number that is written like this are multiplied."""
        number = slowly(shape) if _DIGITS.fullmatch(shape) else math.inf
        if not 0 < number < math.inf:
            return None
        return f"e{round(math.log10(number / int(re.sub('[., ]', '', shape))))}"

    def quickly(cell: Cell) -> float:
        if isinstance(cell, str) and (power := exponent(cell.translate(_SHAPE))):
            return float(cell.replace(".", "").replace(",", "").replace(" ", "") + power)
        return slowly(cell)

    return list(map(quickly, cells))


def check_usable(cell: Cell) -> None:
    """Raise `BadCell` for a formula that has no saved result or that shows an error."""
    if isinstance(cell, Uncomputed):
        raise BadCell(_("The formula has no saved result. Open the file, recalculate it and save it again."))
    if isinstance(cell, str) and ERROR.fullmatch(text := text_of(cell)):
        message = _("The cell shows the error %(error)s. Mend its formula or empty it.")
        raise BadCell(message % {"error": text})


def _parse(text: str, mark: Mark | None) -> float:
    digits = _digits(text)
    if AMBIGUOUS.fullmatch(digits):
        small, large = float(digits.replace(",", ".")), float(re.sub("[.,]", "", digits))
        readings = {name: small if sign in digits else large for name, sign in MARKS.items()}
        if mark is None:
            raise AmbiguousNumber(text, readings)
        return readings[mark]
    try:
        return read_number(digits)
    except UnreadableNumber as error:
        raise BadCell(_not_a_number(text)) from error


def _not_a_number(text: str) -> str:
    return _("“%(text)s” is not a number.") % {"text": Truncator(text).chars(30)}


def _digits(text: str) -> str:
    """The text without a per cent sign, a footnote mark, or the apostrophe that marks text in Excel."""
    text = re.sub(r"\s", " ", text).translate(LOOKALIKES)
    return _FOOTNOTE.sub("", text.removeprefix("'")).removesuffix("%").strip()


def _hundredth(number: float) -> float:
    """Divide by 100 in decimal arithmetic, so that 0.7% gives exactly the float 0.007."""
    return float(Decimal(repr(number)) / 100)

"""Reading years, dates and months. How a date is written is settled by the whole of its column."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from models_core.language import Text, say
from models_core.tables import headers
from models_core.tables.variables import Variable, fold

_MONTHS = (
    "jan(uary)?|ene(ro)?", "feb(ruary|rero)?", "mar(ch|zo)?", "apr(il)?|abr(il)?", "mayo?", "jun(e|io)?",
    "jul(y|io)?", "aug(ust)?|ago(sto)?", "se(p|pt|t)(ember|iembre)?", "oct(ober|ubre)?", "nov(ember|iembre)?",
    "dec(ember)?|dic(iembre)?",
)  # fmt: skip
_YEAR = re.compile(r"(?:[XxYy]|FY ?)?([12][.,' ]?\d{3}|\d{1,3})([.,]0+)?")
_DECIMAL = re.compile(r"[12]\d{3}[.,]\d+")
_SEASON = re.compile(r"([12]\d{3}) ?[-–/] ?(\d{2}|\d{4})")
_FOOTNOTE = re.compile(
    r"\s*([*†‡§#^¹²³]+|\(\w{1,12}\.?\)|\[\w\]|\[YR\d{4}\]|(?<=\d{4}) ?[a-z]/?"
    r"|(?<=\d{4}) (?i:prel|prov)[a-z]*\.?)$"
)
_SHORT_YEAR = re.compile(r"(\d\d)(?: ?[-–/] ?(\d\d))?")
_NUMBERED = re.compile(r"([12]\d{3}) ?[-–/ ] ?(?:I|II|III|IV)")
_CLOCK = re.compile(r"(?<=\d),?[ T]\d\d?:\d\d.*")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)?")
_PERIOD = re.compile(r"(?:([12]\d{3})\W?)?([qts]) ?([1-4])(?:\W?([12]\d{3}))?")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_EXCEL_DAYS, _EXCEL_START = range(10_000, 60_000), datetime.date(1899, 12, 30)


class Moment(NamedTuple):
    """A year, a share of it, and a month. Each is -1 where it is not known."""

    year: int = -1
    share: float = -1
    month: int = -1


@dataclass(frozen=True)
class Dates:
    """The parts of each record's `Moment`, and a sentence on whatever had to be assumed to read them."""

    years: np.ndarray
    shares: np.ndarray
    months: np.ndarray
    assumed: Text | None = None


_READ: WeakKeyDictionary[Variable, Dates] = WeakKeyDictionary()


def year_in(text: str) -> int | None:
    """The year in a cell, or None. A season such as 2015/16 counts as its first year.

    Example:
        >>> [year_in(text) for text in ("[2015]", "2015/16*", "31/12/2015", "ene-2015", "Total")]
        [2015, 2015, 2015, 2015, None]
    """
    fields = _fields(text := _bare(text))
    # Without the rest of its column, a short year could as well be a day.
    year = _moment(text, seasons=True).year if not fields or any(map(_is_year, fields)) else -1
    return None if year < 0 else year


def are_years(texts: Sequence[str]) -> bool:
    """Whether the cells hold at least four calendar years, mostly one or two years apart."""
    years = [year for text in texts if (year := year_in(text)) and year > 1500]
    steps = [abs(after - before) for before, after in pairwise(years)]
    return len(steps) >= 3 and 2 * sum(0 < step <= 2 for step in steps) > len(steps) and max(steps) < 100


@lru_cache(maxsize=2**10)
def month_in(text: str) -> int | None:
    """The month that a word names, in English or Spanish."""
    if not (word := fold(text).rstrip(".")).isalpha():
        return None
    return next((number for number, name in enumerate(_MONTHS, 1) if re.fullmatch(name, word)), None)


def is_date(text: str) -> bool:
    fields = _fields(_bare(text))
    return len(fields) == 3 or any(map(month_in, fields))


def read_dates(variable: Variable) -> Dates:
    """Read a column of years, dates, months, quarters or shares of a year."""
    if variable not in _READ:
        _READ[variable] = _read(variable)
    return _READ[variable]


def years_of(variable: Variable) -> list[int]:
    years = read_dates(variable).years
    return np.unique(years[years >= 0]).tolist()


def _read(variable: Variable) -> Dates:
    texts, said = [_CLOCK.sub("", text) for text in variable.texts], headers.words(variable.header)
    distinct = {text: _bare(text) for text in dict.fromkeys(texts)}
    if headers.role_of(variable.header) == "year":
        distinct = _in_full(distinct)
    parts = next((n for n, word in headers.PERIODS.items() if re.search(rf"\b({word})\b", said)), 0)
    order, assumed = _order([fields for text in distinct.values() if len(fields := _fields(text)) == 3])
    pairs = [match for text in distinct.values() if (match := _SEASON.fullmatch(text))]
    seasons = 2 * sum(map(_is_season, pairs)) > len(pairs)
    is_dated, is_timing = re.search(r"\b(date|fecha)", said), re.search(r"\btim(e|ing)\b", said)
    if is_timing and not all(re.fullmatch(r"0?[.,]\d+|0|", text) for text in distinct.values()):
        is_timing = None

    def read(text: str) -> Moment:
        if is_dated and re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _EXCEL_DAYS:
            return _day(*(_EXCEL_START + datetime.timedelta(int(text[:5]))).timetuple()[:3])
        if is_timing and text:
            return Moment(share=float(text.replace(",", ".")))
        return (parts and _part(text, parts)) or _moment(text, order, seasons=seasons)

    places = {text: place for place, text in enumerate(distinct)}
    moments = np.array([read(bare) for bare in distinct.values()], dtype=float).reshape(-1, 3)
    table = moments[list(map(places.__getitem__, texts))]
    if assumed:
        assumed = say("The dates in “{name}” were read as {order}.", name=variable.shown, order=assumed)
    years, months = (table[:, part].astype(np.int16)[variable.codes] for part in (0, 2))
    return Dates(years, table[:, 1][variable.codes], months, assumed)


def _in_full(texts: dict[str, str]) -> dict[str, str]:
    """The years with their century, if they are written as 98, 99, 00 or as 98/99. Others are left alone."""
    short = {text: match for text, bare in texts.items() if (match := _SHORT_YEAR.fullmatch(bare))}
    if len(short) < 3 or any(re.fullmatch(r"\d|\d{3,}", bare) for bare in texts.values()):
        return texts
    are_seasons = all(match[2] and _is_season(match) for match in short.values())
    are_years = not any(match[2] for match in short.values())
    # Years that are counted from 01 are no calendar years.
    firsts = {match[1] for match in short.values()}
    if are_seasons or (are_years and min(firsts) < "10" and min(firsts) != "01"):
        return texts | {text: str(_whole_year(match[1])) for text, match in short.items()}
    return texts


def _whole_year(digits: str) -> int:
    """The year that two digits stand for, which is no later than the next."""
    latest = datetime.date.today().year + 1
    return int(digits) if len(digits) == 4 else latest - (latest - int(digits)) % 100


def _bare(text: str) -> str:
    text = _CLOCK.sub("", " ".join(text.removeprefix("'").split()))
    return _FOOTNOTE.sub("", re.sub(r"^\[(\d{4})\]", r"\1", text))


@lru_cache(maxsize=2**15)
def _fields(text: str) -> tuple[str, ...]:
    """The day, month and year of a date, as they are written. There are none if the text is no date."""
    if len(text) > 40 or not re.search(r"\d", text):
        return ()
    fields = tuple(
        re.findall(r"\d+|[a-z]+", re.sub(r"\b(del?|of)\b|(?<=\d)(st|nd|rd|th|m)(?![a-z])", " ", fold(text)))
    )
    named = [field for field in fields if not field.isdigit()]
    if (
        len(named) > 1
        or not all(map(month_in, named))
        or any(len(f) not in (1, 2, 4) for f in fields if f.isdigit())
    ):
        return ()
    return fields if len(fields) == 3 or (len(fields) == 2 and not re.fullmatch(r"\d+[.,]\d+", text)) else ()


def _order(dates: list[tuple[str, ...]]) -> tuple[str, Text | None]:
    """The order of the fields in a column's dates, and its name if another order would fit them too."""
    dates = [fields for fields in dates if not _is_year(fields[0])]
    # Those with a day above 12 rule the other orders out at once.
    dates.sort(key=lambda fields: max(fields[:2]), reverse=True)
    orders = ("dmy", "mdy", "ymd")
    fitting = [order for order in orders if all(_date(fields, order).year >= 0 for fields in dates)]
    if len(fitting) == 1:
        return fitting[0], None
    if not dates or not fitting:
        wrong = {order: sum(_date(fields, order).year < 0 for fields in dates) for order in orders}
        return min(wrong, key=wrong.__getitem__), None
    # A monthly table is dated on one day of each month, and no table holds the future.
    varied = [len(set(place)) for place in zip(*dates, strict=True)]
    now = datetime.date.today().year

    def unlikeliness(order: str) -> tuple[bool, bool]:
        years = {_date(fields, order).year for fields in dates}
        is_scattered = max(years) > now or max(years) - min(years) > len(years) + 20
        return is_scattered, varied[order.index("d")] > 1

    order = min(fitting, key=unlikeliness)
    names = {"dmy": say("day, month, year"), "mdy": say("month, day, year"), "ymd": say("year, month, day")}
    return order, names[order]


def _moment(text: str, order: str = "dmy", *, seasons: bool) -> Moment:
    if match := _YEAR.fullmatch(text):
        return Moment(int(re.sub(r"\D", "", match[1])))
    if match := _NUMBERED.fullmatch(text):
        return Moment(int(match[1]))
    if _DECIMAL.fullmatch(text):
        return Moment(int(text[:4]), float(f"0.{text[5:]}"))
    if (match := _SEASON.fullmatch(text)) and (seasons or len(match[2]) == 4):
        return Moment(int(match[1])) if _is_season(match) else Moment()
    if match := _PACKED.fullmatch(text):
        return _day(int(match[1]), int(match[2]), int(match[3] or 0))
    if (match := _PERIOD.fullmatch(text.lower())) and (year := match[1] or match[4]):
        part = _part(match[3], 2 if match[2] == "s" else 4)
        return part._replace(year=int(year)) if part else Moment()
    if month := month_in(text):
        return Moment(-1, (month - 0.5) / 12, month)
    fields = _fields(text)
    if len(fields) == 2 and (any(map(_is_year, fields)) or not fields[0].isdigit()):
        return _date(("0", *(fields[::-1] if _is_year(fields[0]) else fields)), "dmy")
    return _date(fields, order) if len(fields) == 3 else Moment()


def _is_year(field: str) -> bool:
    return len(field) == 4 and field.isdigit()


def _is_season(match: re.Match[str]) -> bool:
    return (int(match[2]) - int(match[1])) % 100 == 1


def _date(fields: Sequence[str], order: str) -> Moment:
    order = "ymd" if _is_year(fields[0]) else order if fields[0].isdigit() else "mdy"
    year, month, day = (fields[order.index(part)] for part in "ymd")
    if not (year.isdigit() and day.isdigit()) or len(year) == 1:
        return Moment()
    return _day(_whole_year(year), month_in(month) or int(month), int(day))


def _day(year: int, month: int, day: int) -> Moment:
    """A date, or the middle of a month if the day is zero."""
    try:
        days = datetime.date(year, month, day or 15).timetuple().tm_yday
    except ValueError:
        return Moment()
    return Moment(year, min((days - 0.5) / 365, 1) if day else (month - 0.5) / 12, month)


def _part(text: str, parts: int) -> Moment | None:
    """The middle of a month, quarter or half of the year that is given by its number."""
    match = re.fullmatch(r"[a-z]{0,9} ?(\d\d?)([.,]0+|\D{0,12})", _ROMAN.get(text.lower(), fold(text)))
    if not match or not 1 <= (number := int(match[1])) <= parts:
        return None
    return Moment(-1, (number - 0.5) / parts, number if parts == 12 else -1)

"""Tables and their variables, whatever they were read from, and the questions that they can raise."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from models_core.language import Text, say

# `cpue` is an effort that also gives an index, and `part` a catch that serves only for that index. `month`
# is any time within the year. A variable is `unsure` until the analyst has answered a question about it.
Role = Literal["year", "month", "catch", "part", "index", "error", "cpue", "effort", "unit", "none", "unsure"]
MEASURES: tuple[Role, ...] = ("catch", "part", "index", "error", "cpue", "effort")

_NUMERIC = re.compile(r"'?[-+−–]?[.,]?\d")
_SAMPLE, _LISTED = 2000, 6


@dataclass(eq=False)
class Variable:
    """A column of a table, or a row where the years run across. Each distinct cell is held once.

    Attributes:
        key: Its letter or number, which is unique among the tables that are read together.
        name: What it is called, which is unique in its table.
        header: The table's own text for it, with the unit. It may be empty.
        texts: The distinct cells. A missing value is an empty text.
        codes: For each record, the position of its cell in `texts`.
        source: The name of its table, where there are several.
    """

    key: str
    name: str
    header: str
    unit: str
    texts: Sequence[str]
    codes: np.ndarray
    source: str = ""

    @cached_property
    def numbers(self) -> np.ndarray:
        """The number in each of `texts`: NaN if it is missing, and infinite if it cannot be read."""
        return np.array([_number(text) for text in self.texts], dtype=float)

    @property
    def values(self) -> np.ndarray:
        """The number of each record, or NaN."""
        return np.where(np.isfinite(self.numbers), self.numbers, np.nan)[self.codes]

    @cached_property
    def filled(self) -> np.ndarray:
        return np.fromiter(map(bool, self.texts), bool, len(self.texts))[self.codes]

    @cached_property
    def sample(self) -> list[str]:
        """Some of the distinct cells that are filled, from all over the table."""
        return [text for text in self.texts[:: len(self.texts) // _SAMPLE + 1] if text]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether its cells look like numbers. "120 t" counts, so that it is reported as a fault."""
        return 0 < len(self.sample) <= 3 * sum(bool(_NUMERIC.match(text)) for text in self.sample)

    @cached_property
    def labels(self) -> tuple[list[str], np.ndarray]:
        """Its distinct values as `label_key` tells them apart, and each record's among them."""
        places: dict[str, int] = {}
        merged = np.array(
            [places.setdefault(label_key(text), len(places)) for text in self.texts], dtype=np.int32
        )
        return [self.texts[first] for first in np.unique(merged, return_index=True)[1]], merged[self.codes]

    @property
    def shown(self) -> str:
        """Its name in a message."""
        return f"{self.source}: {self.name}" if self.source else self.name


@dataclass(eq=False)
class Table:
    """Variables with the same records.

    Attributes:
        name: That of its file or sheet, which may say what it holds.
        title: The text above its header.
        unit: That of its catches, if it is given outside their headers.
    """

    variables: Sequence[Variable]
    name: str = ""
    title: str = ""
    unit: str = ""

    def having(self, roles: Mapping[str, Role], *wanted: Role) -> list[Variable]:
        return [one for one in self.variables if roles[one.key] in wanted]


@dataclass(frozen=True)
class Options:
    """What an analyst has said about the rows of a table.

    Attributes:
        where: Pairs of a column and a value. A row is kept if each column named has one of its values.
        by_year: Whether to add up the rows of each year.
        zeros: Whether an empty catch means that nothing was caught.
        first_year, last_year: The years to keep.
        unit: That of the catches. Catches in another known unit of weight are converted to it.
        index_time: When every index is measured, as a share of the year.
    """

    where: Sequence[tuple[str, str]] = ()
    by_year: bool = False
    zeros: bool = False
    first_year: int | None = None
    last_year: int | None = None
    unit: str = ""
    index_time: float | None = None


@dataclass(frozen=True)
class Choice:
    """An answer to a question: the roles that it gives, by key, and the `Options` that it adds."""

    label: Text
    roles: Mapping[str, Role] = field(default_factory=dict)
    options: Options = Options()


@dataclass(frozen=True)
class Question:
    """A reason why tables give no series yet, with any answers that would settle it.

    `role` is the role that is in doubt or lacking, if the question is about one.
    """

    message: Text
    choices: Sequence[Choice] = ()
    role: Role | None = None


def fold(text: str) -> str:
    """The text in lower case, without accents, and with single spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def label_key(text: str) -> str:
    """What a label is compared by: it ignores case, accents, spacing, and stray marks at either end."""
    return fold(text).strip(" .,;:*'\"") or fold(text)


def printable(text: str, length: int = 200) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:length]


def quoted(names: Iterable[str | Variable], limit: int = _LISTED) -> list[Text]:
    """The first few names in quotation marks, and how many more there are."""
    texts = [one if isinstance(one, str) else one.shown for one in names]
    return abridged(
        [say("“{name}”", name=printable(text, 100)) for text in texts[: limit + 1]], len(texts), limit
    )


def abridged(items: Sequence[Text], count: int, limit: int = _LISTED) -> list[Text]:
    """The start of a list of `count` items, ending with the number of those that are left out."""
    return list(items) if count <= limit + 1 else [*items[:limit], say("{count} more", count=count - limit)]


def _number(text: str) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return np.inf

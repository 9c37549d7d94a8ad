"""What a report is made of. It is already translated, and knows nothing of any file format."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, NamedTuple

from babel.dates import format_date
from django.conf import settings
from django.utils import timezone

from fishery.reports.formulas import Box
from fishery.reports.rounding import Number, language
from models_core import region_name

PAGE_LETTERS = 112


@dataclass(frozen=True)
class Badge:
    """A region, shown as colour and word."""

    code: str
    text: str

    @classmethod
    def of(cls, region: str | None) -> "Badge":
        return cls(region or "undetermined", region_name(region).into(language()))

    def __str__(self) -> str:
        return self.text


Cell = str | Number | Badge | None


@dataclass(frozen=True)
class Heading:
    kind: ClassVar = "heading"
    text: str


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar = "paragraph"
    text: str


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar = "bullets"
    items: Sequence[str]


class Statement(NamedTuple):
    """`text` is what a hurried reader must see; `detail` follows in smaller type."""

    lead: str
    text: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.lead}. {self.text} {self.detail}".strip()


@dataclass(frozen=True)
class Verdict:
    """A region with a remark on it, then statements."""

    kind: ClassVar = "verdict"
    badge: Badge
    remark: str
    statements: Sequence[Statement]


@dataclass(frozen=True)
class Table:
    """The first cell of a row names it. `strong` holds the indices of the rows that stand out."""

    kind: ClassVar = "table"
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    strong: Sequence[int] = ()

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers and so is aligned to the right."""
        return [
            any(isinstance(row[column], Number) for row in self.rows) for column in range(len(self.header))
        ]

    def widths(self) -> list[float]:
        """Shares of the page: each column gets its longest word, and the rest goes to longer texts."""
        least, wanted, numeric = [], [], self.numeric
        for index, title in enumerate(self.header):
            texts = [shown(row[index]) + "___" * isinstance(row[index], Badge) for row in self.rows]
            gap = 5 if index and numeric[index - 1] and not numeric[index] else 3
            least.append(gap + max(len(word) for text in (title, *texts) for word in text.split(" ")))
            wanted.append(
                max(least[-1], gap + len(title) // 2, *(gap + min(60, len(text)) for text in texts))
            )
        spare = min(1, max(0, PAGE_LETTERS - sum(least)) / max(1, sum(wanted) - sum(least)))
        letters = [low + spare * (high - low) for low, high in zip(least, wanted, strict=True)]
        return [count / sum(letters) for count in letters]

    def trimmed(self) -> "Table":
        """Without the columns that are empty in every row."""
        kept = [i for i in range(len(self.header)) if any(row[i] not in (None, "") for row in self.rows)]
        rows = [[row[i] for i in kept] for row in self.rows]
        return Table(self.title, [self.header[i] for i in kept], rows, self.note, self.strong)


@dataclass(frozen=True)
class Figure:
    """Drawn half a page wide. `caption` says how to read it; `alt` says what it shows."""

    kind: ClassVar = "figure"
    title: str
    caption: str
    alt: str
    svg: str


@dataclass(frozen=True)
class Equations:
    kind: ClassVar = "equations"
    lines: Sequence[Box]


Block = Heading | Paragraph | Bullets | Verdict | Table | Figure | Equations


@dataclass(frozen=True)
class Gallery:
    """Neighbouring figures, which a format sets side by side."""

    kind: ClassVar = "gallery"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Section:
    """`key` is its anchor on a page. An `annex` is folded on a page, and starts a sheet on paper."""

    key: str
    title: str
    blocks: Sequence[Block]
    annex: bool = False

    def layout(self) -> Iterator[Block | Gallery]:
        for pictures, run in groupby(self.blocks, lambda block: isinstance(block, Figure)):
            if pictures:
                yield Gallery([block for block in run if isinstance(block, Figure)])
            else:
                yield from run


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    author: str
    date: datetime.date
    language: str
    institution: str
    logo: str
    sections: Sequence[Section]

    @classmethod
    def of(
        cls, title: str, subtitle: str, sections: Iterable[Section], author: str, date: datetime.date | None
    ) -> "Report":
        """In the active language, under the institution's name, without the empty sections."""
        return cls(
            title=title,
            subtitle=subtitle,
            author=author,
            date=date or timezone.localdate(),
            language=language(),
            institution=settings.INSTITUTION_NAME,
            logo=str(settings.INSTITUTION_LOGO),
            sections=[section for section in sections if section.blocks],
        )

    @property
    def byline(self) -> str:
        date = format_date(self.date, "d MMMM y" if self.language == "en" else "long", self.language)
        return " · ".join(filter(None, [self.author, date]))

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]


def shown(cell: Cell) -> str:
    return "–" if cell is None else str(cell)

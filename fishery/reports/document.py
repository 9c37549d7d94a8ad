"""The structure of a report: sections of blocks, already translated and free of any file format."""

import datetime
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, NamedTuple

from babel.dates import format_date
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from fishery.reports import conditions, words
from fishery.reports.formulas import Box
from fishery.reports.rounding import Number, language
from fishery.reports.trajectory import TrajectoryTable
from models_core import Model, Result

# So many letters fit across a page, and a column holds a word of so many letters unbroken.
PAGE_LETTERS, LONGEST_WORD = 112, 18


@dataclass(frozen=True)
class Badge:
    """A region or another verdict, shown as a word in the colour that `palette.py` gives its code."""

    code: str
    text: str

    @classmethod
    def of(cls, region: str | None) -> "Badge":
        return cls(region or "undetermined", words.region(region))

    @classmethod
    def standing(cls, verdict: str | None) -> "Badge":
        """The badge for a standing against the objective, which is grey if none was judged."""
        names = {"safe": _("Safe"), "at-risk": _("At risk"), "unsafe": _("Unsafe")}
        return cls(verdict, names[verdict]) if verdict else cls("undetermined", _("Not judged"))

    @classmethod
    def outcome(
        cls, model: Model, region: str | None, behaviour: str, codes: Collection[str] = ()
    ) -> "Badge":
        """The badge for a long-run outcome, which is usually its region.

        If the `codes` of its warnings show that the equations break down, it names the breakdown. It names
        the behaviour in the real domain, which has no regions, and for unbounded growth without a region.
        """
        if broken := next((code for code in codes if code in conditions.BREAKDOWNS), None):
            names = {"blow-up": _("Blow-up"), "division-by-zero": _("Division by zero")}
            return cls("undetermined", names.get(broken) or _("Undefined equation"))
        if model.is_real and behaviour != "undetermined":
            return cls("neutral", words.behaviour(behaviour))
        if behaviour == "unbounded" and region in (None, "undetermined"):
            return cls("undetermined", words.behaviour(behaviour))
        return cls.of(region)

    @classmethod
    def verdict(cls, result: Result) -> "Badge":
        """The badge for a result's own outcome."""
        codes = [notice.code for notice in result.warnings]
        return cls.outcome(result.model, result.region, result.behaviour, codes)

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

    @classmethod
    def if_any(cls, items: Iterable[str]) -> list["Bullets"]:
        """The block in a list, which is empty if there are no items."""
        return [cls(listed)] if (listed := list(items)) else []


@dataclass(frozen=True)
class Alert:
    """A warning that must be read before anything else, with its reasons."""

    kind: ClassVar = "alert"
    text: str
    items: Sequence[str] = ()


class Statement(NamedTuple):
    """One point of a verdict: a `lead` that labels it, its main `text`, and `detail` in smaller type."""

    lead: str
    text: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.lead}. {self.text} {self.detail}".strip()


def statements(parts: Mapping[str, Sequence[str]]) -> list[Statement]:
    """Statements from a mapping of each lead to its text and details. One with no text is left out."""
    return [
        Statement(lead, texts[0], words.sentences(*texts[1:]))
        for lead, texts in parts.items()
        if texts and texts[0]
    ]


@dataclass(frozen=True)
class Verdict:
    """The box that heads a report: a badge with a remark on it, then statements."""

    kind: ClassVar = "verdict"
    badge: Badge
    remark: str
    statements: Sequence[Statement]


@dataclass(frozen=True)
class Table:
    """A table whose first column names its rows. `strong` holds the indices of the rows to highlight."""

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

    @property
    def room(self) -> int:
        """The letters that fit across a page. A table of many columns is set in smaller type."""
        return PAGE_LETTERS if len(self.header) <= 8 else 135

    def widths(self) -> list[float]:
        """The width of each column as a share of the page."""
        letters = self.letters()
        return [count / sum(letters) for count in letters]

    def letters(self) -> list[float]:
        """The width of each column in letters: its longest word, and a share of the rest of the page."""
        least, wanted, numeric = [], [], self.numeric
        for index, title in enumerate(self.header):
            # A badge needs room for its mark as well.
            texts = [cell_text(row[index]) + "___" * isinstance(row[index], Badge) for row in self.rows]
            gap = 5 if index and numeric[index - 1] and not numeric[index] else 3
            longest = max(len(word) for text in (title, *texts) for word in text.split(" "))
            least.append(gap + min(longest, max(LONGEST_WORD, PAGE_LETTERS // len(self.header))))
            whole = max((min(60, len(text)) for text in texts), default=0)
            wanted.append(max(least[-1], gap + len(title) // 2, gap + whole))
        spare = min(1, max(0, self.room - sum(least)) / max(1, sum(wanted) - sum(least)))
        return [low + spare * (high - low) for low, high in zip(least, wanted, strict=True)]

    def trimmed(self) -> "Table":
        """The table without the columns that are empty in every row."""
        kept = [i for i in range(len(self.header)) if any(row[i] not in (None, "") for row in self.rows)]
        rows = [[row[i] for i in kept] for row in self.rows]
        return Table(self.title, [self.header[i] for i in kept], rows, self.note, self.strong)


@dataclass(frozen=True)
class Figure:
    """An SVG picture half a page wide. `caption` says how to read it, and `alt` what it shows."""

    kind: ClassVar = "figure"
    title: str
    caption: str
    alt: str
    svg: str

    @classmethod
    def of(cls, title: str, caption: str, svg: str) -> "Figure":
        """A figure whose title and caption also serve as its alt text."""
        return cls(title, caption, f"{title}. {caption}", svg)


@dataclass(frozen=True)
class Equations:
    kind: ClassVar = "equations"
    lines: Sequence[Box]


@dataclass(frozen=True)
class Signatures:
    """Who answers for a report, as pairs of a label and a value. An empty value is a line to sign on."""

    kind: ClassVar = "signatures"
    fields: Sequence[tuple[str, str]]

    @classmethod
    def of(cls, author: str, date: datetime.date, record: str) -> "Signatures":
        """Prepared by, approved by, the date and, if the report is of a stored record, its id."""
        fields = [
            (_("Prepared by"), author),
            (_("Approved by"), ""),
            (_("Date"), long_date(date, language())),
        ]
        return cls([*fields, (_("Record id"), record)] if record else fields)

    def __str__(self) -> str:
        return " · ".join(f"{label}: {value or '_' * 16}" for label, value in self.fields)


Block = Heading | Paragraph | Bullets | Alert | Verdict | Table | Figure | Equations | Signatures


@dataclass(frozen=True)
class Gallery:
    """Neighbouring figures, which a format sets side by side."""

    kind: ClassVar = "gallery"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Section:
    """A titled run of blocks. `key` is its anchor. An `annex` is folded on screen and starts a new page."""

    key: str
    title: str
    blocks: Sequence[Block]
    annex: bool = False
    # These numbers are behind the section's charts, and only a workbook shows them.
    trajectory: TrajectoryTable | None = None
    # It starts a new page without being an annex.
    new_page: bool = False

    def layout(self) -> Iterator[Block | Gallery]:
        """The blocks, with each run of figures gathered into a gallery."""
        for are_figures, run in groupby(self.blocks, lambda block: isinstance(block, Figure)):
            if are_figures:
                yield Gallery([block for block in run if isinstance(block, Figure)])
            else:
                yield from run


@dataclass(frozen=True)
class Report:
    """A finished report, which any format can write. `Report.of` makes one.

    A `caveat` is set beside the title at full size.
    """

    title: str
    subtitle: str
    author: str
    date: datetime.date
    language: str
    institution: str
    logo: str
    sections: Sequence[Section]
    caveat: str = ""

    @classmethod
    def of(
        cls, title: str, subtitle: str, sections: Iterable[Section], author: str, date: datetime.date | None
    ) -> "Report":
        """A report in the active language, under the institution's name and logo.

        Args:
            title: The main heading.
            subtitle: The line under it, which may be empty.
            sections: The sections in order. Those without blocks are left out.
            author: The name in the byline, which may be empty.
            date: The date in the byline, or None for today.

        Returns:
            A report that every format can write.

        Example:
            >>> Report.of("Hake", "", [], "Stock office", datetime.date(2026, 3, 4)).byline
            'Stock office · 4 March 2026'
        """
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
        return " · ".join(filter(None, [self.author, long_date(self.date, self.language)]))

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]


def long_date(date: datetime.date, language: str) -> str:
    return format_date(date, "d MMMM y" if language == "en" else "long", language)


def cell_text(cell: Cell) -> str:
    return "–" if cell is None else str(cell)

"""Plain text for a terminal: words and tables, without figures or equations."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from fishery.reports.document import PAGE_LETTERS, Alert, Block, Bullets, Paragraph, Table, Verdict, cell_text


def plain_text(title: str, subtitle: str, blocks: Iterable[Block]) -> str:
    parts = [[title, subtitle], *(list(_lines(block)) for block in blocks)]
    return "\n\n".join("\n".join(lines) for lines in parts if lines).replace("\u00a0", " ") + "\n"


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Verdict():
            yield from textwrap.wrap(f"{block.badge.text}. {block.remark}", PAGE_LETTERS)
            for statement in block.statements:
                yield from textwrap.wrap(str(statement), PAGE_LETTERS, subsequent_indent="  ")
        case Alert():
            yield from textwrap.wrap(f"(!) {block.text}", PAGE_LETTERS)
            yield from _lines(Bullets(block.items))
        case Paragraph():
            yield from textwrap.wrap(block.text, PAGE_LETTERS)
        case Bullets():
            for item in block.items:
                yield from textwrap.wrap(item, PAGE_LETTERS, initial_indent="- ", subsequent_indent="  ")
        case Table():
            yield block.title
            yield from _grid(block)
            yield from textwrap.wrap(block.note, PAGE_LETTERS)


def _grid(table: Table) -> Iterator[str]:
    room = [round(share * PAGE_LETTERS) - 2 for share in table.widths()]
    rows = [
        [
            textwrap.wrap(cell_text(cell), max(1, width), break_long_words=False)
            for cell, width in zip(row, room, strict=True)
        ]
        for row in (table.header, *table.rows)
    ]
    widths = [
        max((len(line) for cell in column for line in cell), default=0) for column in zip(*rows, strict=True)
    ]
    rows.insert(1, [["-" * width] for width in widths])
    for row in rows:
        for texts in zip_longest(*row, fillvalue=""):
            cells = zip(texts, widths, table.numeric, strict=True)
            yield "  ".join(text.rjust(n) if right else text.ljust(n) for text, n, right in cells).rstrip()

"""PDF by Typst. The report goes in as JSON, so no text of it is ever read as markup."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, cast

import matplotlib
import typst

from fishery.reports import palette
from fishery.reports.document import PAGE_LETTERS, Badge, Block, Cell, Gallery, Report, Table, cell_text
from fishery.reports.formats.logo import logo_file

TEMPLATE = Path(__file__).with_name("report.typ")
# Sizes of type are in points.
TABLE_TYPE, SMALLEST_TYPE = 9.3, 6.5
_PICTURES = b"""#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.pictures)) { page(image(bytes(svg))) }"""


def to_pdf(report: Report) -> bytes:
    """A report as an A4 PDF document.

    Args:
        report: The report, which keeps the language that it was built in.

    Returns:
        The contents of a .pdf file.

    Example:
        >>> from fishery.reports.document import Paragraph, Section
        >>> report = Report.of("Hake", "", [Section("note", "Note", [Paragraph("All is well.")])], "", None)
        >>> to_pdf(report)[:4]
        b'%PDF'
    """
    data = {
        "title": report.title,
        "subtitle": report.subtitle,
        "caveat": report.caveat,
        "author": report.author,
        "byline": report.byline,
        "language": report.language,
        "institution": report.institution,
        "logo": list(logo_file(report)),
        "colours": {
            name: getattr(palette, name.upper())
            for name in ("ink", "muted", "line", "wash", "accent", "danger", "danger_wash")
        },
        "regions": {
            code: [palette.colour(code), palette.tint(code)]
            for code in palette.REGION_COLOURS | palette.BADGE_COLOURS
        },
        "sections": [
            {
                "key": section.key,
                "title": section.title,
                "new_page": section.annex or section.new_page,
                "blocks": [_block(b) for b in section.layout()],
            }
            for section in report.sections
        ],
    }
    compiler = typst.Compiler(TEMPLATE.read_bytes(), font_paths=_fonts())
    return cast(bytes, compiler.compile(sys_inputs={"report": json.dumps(data)}))


def rasterise(pictures: Sequence[str]) -> list[bytes]:
    """Each SVG as a PNG fine enough to print, for formats that take no SVG."""
    if not pictures:
        return []
    compiler = typst.Compiler(_PICTURES, font_paths=_fonts())
    pages = compiler.compile(format="png", ppi=220, sys_inputs={"pictures": json.dumps(pictures)})
    return pages if isinstance(pages, list) else [cast(bytes, pages)]


@cache
def _fonts() -> typst.Fonts:
    """The fonts that come with the installed packages, so that a report looks the same from any server."""
    return typst.Fonts(
        include_system_fonts=False, font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")]
    )


def _block(block: Block | Gallery) -> dict[str, Any]:
    """A block as the template reads it."""
    fields = {"kind": block.kind, **asdict(block)}
    if isinstance(block, Table):
        widths = block.widths()
        size = max(SMALLEST_TYPE, TABLE_TYPE * PAGE_LETTERS / max(block.room, sum(block.letters())))
        room = [max(4, round(share * PAGE_LETTERS * TABLE_TYPE / size) - 2) for share in widths]
        header, *rows = ([*map(_cell, row, room)] for row in (block.header, *block.rows))
        fields |= {"numeric": block.numeric, "header": header, "rows": rows, "widths": widths, "size": size}
    return fields


def _cell(cell: Cell, room: int) -> str | dict[str, str]:
    """A cell as the template reads it. A word wider than its column may break, rather than overrun."""
    if isinstance(cell, str):
        return re.sub(rf"\S{{{room + 1},}}", lambda word: "\u200b".join(word[0]), cell)
    return asdict(cell) if isinstance(cell, Badge) else cell_text(cell)

"""A workbook with a sheet for each section's words and tables, and one for the trajectory."""

import io
import math
import re
import textwrap
from collections.abc import Collection
from typing import Any

import xlsxwriter
from PIL import Image

from fishery.reports import palette
from fishery.reports.document import (
    Alert,
    Badge,
    Bullets,
    Cell,
    Paragraph,
    Report,
    Section,
    Signatures,
    Table,
    Verdict,
    cell_text,
)
from fishery.reports.formats.excel_trajectory import write_trajectory
from fishery.reports.formats.logo import logo_file
from fishery.reports.rounding import Number

# Widths are in letters. A line of text runs across the columns up to LAST_MERGED.
FIRST_WIDTH, WIDTH, LAST_MERGED = 46, 26, 3


def to_xlsx(report: Report) -> bytes:
    """A report as an Excel workbook, with the words and tables of each section on a sheet.

    Args:
        report: The report, which keeps the language that it was built in.

    Returns:
        The contents of an .xlsx file. Its only figures are the charts of a scenario's trajectory.

    Example:
        >>> from fishery.reports.document import Paragraph, Section
        >>> report = Report.of("Hake", "", [Section("note", "Note", [Paragraph("All is well.")])], "", None)
        >>> to_xlsx(report)[:2]
        b'PK'
    """
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"title": report.title, "author": report.author, "company": report.institution})
        sections = [
            s for s in report.sections if any(isinstance(b, Table | Verdict | Alert) for b in s.blocks)
        ]
        for section in sections:
            sheet = _Sheet(book, _sheet_name(section.title, book.sheetnames))
            if section is sections[0]:
                sheet.head(report)
            sheet.section(section)
        for table in filter(None, (section.trajectory for section in report.sections)):
            write_trajectory(book, _sheet_name(table.title, book.sheetnames), table)
    return file.getvalue()


def _sheet_name(title: str, taken: Collection[str]) -> str:
    """A section's title as a name that Excel takes: short, without certain characters, and not a repeat."""
    name = re.sub(r"[][:*?/\\' ]+", " ", title).strip()[:31]
    free = name and name.lower() not in {"history", *map(str.lower, taken)}
    return name if free else _sheet_name(f"{len(taken) + 1} {name}", taken)


class _Sheet:
    """A worksheet written from top to bottom. Text goes in by `write_string`, so it is never a formula."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, FIRST_WIDTH)
        self.sheet.set_column(1, 20, WIDTH)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def head(self, report: Report) -> None:
        if logo := logo_file(report):
            scale = 48 / Image.open(io.BytesIO(logo)).height
            options = {"image_data": io.BytesIO(logo), "x_scale": scale, "y_scale": scale}
            self.sheet.insert_image(0, 0, "logo.png", options | {"description": report.institution})
            self.row = 3
        self.line(report.institution, bold=True, font_color=palette.ACCENT)
        self.line(report.title, bold=True, font_size=15)
        self.line(report.subtitle)
        self.line(report.caveat, bold=True, font_size=12)
        self.line(report.byline, font_color=palette.MUTED)
        self.row += 1

    def section(self, section: Section) -> None:
        self.line(section.title, bold=True, font_size=13, font_color=palette.ACCENT)
        for block in section.blocks:
            match block:
                case Verdict():
                    self.line(block.badge.text, bold=True, bg_color=palette.tint(block.badge.code))
                    self.line(block.remark)
                    for statement in block.statements:
                        self.line(str(statement))
                case Alert():
                    self.line(block.text, bold=True, font_color=palette.DANGER, bg_color=palette.DANGER_WASH)
                    for item in block.items:
                        self.line(f"• {item}", bg_color=palette.DANGER_WASH)
                case Paragraph():
                    self.line(block.text)
                case Signatures():
                    self.line(str(block), font_color=palette.MUTED)
                case Bullets():
                    for item in block.items:
                        self.line(f"• {item}")
                case Table():
                    self.table(block)

    def line(self, text: str, **style: Any) -> None:
        """Write text across several columns, and set its height, which Excel does not fit to merged cells."""
        if not text:
            return
        size = style.get("font_size", 11)
        cell_format = self.book.add_format({"text_wrap": True, "valign": "top", **style})
        self.sheet.merge_range(self.row, 0, self.row, LAST_MERGED, "", cell_format)
        self.sheet.write_string(self.row, 0, text, cell_format)
        lines = math.ceil(len(text) * size / 11 / (FIRST_WIDTH + LAST_MERGED * WIDTH))
        self.sheet.set_row(self.row, lines * size * 1.4 + 2)
        self.row += 1

    def table(self, table: Table) -> None:
        self.row += 1
        self.line(table.title, bold=True)
        numeric = table.numeric
        for index, cells in enumerate([table.header, *table.rows], start=-1):
            strong = {"bold": True, "bg_color": palette.WASH} if index < 0 or index in table.strong else {}
            for column, cell in enumerate(cells):
                align = "right" if numeric[column] else "left"
                self.cell(column, cell, {"align": align, "indent": 1, **strong})
            widths = [FIRST_WIDTH - 3] + [WIDTH - 3] * len(cells)
            lines = max(
                len(textwrap.wrap(cell_text(cell), width)) for cell, width in zip(cells, widths, strict=False)
            )
            self.sheet.set_row(self.row, 15 * max(1, lines) + 2)
            self.row += 1
        self.line(table.note, font_color=palette.MUTED, font_size=10)
        self.row += 1

    def cell(self, column: int, cell: Cell, style: dict[str, Any]) -> None:
        style |= {"bottom": 1, "bottom_color": palette.LINE, "valign": "top", "text_wrap": True}
        if isinstance(cell, Badge):
            style |= {"bg_color": palette.tint(cell.code), "left": 5, "left_color": palette.colour(cell.code)}
        if isinstance(cell, Number):
            self.sheet.write_number(
                self.row, column, cell.value, self.book.add_format(style | {"num_format": cell.pattern})
            )
        elif cell:
            self.sheet.write_string(self.row, column, str(cell), self.book.add_format(style))
        else:
            self.sheet.write_blank(self.row, column, None, self.book.add_format(style))

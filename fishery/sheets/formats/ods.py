"""Reading LibreOffice workbooks, as a stream because a few bytes can stand for a million repeated rows."""

import datetime
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from fishery.sheets.cells import PROGRESS_ROWS, Cell, Merge, Percent, Progress, Sheet, Uncomputed, is_blank
from fishery.sheets.errors import too_many_cells
from fishery.sheets.limits import MAX_COLUMNS, Limits

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}


def read(archive: ZipFile, limits: Limits, progress: Progress) -> Iterator[Sheet]:
    hidden, sheet, number = set(), Sheet(limits=limits), 1
    merges: list[Merge] = []
    with archive.open("content.xml") as source:
        for _event, element in iterparse(source):
            if element.tag == f"{TABLE}table-row":
                cells = _row(element, number, merges, limits)
                repeats = _count(element, "number-rows-repeated")
                for offset in range(repeats if cells else 0):
                    sheet.add(number + offset, cells)
                number += repeats
                element.clear()
                if number % PROGRESS_ROWS == 0:
                    progress(source.tell() / archive.getinfo("content.xml").file_size)
            elif element.tag == f"{TABLE}table":
                sheet.name = element.get(f"{TABLE}name", "")
                sheet.fill_merged(merges)
                if element.get(f"{TABLE}style-name") not in hidden:
                    yield sheet
                sheet, number, merges = Sheet(limits=limits), 1, []
            elif element.tag == f"{STYLE}style" and element.findall(f"*[@{TABLE}display='false']"):
                hidden.add(element.get(f"{STYLE}name"))


def _row(row: Element, number: int, merges: list[Merge], limits: Limits) -> list[Cell]:
    """The cells of a row. The merged blocks that start in it are added to `merges`."""
    cells: list[Cell] = []
    column = 0
    for element in row:
        repeats = _count(element, "number-columns-repeated")
        if element.tag == f"{TABLE}table-cell" and not is_blank(cell := _cell(element)):
            if column + repeats > MAX_COLUMNS:
                raise too_many_cells(limits)
            cells += [""] * (column - len(cells)) + [cell] * repeats
            height, width = (_count(element, f"number-{side}-spanned") for side in ("rows", "columns"))
            if height * width > 1:
                merges.append(Merge(range(number, number + height), range(column, column + width)))
        column += repeats
    return cells


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(TABLE + attribute, 1)))


def _cell(element: Element) -> Cell:
    lines = [_text(paragraph) for paragraph in element.findall(f"{TEXT}p")]
    match "error" if element.get(ERROR_TYPE) == "error" else element.get(f"{OFFICE}value-type"):
        case "float" | "currency":
            return float(element.attrib[f"{OFFICE}value"])
        case "percentage":
            return Percent(element.attrib[f"{OFFICE}value"])
        case "date":
            return datetime.date.fromisoformat(element.attrib[f"{OFFICE}date-value"][:10])
        case None if f"{TABLE}formula" in element.attrib and not lines:
            return Uncomputed()
    return "\n".join(lines) or element.get(f"{OFFICE}string-value", "")


def _text(element: Element) -> str:
    if space := SPACES.get(element.tag):
        return space * min(int(element.get(f"{TEXT}c", 1)), 200)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)

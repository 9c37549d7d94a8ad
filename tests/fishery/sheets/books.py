"""Small workbooks, built in memory."""

import io
import zipfile
from pathlib import Path

import openpyxl

INPUTS = Path(__file__).parent / "inputs"
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def xlsx(*rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def archive(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(name, content)
    return file.getvalue()


def ods(*rows, prologue=""):
    table = f'<table:table table:name="Hoja1">{"".join(rows)}</table:table>'
    return archive(
        "content.xml", f"{prologue}<office:document-content {NAMESPACES}>{table}</office:document-content>"
    )


def ods_row(*cells, repeats=1):
    """A cell is text, or its attributes after an @."""
    xml = "".join(
        f"<table:table-cell {cell[1:]}/>"
        if cell.startswith("@")
        else f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'
        for cell in cells
    )
    return f'<table:table-row table:number-rows-repeated="{repeats}">{xml}</table:table-row>'

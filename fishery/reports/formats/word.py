"""A report in Word, with real styles, tables and equations, as agencies edit before they sign."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from fishery.reports import palette
from fishery.reports.document import (
    Alert,
    Badge,
    Block,
    Bullets,
    Equations,
    Figure,
    Gallery,
    Heading,
    Paragraph,
    Report,
    Signatures,
    Table,
    Verdict,
    cell_text,
)
from fishery.reports.formats.logo import logo_file
from fishery.reports.formats.pdf import rasterise
from fishery.reports.formulas import Box

TEXT_WIDTH = 174  # millimetres
# Each style has a size of type, a colour, and the space before and after it, in points.
_STYLES = {
    "Normal": (10, palette.INK, 0, 6),
    "Title": (18, palette.INK, 0, 4),
    "Subtitle": (11, palette.MUTED, 0, 2),
    "Heading 1": (13, palette.ACCENT, 12, 4),
    "Heading 2": (11, palette.INK, 10, 4),
    "Caption": (9.5, palette.INK, 8, 3),
    "Table Text": (8, palette.INK, 1.5, 1.5),
    "Note": (8, palette.MUTED, 3, 8),
}
# Each tag of a `Box` has its element in Word, then those that hold its parts.
_MATH = {
    "mfrac": ("m:f", "m:num", "m:den"),
    "msup": ("m:sSup", "m:e", "m:sup"),
    "msub": ("m:sSub", "m:e", "m:sub"),
    "fence": ("m:d", "m:e"),
    "bars": ("m:d", "m:e"),
    "msqrt": ("m:rad", "m:e"),
}


def to_docx(report: Report) -> bytes:
    """A report as a Word document.

    Args:
        report: The report, which keeps the language that it was built in.

    Returns:
        The contents of a .docx file. Its figures are pictures.

    Example:
        >>> from fishery.reports.document import Paragraph, Section
        >>> report = Report.of("Hake", "", [Section("note", "Note", [Paragraph("All is well.")])], "", None)
        >>> to_docx(report)[:2]
        b'PK'
    """
    document = docx.Document()
    _set_styles(document, report.language)
    _set_page(document, report)
    document.add_heading(report.title, 0)
    document.add_paragraph(report.subtitle, "Subtitle")
    if report.caveat:
        document.add_paragraph(style="Subtitle").add_run(report.caveat, "Strong").font.color.rgb = _rgb(
            palette.INK
        )
    document.add_paragraph(report.byline, "Note")
    pictures = iter(rasterise([block.svg for block in report.blocks if isinstance(block, Figure)]))
    for section in report.sections:
        heading = document.add_heading(section.title, 1)
        heading.paragraph_format.page_break_before = section.annex or section.new_page
        for block in section.layout():
            _add(document, block, pictures)
    document.save(file := io.BytesIO())
    return file.getvalue()


def _add(document: Document, block: Block | Gallery, pictures: Iterator[bytes]) -> None:
    match block:
        case Heading():
            document.add_heading(block.text, 2)
        case Paragraph():
            document.add_paragraph(block.text)
        case Bullets():
            for item in block.items:
                document.add_paragraph(item, "List Bullet")
        case Alert():
            _add_alert(document, block)
        case Verdict():
            _add_verdict(document, block)
        case Signatures():
            document.add_paragraph(str(block), "Note").paragraph_format.space_before = Pt(10)
        case Table():
            _add_table(document, block)
        case Gallery():
            _add_gallery(document, block, pictures)
        case Equations():
            for line in block.lines:
                document.add_paragraph()._p.append(_element("m:oMath", *_math(line)))


def _add_box(document: Document, colour: str, wash: str) -> Any:
    """Add a shaded box and return its cell. An empty paragraph keeps Word from joining it to a table."""
    cell = document.add_table(1, 1).cell(0, 0)
    edge = _element("w:left", val="single", sz="36", color=colour[1:])
    cell._tc.get_or_add_tcPr().extend([_element("w:tcBorders", edge), _shade(wash)])
    cell.paragraphs[0].paragraph_format.space_before = Pt(6)
    document.add_paragraph(style="Table Text")
    return cell


def _add_alert(document: Document, alert: Alert) -> None:
    cell = _add_box(document, palette.DANGER, palette.DANGER_WASH)
    run = cell.paragraphs[0].add_run(alert.text)
    run.bold, run.font.color.rgb = True, _rgb(palette.DANGER)
    for item in alert.items:
        cell.add_paragraph(item, "List Bullet")


def _add_verdict(document: Document, verdict: Verdict) -> None:
    cell = _add_box(document, palette.colour(verdict.badge.code), palette.WASH)
    name = cell.paragraphs[0].add_run(verdict.badge.text)
    name.bold, name.font.size = True, Pt(14)
    cell.paragraphs[0].add_run(f"   {verdict.remark}").bold = True
    for lead, text, detail in verdict.statements:
        paragraph = cell.add_paragraph()
        paragraph.add_run(f"{lead}. ").bold = True
        paragraph.add_run(text)
        if detail:
            paragraph.paragraph_format.space_after = Pt(0)
            cell.add_paragraph(detail, "Note").runs[0].font.size = Pt(9)


def _add_table(document: Document, table: Table) -> None:
    document.add_paragraph(table.title, "Caption").paragraph_format.keep_with_next = True
    grid = document.add_table(0, len(table.header))
    grid.autofit = False
    lines = (
        _element(f"w:{side}", val="single", sz="4", color=palette.LINE[1:]) for side in ("bottom", "insideH")
    )
    grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(_element("w:tblBorders", *lines))
    margins = (_element(f"w:{side}", w="60", type="dxa") for side in ("left", "right"))
    grid._tbl.tblPr.find(qn("w:tblLayout")).addnext(_element("w:tblCellMar", *margins))
    for column, share in zip(grid.columns, table.widths(), strict=True):
        column.width = Mm(TEXT_WIDTH * share)
    numeric, style = table.numeric, document.styles["Table Text"].style_id
    for index, values in enumerate([table.header, *table.rows], start=-1):
        row = grid.add_row()
        row._tr.get_or_add_trPr().extend(
            map(_element, ["w:cantSplit", "w:tblHeader"][: 2 if index < 0 else 1])
        )
        for cell, value, right in zip(row.cells, values, numeric, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.paragraph_format.keep_with_next = index < min(len(table.rows) - (not table.note), 14)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
            if isinstance(value, Badge):
                paragraph.add_run("■\u00a0").font.color.rgb = _rgb(palette.colour(value.code))
            paragraph.add_run(cell_text(value)).bold = index < 0 or index in table.strong or None
            if index < 0 or index in table.strong:
                cell._tc.get_or_add_tcPr().append(_shade(palette.WASH))
    document.add_paragraph(table.note, "Note")


def _add_gallery(document: Document, gallery: Gallery, pictures: Iterator[bytes]) -> None:
    grid = document.add_table(-(-len(gallery.figures) // 2), 2)
    for row in grid.rows:
        row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
    for index, figure in enumerate(gallery.figures):
        cell = grid.cell(*divmod(index, 2))
        picture = cell.paragraphs[0].add_run().add_picture(io.BytesIO(next(pictures)), Mm(TEXT_WIDTH / 2 - 4))
        picture._inline.docPr.set("descr", figure.alt)
        caption = cell.add_paragraph(style="Note")
        caption.add_run(f"{figure.title}. ").bold = True
        caption.add_run(figure.caption)


def _math(box: Box) -> list[Any]:
    if box.tag == "mrow":
        return [element for part in box.parts for element in _math(part)]
    if not box.parts:
        (text := _element("m:t")).text = box.text
        upright = [_element("m:rPr", _element("m:sty", val="p"))] if len(box.text) > 1 else []
        return [_element("m:r", *upright, text)]
    tag, *slots = _MATH[box.tag]
    root = [_element("m:radPr", _element("m:degHide", val="1")), _element("m:deg")] if tag == "m:rad" else []
    if box.tag == "bars":
        root = [_element("m:dPr", _element("m:begChr", val="|"), _element("m:endChr", val="|"))]
    return [_element(tag, *root, *(_element(s, *_math(p)) for s, p in zip(slots, box.parts, strict=True)))]


def _set_styles(document: Document, language: str) -> None:
    for name in ("Table Text", "Note"):
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles["Normal"]
    for name, (size, colour, before, after) in _STYLES.items():
        style = document.styles[name]
        # The template's headings name a font of its theme, which would win over ours.
        style.element.get_or_add_rPr().get_or_add_rFonts().attrib.clear()
        style.font.name, style.font.size, style.font.italic = "Arial", Pt(size), False
        style.font.color.rgb = _rgb(colour)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
        style.paragraph_format.line_spacing = 1
    for element in document.styles.element.iter(qn("w:lang")):
        element.set(qn("w:val"), {"es": "es-CO", "en": "en-GB"}[language])


def _set_page(document: Document, report: Report) -> None:
    about = document.core_properties
    about.title, about.author, about.language = report.title[:255], report.author[:255], report.language
    about.created = about.modified = datetime.datetime.combine(report.date, datetime.time())
    about.comments = ""
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.bottom_margin = Mm((210 - TEXT_WIDTH) / 2)
    page.top_margin, page.header_distance, page.footer_distance = Mm(22), Mm(10), Mm(9)
    header = page.header.paragraphs[0]
    if logo := logo_file(report):
        header.add_run().add_picture(io.BytesIO(logo), height=Mm(10))
        header.add_run("  ")
    header.add_run(report.institution).bold = True
    footer = page.footer.paragraphs[0]
    footer.style = document.styles["Note"]
    footer.paragraph_format.tab_stops.add_tab_stop(Mm(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    footer.add_run("\t")
    footer._p.append(_element("w:fldSimple", _element("w:r"), instr="PAGE"))


def _element(tag: str, *children: Any, **attributes: str) -> Any:
    element = OxmlElement(tag, {qn(f"{tag[0]}:{name}"): value for name, value in attributes.items()})
    element.extend(children)
    return element


def _shade(colour: str) -> Any:
    return _element("w:shd", val="clear", color="auto", fill=colour[1:])


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())

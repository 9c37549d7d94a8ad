"""A report as HTML, and formulas as MathML."""

from base64 import b64encode

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from fishery.reports.document import Badge, Block, Equations, Gallery, Report, Table, cell_text
from fishery.reports.formulas import Box


def to_html(report: Report) -> SafeString:
    """A report as the body of a page, with no script and no inline style.

    Args:
        report: The report, which keeps the language that it was built in.

    Returns:
        Escaped HTML, to be styled by the static file `reports/report.css`.

    Example:
        >>> from fishery.reports.document import Paragraph, Section
        >>> report = Report.of("Hake", "", [Section("note", "Note", [Paragraph("All is well.")])], "", None)
        >>> "<p>All is well.</p>" in to_html(report)
        True
    """
    sections = [
        (section, [(block, _template_data(block)) for block in section.layout()])
        for section in report.sections
    ]
    with translation.override(report.language):
        return mark_safe(render_to_string("reports/report.html", {"report": report, "sections": sections}))


def _template_data(block: Block | Gallery) -> object:
    """What the template cannot work out from the block itself."""
    match block:
        case Gallery():
            return [(figure, b64encode(figure.svg.encode()).decode()) for figure in block.figures]
        case Equations():
            return [mathml(line) for line in block.lines]
        case Table():
            numeric = block.numeric
            rows = [
                [
                    {
                        "text": cell_text(cell),
                        "region": cell.code if isinstance(cell, Badge) else "",
                        "numeric": right,
                    }
                    for cell, right in zip(row, numeric, strict=True)
                ]
                for row in block.rows
            ]
            return {"header": list(zip(block.header, numeric, strict=True)), "rows": rows}
    return None


def mathml(box: Box) -> SafeString:
    inside = format_html_join("", "{}", ([mathml(part)] for part in box.parts)) if box.parts else box.text
    if signs := {"fence": "()", "bars": "||"}.get(box.tag):
        return format_html("<mrow><mo>{}</mo>{}<mo>{}</mo></mrow>", signs[0], inside, signs[1])
    return format_html("<{0}>{1}</{0}>", box.tag, inside)

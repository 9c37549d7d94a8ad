"""Reports: build one from results, in the active language, then write it in any format."""

from fishery.reports.assessment import build, to_text
from fishery.reports.brief import brief
from fishery.reports.comparison import compare
from fishery.reports.document import Report
from fishery.reports.figures.maps import map_frame, map_svg
from fishery.reports.formats.excel import to_xlsx
from fishery.reports.formats.html import to_html
from fishery.reports.formats.pdf import to_pdf
from fishery.reports.formats.word import to_docx

# The writer of each file format, by its extension.
FORMATS = {"pdf": to_pdf, "docx": to_docx, "xlsx": to_xlsx}

__all__ = [
    "Report",
    "brief",
    "build",
    "compare",
    "map_frame",
    "map_svg",
    "to_docx",
    "to_html",
    "to_pdf",
    "to_text",
    "to_xlsx",
]

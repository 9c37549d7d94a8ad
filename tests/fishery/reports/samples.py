"""Results and reports that several tests share."""

import io
import json
from functools import cache

import docx
import openpyxl
from django.utils import translation
from pypdf import PdfReader

import models_core
from fishery import reports
from fishery.reports.advice import advice
from fishery.reports.document import Table, cell_text
from fishery.reports.formats.text import plain_text

FEW_DRAWS = {"draws": 300}


def assessed(model, *analyses, **scenario):
    """Only the analyses named; `full` has them all."""
    return _assess(json.dumps({"model": model, "analyses": analyses, **scenario}))


def full(model, **scenario):
    return _assess(json.dumps({"model": model, "uncertainty": FEW_DRAWS, **scenario}))


@cache
def full_report(model, language="en"):
    with translation.override(language):
        return reports.build(full(model), author="analyst")


def without_objective(result):
    """A result as it is stored where there was no objective, with nothing judged but the region."""
    unjudged = {"verdict", "depletion", "below_limit", "overfishing", "rebuilt"}
    advice = {"option": unjudged, "most_value": unjudged, "singles": {"__all__": unjudged}}
    left_out = {"objective": True, "standing": True, "region_map": {"below_limit"}}
    left_out |= {"options": {"__all__": unjudged}, "recommendation": advice}
    return models_core.Result.model_validate_json(result.model_dump_json(exclude=left_out, by_alias=True))


def advised(result, language="en"):
    """The advice as one line of text."""
    with translation.override(language):
        return squeezed(plain_text("", "", advice(result).blocks))


def rows(blocks, title):
    table = next(block for block in blocks if isinstance(block, Table) and block.title.startswith(title))
    return [dict(zip(table.header, map(cell_text, row), strict=True)) for row in table.rows]


def pdf_pages(report):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(reports.to_pdf(report))).pages]


def word(report):
    return docx.Document(io.BytesIO(reports.to_docx(report)))


def cells(report):
    book = openpyxl.load_workbook(io.BytesIO(reports.to_xlsx(report)))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def definition(name, /, **changes):
    """A catalogue model as an own one. With the same equations, it needs no compiling."""
    return models_core.models()[name].model_dump(mode="json", exclude_defaults=True) | changes


def squeezed(text):
    return " ".join(text.split())


@cache
def _assess(scenario):
    return models_core.assess(json.loads(scenario))

import datetime
import io
import pickle
import re
import zipfile
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.utils import translation
from lxml import etree, html
from PIL import Image
from pypdf import PdfReader

from fishery import reports
from fishery.reports.document import Figure, Table
from fishery.reports.palette import BADGE_COLOURS, REGION_COLOURS
from models_core import REGIONS
from tests.fishery.reports.samples import assessed, cells, full, full_report, pdf_pages, word

pytestmark = pytest.mark.slow


def count(report, kind):
    return sum(isinstance(block, kind) for block in report.blocks)


def test_page_one_of_the_pdf_holds_the_advice_the_signatures_and_the_status():
    first, *rest = pdf_pages(full_report("river", "es"))
    for text in ("el bagre desaparece", "Aprobó", "Cada especie frente a su nivel sin pesca", "analyst"):
        assert text in first
    assert "Mapa de regiones" in " ".join(rest)
    assert "Condiciones de Routh-Hurwitz" in " ".join(rest)


def test_sections_without_their_analysis_are_left_out():
    assert [section.key for section in full_report("river").sections] == [
        *("advice", "status", "outlook", "options", "limits", "confidence", "annex")
    ]
    assert not {"options", "limits"} & {section.key for section in reports.build(assessed("river")).sections}


def test_the_page_needs_no_script_or_inline_style_and_describes_its_figures():
    report = full_report("river")
    page = html.fromstring(reports.to_html(report))
    assert not page.xpath("//script | //style | //*[@style] | //h1")
    assert len(page.xpath("//img")) == count(report, Figure)
    for image in page.xpath("//img"):
        assert len(image.get("alt")) > 20
        assert etree.fromstring(b64decode(image.get("src").split(",")[1])).tag.endswith("svg")
    assert [a.get("href")[1:] for a in page.xpath("//nav//a")] == page.xpath("//section/@id")
    assert len(page.xpath("//details[not(@open)]//math")) == 3


def test_word_has_real_headings_tables_pictures_and_equations():
    report = full_report("river")
    document = word(report)
    headings = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 1"]
    assert headings == [section.title for section in report.sections]
    assert any(cell.text == "0.4088" for table in document.tables for row in table.rows for cell in row.cells)
    assert len(document.inline_shapes) == count(report, Figure)
    assert len(document.element.xpath("//m:oMath")) == 3


def test_excel_holds_every_table_with_numbers_as_numbers_in_spanish_too():
    report = full_report("river", "es")
    values = [cell.value for cell in cells(report)]
    assert {block.title for block in report.blocks if isinstance(block, Table)} <= set(values)
    assert {0.4088, -0.28} <= set(values)
    assert not [value for value in values if isinstance(value, str) and re.fullmatch(r"[−+]?\d+,\d+", value)]


@pytest.mark.parametrize("title", ["=1+1", "#x $y$", "<b>a & b</b>", "{0} %s {{ x }}", '"] #panic() \\'])
def test_a_title_stays_text_in_every_format(title):
    report = reports.build(assessed("logistic", name=title), author=title)
    assert pdf_pages(report)[0].count(title) >= 2
    assert word(report).paragraphs[0].text == title
    assert {cell.data_type for cell in cells(report) if cell.value == title} == {"s"}
    assert reports.to_text(assessed("logistic", name=title)).startswith(title)


def test_a_title_stays_text_in_the_tables_of_a_comparison():
    report = reports.compare([assessed("logistic", name=name) for name in ("<b>bold</b>", "#x $y$")])
    page = html.fromstring(reports.to_html(report))
    assert not page.xpath("//b")
    assert "1. <b>bold</b>" in page.xpath("//th/text()")
    assert "2. #x $y$" in pdf_pages(report)[0]


def test_the_labels_of_an_own_model_stay_text():
    state = {"rate": "r*x*(1-x)", "initial": 0.5, "label": "=$a$ <i>"}
    report = reports.build(assessed({"states": {"x": state}, "parameters": {"r": {"value": 1}}}))
    assert "the stock “=$a$ <i>” persists" in pdf_pages(report)[0]
    assert {cell.data_type for cell in cells(report) if cell.value == "=$a$ <i>"} == {"s"}
    assert not html.fromstring(reports.to_html(report)).xpath("//i")


def test_a_cached_report_keeps_the_language_it_was_built_in():
    report = pickle.loads(pickle.dumps(full_report("river", "es")))
    assert report == full_report("river", "es")
    with translation.override("en"):
        assert 'aria-label="Contenido"' in reports.to_html(report)


@pytest.mark.parametrize("name", ["logo.png", "logo.svg"])
def test_the_institution_heads_each_document(settings, tmp_path, name):
    Image.new("RGB", (90, 30), "navy").save(tmp_path / "logo.png")
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="3"/>')
    settings.INSTITUTION_NAME, settings.INSTITUTION_LOGO = "Instituto del Río", str(tmp_path / name)
    report = reports.build(assessed("logistic"), date=datetime.date(2026, 3, 9))
    first = PdfReader(io.BytesIO(reports.to_pdf(report))).pages[0]
    assert "Instituto del Río" in first.extract_text() and "9 March 2026" in first.extract_text()
    assert len(first.images) == 1
    header = word(report).sections[0].header
    assert "Instituto del Río" in header.paragraphs[0].text and header._element.xpath("//pic:pic")
    assert cells(report)[0].value == "Instituto del Río"
    assert "xl/media/image1.png" in zipfile.ZipFile(io.BytesIO(reports.to_xlsx(report))).namelist()


def test_an_unreadable_logo_is_logged_and_the_report_still_comes(tmp_path, caplog):
    (logo := tmp_path / "logo.png").write_text("not a picture")
    assert "Advice" in pdf_pages(replace(reports.build(assessed("logistic")), logo=str(logo)))[0]
    assert "logo.png is left out" in caplog.text


def test_threads_in_different_languages_build_the_same_reports_as_one():
    result = assessed("river", "region_map")

    def build(language):
        with translation.override(language):
            return reports.build(result)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(build, ["en", "es"] * 2)) == [build("en"), build("es")] * 2


def test_the_stylesheet_has_the_colours_of_the_figures():
    stylesheet = Path(finders.find("reports/report.css")).read_text()
    colours = dict(re.findall(r"\.region-([a-z-]+) \{ --region: (#\w+);", stylesheet))
    assert colours == REGION_COLOURS | BADGE_COLOURS
    assert set(REGION_COLOURS) == {*REGIONS, "undetermined"}
    assert len(set(colours.values())) == len(colours)


def test_the_terminal_text_has_the_verdict_and_the_equilibria_within_its_width():
    text = reports.to_text(full("river"))
    assert "Predator loss" in text and "Eigenvalues" in text
    assert max(map(len, text.splitlines())) <= 112

from urllib.parse import urljoin

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.fishery.sheets.books import INPUTS


def test_a_spanish_spreadsheet_becomes_a_batch_and_a_report(page, visit):
    visit("/batches/")
    page.get_by_role("link", name="New batch").click()
    page.get_by_label("Spreadsheet").set_input_files(INPUTS / "excel-spanish.csv")
    page.get_by_role("button", name="Read the file").click()
    page.get_by_role("button", name="Español").click()
    page.get_by_role("button", name="Enviar 4 escenarios").click()

    with page.expect_download() as download:
        page.get_by_role("link", name="Descargar el informe (PDF)").click()
    lost, kept = ["Inseguro", "Pérdida del depredador"], "Coexistencia"
    expect(page.locator(".lines .region")).to_have_text([*lost, "En riesgo", kept, *lost, "Inseguro", kept])
    text = " ".join(PdfReader(download.value.path()).pages[0].extract_text().split())
    assert "Escenarios calculados: 4. Seguros: 0; en riesgo: 1; inseguros: 3." in text
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    # The fixture fails on anything that the content security policy blocks.
    page.goto(urljoin(page.url, "/api/v1/docs"))
    page.get_by_text("Submit Scenario", exact=True).click()
    expect(page.get_by_text("Idempotency-Key")).to_be_visible()

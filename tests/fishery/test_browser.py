from playwright.sync_api import expect
from pypdf import PdfReader

from tests.fishery.processes import PASSWORD, PATIENCE

expect.set_options(timeout=PATIENCE * 1000)


def pdf_text(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return " ".join(PdfReader(download.value.path()).pages[0].extract_text().lower().split())


def test_an_analyst_finds_the_effort_that_saves_the_catfish(installation, page):
    page.set_default_timeout(PATIENCE * 1000)
    assert installation.run("adduser", "analyst").returncode == 0
    with installation.serving():
        page.goto(installation.url)
        page.get_by_label("Username").fill("analyst")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")

        page.get_by_role("link", name="New scenario").click()
        page.locator("a[href$='river/?preset=orinoco']").click()
        outlook = page.locator("#outlook")
        expect(outlook).to_contain_text("Predator loss")
        page.get_by_label("Name of the scenario").fill("Orinoco today")
        page.keyboard.press("Enter")
        expect(page.locator("#status")).to_have_text("Done")
        expect(page.locator("#submission .region").first).to_contain_text("Predator loss")

        page.get_by_role("link", name="Copy and change").click()
        page.get_by_role("slider").first.press("End")
        expect(page.locator("[name='parameters.F1']")).to_have_value("5")
        expect(outlook).to_contain_text("Extinction")
        page.locator("[name='parameters.F1']").fill("0,45")
        expect(page.get_by_role("slider").first).to_have_value("0.45")
        page.get_by_label("As effort").last.check()
        page.locator("[name='parameters.E2']").fill("0.6")
        expect(outlook).to_contain_text("Coexistence")

        page.get_by_role("button", name="Español").click()
        expect(outlook).to_contain_text("Coexistencia")
        page.get_by_role("button", name="Evaluar el escenario").click()
        expect(page.locator("#status")).to_have_text("Terminado")
        expect(page.locator("#submission .region").first).to_contain_text("Coexistencia")
        assert "coexistencia" in pdf_text(page, "Descargar el informe (PDF)")

        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.get_by_role("button", name="English").click()
        text = pdf_text(page, "Download the report (PDF)")
        assert "coexistence" in text
        assert "orinoco today" in text

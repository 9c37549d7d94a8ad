import pytest
from playwright.sync_api import expect
from pypdf import PdfReader


def download(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).click()
    return started.value.path()


def pdf_text(page, link):
    return " ".join(PdfReader(download(page, link)).pages[0].extract_text().lower().split())


def ask_only_for(page, *analyses):
    page.get_by_text("Shorter report").click()
    for box in page.locator("[name=omit]").all():
        box.set_checked(box.get_attribute("value") not in analyses)


def expect_verdict(page, status, region):
    expect(page.locator("#status")).to_have_text(status)
    expect(page.locator("#submission .region").first).to_contain_text(region)


def test_an_analyst_finds_the_effort_that_saves_the_catfish(installation, page, log_in):
    assert installation.run("adduser", "analyst").returncode == 0
    with installation.serving():
        log_in(installation.url, "analyst")
        page.get_by_role("link", name="New scenario").click()
        page.locator("a[href$='river/?preset=orinoco']").click()
        outlook = page.locator("#outlook")
        expect(outlook).to_contain_text("Predator loss")
        ask_only_for(page)
        page.get_by_label("Name of the scenario").fill("Orinoco today")
        page.keyboard.press("Enter")
        expect_verdict(page, "Done", "Predator loss")

        page.get_by_role("link", name="Copy and change").click()
        page.get_by_role("slider").first.press("End")
        expect(page.locator("[name='parameters.F1']")).to_have_value("5")
        expect(outlook).to_contain_text("Extinction")
        page.locator("[name='parameters.F1']").fill("0,45")
        expect(page.get_by_role("slider").first).to_have_value("0.45")
        page.get_by_label("As effort").last.check()
        page.get_by_role("slider").last.press("ArrowLeft")
        expect(page.locator("[name='parameters.E2']")).to_have_value("0.99")
        page.locator("[name='parameters.E2']").fill("0.6")
        expect(outlook).to_contain_text("Coexistence")

        page.get_by_role("button", name="Español").click()
        expect(outlook).to_contain_text("Coexistencia")
        page.get_by_role("button", name="Evaluar el escenario").click()
        expect_verdict(page, "Terminado", "Coexistencia")
        assert "coexistencia" in pdf_text(page, "Descargar el informe (PDF)")

        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.evaluate("scrollTo(0, 0)")
        expect(page.locator(".report-verdict dt", has_text="Qué hacer")).to_be_in_viewport()
        page.get_by_role("button", name="English").click()
        text = pdf_text(page, "Download the report (PDF)")
        assert "coexistence" in text
        assert "orinoco today" in text


def test_an_analyst_clicks_the_map_follows_the_advice_compares_and_maps_in_detail(page, visit):
    visit("/scenarios/new/")
    page.locator("a[href$='river/?preset=orinoco']").click()
    pick_a_point_on_the_map(page)
    ask_only_for(page, "recommendation")
    page.get_by_text("Uncertainty of the parameters").click()
    page.get_by_label("Number of draws").fill("40")
    page.get_by_role("button", name="Assess the scenario").click()
    expect_verdict(page, "Done", "Extinction")

    page.get_by_role("button", name="Assess the recommendation").click()
    expect(page.locator("h1")).to_contain_text("recommendation")
    expect_verdict(page, "Done", "Coexistence")

    compare_across_two_searches(page)
    page.get_by_role("link", name="recommendation").click()
    cancel_one_map_and_download_another(page)


def test_a_quota_replaces_the_rate_even_after_a_click_on_the_map(page, visit):
    visit("/scenarios/new/logistic/")
    outlook, area = page.locator("#outlook"), page.locator(".plot-area")
    page.get_by_label("By quota").check()
    page.locator("[name='parameters.H']").fill("110")
    expect(outlook).to_contain_text("110 at the start and 110 in the long run")
    expect(page.locator(".plot-point")).to_be_visible()
    box = area.bounding_box()
    area.click(position={"x": box["width"] * 0.9, "y": box["height"] * 0.75})
    expect(outlook).not_to_contain_text("110 at the start")
    expect(outlook).to_contain_text("Persistence")
    assert float(page.locator("[name='parameters.H']").input_value()) == pytest.approx(50, abs=2)
    expect(page.locator("[name='parameters.F']")).to_have_value("0.25")


def pick_a_point_on_the_map(page):
    """The axes run to F1 = 5 and F2 = 3, and an effort of 1 is F2 = 0.4088."""
    page.get_by_label("As effort").last.check()
    area, dot = page.locator(".plot-area"), page.locator(".plot-point")
    expect(dot).to_be_visible()
    box = area.bounding_box()
    area.click(position={"x": box["width"] * 0.4, "y": box["height"] * 0.75})
    expect(page.locator("#outlook")).to_contain_text("Extinction")
    for control in (page.locator("[name='parameters.F1']"), page.get_by_role("slider").first):
        assert float(control.input_value()) == pytest.approx(2, abs=0.04)
    assert float(page.locator("[name='parameters.E2']").input_value()) == pytest.approx(
        0.75 / 0.4088, abs=0.1
    )
    assert dot.evaluate("dot => [dot.offsetLeft, dot.offsetTop]") == pytest.approx(
        [box["width"] * 0.4, box["height"] * 0.75], abs=3
    )


def compare_across_two_searches(page):
    page.get_by_role("link", name="← Scenarios").click()
    for region in ("extinction", "coexistence"):
        page.goto(f"{page.url.partition('?')[0]}?region={region}")
        page.get_by_role("checkbox", name="Compare").check()
    page.get_by_role("button", name="Compare the ticked scenarios").click()
    expect(page.locator("h1")).to_have_text("Comparison of 2 scenarios")
    assert "none of these scenarios is shown to be safe" in pdf_text(page, "Download the report (PDF)")


def cancel_one_map_and_download_another(page):
    def start(across, up):
        page.get_by_role("link", name="Make a large map").click()
        page.get_by_label("Number of values").first.fill(across)
        page.get_by_label("Number of values").last.fill(up)
        page.get_by_role("button", name="Compute the map").click()

    page.get_by_text("Explore further").click()
    start("5000", "5000")
    expect(page.get_by_role("progressbar")).not_to_have_attribute("value", "0")
    page.get_by_role("button", name="Cancel the map").click()
    expect(page.locator("#status")).to_have_text("Cancelled")

    start("600", "20")
    expect(page.get_by_role("img", name="Region map")).to_be_visible()
    page.get_by_text("Download as CSV").click()
    lines = download(page, "Grid for Excel, with decimal commas").read_text().splitlines()
    bottom = lines[-1].split(";")
    assert (len(lines), len(bottom), bottom[1], bottom[-1]) == (21, 601, "coexistence", "extinction")

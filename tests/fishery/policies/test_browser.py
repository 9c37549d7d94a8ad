import pytest
from playwright.sync_api import expect
from pypdf import PdfReader


def test_an_analyst_compares_a_closed_season_with_a_hockey_stick_and_downloads_the_report(page, visit):
    visit("/scenarios/new/river/")
    expect(page.locator("#outlook")).to_contain_text("Predator loss")
    page.get_by_role("button", name="Yearly closed season").click()
    page.get_by_label("Through").select_option("September")
    expect(page.locator(".timeline")).to_contain_text("from April to September")
    expect(page.locator("#outlook")).to_contain_text("Coexistence")
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#outlook")).to_contain_text("Predator loss")
    page.locator("[name=omit]").evaluate_all("boxes => boxes.forEach(box => box.checked = true)")
    page.get_by_role("button", name="Assess the scenario").click()
    expect(page.locator("#status")).to_have_text("Done")

    page.get_by_role("link", name="Compare policies").click()
    adding = page.locator(".adding")
    adding.get_by_role("button", name="Closed season").click()
    page.get_by_label("Through").select_option("September")
    adding.get_by_role("button", name="Hockey stick").click()
    page.get_by_label("Limit stock").last.fill("1,5")
    expect(page.locator(".default-name").last).to_contain_text("1.5–")
    units = page.get_by_label("The numbers are").last
    units.select_option("msy")
    expect(page.get_by_label("Limit stock, × B_MSY")).to_have_value("1,5")
    units.select_option("model")
    expect(page.get_by_label("Limit stock, × B_MSY")).to_have_count(0)
    page.get_by_label("Number of futures").fill("40")
    page.get_by_label("Horizon").fill("20")
    page.get_by_label("Let the uncertain parameters").uncheck()
    page.get_by_role("button", name="Compare the policies").click()
    expect(page.get_by_role("alert")).to_contain_text("must not be above the trigger")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_label("Limit stock").last.fill("0,1")
    page.keyboard.press("Enter")

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report (PDF)").click()
    text = " ".join(" ".join(one.extract_text() for one in PdfReader(download.value.path()).pages).split())
    for words in ("As now", "Closed season", "Hockey stick", "April to September"):
        expect(page.locator(".result")).to_contain_text(words)
        assert words in text
    evaluation = page.request.get(f"{page.url}result.json").json()["evaluation"]
    now, season, rule = (policy["stocks"]["F2"] for policy in evaluation["policies"])
    assert season["closed_time"]["value"] == pytest.approx(0.5)
    assert min(season["yield_last"]["value"], rule["yield_last"]["value"]) > now["yield_last"]["value"]

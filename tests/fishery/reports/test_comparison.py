import pytest

from fishery import reports
from fishery.reports.document import Figure
from tests.fishery.reports.samples import assessed, full, pdf_pages, rows

pytestmark = pytest.mark.slow


def map_of(report):
    return next(block for block in report.blocks if isinstance(block, Figure) and block.title == "Region map")


def test_a_comparison_shows_only_what_differs_and_each_outcome_margin_and_risk():
    report = reports.compare([full("river"), assessed("river", "tipping_points", preset="orinoco-reduced")])
    differences = rows(report.blocks, "What differs")
    assert [(row["Scenario 1"], row["Scenario 2"]) for row in differences] == [
        ("0.75", "0.45"),
        ("0.4088", "0.25"),
    ]
    first, second = rows(report.blocks, "Outcome, margin and risk")
    assert (first["Region"], second["Region"]) == ("Predator loss", "Coexistence")
    assert first["Change to reach it"] == "−15%" and second["Change to reach it"].startswith("+")
    assert first["Risk"].endswith("%") and second["Risk"] == "–"
    assert "Only scenario 2 reaches its wanted outcome." in pdf_pages(report)[0]
    assert "do not show" not in map_of(report).caption


def test_the_map_names_the_scenarios_that_it_does_not_describe():
    others = [assessed("river", preset="magdalena"), assessed("river", parameters={"F1": 9})]
    caption = map_of(reports.compare([full("river"), *others])).caption
    assert "Scenario 2 also differs in what the axes do not show" in caption
    assert "Outside the map: 3." in caption


def test_twelve_scenarios_of_mixed_models_are_compared_within_each_model():
    stocks = [assessed("logistic", parameters={"F": n / 10}) for n in range(10)]
    report = reports.compare([*stocks, assessed("logistic", forms={"growth": "allee"}), assessed("river")])
    text = " ".join(pdf_pages(report))
    assert "compared only within each model" in text
    assert "12. Orinoco, 2005-2008" in text and "Allee effect" in text
    assert [section.key for section in report.sections] == ["summary", "model-1", "model-2", "each"]


@pytest.mark.parametrize("count", [1, 13])
def test_too_few_or_too_many_scenarios_are_refused(count):
    with pytest.raises(ValueError, match="from 2 to 12"):
        reports.compare([assessed("logistic")] * count)

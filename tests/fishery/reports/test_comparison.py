import pytest

from fishery import reports
from fishery.reports.document import Figure
from fishery.reports.sections.status import status
from tests.fishery.reports.samples import assessed, definition, full, pdf_pages, rows, without_objective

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
    first, second = rows(report.blocks, "Standing, risk and catch")
    assert (first["Region"], second["Region"]) == ("Predator loss", "Coexistence")
    assert (first["Standing"], second["Standing"]) == ("Unsafe", "Not judged")
    assert first["Risk"].endswith("%") and second["Risk"] == "–"
    first, second = rows(report.blocks, "Nearest edge")
    assert (first["Change"], first["Past the edge"]) == ("−15%", "The catfish persists")
    assert second["Change"].startswith("+")
    assert "None of these scenarios is shown to be safe." in pdf_pages(report)[0]
    assert "do not show" not in map_of(report).caption


def stock(mortality, **keys):
    return assessed("logistic", "standing", parameters={"F": mortality}, uncertainty={"draws": 40}, **keys)


def test_only_safe_scenarios_are_highlighted_or_ranked_however_much_another_catches():
    report = reports.compare([stock(0.05), stock(0.1), stock(0.3)])
    summary = report.sections[0].blocks
    assert "Scenario 3 is unsafe" in summary[0].text
    assert "Of the safe ones, scenario 2 has the greatest total catch." in summary[0].text
    table = rows(summary, "Standing")
    assert [row["Total catch, long run"] for row in table] == ["45.0", "80.0", "120"]
    assert [row["Most depleted species"] for row in table] == ["90%", "80%", "40%"]
    assert table[2]["What fails"] == "Overfishing" and list(summary[-1].strong) == [0, 1]


def test_scenarios_with_different_limits_are_said_to_and_not_ranked():
    report = reports.compare([stock(0.05), stock(0.1, objective={"limit": 0.1})])
    assert [row["Limit"] for row in rows(report.blocks, "Standing")] == ["20%", "10%"]
    assert "do not all have the same objective" in report.blocks[1].text
    assert "greatest" not in report.blocks[0].text


def test_the_risk_of_a_result_without_an_objective_has_a_column_of_its_own():
    new, old = rows(reports.compare([full("river"), without_objective(full("river"))]).blocks, "Standing")
    assert (old["Standing"], old["Risk"], new["Risk, region alone"]) == ("Not judged", "–", "–")
    assert int(old["Risk, region alone"].strip("%")) < int(new["Risk"].strip("%"))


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


def test_a_scenario_on_an_unusable_fit_has_no_standing_and_no_catch():
    estimate = {
        "source": "Schaefer",
        "faults": ["It did not converge."],
        "fatal_faults": ["It did not converge."],
    }
    model = definition("logistic", presets={"fit": {"label": "Hake", "estimate": estimate}})
    unusable = assessed(model, "standing", parameters={"F": 0.1}, uncertainty={"draws": 40})
    _sound, row = rows(reports.compare([stock(0.05), unusable]).blocks, "Standing")
    assert (row["Standing"], row["Risk"], row["Total catch, long run"]) == ("Not judged", "–", "–")
    assert not any(block.title.startswith("Each") for block in status(unusable).blocks)

import re

import pytest
from lxml import html

from fishery import reports
from fishery.reports.document import Alert
from tests.fishery.reports.samples import advised, assessed, cells, definition, pdf_pages, rows, word

pytestmark = pytest.mark.slow

FAULTS = ["K is not identified.", "The residuals run in <b>streaks</b>."]


def fitted(faults, *analyses, **scenario):
    draws = {"r": [0.3, 0.4, 0.5, 0.6], "K": [1200, 900, 720, 600]}
    preset = {
        "label": "Hake",
        "note": "It starts in 2017.",
        "parameters": {"r": 0.4, "K": 900},
        "initial": {"x": 400},
        "provenance": {"r": "estimated", "K": "estimated"},
        "estimate": {"source": "Schaefer, on hake.xlsx", "faults": faults, "draws": draws},
    }
    return assessed(definition("logistic", presets={"fit": preset}), *analyses, **scenario)


def test_a_failed_fit_is_the_first_thing_said_in_every_format():
    report = reports.build(fitted(FAULTS))
    texts = [
        pdf_pages(report)[0],
        html.fromstring(reports.to_html(report)).text_content(),
        " ".join(word(report).element.body.itertext()),
        " ".join(str(cell.value) for cell in cells(report)),
        reports.to_text(fitted(FAULTS)),
    ]
    for text in texts:
        places = [text.index(part) for part in ("is graded “caution”", "What happens", *FAULTS)]
        assert places == sorted(places)


def test_a_comparison_opens_by_naming_the_scenarios_built_on_a_failed_fit():
    report = reports.compare([fitted(FAULTS), fitted([]), fitted(FAULTS, parameters={"F": 0.1})])
    assert report.blocks[0].text.startswith("The fit behind scenarios 1 and 3 is graded “caution”.")
    assert report.blocks[0].items == FAULTS
    assert sum(isinstance(block, Alert) for block in report.blocks) == 1


def test_a_sound_fit_says_what_it_was_fitted_to_and_that_its_draws_are_joint():
    result = fitted([], "uncertainty", uncertainty={"draws": 20})
    text, report = advised(result), reports.build(result)
    assert "2 parameters were estimated from data. Fit: Schaefer, on hake.xlsx." in text
    assert "This rests on the uncertainty of the fit" in text
    assert "failed" not in text and "not an estimate" not in text
    growth = next(row for row in rows(report.blocks, "Parameters") if row["Symbol"] == "r")
    assert growth["Provenance"] == "Estimated from data" and growth["Uncertainty"].endswith("from the fit")
    assert "modified" not in report.subtitle


def test_overfishing_of_a_stock_that_persists_is_in_the_advice_itself():
    keys = {"parameters": {"F": 0.25}, "uncertainty": {"draws": 20}}
    result = fitted([], "standing", "recommendation", "options", **keys)
    text = advised(result)
    # F_MSY is r/2, MSY is r·K/4, and the present yield is F·K·(1 − F/r).
    assert text.startswith("Unsafe. Persistence: there is overfishing of the stock.")
    assert re.search(
        r"Reduce fishing effort by 2[01]%.*in the long run, 90\.0 instead of 84\.4.*How sure", text
    )
    assert "It starts in 2017." in text
    options = rows(reports.build(result).blocks, "Outcome and risk of each option")
    assert "As now" in [row["Option"] for row in options]
    unjudged = advised(fitted([], "reference_points", **keys))
    assert re.search(r"A cut of 2[01]% would raise that yield from 84\.4 to 90\.0", unjudged)
    assert "it starts at 88% of B_MSY" in unjudged
    assert "It starts in 2017." not in advised(fitted([], initial={"x": 100}))


def test_a_fitted_lever_is_rounded_outside_the_annex_and_a_typed_one_is_not():
    preset = {"label": "Hake", "parameters": {"F": 0.0894914}, "provenance": {"F": "estimated"}}
    model, analyses = definition("logistic", presets={"fit": preset}), ("tipping_points", "options")
    for typed, shown in (({}, "0.0895"), ({"F": 0.0894915}, "0.0894915")):
        blocks = reports.build(assessed(model, *analyses, parameters=typed, uncertainty={"draws": 20})).blocks
        assert rows(blocks, "Margins")[0]["Now"] == shown
        options = rows(blocks, "Levers of each option")
        assert next(row["F"] for row in options if row["Option"] == "As now") == shown
        exact = next(row["Value"] for row in rows(blocks, "Parameters") if row["Symbol"] == "F")
        assert exact.startswith("0.089491")

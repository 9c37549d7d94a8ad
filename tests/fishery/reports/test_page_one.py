"""Page one as a manager reads it: one short decision, true to the result, and the brief cut from it."""

import datetime
import re

import pytest
from django.utils import translation
from lxml import html

from fishery import reports
from fishery.reports.advice import advice
from fishery.reports.document import Verdict
from fishery.reports.palette import REGION_COLOURS
from fishery.scenarios.advised import offers
from models_core import Text
from tests.fishery.reports.samples import (
    advised,
    assessed,
    cells,
    definition,
    full,
    full_report,
    pdf_pages,
    rows,
    word,
)
from tests.models_core.advice.test_objective import stock

DECISION = ("standing", "recommendation")


def decided(model, *analyses, **scenario):
    return assessed(model, *DECISION, *analyses, **{"uncertainty": {"draws": 60}} | scenario)


def decision(result, language="en"):
    with translation.override(language):
        return next(block for block in advice(result).blocks if isinstance(block, Verdict))


def said(result, lead):
    return next((str(one) for one in decision(result).statements if one.lead == lead), "")


def with_advice(result, option=None, **changes):
    found = result.recommendation
    changes["option"] = found.option.model_copy(update=option or {})
    return result.model_copy(update={"recommendation": found.model_copy(update=changes)})


def fitted(estimate=None, **scenario):
    """A stock with F_MSY = 0.2 and MSY = 90, which starts 2017 at a ninth of its unfished level."""
    past = {"first_year": 2016, "states": {"x": {"value": [120, 100]}}, "catches": {"F": {"value": [36]}}}
    fit = {"source": "hake.xlsx", "start_year": 2017, "catch_unit": "t", "history": past}
    preset = {
        "label": "Hake",
        "parameters": {"r": 0.4, "K": 900, "F": 0.3},
        "initial": {"x": 100},
        "provenance": dict.fromkeys(["r", "K", "F", "H"], "estimated"),
        "estimate": fit | {"draws": {"r": [0.39, 0.4, 0.41]}} | (estimate or {}),
    }
    return decided(definition("logistic", presets={"fit": preset}), "options", **scenario)


CASES = {
    "two fisheries": lambda: full("river"),
    "a compromise": lambda: decided("reef", preset="algae-persist"),
    "no lever to move": lambda: decided("salmon", "tipping_points", preset="slow-warm"),
    "a fit": fitted,
}


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("case", CASES)
def test_the_decision_is_short_and_the_brief_has_two_pages(case, language):
    found = decision(result := CASES[case](), language)
    text = " ".join([found.badge.text, found.remark, *map(str, found.statements)])
    assert len(text.split()) < 120
    assert not re.search(r"[{}]|None|recover|recuper", text)
    with translation.override(language):
        report = full_report("river", language) if case == "two fisheries" else reports.build(result)
    assert len(pdf_pages(reports.brief(report))) <= 2


def test_the_orinoco_is_unsafe_and_its_one_change_comes_with_its_cost():
    result = full("river")
    found, option = decision(result), result.recommendation.option
    assert (found.badge.code, found.remark) == ("unsafe", "Predator loss: the catfish disappears.")
    assert decision(result, "es").remark == "Pérdida del depredador: el bagre desaparece."
    cut = re.search(r"Reduce fishing on Prochilodus by (\d+)%", said(result, "What to do"))[1]
    first, later = re.search(
        r"Prochilodus falls by (\d+)% at first and (\d+)%", said(result, "Catch")
    ).groups()
    assert first == cut
    assert int(later) == round(100 * (1 - option.yields["F1"] / result.yields["F1"]))
    assert not re.search("closure|MSY|enough|tips", advised(result))


def test_page_one_and_the_options_give_the_same_figures():
    result, report = full("river"), full_report("river")
    table = {row["Option"]: row for row in rows(report.blocks, "Outcome and risk")}
    now, then = re.search(r"is (\d+)% now, and (\d+)%", said(result, "How sure")).groups()
    assert table["As now"]["Risk"] == f"{100 - int(now)}%"
    assert table["Recommended"]["Risk"] == f"{100 - int(then)}%"
    assert f"the catfish ends at {table['Recommended']['Catfish']}" in advised(result)


def test_no_region_is_green():
    for red, green, blue in (bytes.fromhex(colour[1:]) for colour in REGION_COLOURS.values()):
        assert green <= max(red, blue)


def test_a_reef_with_algae_is_unsafe_and_its_compromise_says_what_still_fails():
    result = decided("reef", preset="algae-persist")
    assert decision(result).badge.code == "unsafe"
    assert decision(result).remark == "Coexistence: the algae do not go away."
    assert "No setting was found to meet the objective." in advised(result)
    assert "Even so, the algae do not go away." in advised(result)
    assert "the algae from 192 to" in advised(result)


def test_a_compromise_that_fishes_harder_or_loses_a_species_says_so():
    option = {
        "levers": {"F1": 0.9, "F2": 0.1},
        "lost": ["z"],
        "region": "predator-loss",
        "below_limit": ["z"],
    }
    result = with_advice(full("river"), option, status="unreachable", harder=["F1"])
    text = said(result, "What to do")
    assert "increase fishing on Prochilodus by 20%" in text
    assert "Even so, the catfish disappears. This means more fishing of Prochilodus than now." in text


def test_what_nobody_manages_is_never_advised():
    text = said(decided("salmon", "tipping_points", preset="slow-warm"), "What to do")
    assert "No measure in the model changes this." in text
    assert "a site where dispersal by currents is at least" in text
    assert "%" not in text


def test_where_only_the_region_is_judged_it_says_what_would_allow_the_rest():
    result = assessed("anchoveta", "standing", uncertainty={"draws": 40})
    assert decision(result).badge.code == "at-risk"
    assert "Only which species persist" in said(result, "Scope") and "value to M (" in said(result, "Scope")
    assert "tonnes" not in reports.to_text(result)


def test_a_lever_that_protects_is_raised_to_fish_less():
    lever = {"value": 0.1, "lever": True, "range": [0, 1], "noun": "the protected share"}
    lever["catch"] = {"formula": "0.9*(1-p)*x", "state": "x", "closed": "1"}
    model = {"states": {"x": {"rate": "x*(1-x) - 0.9*(1-p)*x", "initial": 0.5}}, "parameters": {"p": lever}}
    result = decided(model)
    level = re.search(r"Fish less by raising the protected share from 0.1 to ([\d.]+)\.", advised(result))[1]
    assert float(level) == pytest.approx(1 - 0.5 / 0.9, abs=0.005)
    assert "If fishing stays as it is" in advised(result)


def test_a_fit_is_advised_in_its_own_years_and_unit():
    result = fitted()
    assert decision(result).remark == "Persistence: there is overfishing of the stock."
    assert "Abundance in 2017 is 11% of the unfished level." in said(result, "What happens")
    assert "is 1.50 times that at MSY" in said(result, "What happens")
    # The catch is F·x at first, and F·K·(1 − F/r) in the long run.
    catch = r"In 2017 it is (19\.\d|20\.0) instead of 30\.0; "
    catch += r"in the long run, 90\.0 instead of 67\.5 \(t per year\)"
    assert re.search(catch, said(result, "Catch"))
    assert re.search(r"stays above the limit only from 202[12]\.", advised(result))


def test_a_rate_and_a_quota_on_one_stock_are_one_catch():
    result = decided("logistic", parameters={"F": 0.05, "H": 10})
    assert "At first it is 60.0;" in said(result, "Catch")


def test_an_unusable_fit_prescribes_nothing():
    fault = "The data do not pin down K."
    result = fitted({"faults": [fault], "fatal_faults": [fault], "remedies": ["Add a survey."]})
    report, text = reports.build(result), advised(result)
    assert text.startswith("(!) The fit behind this report failed its checks, and is unusable. No advice.")
    assert fault in text and "Add a survey." in text and "%" not in text
    assert not {"status", "options", "limits"} & {section.key for section in report.sections}
    assert "no forecast" in reports.brief(report).sections[-1].blocks[0].text
    assert "Persists" not in reports.to_text(result)
    assert not offers(result) and offers(fitted())


def test_other_fishing_than_the_fits_is_not_called_that_of_its_last_year():
    result = fitted(parameters={"F": 0.1})
    noted = result.model.presets["fit"].model_copy(
        update={"note": Text(en="As in 2016. One unit is 5 t.", es="")}
    )
    text = advised(
        result.model_copy(update={"model": result.model.model_copy(update={"presets": {"fit": noted}})})
    )
    assert "As in 2016" not in text and "One unit is 5 t." in text


@pytest.mark.slow
def test_a_catch_counter_does_not_cost_a_stock_its_advice():
    counter = {"C": {"rate": "H*x", "initial": 1, "role": "pressure"}}
    result = decided(stock("H*x", "H", [0, 1], more_states=counter, H=0.45))
    assert "by 45%" in said(result, "What to do")
    assert re.search(r"x +Persists.*\nC +Grows without limit", reports.to_text(result))
    assert "“C” rises for ever" in said(result, "What happens")


def test_a_fitted_model_of_the_first_release_is_unusable_by_its_faults():
    fatal, lesser = "The data do not pin down K: very different values fit about as well.", "Only 8 years."
    undated = {"start_year": None, "history": None}
    text = advised(fitted({"faults": [lesser, fatal], **undated}))
    assert "No advice" in text and "Fit the series again" in text
    assert "No advice" not in advised(fitted({"faults": [lesser], **undated}))


def test_the_edges_of_a_quota_beside_a_rate_are_not_given_as_total_catches():
    report = reports.build(decided("logistic", "tipping_points", "reference_points", parameters={"F": 0.1}))
    sections = {section.key: str(section.blocks) for section in report.sections}
    assert "(F)" in sections["status"] and "(H)" not in sections["status"]
    assert "What H takes comes on top of the catch of F" in sections["limits"]


def test_a_closure_that_leaves_a_risk_says_that_fishing_is_not_its_cause():
    sure = said(decided("river", preset="magdalena"), "How sure")
    assert "keeping every species above the limit" in sure and "not due to fishing" in sure


def test_a_result_aimed_at_the_region_alone_is_neither_called_safe_nor_followed():
    old = {"objective": None, "standing": None}
    safe, lost = (one.model_copy(update=old) for one in (decided("logistic"), full("river")))
    assert safe.recommendation.status == "keep" and decision(safe).badge.code == "persistence"
    for result in (safe, lost):
        assert "assess it again" in said(result, "What to do") and not said(result, "Catch")
        assert not offers(result)


def test_every_format_has_the_caveat_before_the_decision_and_the_signatures_after_it():
    report = reports.build(decided("logistic"), "Ana", datetime.date(2026, 3, 9), "5f0c1c9e")
    document = word(report)
    texts = [
        pdf_pages(report)[0],
        html.fromstring(reports.to_html(report)).text_content(),
        " ".join(document.element.body.itertext()),
        " ".join(str(cell.value) for cell in cells(report)),
    ]
    for text in texts:
        parts = ("This is an illustration", "What to do", "Prepared by", "Approved by", "5f0c1c9e")
        places = [text.index(part) for part in parts]
        assert places == sorted(places)
    assert "This is an illustration" in reports.to_text(decided("logistic")).split("What to do")[0]


def test_the_brief_has_the_species_the_outlook_and_the_advised_option():
    report = reports.brief(full_report("river"))
    assert [section.key for section in report.sections] == ["advice", "status", "outlook", "options"]
    assert rows(report.blocks, "Each species")[1]["Against the limit"] == "Below"
    assert [row["Option"] for row in rows(report.blocks, "Outcome and risk")][:2] == ["As now", "Recommended"]

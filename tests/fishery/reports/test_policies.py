import re

import pytest
from django.utils import translation

from fishery import reports
from fishery.reports.document import Badge, Figure
from fishery.reports.policies.conclusion import conclusion
from fishery.reports.policies.section import stock_tables
from tests.fishery.reports.samples import advised, assessed, cells, pdf_pages, rows

pytestmark = pytest.mark.slow

RULE = {"lever": "F", "kind": "hockey-stick", "F": 0.2, "limit": 100, "trigger": 400, "lag": 1}
POLICIES = [
    {"name": "=Light <b>", "parameters": {"F": 0.05}},
    {"name": "Heavy", "parameters": {"F": 1.5}},
    {"name": "Rule", "rules": [RULE]},
]


def evaluated(policies=POLICIES, **trial):
    trial = {"policies": policies, "futures": 60, "uncertain": False, "risk_limit": 0.1} | trial
    return assessed("logistic", horizon=12, noise={"sigma": {"x": 0.1}, "runs": 40}, evaluation=trial)


def test_page_one_leads_with_the_policies_that_meet_the_risk_limit():
    report = reports.build(evaluated())
    page = pdf_pages(report)[0]
    assert page.index("“=Light <b>” and “Rule” meet the risk limit and the objective.") < page.index(
        "What happens"
    )
    assert (
        "“Heavy” fails the risk limit." in page and "the catch of the stock is highest with “Rule”." in page
    )
    assert "20% of the unfished level" in page and "worked out without noise" in page
    table = rows(report.blocks, "The policies against the risk limit")
    assert [row["Risk limit"] for row in table] == ["Meets it", "Fails it", "Meets it"]
    assert {cell.data_type for cell in cells(report) if cell.value == "1. =Light <b>"} == {"s"}
    titles = {block.title for block in report.blocks if isinstance(block, Figure)}
    assert {"Yield against risk: Stock", "When it falls: Stock", "Yield", "B/B_MSY: Stock"} <= titles


def test_a_policy_that_the_objective_rules_out_is_neither_green_nor_ranked():
    """F = 0.3 yields most and keeps its floor, but F_MSY is 0.25."""
    result = evaluated(
        [{"name": "Over", "parameters": {"F": 0.3}}, POLICIES[0], POLICIES[2]], floors={"x": 50}
    )
    text, (verdict, table, *_) = advised(result), conclusion(result, result.evaluation)
    assert (
        "“Over” meets the risk limit, but not the objective." in text and "overfishing of the stock" in text
    )
    assert "highest with “Rule”." in text and verdict.badge.text.endswith("2 of 3")
    assert [cell.code for cell in table.rows[0] if isinstance(cell, Badge)] == ["neutral", "unsafe"]
    alone = result.evaluation.model_copy(update={"policies": result.evaluation.policies[:1]})
    assert conclusion(result, alone)[0].badge.code == "fails"


def test_policies_stored_without_an_objective_are_not_green():
    result = evaluated()
    unjudged = [one.model_copy(update={"long_run": None}) for one in result.evaluation.policies]
    evaluation = result.evaluation.model_copy(update={"policies": unjudged, "floor_basis": {}})
    old = result.model_copy(update={"objective": None, "standing": None, "evaluation": evaluation})
    assert conclusion(old, evaluation)[0].badge.code == "neutral"
    assert "was not judged against the objective" in advised(old) and "by convention" in advised(old)


def test_a_fall_that_no_policy_avoids_is_named():
    trial = {"policies": POLICIES[:2], "futures": 20, "uncertain": False}
    text = advised(assessed("logistic", horizon=8, initial={"x": 50}, evaluation=trial))
    assert "Even with no fishing there are falls under the floor: the stock in 100% of the futures." in text
    assert "“=Light <b>” meets the risk limit and the objective." in text


def test_too_few_futures_do_not_pass_for_meeting_the_limit():
    text = advised(evaluated(futures=20, risk_limit=0.05))
    assert (
        "meet the risk limit and the objective: 0 of 3" in text
        and "No policy is shown to meet the risk limit." in text
    )
    assert "For “=Light <b>” and “Rule”, it is too close to tell" in text


def test_every_measure_of_a_stock_is_shown_with_its_error():
    result = evaluated()
    (table,) = stock_tables(result, result.evaluation, "F")
    shown = {name: cells for name, *cells in table.rows}
    catches = result.evaluation.policies[2].stocks["F"]
    assert len(shown) == 14 and None not in [cell for row in shown.values() for cell in row]
    value, error = shown["Yield, last ten reviews"][4:]
    assert value.value == catches.yield_last.value
    assert catches.yield_last.error <= error.value < 2 * catches.yield_last.error
    assert shown["Green Kobe quadrant, in a review"][4].value == pytest.approx(
        catches.status.green.value, abs=0.011
    )


def test_a_policy_test_reads_as_finished_spanish():
    with translation.override("es"):
        report = reports.build(evaluated())
    text = " ".join(str(cell.value) for cell in cells(report) if cell.data_type == "s")
    assert "Los datos llegan con 1 revisión de retraso." in text
    assert not re.search(r"[{}]|\bNone\b|\bnan\b|\b(de|a) el\b|\bthe\b|MSY", text)


def test_page_one_names_the_species_that_makes_every_policy_fail():
    trial = {"policies": [{"name": "As now"}], "futures": 20, "uncertain": False}
    text = advised(assessed("river", horizon=12, evaluation=trial))
    assert "No policy meets the risk limit." in text and "Most at risk: the catfish." in text

"""The sections after page one, against cases whose answers are known in closed form."""

import pytest
from django.utils import translation

from fishery import reports
from fishery.reports import catches
from fishery.reports.document import Figure, Table
from fishery.reports.formats.text import plain_text
from fishery.reports.sections.confidence import confidence
from fishery.reports.sections.limits import limits
from fishery.reports.sections.options import options
from fishery.reports.sections.status import status
from tests.fishery.reports.samples import assessed, full, rows, squeezed, without_objective

LEVERS = ("standing", "tipping_points", "reference_points", "options", "recommendation")
FEW = {"uncertainty": {"draws": 40}}


def text_of(section):
    return squeezed(plain_text("", "", [one for one in section.blocks if not isinstance(one, Figure)]))


def by_name(section, title):
    return {next(iter(row.values())): row for row in rows(section.blocks, title)}


def test_status_gives_the_depletion_the_harvest_rate_and_every_edge():
    # With r = 0.5, the stock is at 1 − F/r of K, under its limit past F = 0.4, and at MSY at F = 0.25.
    section = status(assessed("logistic", *LEVERS, parameters={"F": 0.33}, **FEW))
    (species,), (fishery,) = rows(section.blocks, "Each species"), rows(section.blocks, "Each fishery")
    assert (species["Long run, share of unfished"], species["Level at the limit"]) == ("34%", "200")
    assert (fishery["Harvest rate, times that at MSY"], fishery["Overfishing"]) == ("1.32", "Yes")
    edges = {row["Past the edge"]: float(row["Edge"]) for row in rows(section.blocks, "Margins")[:3]}
    assert edges == {
        "The stock falls under the limit": 0.399,
        "Overfishing ends in this fishery": 0.25,
        "The stock disappears": 0.5,
    }


def test_options_lead_with_the_standing_and_the_risk_and_say_what_fails():
    section = options(full("river"))
    table = by_name(section, "Outcome and risk")
    assert list(table["As now"])[:3] == ["Option", "Standing", "Risk"]
    assert (table["No fishing"]["Standing"], table["No fishing"]["Catfish"]) == ("Safe", "100%")
    assert (table["F2 at MSY"]["Region"], table["F2 at MSY"]["What fails"]) == (
        "Coexistence",
        "Under the limit",
    )
    assert table["F1 at its edge"]["Catfish"] == "20%"
    assert "also meets the whole objective" in text_of(section)
    assert "closure that meets the objective" in text_of(section) and "Recovery" not in text_of(section)


def test_the_risk_is_the_same_in_the_options_and_under_confidence():
    result = full("river")
    risk = by_name(options(result), "Outcome and risk")["As now"]["Risk"]
    text = text_of(confidence(result))
    assert f"so the risk is {risk}." in text and "no species under 20% of its unfished level" in text


def test_levers_that_share_a_catch_count_it_once():
    result = assessed("logistic", parameters={"F": 0.1, "H": 30})
    assert catches.total(result, result.yields).value == pytest.approx(0.1 * result.outcome.mean["x"] + 30)


def test_a_result_without_an_objective_is_never_called_safe_or_recommended():
    result = without_objective(full("river"))
    text = " ".join(text_of(section(result)) for section in (status, options, confidence))
    assert "worked out for the region alone" in text
    assert not any(word in text for word in ("Safe", "ecommended", "meets the", "unfished"))


@pytest.mark.parametrize(
    ("taken", "now", "closed", "at_msy", "at_limit"),
    [
        pytest.param("0.6*(1-v)*x", 0.3, 1, "0.583", "0.334", id="protected share"),
        pytest.param("2*max(x-v,0)", 300, 1000, "438", "161", id="escapement"),
        pytest.param("0.1*(6-v)*x", 2.5, 6, "3.50", "2.01", id="tax"),
    ],
)
def test_a_lever_that_fishes_less_as_it_rises_reads_the_right_way_round(taken, now, closed, at_msy, at_limit):
    catch = {"formula": taken, "state": "x", "closed": str(closed)}
    model = {
        "name": "Own",
        "horizon": 100,
        "states": {"x": {"rate": f"0.5*x*(1-x/1000)-{taken}", "initial": 800, "role": "stock"}},
        "parameters": {"v": {"value": now, "lever": True, "range": [0, closed], "catch": catch}},
    }
    result = assessed(model, *LEVERS, **FEW)
    edges = {row["Past the edge"]: row["Edge"] for row in rows(status(result).blocks, "Margins")}
    assert edges["Overfishing ends in this fishery"] == at_msy and at_limit in edges.values()
    settings = by_name(options(result), "Levers of each option")
    assert settings["v at MSY"]["v"] == at_msy and settings["No fishing"]["v"] == str(closed)
    assert float(settings["Fishing −25%"]["v"]) > now
    section = limits(result)
    assert by_name(section, "x")["v that gives it"]["Value"] == at_msy
    assert "A higher v means less fishing." in text_of(options(result))
    assert "F_MSY" not in text_of(section) and "only lowers" not in text_of(section)


def test_only_a_fishing_mortality_has_an_f_msy():
    blocks = limits(assessed("logistic", "reference_points", parameters={"F": 0, "H": 80})).blocks
    names = [row[0] for block in blocks if isinstance(block, Table) for row in block.rows]
    assert "F that gives it (F_MSY)" in names and "H that gives it" in names


def test_a_lever_that_nobody_manages_has_an_edge_but_no_change_to_make():
    section = status(assessed("salmon", "tipping_points", parameters={"gamma": 0.0002}))
    (row,) = rows(section.blocks, "Margins")
    assert "Edge" in row and "Change" not in row and not section.blocks[-1].strong
    assert "Nobody manages gamma" in section.blocks[-1].note


def test_the_kobe_plot_calls_nothing_healthy_in_an_unsafe_scenario():
    plots = [one for one in limits(full("river")).blocks if isinstance(one, Figure) and "Kobe" in one.title]
    assert plots and not any("Healthy" in plot.svg for plot in plots)


def test_the_map_and_the_tables_speak_of_the_limit_in_spanish():
    result = full("river")
    with translation.override("es"):
        assert "Coexistencia, bajo el límite" in reports.map_svg(result.model, result.region_map)
        assert by_name(options(result), "Desenlace y riesgo")["Sin pesca"]["Situación"] == "Seguro"


def test_a_fishery_at_its_msy_has_no_margin_left_and_no_msy_for_a_quota_on_top():
    result = assessed("logistic", *LEVERS, parameters={"F": 0.25}, **FEW)
    (edge,) = [row for row in rows(status(result).blocks, "Margins") if "Overfishing" in row["Past the edge"]]
    assert (edge["Edge"], edge["Change"]) == ("0.25", "0%")
    assert "adding the quota only lowers the long-run yield" in text_of(limits(result))

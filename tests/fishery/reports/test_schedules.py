import pytest
from django.utils import translation

from fishery import reports
from fishery.reports import calendar, schedule
from fishery.reports.document import Figure
from fishery.reports.rounding import UP
from fishery.reports.sections.options import options
from fishery.reports.sections.status import status
from fishery.scenarios.advised import offers
from models_core import models, preview
from models_core.definition.schedule import Change
from tests.fishery.reports.samples import advised, assessed, rows

SEASON = {"parameter": "F1", "value": 0, "from": 0.25, "to": 0.5833333333, "every": 1}


@pytest.mark.parametrize(
    ("model", "change", "english", "spanish"),
    [
        (
            "river",
            SEASON,
            "Fishing on Prochilodus stops every year from April to July (4 months).",
            "La pesca de bocachico se suspende cada año, de abril a julio (4 meses).",
        ),
        (
            "river",
            {"parameter": "F2", "factor": 0.5, "from": 2 + 11 / 12, "to": 3 + 1 / 12, "every": 1},
            "falls by 50% every year from December to January (2 months), starting in year 3.",
            "baja un 50\u00a0% cada año, de diciembre a enero (2 meses), a partir del año 3.",
        ),
        (
            "river",
            {"parameter": "F2", "value": 0, "from": (3 + 14 / 30) / 12, "to": 4 / 12, "every": 1},
            "stops for 16 days every year, from 15 April.",
            "durante 16 días cada año, desde el 15 de abril.",
        ),
        (
            "river",
            {"parameter": "F1", "factor": 0.6, "from": 2, "steps": 4, "over": 2},
            "falls by 40% for good, in 4 equal steps 6 months apart, from the start of year 3.",
            "en 4 pasos iguales separados por 6 meses, desde el inicio del año 3.",
        ),
        (
            "anchoveta",
            {"parameter": "K", "factor": 0.5, "from": 365 * 1.5, "to": 365 * 2.5},
            "The carrying capacity falls by 50% for 1 year, from 1 July of year 2.",
            "durante 1 año, desde el 1 de julio del año 2.",
        ),
        (
            "intraguild",
            {"parameter": "K", "value": 2.5, "from": 10, "to": 15, "every": 20},
            "is set to 2.5 for 5 time units in every 20 time units, from time 10.",
            "pasa a valer 2,5 durante 5 unidades de tiempo",
        ),
    ],
)
def test_a_change_is_put_in_months_and_years(model, change, english, spanish):
    for language, expected in (("en", english), ("es", spanish)):
        with translation.override(language):
            assert expected in schedule.describe(models()[model], [Change.model_validate(change)])[0]


@pytest.mark.parametrize(("share", "text"), [(0.1, "37 days"), (0.3335, "4.1 months"), (0.25, "3 months")])
def test_a_closure_to_keep_to_is_never_rounded_down(share, text):
    assert calendar.span(models()["river"], share, UP) == text


def test_a_seasonal_swing_is_no_population_cycle_and_has_multipliers():
    result = assessed("river", schedule=[SEASON], horizon=10)
    text, report = advised(result), reports.build(result)
    assert "With this schedule, Prochilodus and the catfish persist." in text
    assert "not a population cycle" in text and "does not settle" not in text
    assert "Figures for F1 are levels outside the scheduled periods." in text
    assert 0 < float(rows(report.blocks, "Multipliers of the period map")[0]["Largest modulus"]) < 1
    figures = {block.title: block.svg for block in report.blocks if isinstance(block, Figure)}
    assert list(figures) == ["Course over time", "Catch over time", "Schedule of F1"]
    assert "Closure" in figures["Course over time"]


@pytest.mark.slow
def test_after_a_lasting_change_margins_start_from_where_it_ends():
    phased = assessed("river", "tipping_points", schedule=[{"parameter": "E1", "factor": 0.6, "from": 2}])
    at_once = assessed("river", "tipping_points", parameters={"F1": 0.45})
    assert rows(status(phased).blocks, "Margins") == rows(status(at_once).blocks, "Margins")
    assert "refer to the levels at which it ends: F1 = 0.45." in advised(phased)
    given = rows(reports.build(phased).blocks, "Parameters")[0]
    assert (given["Value"], given["After the schedule"]) == ("0.75", "0.45")


def test_the_shortest_closed_season_as_printed_meets_the_objective_and_a_shorter_one_does_not():
    result = assessed("river", "closed_seasons", uncertainty={"draws": 20})
    row = rows(options(result).blocks, "Shortest yearly closure")[0]
    assert (row["What is closed"], row["From"]) == ("Fishing on Prochilodus", "1 January")
    days = int(row["Days, if the parameters are exact"])
    for length, meets in ((days, True), (days - 2, False)):
        closure = SEASON | {"from": 0, "to": length / 365}
        assert preview({"model": "river", "schedule": [closure]}).meets == meets


def test_a_comparison_shows_a_schedule_as_a_difference():
    report = reports.compare(
        [assessed("river", horizon=10), assessed("river", schedule=[SEASON], horizon=10)]
    )
    (row,) = rows(report.blocks, "What differs")
    assert row["Input"] == "Schedule" and "April to July" in row["Scenario 2"]


def test_a_season_that_is_safe_enough_is_not_told_to_be_longer():
    closure = {"parameter": "H", "value": 0, "from": 0, "to": 0.5, "every": 1}
    keys = {"parameters": {"F": 0, "H": 140}, "schedule": [closure], "uncertainty": {"draws": 20}}
    result = assessed("logistic", "closed_seasons", "recommendation", **keys)
    assert result.recommendation.status == "keep"
    for share in (0.55, 0.25):
        seasons = [result.closed_seasons[0].model_copy(update={"sure_share": share})]
        other = result.model_copy(update={"closed_seasons": seasons})
        assert "Nothing beyond the schedule is needed." in advised(other)
        assert ("closed-season-1" in offers(other)) == (share < 0.5)


def test_advice_after_a_late_cut_says_from_when_it_holds():
    keys = {"parameters": {"F": 0, "H": 140}, "uncertainty": {"draws": 20}}
    cut = {"parameter": "H", "factor": 0.7, "from": 30}
    text = advised(assessed("logistic", "recommendation", schedule=[cut], **keys))
    assert "For the quota, this applies from the start of year 31" in text and "Acting sooner" in text

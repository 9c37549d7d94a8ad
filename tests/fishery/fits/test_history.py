"""Scenarios that start from a fit: their calendar, history, catches and short values."""

import csv
import io
from functools import cache

import numpy as np
import openpyxl
import pytest
from django.utils import translation

import models_core
from fishery import reports
from fishery.jobs.runner import take_turn
from fishery.reports import calendar, catch_series, schedule, trajectory
from fishery.reports.sections.outlook import outlook
from fishery.scenarios import families
from fishery.scenarios.actions import submit
from fishery.scenarios.forms import ScenarioForm
from tests.fishery.equations.samples import usable
from tests.fishery.equations.test_editor import editing
from tests.fishery.fits import samples
from tests.fishery.reports.samples import assessed

SERIES = samples.plan()["series"]
FIRST, START = SERIES["years"][0], SERIES["years"][-1] + 1
CATCHES = next(iter(SERIES["catches"].values()))


@cache
def fitted():
    return models_core.fitted_model(samples.result()).model_dump(mode="json")


def stored_without_history():
    """The fitted model with every digit of its estimates, and no calendar."""
    present = samples.result().present
    preset = fitted()["presets"]["fitted"] | {"parameters": present.parameters, "initial": present.initial}
    preset["estimate"] = {key: preset["estimate"][key] for key in ("source", "faults", "draws")}
    return fitted() | {"presets": {"fitted": preset}}


def columns(result):
    return {column.key: list(column.values) for column in trajectory.table(result).columns}


def test_the_calendar_and_history_hold_only_from_the_fitted_state():
    result = assessed(fitted(), schedule=[{"parameter": "F", "factor": 0.5, "from": 2}])
    assert (calendar.calendar_year(result, 2), calendar.decimal_year(result, 0.5)) == (START + 2, START + 0.5)
    assert schedule.of_result(result)[0].endswith(f"from the start of {START + 2}.")
    assert columns(result)["year"] == list(range(FIRST, START + 31))
    for undated in (assessed(fitted(), initial={"B": 500}), assessed(stored_without_history())):
        assert list(columns(undated)) == ["t", "B", "catch"] and columns(undated)["t"][0] == 0
        assert str(START) not in outlook(undated).blocks[0].caption


def test_a_quota_is_counted_once_follows_the_schedule_and_ends_with_the_stock():
    closure = [{"parameter": "H", "value": 0, "from": 1, "to": 2}]
    result = assessed(fitted(), parameters={"F": 0, "H": 4000}, schedule=closure)
    r, K, biomass = *map(result.parameters.get, "rK"), result.trajectory.states["B"]
    last = biomass.index(0) - 1
    left = biomass[last] * (1 + r * (1 - biomass[last] / K))
    expected = [4000, 0, *[4000] * (last - 2), left, *[0] * (30 - last)]
    assert left < 4000 and columns(result)["catch"] == pytest.approx([*CATCHES, *expected])


def test_a_closed_season_is_averaged_into_the_years_catch():
    season = [{"parameter": "F", "value": 0, "from": 0.25, "to": 0.5, "every": 1}]
    result = assessed("logistic", parameters={"F": 0.1, "r": 1e-9}, schedule=season, horizon=3)
    [fishery], start = catch_series.fisheries(result), result.initial["x"]
    # A stock that does not grow gives exactly what it loses.
    losses = -np.diff(start * np.exp(-0.075 * np.arange(4)))
    assert catch_series.means(result, fishery, 1)[1] == pytest.approx(losses, rel=1e-5)
    rates = dict(zip(result.trajectory.t, catch_series.rates(result, fishery), strict=True))
    assert rates[1.25] == 0 and rates[1.5] == pytest.approx(0.1 * start * np.exp(-0.1))


def test_a_state_keeps_its_column_when_it_has_the_name_of_an_added_one():
    lever = {"value": 0.1, "lever": True, "catch": {"formula": "F*catch", "state": "catch"}}
    states = {"catch": {"rate": "catch*(1.5 - catch - F)", "initial": 0.5}}
    found = columns(assessed({"time": "discrete", "states": states, "parameters": {"F": lever}}))
    assert [(key, values[0]) for key, values in found.items()] == [("t", 0), ("catch", 0.5), ("catch_", 0.05)]


def test_the_csv_has_the_history_only_when_it_is_asked_for(analyst, client):
    work = submit(analyst, {"model": usable(analyst, fitted()).key, "analyses": []})
    take_turn()
    address = f"{work.get_absolute_url()}trajectory.csv"
    plain, whole = (
        list(csv.reader(io.StringIO(client.get(address + query).getvalue().decode())))
        for query in ("", "?history=1")
    )
    assert plain[0] == ["t", "B", "year", "catch"] and (plain[1][0], plain[1][2]) == ("0.0", str(START))
    assert whole[0] == [*plain[0], "B_low", "B_high"]
    assert [row[:4] for row in whole[-31:]] == plain[1:] and whole[-1][4:] == ["", ""]
    assert [(int(row[2]), float(row[3])) for row in whole[1:-31]] == list(enumerate(CATCHES, FIRST))
    assert "trajectory.csv?history=1" in client.get(work.get_absolute_url()).text


def test_the_outlook_and_the_workbook_have_the_years_the_limit_and_the_catch_in_its_unit():
    result = assessed(fitted(), "standing", uncertainty={"draws": 20})
    with translation.override("es"):
        report = reports.build(result)
        levels, catch = outlook(result).blocks[:2]
    assert all(text in levels.svg for text in (">2000<", ">2040<", "Límite", "Intervalo del 90"))
    assert "Captura (t por año)" in catch.svg and f"hasta {START - 1}" in catch.caption
    sheet = openpyxl.load_workbook(io.BytesIO(reports.to_xlsx(report)))["Trayectoria"]
    found = {title: values for title, *values in sheet.iter_cols(min_row=4, values_only=True)}
    assert found["Año"] == list(range(FIRST, START + 31))
    assert found["Captura (t por año)"][: len(CATCHES)] == CATCHES
    assert found["Límite (t)"][0] == pytest.approx(0.2 * result.parameters["K"])
    drawn = [[line.yVal.numRef.f.split("$")[1] for line in chart.series] for chart in sheet._charts]
    assert drawn == [["C", "E", "F", "G"], ["D"]]


@pytest.mark.parametrize("model", [fitted, stored_without_history])
def test_forms_show_short_values_and_keep_the_estimate(analyst, client, model):
    version = usable(analyst, model())
    family, preset = families.find(analyst, version.key), version.model.presets["fitted"]
    blank = ScenarioForm(family, "fitted")
    typed = {
        name: blank[name].value() for name in ("parameters.F", "parameters.r", "parameters.K", "initial.B")
    }
    assert all(len(text.replace(".", "").strip("0")) <= 4 for text in typed.values())
    form = ScenarioForm(family, "fitted", typed)
    assert form.is_valid(), form.errors
    case = models_core.resolve(form.scenario)
    assert (case.parameters, case.initial) == (preset.parameters, preset.initial)
    assert editing(client, version).save().presets["fitted"] == preset


@pytest.mark.slow
def test_a_model_in_its_own_units_gives_its_catch_in_those_of_the_series():
    scenario = {"model": "logistic", "parameters": {"r": 0.4, "K": 20}, "initial": {"x": 20}}
    drives = {"F": {"column": next(iter(SERIES["catches"])), "factor": 0.001}}
    plan = {"series": SERIES, "scenario": scenario, "estimate": ["r"], "drives": drives, "refits": 19}
    model = models_core.fitted_model(models_core.fit(plan)).model_dump(mode="json")
    result = assessed(model, parameters={"F": 0, "H": 0.5}, horizon=3)
    found, [fishery] = columns(result), catch_series.fisheries(result)
    assert found["catch"][: len(CATCHES) + 1] == pytest.approx([*CATCHES, 500])
    assert catch_series.means(result, fishery, 1)[1] == pytest.approx([500] * 3)
    assert START + 1.5 in found["year"] and "Catch (t per year)" in outlook(result).blocks[1].svg

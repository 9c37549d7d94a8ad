"""DataFrames in and out of the core."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import models_core
from models_core import InvalidScenario, Series

YEARS = list(range(2001, 2013))
CATCH = [410.0, 880, 1350, 1720, 1960, 2010, 1830, 1420, 910, 620, 480, 450]
INDEX = [3.26, 2.6, 2.71, None, 2.06, 1.78, 1.4, 1.29, 1.17, 1.44, 1.42, 1.57]
FRAME = pd.DataFrame({"year": YEARS, "catch": CATCH, "value (EUR)": CATCH, "cpue": INDEX})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("year"),
        FRAME.set_index("year").rename_axis(None),
        FRAME.drop(columns="year").set_index(pd.to_datetime(list(map(str, YEARS)))),
        FRAME.drop(columns="year").set_index(pd.period_range("2001", periods=12, freq="Y")),
        FRAME.convert_dtypes().iloc[::-1].reset_index(),
    ],
)
def test_the_years_may_be_a_column_or_the_index(frame):
    series = Series.from_frame(frame)
    assert (series.years, series.catches, series.indices) == (YEARS, {"catch": CATCH}, {"cpue": INDEX})
    assert Series.from_frame(series.to_frame()).indices == series.indices and not series.times


def test_a_long_frame_is_refused_until_its_rows_are_chosen():
    frame = pd.concat([FRAME.assign(stock=stock, half=half) for stock in "ab" for half in (1, 2)])
    with pytest.raises(InvalidScenario, match=r"“stock” has “a” and “b”.*where="):
        models_core.fit(frame)
    with pytest.warns(UserWarning, match="the same in every row of a year"):
        series = Series.from_frame(frame, where={"stock": "a"}, by_year=True, catch="catch")
    assert series.catches == {"catch": [2 * catch for catch in CATCH]}


def test_a_fault_names_its_column_and_row():
    with pytest.raises(InvalidScenario, match=r"“catch”, row 2 \(1 in all\): Must be zero or more"):
        Series.from_frame(FRAME.replace(1350, -5))
    with pytest.raises(InvalidScenario, match="There is no column “landings”"):
        Series.from_frame(FRAME, catch="landings")


@pytest.mark.slow
def test_a_frame_is_fitted_and_the_fit_is_a_frame():
    result = models_core.fit({"series": FRAME, "refits": 19})
    plain = {"years": YEARS, "catches": {"catch": CATCH}, "indices": {"cpue": INDEX}}
    assert result.msy == models_core.fit({"series": plain, "refits": 19}).msy
    frame = result.to_frame()
    assert frame.index.tolist() == [*YEARS, 2013] and frame["catch"].tolist()[:-1] == CATCH
    assert frame.loc[2013, "B/B_MSY"] == pytest.approx(result.fisheries["F"].biomass.value, rel=1e-5)


def test_a_frame_gets_advice_whose_options_are_a_frame():
    advice = models_core.advise(FRAME.tail(5))
    assert advice.to_frame().loc[0, ["year", "catch", "basis"]].tolist() == [2013, advice.catch, "index"]
    for found in (advice, models_core.Advice.model_validate_json(advice.model_dump_json())):
        assert found.options.to_frame().set_index("kind").loc["advice", "catch"] == advice.catch


@pytest.mark.slow
def test_a_result_its_trajectory_its_options_and_its_map_are_frames():
    result = models_core.assess({"model": "logistic", "analyses": ["options", "region_map"]})
    assert result.to_frame().loc[0, "parameters.r"] == result.parameters["r"]
    assert result.trajectory.to_frame().iloc[-1].to_dict() == result.final
    assert result.options.to_frame()["levers.F"].tolist() == [option.levers["F"] for option in result.options]
    section, cells = result.region_map, result.region_map.to_frame()
    last = cells.loc[(section.x.values()[-1], section.y.values()[0]), "region"]
    assert last == section.regions[section.codes.cells()[-1, 0]]


def test_a_map_has_a_row_for_each_cell():
    frame = models_core.region_map("logistic", {"F": np.array([0.2, 0.6]), "r": [0.5, 0.7]}).to_frame()
    assert frame.index[frame["region"] == "extinction"].tolist() == [(0.6, 0.5)]


@pytest.mark.slow
def test_pandas_is_not_imported_at_start_up():
    code = "import sys, models_core; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_year_with_missing_months_is_a_warning():
    frame = pd.DataFrame({"date": pd.date_range("2020-01", "2022-10", freq="MS"), "catch": range(34)})
    with pytest.warns(UserWarning, match=r"lacks months in 2022 \(Nov–Dec\)"):
        series = Series.from_frame(frame.assign(cpue=1.0), by_year=True)
    assert (series.catches["catch"][0], series.incomplete) == (sum(range(12)), [2022])


def test_advice_is_cautious_if_the_last_year_is_incomplete():
    series = Series.from_frame(FRAME.tail(5)).model_copy(update={"incomplete": [2012]})
    assert any("lacks part of 2012" in reason.en for reason in models_core.advise({"series": series}).reasons)


def test_the_years_may_be_the_columns():
    frame = pd.DataFrame([[10, 12, 9, 8], [3, 2, 1, 2]], index=["catch", "cpue"], columns=range(2020, 2024))
    series = Series.from_frame(frame)
    assert (series.years, series.catches) == ([2020, 2021, 2022, 2023], {"catch": [10, 12, 9, 8]})

import re
from itertools import combinations

import numpy as np
import pytest

from models_core.fitting.checks import runs_probability
from models_core.fitting.fit import fit
from tests.models_core.fitting.stocks import simulated

pytestmark = pytest.mark.slow


def outcomes(series, **options):
    result = fit({"series": series, "refits": 39, **options})
    assert result.trusted == (not result.faults)
    return result, {check.code: check.outcome for check in result.checks if check.outcome != "pass"}


def test_a_good_series_passes_and_its_peels_are_the_fits_of_shorter_series():
    series, _biomass = simulated()
    result, others = outcomes(series)
    assert others == {} and len(result.checks) == 9
    history = result.retrospective[0]
    shorter = {kind: {name: v[:-5] for name, v in series[kind].items()} for kind in ("catches", "indices")}
    earlier = outcomes(shorter | {"years": series["years"][:-5]})[0].states["B"].value[:-1]
    assert [len(peel) for peel in history.peels] == [24, 23, 22, 21, 20]
    assert history.peels[-1] == pytest.approx(earlier, rel=1e-4)
    ratios = [peel[-1] / history.full[len(peel) - 1] for peel in history.peels]
    assert history.rho == pytest.approx(np.mean(ratios) - 1, abs=1e-4)


def test_a_one_way_trip_lacks_contrast():
    assert outcomes(simulated(history="one way")[0])[1]["contrast"] == "fail"


def test_a_stock_that_is_hardly_fished_tells_nothing():
    others = outcomes(simulated(history="light")[0])[1]
    assert [others[code] for code in ("identified", "agreement", "contrast")] == ["fail"] * 3


def test_a_late_change_of_catchability_shows_in_runs_and_peels():
    series, _biomass = simulated(history="one way", sigma=0.03)
    series["indices"]["index"][-4:] = [2.2 * value for value in series["indices"]["index"][-4:]]
    others = outcomes(series)[1]
    assert (others["runs"], others["retrospective"]) == ("fail", "fail")


def test_a_stock_that_was_already_fished_is_not_trusted_as_unfished():
    result, others = outcomes(simulated(start=0.5, sigma=0.02)[0])
    share = int(re.search(r"then at (\d+)% of", " ".join(fault.en for fault in result.faults))[1])
    assert others["agreement"] == "fail" and share == pytest.approx(50, abs=3)


def test_an_index_that_ended_long_ago_does_not_vouch_for_today():
    series, _biomass = simulated(sigma=0.02)
    series["indices"]["index"][-6:] = [None] * 6
    result, others = outcomes(series)
    assert others["length"] == "fail" and "last index is of 2008" in result.notes[0].en


def test_an_estimate_at_its_bound_fails():
    result, others = outcomes(simulated()[0], bounds={"r": [0.1, 0.3]})
    assert others["bounds"] == "fail" and result.parameters["r"] == pytest.approx(0.3)


def test_a_catch_that_empties_the_stock_fails():
    series, biomass = simulated(years=14, sigma=0.03)
    series["catches"]["catch"][-1] = 1.5 * biomass[-1]
    result, others = outcomes(series)
    assert others["catches"] == "fail" and 0 < result.present.initial["B"] < 0.001 * biomass[-1]


def test_what_a_short_series_cannot_check_is_not_passed():
    others = outcomes(simulated(years=7, sigma=0.02)[0])[1]
    assert [others[code] for code in ("runs", "retrospective", "length")] == [*["not-applicable"] * 2, "fail"]


def test_the_runs_test_counts_every_order():
    orders = [np.where(np.isin(range(9), places), 1.0, -1.0) for places in combinations(range(9), 4)]
    runs = np.array([np.count_nonzero(np.diff(order)) for order in orders])
    assert list(map(runs_probability, orders)) == pytest.approx([np.mean(runs <= count) for count in runs])

"""The MSY search, on yield curves that are given by formulas."""

import numpy as np
import pytest

from models_core.advice.msy import LongRunYield, find_msy

GRID = np.linspace(0, 1, 11)


def search(biomass_at):
    """The MSY of a stock whose yield is the level of fishing times its biomass, and the calls it took."""
    calls = []

    def yield_at(levels):
        calls.append(levels)
        biomass = biomass_at(levels)
        return LongRunYield(levels * biomass, biomass, np.zeros(biomass.shape, int), biomass > 0)

    return find_msy(yield_at, GRID, 30)[0], len(calls)


def test_each_set_of_parameters_gets_its_own_peak_or_the_reason_for_none():
    r = np.array([[0.37], [3.0], [1e-30]])
    point, _calls = search(lambda levels: np.maximum(1 - levels / r, 0))
    assert point.level == pytest.approx([0.185, 1, np.nan], abs=1e-7, nan_ok=True)
    assert point.biomass == pytest.approx([0.5, 2 / 3, np.nan], abs=1e-6, nan_ok=True)
    assert point.yields == pytest.approx([0.37 / 4, 2 / 3, 0])
    assert point.at_edge.tolist() == [False, True, False] and not point.unbounded_below.any()
    assert np.isnan(point.without(point.at_edge).yields).tolist() == [False, True, False]


def test_a_peak_at_a_cliff_is_found_on_its_safe_side():
    point, _calls = search(lambda levels: np.where(levels <= 0.637, 1.0, 0.0))
    assert 0.637 - 1e-9 < point.level[0] <= 0.637 and point.biomass[0] == 1


def test_a_yield_at_one_level_alone_is_no_msy():
    point, _calls = search(lambda levels: np.select([levels < 0.5, levels == 0.5], [np.nan, 1.0], 0.0))
    assert np.isnan([point.level, point.yields, point.biomass]).all()


def test_a_peak_beside_unbounded_growth_is_marked():
    point, _calls = search(lambda levels: np.where(levels < 0.65, np.nan, 1 - levels))
    assert point.level[0] == pytest.approx(0.65) and point.unbounded_below[0]


def test_a_stock_that_is_absent_even_unfished_is_not_searched_further():
    point, calls = search(np.zeros_like)
    assert (point.yields[0], calls) == (0, 2)

"""Limits, maps and basins."""

import numpy as np
import pytest

import models_core


def test_anchoveta_collapses_at_the_fold_and_returns_only_lower(assess):
    collapse, zooplankton = assess("anchoveta", {}, "tipping_points").profiles["mu3"].limits
    assert (collapse.kind, collapse.direction, collapse.lost, collapse.abrupt) == ("fold", "up", ["A"], True)
    assert (collapse.value, collapse.returns_at) == pytest.approx((0.280820, 0.268188), abs=1e-6)
    assert (zooplankton.lost, zooplankton.abrupt, zooplankton.returns_at) == (["Z"], False, zooplankton.value)


def test_a_stock_emptied_by_a_quota_never_returns(assess):
    (limit,) = assess("logistic", {"F": 0, "H": 50}, "tipping_points").profiles["H"].limits
    assert (limit.value, limit.region, limit.returns_at) == (pytest.approx(125), "extinction", None)


@pytest.mark.slow
def test_a_jump_between_two_persisting_states_is_a_limit(assess, own):
    model = own({"x": "x*(1-x) - h*x^2/(0.01+x^2)"}, [0.8], h=(0.15, 0.1, 0.3))
    (limit,) = assess(model, {}, "tipping_points").profiles["h"].limits
    assert (limit.lost, limit.abrupt, limit.value) == ([], True, pytest.approx(0.26043652))
    assert limit.returns_at == pytest.approx(0.17872302)


def test_stretches_follow_this_start_not_the_fold(assess):
    profile = assess("logistic", {"F": 0}, "tipping_points", initial={"x": 200}).profiles["H"]
    assert [stretch.region for stretch in profile.stretches] == ["persistence", "extinction"]
    assert profile.stretches[0].high == pytest.approx(0.5 * 200 * 0.8, rel=2e-4)


@pytest.mark.slow
def test_cycle_ranges_begin_at_the_hopf_point(assess):
    profile = assess("intraguild", {}, "tipping_points").profiles["K"]
    assert 25 / 3 < min(swing.value for swing in profile.swings) < 9.5
    assert {tuple(swing.lost) for swing in profile.swings} == {("x",), ()}


def test_a_map_marks_competing_outcomes_and_follows_the_start():
    axes = {"mu3": [0.1, 0.25, 0.275, 0.3], "K": [0.6]}
    depleted = models_core.region_map("anchoveta", axes)
    healthy = models_core.region_map("anchoveta", axes, initial={"F": 0.33, "Z": 0.14, "A": 0.44})
    regions = ["prey-loss", "coexistence", "predator-loss", "predator-loss"]
    assert [depleted.regions[code] for code in depleted.codes[:, 0]] == regions
    assert healthy.regions[healthy.codes[2, 0]] == "coexistence"
    assert depleted.several[:, 0].tolist() == [False, False, True, False]


@pytest.mark.slow
def test_the_stored_map_agrees_with_assessing_its_cells(assess, rng):
    section = assess("intraguild", {}, "region_map").region_map
    for i, j in rng.integers(0, section.x.count, (12, 2)):
        there = assess("intraguild", {"K": section.x.values()[i], "beta1": section.y.values()[j]})
        assert section.regions[section.codes.cells()[i, j]] == there.region
        assert section.several.cells()[i, j] == (len({tuple(a.lost) for a in there.attractors}) > 1)


def test_a_map_may_be_drawn_over_effort():
    efforts = np.linspace(0, 2, 9)
    by_effort = models_core.region_map("river", {"E1": efforts, "E2": efforts})
    by_mortality = models_core.region_map("river", {"F1": 0.75 * efforts, "F2": 0.4088 * efforts})
    np.testing.assert_array_equal(by_effort.codes, by_mortality.codes)


@pytest.mark.parametrize("axes", [{"F1": [1]}, {"F1": [1], "x": [1]}, {"F1": [1], "beta": [0, 1]}])
def test_bad_axes_are_refused(axes):
    with pytest.raises(models_core.InvalidScenario):
        models_core.region_map("river", axes)


def test_basins_and_shocks_meet_at_the_unstable_equilibrium(assess):
    result = assess("logistic", {"F": 0, "H": 80}, "basins")
    regions = [result.attractors[k].region for k in result.basins.attractors.cells()[:, 0]]
    assert regions == np.where(result.basins.x.values() > 200, "persistence", "extinction").tolist()
    (shock,) = result.basins.shocks
    assert shock.share == pytest.approx(1 - 200 / 800, abs=1e-3)
    assert result.attractors[shock.attractor].region == "extinction"


def test_the_least_shock_tips_the_anchoveta_and_a_smaller_does_not(assess):
    result = assess("anchoveta", {"mu3": 0.275}, "basins", initial={"F": 0.33, "Z": 0.14, "A": 0.44})
    share = next(shock.share for shock in result.basins.shocks if shock.species == "A")
    for factor, region in ((0.99, "coexistence"), (1.01, "predator-loss")):
        start = result.outcome.mean | {"A": result.outcome.mean["A"] * (1 - factor * share)}
        assert assess("anchoveta", {"mu3": 0.275}, initial=start).region == region


def test_one_outcome_has_no_basins(assess):
    assert assess("river", {}, "basins").basins is None

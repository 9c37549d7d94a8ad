import numpy as np
import pytest


def figures(points):
    return points.F_msy, points.msy, points.B_msy, points.F_crash


@pytest.mark.slow
@pytest.mark.parametrize(("r", "capacity"), [(0.5, 1000), (0.02, 7), (3.3, 2e6)])
@pytest.mark.parametrize(
    ("growth", "shares"),
    [
        ("logistic", (1 / 2, 1 / 4, 1 / 2, 1)),
        ("gompertz", (1, 1 / np.e, 1 / np.e, 0)),
        ("theta", (2 / 3, 2 / 3**1.5, 1 / 3**0.5, 1)),
    ],
)
def test_one_stock_has_the_textbook_points(growth, shares, r, capacity, assess):
    result = assess("logistic", {"r": r, "K": capacity, "F": 0}, "reference_points", forms={"growth": growth})
    exact = [share * unit for share, unit in zip(shares, (r, r * capacity, capacity, r), strict=True)]
    assert figures(result.reference_points["F"]) == tuple(
        pytest.approx(x, rel=1e-5) if x else None for x in exact
    )


def test_the_greatest_quota_is_the_fold(assess):
    points = assess("logistic", {"F": 0}, "reference_points").reference_points["H"]
    assert figures(points) == pytest.approx((125, 125, 500, 125), rel=1e-3)


@pytest.mark.slow
def test_two_stages_have_their_closed_form(assess, perturbed):
    for _ in range(4):
        p = perturbed("two-stage")
        f = np.linspace(0, p["delta"] / (1 + p["mu"] * p["beta"] / p["alpha"]) - p["mu"], 200_001)
        adults = p["alpha"] / (p["mu"] + f) - p["mu"] * p["beta"] / (p["delta"] - p["mu"] - f)
        best = np.argmax(f * adults)
        points = assess("two-stage", p, "reference_points").reference_points["F"]
        assert figures(points) == pytest.approx(
            (f[best], f[best] * adults[best], adults[best], f[-1]), rel=1e-4
        )
        assert points.F_loss is None


def test_the_most_profit_comes_before_the_most_yield(assess):
    economics = {"F": {"price": 2, "cost": 0.4}}
    result = assess("logistic", {"q": 0.001, "E": 100}, "reference_points", economics=economics)
    points, margin = result.reference_points["F"], 1 - 0.4 / (2 * 0.001 * 1000)
    assert (points.F_mey, points.mey) == pytest.approx((0.25 * margin, 2 * 125 * margin**2), rel=1e-5)


def test_prey_msy_in_the_orinoco_costs_the_catfish(assess):
    prey, catfish = assess("river", {}, "reference_points").reference_points.values()
    assert (prey.msy_costs, prey.lost_at_loss, catfish.msy_costs) == (True, ["z"], False)
    assert (prey.F_msy, prey.F_loss) == pytest.approx((0.640269, 0.640269), abs=1e-6)
    assert prey.kobe.pressure[0] == pytest.approx(0.75 / prey.F_msy, rel=1e-5)


def test_a_stock_that_cannot_live_has_no_reference_points(assess):
    points = assess("river", {}, "reference_points", preset="magdalena").reference_points["F2"]
    assert figures(points) == (None,) * 4


def test_yield_on_a_cycle_is_its_mean(assess):
    result = assess("anchoveta", {"K": 3, "mu3": 0.15, "M": 0.1}, initial={"F": 0.4, "Z": 0, "A": 1})
    assert result.behaviour == "cycle"
    assert result.yields["mu3"] == pytest.approx(0.05 * result.outcome.mean["A"], rel=1e-4)

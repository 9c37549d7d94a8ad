import numpy as np
import pytest
from pytest import approx

from tests.models_core.workbench.samples import codes, run, system

GROWTH = system({"x": "1.5*x"}, 1, real=False)


def test_geometric_growth_has_itos_mean_and_median():
    band = run(GROWTH, "stochastic", diffusion={"x": "x"}, horizon=1, runs=4000, steps=200).bands["x"]
    assert band.mean[-1] == approx(np.exp(1.5), abs=4 * band.error[-1])
    assert np.log([band.quantiles[q][-1] for q in ("5", "50", "95")]) == approx([-0.645, 1, 2.645], abs=0.1)


def test_additive_noise_settles_at_its_variance_on_both_sides_of_zero():
    final = run(
        system({"x": "-2*x"}, 0), "stochastic", diffusion={"x": "1"}, horizon=4, runs=4000, steps=200
    ).final
    assert (np.mean(final["x"]), np.var(final["x"])) == approx((0, 1 / 4), abs=0.025)


def test_a_population_that_falls_to_zero_stays_there():
    """Feller's diffusion is gone by time t with the probability exp(−2/t)."""
    finding = run(
        system({"x": "0"}, 1, real=False), "stochastic", diffusion={"x": "sqrt(x)"}, horizon=2, runs=2000
    )
    assert min(finding.final["x"]) == 0 and finding.final["x"].count(0) == finding.emptied["x"]
    assert finding.emptied["x"] / 2000 == approx(np.exp(-1), abs=0.04)


def test_one_noise_keeps_the_total_and_a_seed_repeats_the_paths():
    first, again, other = (
        run("stochastic-si", "stochastic", runs=10, steps=200, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again and first.final != other.final
    assert np.add(*first.final.values()) == approx(1)
    assert (
        np.ptp(np.add(*run("stochastic-si", "stochastic", runs=10, steps=200, shared=False).final.values()))
        > 0.01
    )


def test_without_noise_the_error_falls_with_the_square_of_the_step():
    ends = [
        run(GROWTH, "stochastic", diffusion={"x": "0"}, horizon=1, runs=2, steps=n).final["x"][0]
        for n in (40, 80)
    ]
    assert (ends[0] - np.exp(1.5)) / (ends[1] - np.exp(1.5)) == approx(4, rel=0.03)


@pytest.mark.slow
def test_a_long_step_is_shortened_or_else_named():
    stiff = system({"x": "150*(1 - x)"}, 1.02, real=False)
    assert "rough" in codes(run(stiff, "stochastic", horizon=10, runs=10, steps=100))
    finding = run(stiff, "stochastic", horizon=10, runs=10)
    assert finding.steps > 1000 and not codes(finding) and finding.bands["x"].mean[-1] == approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("rate", "code"), [("x^2", "blow-up"), ("-1/x", "undefined"), ("ln(x) - 1", "undefined")]
)
def test_lost_runs_are_named_and_end_the_statistics(rate, code):
    finding = run(system({"x": rate}, 1), "stochastic", horizon=2, runs=20, steps=500)
    mean = finding.bands["x"].mean
    assert code in codes(finding) and mean[0] == 1 and mean[-1] is None

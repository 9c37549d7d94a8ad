"""The state-space production model, against a plain version of it and against series simulated from it."""

import numpy as np
import pytest

from benchmarks.plain_state_space import PlainModel
from models_core import FitResult, InvalidScenario, fit
from models_core.fitting.fit import run_fit
from models_core.fitting.state_space.method import StateSpaceFit
from models_core.fitting.validation import prepare, read_plan
from tests.models_core.fitting.stocks import noisy, river, river_plan

SERIES = noisy()[0]
VARYING = {"sigma_B": {"median": 0.12, "cv": 0.3}}


def quick(series=SERIES, **plan):
    plan = read_plan({"series": series, "method": "state-space", **plan})
    return run_fit(plan, lambda share: None, peels=False)


def solved(series=SERIES, **plan):
    plan = read_plan({"series": series, "method": "state-space", **plan})
    return StateSpaceFit(prepare(plan, StateSpaceFit.population_model), lambda share: None).best


def changed(kind, name, changes, series=SERIES):
    return series | {kind: {name: [changes.get(i, x) for i, x in enumerate(series[kind][name])]}}


def test_the_objective_and_its_gradient_are_those_of_the_plain_version():
    best = solved(growth="pella-tomlinson")
    plain, order = (
        PlainModel(SERIES["catches"]["catch"], SERIES["indices"]["index 1"]),
        [0, 1, 6, 3, 4, 7, 5, 2],
    )
    for step in np.random.default_rng(1).normal(0, 0.15, (3, 8)):
        value, gradient = best.objective.value(best.objective.near(best.laplace, best.logs + step))
        expected, slopes = plain.objective((best.logs + step)[order])
        assert value == pytest.approx(expected, abs=1e-6)
        assert gradient[order] == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize("growth", ["fox", "pella-tomlinson"])
def test_the_gradient_is_exact_with_gaps_priors_and_several_dated_indices(growth):
    series = changed("catches", "catch", {4: None, 9: 0}, noisy(errors=(0.1, 0.2), times=(0, 0.5))[0])
    series |= {"times": {"index 2": 0.5}, "errors": {"index 1": [0.1, 0.3] * 15}}
    best = solved(series, growth=growth, priors={name: {"median": 0.4, "cv": 0.5} for name in ("r", "B0/K")})
    objective, logs = best.objective, best.logs[best.objective.free] + 0.1

    def at(point):
        return objective.value(objective.near(best.laplace, point))

    differences = [(at(logs + step)[0] - at(logs - step)[0]) / 2e-4 for step in 1e-4 * np.eye(len(logs))]
    assert at(logs)[1] == pytest.approx(differences, abs=2e-3)


def test_a_fit_finds_the_stock_and_reports_every_check():
    shares = []
    result = fit({"series": SERIES, "method": "state-space"}, progress=shares.append)
    fishery, index = result.fisheries["F"], result.indices["index 1"]
    assert [result.msy, result.parameters["K"]] == pytest.approx([1250, 1e4], rel=0.2)
    assert result.present.year == 2020 and result.present.initial["B"] == pytest.approx(
        fishery.biomass.value * fishery.B_msy.value
    )
    assert {"residuals", "retrospective", "hindcast", "starts"} <= {check.code for check in result.checks}
    assert all(check.outcome != "not-applicable" for check in result.checks) and result.grade != "unusable"
    assert [len(peel) for peel in result.retrospective[0].peels] == [29, 28, 27, 26, 25]
    assert 0 < index.mase < 2 and index.one_step_residuals[0] is None
    assert shares == sorted(shares) and FitResult.model_validate_json(result.model_dump_json()) == result


def test_the_draws_have_the_spread_of_the_intervals():
    result = quick()
    for name in ("r", "K"):
        ends = np.quantile(result.present.draws[name], [0.05, 0.95])
        assert ends == pytest.approx([result.estimates[name].low, result.estimates[name].high], rel=0.06)
    ends = np.quantile(result.present.draws["B"], [0.05, 0.95])
    assert ends == pytest.approx([result.states["B"].low[-1], result.states["B"].high[-1]], rel=0.06)
    assert np.corrcoef(np.log([result.present.draws["r"], result.present.draws["K"]]))[0, 1] < -0.7


def test_intervals_cover_the_truth_and_one_step_residuals_are_standard():
    covered, residuals = [], []
    for seed in range(100, 150):
        series, truth = noisy(seed, history=None, process=0.1, errors=(0.1,))
        if (result := quick(series, priors=VARYING)).grade != "unusable":
            covered.append(result.fisheries["F"].biomass.low < truth < result.fisheries["F"].biomass.high)
            residuals += result.indices["index 1"].one_step_residuals[2:]
    assert len(covered) >= 40 and 0.8 < np.mean(covered) < 1
    assert abs(np.mean(residuals)) < 0.1 and np.std(residuals) == pytest.approx(1, abs=0.1)
    assert abs(np.corrcoef(residuals[1:], residuals[:-1])[0, 1]) < 0.1


@pytest.mark.parametrize(("of_catch", "of_index"), [(1e-9, 1e6), (1e8, 1e-12)])
def test_nothing_depends_on_the_units(of_catch, of_index):
    catches, index = (np.array(*SERIES[kind].values()) for kind in ("catches", "indices"))
    columns = {"catches": {"c": (of_catch * catches).tolist()}, "indices": {"i": (of_index * index).tolist()}}
    usual, scaled = quick(), quick(SERIES | columns)
    assert scaled.ices_catch == pytest.approx(of_catch * usual.ices_catch, rel=1e-3)
    assert scaled.fisheries["F"].biomass.low == pytest.approx(usual.fisheries["F"].biomass.low, rel=1e-3)


def test_foxs_curve_is_the_limit_of_the_free_one():
    fox, near = (
        quick(growth="fox"),
        quick(growth="pella-tomlinson", priors={"n": {"median": 1.001, "cv": 0.001}}),
    )
    assert [fox.msy, fox.ices_catch] == pytest.approx([near.msy, near.ices_catch], rel=0.002)


def test_each_index_has_its_own_error_and_fits_best_at_its_true_time():
    series = noisy(errors=(0.03, 0.25), times=(0.75, 0))[0]
    dated = quick(series | {"times": {"index 1": 0.75}})
    assert dated.indices["index 1"].sigma.value < 0.08 < 0.17 < dated.indices["index 2"].sigma.value
    assert dated.objective < quick(series).objective


def test_a_year_with_a_large_given_error_weighs_little():
    slipped = changed("indices", "index 1", {29: 2 * SERIES["indices"]["index 1"][29]})
    weighed = slipped | {"errors": {"index 1": [0.1] * 29 + [1.0]}}
    without = changed("indices", "index 1", {29: None})
    high, kept, clean = (
        quick(one, priors=VARYING).fisheries["F"].biomass.value for one in (slipped, weighed, without)
    )
    assert high > 1.1 * clean and kept == pytest.approx(clean, rel=0.03)


def test_a_missing_year_is_bridged_and_said():
    rows = [*range(12), *range(14, 30)]
    columns = {
        k: {name: [x[i] for i in rows] for name, x in SERIES[k].items()} for k in ("catches", "indices")
    }
    result = quick({"years": [1990 + i for i in rows], **columns})
    assert result.msy == pytest.approx(quick().msy, rel=0.05) and len(result.states["B"].value) == 31
    assert "The catch of 2002–2003 is not known, so the model estimates it." in [x.en for x in result.notes]


def test_an_index_after_the_last_catch_moves_the_status_but_not_the_year():
    def with_survey(factor):
        index = SERIES["indices"]["index 1"]
        columns = {
            "catches": {"c": [*SERIES["catches"]["catch"], None]},
            "indices": {"i": [*index, factor * index[-1]]},
        }
        return quick({"years": [*SERIES["years"], 2020], **columns}, priors=VARYING)

    low, high = with_survey(0.8), with_survey(1.4)
    assert low.present.year == high.present.year == 2020 and low.ices_catch < 0.9 * high.ices_catch


def test_a_tight_prior_holds_its_parameter():
    for name, median in (("r", 0.3), ("K", 15000), ("sigma_B", 0.15), ("B0/K", 0.6)):
        result = quick(priors={name: {"median": median, "cv": 0.005}})
        assert result.parameters[name] == pytest.approx(median, rel=0.02)


def test_the_ices_rule_closes_a_collapsed_stock():
    result = quick(noisy(history="collapse", years=50)[0])
    cut = {
        k: {n: x[:28] for n, x in dict(getattr(result.plan.series, k)).items()}
        for k in ("catches", "indices")
    }
    collapsed = quick({"years": [*range(1990, 2018)], **cut})
    assert collapsed.fisheries["F"].biomass.value < 0.3 and collapsed.ices_catch == 0 < result.ices_catch


def test_a_process_error_that_runs_to_zero_is_a_reason_for_caution():
    series = noisy(process=0.001)[0]
    (free,), (held,) = (
        [x for x in quick(series, priors=p).checks if x.code == "noise"] for p in ({}, VARYING)
    )
    assert (free.outcome, held.outcome) == ("fail", "not-applicable") and quick(series).grade == "caution"


def test_noise_alone_is_unusable_and_gets_no_catch():
    index = np.random.default_rng(3).lognormal(0, 0.8, 30).tolist()
    result = quick(SERIES | {"indices": {"index": index}})
    assert (result.grade, result.trusted, result.ices_catch) == ("unusable", False, None) and result.remedies


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"refits": 99}, "makes no refits"),
        ({"bounds": {"r": [0.1, 1]}}, "takes priors, not bounds"),
        ({"priors": {"n": {"median": 2, "cv": 1}}}, r"priors\.n"),
        (
            {"series": changed("catches", "catch", dict.fromkeys(range(26), 0))},
            "needs 5 years with a whole catch",
        ),
        (river_plan(*river(8)[:2], 0), "not of a scenario's model"),
    ],
)
def test_what_the_method_cannot_fit_is_refused(plan, message):
    with pytest.raises(InvalidScenario, match=message):
        quick(**plan)

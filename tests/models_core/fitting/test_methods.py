"""A second fitting method behind the interface, and the format of what any method gives."""

import json

import numpy as np
import pytest

import models_core
from models_core import FitResult, InvalidScenario, Problem, Result, Text
from models_core.fitting import validate_fit
from models_core.fitting.checks import failed, passed
from models_core.fitting.fit import _METHODS
from models_core.fitting.method import Estimation, FitMethod
from models_core.fitting.population import AnnualTrajectory, Unknown
from models_core.fitting.production import ProductionModel
from models_core.fitting.summary import SampleSummary, band
from tests.models_core.fitting.stocks import river, river_plan, simulated

DRAWS = 99


def text(words):
    return Text(en=words, es=words)


class ProcessErrorFit(FitMethod):
    """Schaefer's model with an exact index U and noisy growth, which makes it a linear regression:
    U[t+1]/U[t] - 1 = r - r/(qK)·U[t] - q·catch[t]/U[t]."""

    @staticmethod
    def population_model(plan, case):
        if case:
            raise InvalidScenario([Problem("scenario", text("This method fits only production models."))])
        model = ProductionModel(plan)
        model.unknowns.append(Unknown("noise", text("Process error"), (1e-6, 10), (0.01, 1)))
        return model

    def __init__(self, problem, progress):
        self.problem, self.index = problem, np.exp(problem.logs)
        self.catches = problem.population.catches[: problem.years]
        self.terms = np.c_[np.ones(problem.years), -self.index, -self.catches / self.index]
        growth = self.index[1:] / self.index[:-1] - 1
        self.best, (squares,), *_ = np.linalg.lstsq(self.terms[:-1], growth)
        self.noise = np.sqrt(squares / (len(growth) - 3))
        self.states = self.trajectory(self.best[None]).states[0]
        progress(0.5)

    def trajectory(self, rows):
        last = self.index[-1] * (1 + rows @ self.terms[-1])
        biomass = np.c_[np.tile(self.index, (len(rows), 1)), last] / rows[:, 2:]
        return AnnualTrajectory(
            biomass[..., None], {"F": self.catches / biomass[:, :-1]}, np.zeros(len(rows))
        )

    def refit(self, peel):
        return ProcessErrorFit(peel, lambda share: None).states

    def own_checks(self):
        return [passed("convergence", text("Solved directly."))]

    def estimation(self):
        covariance = self.noise**2 * np.linalg.inv(self.terms[:-1].T @ self.terms[:-1])
        random = np.random.default_rng(self.problem.plan.seed)
        rows = np.vstack([self.best, random.multivariate_normal(self.best, covariance, DRAWS)])
        (r, slope, q), noise = rows.T, np.full(len(rows), self.noise)
        summary = SampleSummary(
            self.problem, {"r": r, "K": r / slope / q, "noise": noise}, self.trajectory(rows)
        )
        predicted = (self.index * (1 + self.terms @ self.best))[:-1]
        one_step_ahead = np.r_[0, np.log(self.index[1:] / predicted)]
        return Estimation(
            residuals=one_step_ahead,
            checks=self.own_checks(),
            nll=(len(predicted) * np.log(2 * np.pi * self.noise**2) + len(predicted) - 3) / 2,
            estimates=summary.estimates(),
            indices=summary.indices(np.log(q)[:, None], noise[:, None], one_step_ahead),
            fisheries=summary.fisheries(),
            states={name: band(values) for name, values in summary.states.items()},
            levers={name: band(values) for name, values in summary.levers.items()},
            present=summary.present(),
            starts=1,
            refits=DRAWS,
        )


@pytest.fixture
def use(monkeypatch):
    return lambda method: monkeypatch.setitem(_METHODS, "observation-error", method)


def test_a_second_method_gets_a_whole_result_with_checks_and_retrospective(use):
    use(ProcessErrorFit)
    (series, biomass), shares = simulated(sigma=0.002), []
    result = models_core.fit({"series": series}, progress=shares.append)
    assert [result.parameters[name] for name in ("r", "K", "q")] == pytest.approx([0.4, 1e4, 0.01], rel=0.03)
    assert 0 < result.parameters["noise"] < 0.01 and shares == [0.5]
    msy = result.fisheries["F"].msy
    assert msy.low < result.msy < msy.high and result.msy == pytest.approx(1000, rel=0.01)
    codes = ["convergence", "agreement", "runs", "retrospective", "contrast", "length"]
    assert [(check.code, check.outcome) for check in result.checks] == [(code, "pass") for code in codes]
    assert result.trusted and FitResult.model_validate_json(result.model_dump_json()) == result

    (peeled,) = result.retrospective
    shorter = {kind: {name: v[:-5] for name, v in series[kind].items()} for kind in ("catches", "indices")}
    earlier = models_core.fit({"series": shorter | {"years": series["years"][:-5]}})
    assert [len(peel) for peel in peeled.peels] == [24, 23, 22, 21, 20]
    assert peeled.peels[-1] == earlier.states["B"].value[:-1] != peeled.full[:20]

    preset = models_core.fitted_model(result).presets["fitted"]
    assert preset.initial["B"] == pytest.approx(biomass[-1], rel=0.03)
    assert {name: len(x) for name, x in preset.estimate.draws.items()} == dict.fromkeys("FrKB", DRAWS)


def test_the_shared_checks_fail_a_second_method_and_its_own_take_their_place(use):
    class Stricter(ProcessErrorFit):
        def own_checks(self):
            return [failed("runs", text("Autocorrelated."))]

    use(Stricter)
    result = models_core.fit({"series": simulated(history="one way", sigma=0.0002)[0]})
    faults = {check.code: check.text.en for check in result.checks if check.outcome == "fail"}
    assert list(faults) == ["runs", "contrast"] and faults["runs"] == "Autocorrelated." and not result.trusted


def test_a_plan_is_validated_against_the_methods_own_model(use):
    plan = {"series": simulated()[0], "bounds": {"noise": [0.01, 1]}}
    with pytest.raises(InvalidScenario, match=r"bounds\.noise"):
        validate_fit(plan)
    use(ProcessErrorFit)
    assert validate_fit(plan).bounds == {"noise": (0.01, 1)}
    with pytest.raises(InvalidScenario, match="only production models"):
        validate_fit(river_plan(*river()[:2], 0))


@pytest.fixture(scope="module", params=[FitResult, Result])
def result(request):
    if request.param is FitResult:
        return models_core.fit({"series": simulated(years=8)[0], "refits": 19})
    return models_core.assess({"model": "logistic", "analyses": []})


def test_a_result_has_its_format_and_one_stored_without_the_key_opens_as_the_first(result):
    stored = json.loads(result.model_dump_json())
    assert stored.pop("format") == (2 if isinstance(result, FitResult) else 1)
    assert type(result).model_validate_json(json.dumps(stored)) == result.model_copy(update={"format": 1})


def test_a_later_format_keeps_its_number_and_opens_only_if_it_has_all_the_known_keys(result):
    later = json.loads(result.model_dump_json()) | {"format": 9, "added": True}
    assert type(result).model_validate_json(json.dumps(later)) == result.model_copy(update={"format": 9})
    del later["parameters"]
    with pytest.raises(ValueError, match="parameters"):
        type(result).model_validate_json(json.dumps(later))

"""The parts of a result that come from random futures: the ensemble, and the evaluation of policies.

References:
    Punt, Butterworth, de Moor, De Oliveira and Haddon (2016). Management strategy evaluation: best
    practices. Fish and Fisheries 17: 303–334.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from models_core.advice.draws import Draws, draws
from models_core.advice.msy import LongRunYield, MsyPoint, find_msy, long_run_yield
from models_core.advice.study import Study, once_per_study
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.futures import Benchmarks, Ensemble, Evaluation, Performance, Stock
from models_core.definition.policy import RULE_FIELDS, Noise, Policy, Rule, Trial
from models_core.definition.record import drawable
from models_core.definition.scenario import UncertaintySettings
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.policies.floors import floor_monitors, floors_of
from models_core.policies.levers import scaled_stocks, usual_size
from models_core.policies.long_run import long_run
from models_core.policies.measures import Floor, clopper_pearson, fan, mean, percentiles, probability
from models_core.policies.notes import notes
from models_core.policies.projection import OperatingModel, Progress, Projection
from models_core.policies.schedules import policy_schedule, review_interval, unscheduled, year_length
from models_core.policies.stocks import NamedValues, ScaledStock
from models_core.policies.time_grid import time_grid

# Unless a rule says otherwise, fishers can take nine tenths of a stock in a year, or five times F_MSY.
_MAX_SHARE_TAKEN, _TIMES_F_MSY = 0.9, 5
# The scenario's MSY is sought at these amounts of fishing, and a future's at these multiples of the result.
_SCENARIO_GRID, _SCENARIO_HALVINGS = np.union1d(np.linspace(0, 1, 65), 2.0 ** np.arange(-20, 4.5, 0.5)), 22
_FUTURE_GRID, _FUTURE_HALVINGS = np.r_[0, 2.0 ** np.array([-9, -6, -4, -3, -2, -1, 0, 1, 2, 4])], 8
_MSY_BATCH = 500


def future_sections(study: Study, progress: Progress) -> dict[str, Any]:
    """Return the `ensemble` and the `evaluation` of a result, where the scenario asks for them."""
    case, noise, trial = study.case, study.case.scenario.noise, study.case.scenario.evaluation
    # No policy may be passed or failed on a fit that means nothing.
    trial = None if case.estimate and case.estimate.is_unusable else trial
    weights = [3 * trial.futures * (len(trial.policies) + 1) if trial else 0, noise.runs if noise else 0]
    first, second = _split_progress(_throttled(progress), weights)
    sections: dict[str, Any] = {}
    # Division by a stock that is gone is routine. The `Integrator` refuses any state that is not a number.
    with np.errstate(all="ignore"):
        if trial:
            sections["evaluation"] = _evaluation(study, trial, first)
        if noise:
            sections["ensemble"] = _ensemble(case, noise, second)
    return sections


def _ensemble(case: Case, noise: Noise, progress: Progress) -> Ensemble:
    study = Study(unscheduled(case))
    grid = time_grid(study, noise.runs)
    rows, plotted = [], set(grid.plotted)
    operating = OperatingModel(study, grid, noise.runs, noise.seed)
    for snapshot in Projection(operating, policy_schedule(case, Policy(name=""))):
        if snapshot.edge in plotted:
            rows.append(percentiles(snapshot.x.T))
        progress(snapshot.t / case.horizon)
    final = dict(zip(case.model.states, snapshot.x.T, strict=True))
    means = {name: mean(x, exact=False) for name, x in final.items()}
    notes = list(grid.notes)
    sizes = {name: np.sort(np.abs(x)) for name, x in final.items() if noise.runs >= 20}
    if skewed := [name for name, x in sizes.items() if x[-(len(x) // 20) :].sum() > x.sum() / 2]:
        notes.append(
            say(
                "The final mean of {names} rests on a few extreme runs, and may be further off than its "
                "error suggests. The median is a better guide.",
                names=skewed,
            )
        )
    return Ensemble(
        runs=noise.runs,
        seed=noise.seed,
        step=grid.step,
        final_mean={name: found.value for name, found in means.items()},
        final_error={name: found.error if noise.runs > 1 else None for name, found in means.items()},
        t=drawable(grid.edges[grid.plotted]),
        fans=dict(zip(final, map(fan, np.swapaxes(rows, 0, 1)), strict=True)),
        notes=notes,
    )


def _evaluation(scenario: Study, trial: Trial, progress: Progress) -> Evaluation:
    """Run every policy through the same futures, and measure each."""
    case = scenario.case
    study, review = Study(unscheduled(case)), review_interval(case, trial)
    fished = scaled_stocks(study)
    grid = time_grid(study, trial.futures, len(trial.policies), review)
    sample, noise = _sample(study.case, trial), case.noise
    stops = [np.ceil(trial.floors_from) if case.model.is_discrete else trial.floors_from]
    operating = OperatingModel(study, grid, trial.futures, trial.seed, sample, list(fished.values()), stops)
    msy = {name: _scenario_benchmarks(study, stock) for name, stock in fished.items()}
    by_lever = {lever: stock for stock in fished.values() for lever in stock.levers}
    points = {lever: msy[stock.levers[0]] for lever, stock in by_lever.items()}
    rules = [[_absolute(case, r, points[r.lever], review) for r in p.rules] for p in trial.policies]
    shares = _split_progress(progress, [bool(sample) for _ in fished] + [1] * (len(trial.policies) + 1))
    own, performances = {}, []
    for (name, point), share in zip(msy.items(), shares, strict=False):
        if point and sample:
            own[name] = _future_benchmarks(operating, fished[name], share)
        else:
            own[name] = np.full((2, trial.futures), [[point.B_msy], [point.F_msy]] if point else np.nan)
    varying = trial.futures if sample or (noise and any(noise.sigma.values())) else 1
    floors = floors_of(scenario, replace(operating, count=varying), trial, review, next(shares))
    for policy, absolute in zip(trial.policies, rules, strict=True):
        has_errors = any(rule.observation_cv or rule.implementation_cv for rule in absolute)
        count, schedule = trial.futures if has_errors else varying, policy_schedule(case, policy)
        projection = Projection(replace(operating, count=count), schedule, absolute)
        performance = _performance(projection, policy.name, trial, floors.applied, own, next(shares))
        lasting = long_run(scenario, schedule, absolute, by_lever, review)
        performances.append(performance.model_copy(update={"long_run": lasting}))
    found = Evaluation(
        futures=trial.futures,
        seed=trial.seed,
        review=review,
        step=grid.step,
        varied=list(sample.values(sample.quantiles[:1], {})) if sample else [],
        floors=floors.levels,
        floor_basis=floors.basis,
        unavoidable=floors.unavoidable,
        default_floors=not trial.floors,
        floors_from=trial.floors_from,
        risk_limit=trial.risk_limit,
        stocks={
            name: Stock(
                state=stock.state,
                levers=stock.levers,
                benchmarks=msy[name],
                judged=int(np.isfinite(own[name][0]).sum()),
            )
            for name, stock in fished.items()
        },
        t=drawable(grid.edges[grid.plotted]),
        reviews=drawable(grid.reviews[1:]),
        policies=performances,
    )
    return found.model_copy(update={"notes": [*notes(case, trial, found, by_lever), *grid.notes]})


def _sample(case: Case, trial: Trial) -> Draws | None:
    """Return a draw of the scenario's uncertain values for each future, or `None` if none is varied."""
    settings = case.scenario.uncertainty or UncertaintySettings()
    settings = settings.model_copy(update={"draws": trial.futures, "seed": trial.seed})
    sample = draws(Study(replace(case, scenario=case.scenario.model_copy(update={"uncertainty": settings}))))
    return sample if trial.uncertain and sample.factors else None


def _absolute(case: Case, rule: Rule, msy: Benchmarks | None, review: float) -> Rule:
    """Return a rule in absolute units, by the scenario's MSY: a manager does not know each future's."""
    changes: dict[str, float | bool] = {"relative": False}
    if rule.relative:
        if msy is None:
            message = say(
                "{name} has no maximum sustainable yield at this scenario's values, so its rule "
                "cannot be given in multiples of it. Give absolute values.",
                name=rule.lever,
            )
            raise ComputationError(message)
        units = {"F": msy.F_msy, "catch": msy.msy}
        changes |= {key: getattr(rule, key) * units.get(key, msy.B_msy) for key in RULE_FIELDS[rule.kind]}
    if rule.F is None and rule.max_F is None:
        f_msy = msy.F_msy if msy else 0
        most = max(-np.log1p(-_MAX_SHARE_TAKEN) / (year_length(case) or review), _TIMES_F_MSY * f_msy)
        changes["max_F"] = max(_MAX_SHARE_TAKEN, f_msy) if case.model.is_discrete else float(most)
    return rule.model_copy(update=changes)


def _performance(
    projection: Projection,
    name: str,
    trial: Trial,
    floors: dict[str, Floor],
    msy: dict[str, Floats],
    progress: Progress,
) -> Performance:
    """Run one policy's projection and measure it. `msy` has each future's B_MSY and F_MSY, by stock."""
    operating = projection.operating
    model, grid, exact = operating.study.model, operating.grid, operating.count == 1
    columns = {n: [list(model.states).index(s) for s in states] for n, states in model.members.items()}
    monitors = floor_monitors(projection, floors, trial.floors_from)
    rows, plotted = [], set(grid.plotted)
    for snapshot in projection:
        for monitor in monitors.values():
            monitor.record(snapshot, continuous=not model.is_discrete)
        if snapshot.edge in plotted:
            rows.append(percentiles(np.array([snapshot.x[:, own].sum(axis=1) for own in columns.values()])))
        progress(snapshot.t / operating.study.case.horizon)
    fell = np.any([np.zeros(operating.count, bool), *(monitor.fell for monitor in monitors.values())], axis=0)
    low, high = clopper_pearson(fell, exact)
    quotas = {controller.index for controller in projection.controllers if controller.sets_catch}
    return Performance(
        name=name,
        rules=list(projection.rules),
        risk=probability(fell, exact),
        risk_range=(low, high),
        verdict="meets" if high <= trial.risk_limit else "fails" if low > trial.risk_limit else "unsure",
        stocks={
            lever: projection.record.measures(i, *points[:, : operating.count], sets_catch=i in quotas)
            for i, (lever, points) in enumerate(msy.items())
        },
        falls={key: monitor.measures(grid.edges[grid.plotted], exact) for key, monitor in monitors.items()},
        fans=dict(zip(columns, map(fan, np.swapaxes(rows, 0, 1)), strict=True)),
    )


def _split_progress(progress: Progress, weights: Sequence[float]) -> Iterator[Progress]:
    """Return a progress function for each part of some work in turn, given the parts' weights."""

    def report(end: float, weight: float, share: float) -> None:
        progress((end - weight * (1 - share)) / sum(weights))

    return (partial(report, end, weight) for end, weight in zip(accumulate(weights), weights, strict=True))


def _throttled(progress: Progress) -> Progress:
    """Pass progress on only at every half per cent, as the caller may write each to a database."""
    told = -1

    def report(share: float) -> None:
        nonlocal told
        if int(200 * share) > told:
            told = int(200 * share)
            progress(float(share))

    return report


def _scenario_benchmarks(study: Study, stock: ScaledStock) -> Benchmarks | None:
    """Return the MSY that policies are judged by: the scenario's, without schedule or noise."""
    point = _scenario_msy(study, stock)
    biomass, msy = point.biomass[0], point.yields[0]
    return Benchmarks(B_msy=biomass, F_msy=msy / biomass, msy=msy) if msy > 0 else None


def _future_benchmarks(operating: OperatingModel, stock: ScaledStock, progress: Progress) -> Floats:
    """Return B_MSY and the harvest rate at MSY [2, future], or NaN, for a scenario that has an MSY itself."""
    level, values = _scenario_msy(operating.study, stock).level[0], operating.values({})
    near = _within(stock, level * _FUTURE_GRID, (1 - level) * _FUTURE_GRID)
    # A quota's MSY lies at a fold, where the error of the stock is the square root of the lever's.
    known = operating.study.case.parameters | operating.study.case.initial | {stock.state: 0.0}
    is_quota = stock.raw_catch(known | {stock.levers[0]: stock.setting(stock.levers[0], level, known)}) > 0
    halvings = _FUTURE_HALVINGS * (2 if is_quota else 1)
    found = np.full((2, operating.count), np.nan)
    for first in range(0, operating.count, _MSY_BATCH):
        rows = np.arange(first, min(first + _MSY_BATCH, operating.count))
        # The futures whose yield still rises at the end of the grid get a second one, further out.
        for grid in (near, near * 256) if np.isinf(stock.scales[stock.levers[0]].most) else (near,):
            own = {name: value[rows, None] if np.ndim(value) else value for name, value in values.items()}
            point = _stock_msy(operating.study, stock, own, grid, halvings)
            found[:, rows] = point.biomass, point.yields / point.biomass
            if not len(rows := rows[point.at_edge]):
                break
        progress(min((first + _MSY_BATCH) / operating.count, 1))
    return found


@once_per_study
def _scenario_msy(study: Study, stock: ScaledStock) -> MsyPoint:
    grid = _within(stock, _SCENARIO_GRID, _SCENARIO_GRID)
    return _stock_msy(study, stock, study.case.parameters | study.case.initial, grid, _SCENARIO_HALVINGS)


def _within(stock: ScaledStock, amounts: Floats, from_top: Floats) -> Floats:
    """Return a grid of fishing. Where the lever ends at zero, it also has points measured from that end."""
    most = stock.scales[stock.levers[0]].most
    return (
        amounts if np.isinf(most) else np.unique(np.clip(np.r_[amounts, most - from_top], 0, most).round(12))
    )


def _stock_msy(
    study: Study, stock: ScaledStock, values: NamedValues, grid: Floats, halvings: int
) -> MsyPoint:
    """Return the MSY along the stock's first lever, with its other levers closed."""
    lever, *others = stock.levers
    values = {**values, stock.state: np.maximum(values[stock.state], usual_size(study, stock.state))}
    values |= {other: stock.setting(other, 0, values) for other in others}

    def yield_at(fishing: Floats) -> LongRunYield:
        return long_run_yield(study, lever, {**values, lever: stock.setting(lever, fishing, values)})

    try:
        point, _scan = find_msy(yield_at, grid, halvings)
    except ComputationError as error:
        message = say(
            "The maximum sustainable yield would take too long to find at these values. "
            "Check their units, or reduce the uncertainty of the parameters."
        )
        raise ComputationError(message) from error
    # A rule needs a target with a bounded stock and a lower yield on both sides of it.
    return point.without(point.at_edge | point.unbounded_below)

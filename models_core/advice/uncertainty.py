"""Analyses of parameter uncertainty: region probabilities, risk along the levers, and Sobol indices.

References:
    Saltelli et al. (2010). Variance based sensitivity analysis of model output. Computer Physics
    Communications 181: 259–270.
"""

from collections import Counter

import numpy as np

from models_core.advice import fishing
from models_core.advice.description import horizon_solution
from models_core.advice.draws import Draws, draws, standard_error
from models_core.advice.msy import LongRunYield, bisect, find_msy, long_run_yield
from models_core.advice.noisy_runs import LUCK, emptied, noisy_ends, noisy_runs
from models_core.advice.objective import Changes, limits_of
from models_core.advice.reference_points import reference_points
from models_core.advice.study import Flags, Study
from models_core.definition.record import drawable
from models_core.definition.sections import (
    Bands,
    Influence,
    Interval,
    ProbabilityMap,
    Risk,
    RiskCurve,
    Sensitivity,
    Uncertainty,
)
from models_core.dynamics.compiled.records import UNSETTLED
from models_core.dynamics.outcomes import losses
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve

# Each analysis uses as many draws as fit its budget of solver steps.
_BAND_STEPS, _CURVE_STEPS, _REFERENCE_STEPS, _MAP_STEPS, _SOBOL_STEPS = 2e6, 1.2e6, 6e5, 1.2e6, 8e5
_BAND_DRAWS, _GRID_SIZE, _HALVINGS = 500, 13, 9
# If an event or its opposite is rarer than this, too few runs differ for Sobol indices to explain it.
_MIN_SHARE = 0.03


def uncertainty(study: Study) -> Uncertainty:
    sample = draws(study)
    counts: Counter[str | None] = Counter()
    found, drawn = sample.present, sample.trials(sample.quantiles, {})
    if LUCK in drawn:
        found = emptied(found, noisy_ends(study, drawn))
    for mask, count in Counter(losses(found).tolist()).items():
        counts[study.region(mask)] += count
    shares = {str(region): counts[region] / len(sample) for region in study.model.regions}
    shares |= {region: count / len(sample) for region, count in counts.items() if region}
    return Uncertainty(
        draws=len(sample),
        seed=sample.settings.seed,
        parameters=sample.spreads,
        defaulted=[name for name in sample.spreads if name not in sample.settings.parameters | sample.joint],
        estimated=[name for name in sample.spreads if name in sample.joint],
        regions=shares,
        errors={r: standard_error(p, len(sample)) if sample.spreads else 0 for r, p in shares.items()},
        undetermined=counts[None],
        bands=_bands(study, sample),
    )


def _bands(study: Study, sample: Draws) -> Bands:
    solution, case = horizon_solution(study), study.case
    count = int(np.clip(_BAND_STEPS / (solution.check.steps + 1), 20, _BAND_DRAWS))
    times = np.linspace(0, solution.times[-1], 151)
    times = np.unique(times.round()) if study.system.is_discrete else times
    drawn = sample.trials(sample.quantiles[:count], {})
    if LUCK in drawn and times[-1]:
        states = noisy_runs(study, drawn, times[-1], len(times) - 1)
    else:
        rows = study.system.rows(case.parameters | drawn, case.initial | drawn)
        states = solve(study.system, *rows, times, 1e-6)
    solved = states[~np.isnan(states).any(axis=(1, 2))]
    if not len(solved):
        solved = solve(study.system, study.parameters[None], study.start[None], times)
    low, median, high = (
        dict(zip(study.system.states, drawable(band.T), strict=True))
        for band in np.quantile(np.minimum(solved, 1e150), [0.05, 0.5, 0.95], axis=0)
    )
    return Bands(draws=len(solved), t=drawable(times), low=low, median=median, high=high)


def risk(study: Study) -> Risk | None:
    """Return the probability of the wanted region with the limit kept, along each lever and over the map."""
    sample = draws(study)
    if not sample.spreads:
        return None
    curves = {lever: _risk_curve(study, sample, lever) for lever in study.model.levers}
    return Risk(curves=curves, map=_probability_map(study, sample))


def _risk_curve(study: Study, sample: Draws, lever: str) -> RiskCurve:
    """Bisect for where each draw starts and stops holding, so that the curve is finer than its grid."""
    count = sample.affordable(_CURVE_STEPS / len(study.model.levers), _GRID_SIZE + _HALVINGS, least=60)
    grid = np.unique(
        np.r_[fishing.search_axis(study, lever, _GRID_SIZE).values(), study.case.parameters[lever]]
    )
    hits = sample.hits({lever: grid}, count).T
    draw, gap = np.nonzero(hits[:, 1:] != hits[:, :-1])
    entering = hits[draw, gap + 1]

    def unchanged(values: Floats) -> Flags:
        return np.asarray(
            limits_of(study).hold_at(sample.trials(sample.quantiles[draw], {lever: values})) != entering
        )

    edges = bisect(unchanged, grid[gap], grid[gap + 1], _HALVINGS) if len(draw) else np.empty(0)
    steep = np.quantile(edges, np.linspace(0, 1, 41)) if len(edges) else edges
    values = np.unique(drawable(np.r_[fishing.search_axis(study, lever, 61).values(), grid, steep]))
    passed = (edges <= values[:, None]) @ np.where(entering, 1, -1)
    lower, upper = np.full(count, np.nan), np.full(count, np.nan)
    np.fmin.at(lower, draw[entering], edges[entering])
    np.fmax.at(upper, draw[~entering], edges[~entering])
    return RiskCurve(
        draws=count,
        values=drawable(values),
        probability=drawable((hits[:, 0].sum() + passed) / count),
        lower_limit=_interval(np.where(hits[:, 0], np.nan, lower)),
        upper_limit=_interval(np.where(hits[:, -1], np.nan, upper)),
        reference_points=_reference_intervals(study, sample, lever),
    )


def _reference_intervals(study: Study, sample: Draws, lever: str) -> dict[str, Interval]:
    points = reference_points(study).get(lever)
    if points is None or points.F_msy is None:
        return {}
    # The grid runs from no fishing to well past the scenario's own crash, and is finest near no fishing.
    ends = [points.curve.values[0], points.curve.values[-1]] if points.F_crash is None else [points.F_crash]
    reach = fishing.amount(study, lever, ends).max()
    grid = reach * np.r_[0, np.geomspace(0.03, 1 if points.F_crash is None else 8, _GRID_SIZE + 2)]
    count = sample.affordable(_REFERENCE_STEPS / len(study.fished), len(grid) + 3 * _HALVINGS)
    drawn = {n: np.reshape(v, (-1, 1)) for n, v in sample.values(sample.quantiles[:count], {}).items()}

    def yield_at(amounts: Floats) -> LongRunYield:
        levels = fishing.level(study, lever, amounts + np.zeros((count, 1)))
        return long_run_yield(study, lever, drawn | {lever: levels})

    msy, scan = find_msy(yield_at, grid, _HALVINGS)
    gone = (scan.biomass == 0) & (grid > msy.level[:, None])
    after = gone.argmax(axis=1)
    before = grid[np.maximum(after - 1, 0)]
    crash = bisect(
        lambda amounts: yield_at(amounts[:, None]).biomass[:, 0] > 0, before, grid[after], _HALVINGS
    )
    crash[~gone.any(axis=1)] = np.nan
    best, crash = fishing.level(study, lever, [msy.level, crash])
    found = {"F_msy": best, "msy": msy.yields, "B_msy": msy.biomass, "F_crash": crash}
    intervals = {name: _interval(np.where(msy.yields > 0, x, np.nan)) for name, x in found.items()}
    return {name: interval for name, interval in intervals.items() if interval}


def _interval(values: Floats) -> Interval | None:
    known = values[np.isfinite(values)]
    if len(known) < max(5, len(values) / 20):
        return None
    low, median, high = np.quantile(known, [0.05, 0.5, 0.95])
    return Interval(low=low, median=median, high=high, share=len(known) / len(values))


def _probability_map(study: Study, sample: Draws) -> ProbabilityMap | None:
    if not (names := study.case.map_names()):
        return None
    side = int(np.clip(np.sqrt(_MAP_STEPS / sample.cost / 60), 11, 29))
    count = sample.affordable(_MAP_STEPS, side**2)
    x, y = (study.case.axis(name, side) for name in names)
    across, up = np.meshgrid(x.values(), y.values(), indexing="ij")
    # The map's own parameters are what the reader chooses, so they are not drawn.
    drawn = {n: v for n, v in sample.trials(sample.quantiles[:count], {}).items() if n not in names}
    hits = limits_of(study).hold_at(drawn | {x.name: across[..., None], y.name: up[..., None]})
    shares = hits.reshape(side, side, -1).mean(axis=2)
    return ProbabilityMap(draws=count, x=x, y=y, probability=drawable(shares))


def sensitivity(study: Study) -> Sensitivity:
    # SALib brings in pandas, which a bare verdict should not wait for.
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as design

    sample = draws(study)
    names = [factor[0] for factor in sample.factors]
    if not names:
        return Sensitivity(runs=0, state=None, influences=[])
    problem = {"num_vars": len(names), "names": names, "bounds": [[1e-9, 1 - 1e-9]] * len(names)}
    rows = 1 << int(np.clip(np.log2(_SOBOL_STEPS / sample.cost / (len(names) + 2)), 7, 11))
    # SALib takes a seed of zero for no seed.
    seed = sample.settings.seed % (2**31 - 1) + 1
    quantiles = design.sample(problem, rows, calc_second_order=False, seed=seed)
    state, outputs = _sobol_output(study, sample.trials(quantiles, {}))
    if np.ptp(outputs) <= 1e-9 * np.abs(outputs).max():
        return Sensitivity(runs=len(outputs), state=None, influences=[])
    found = analysis.analyze(problem, outputs, calc_second_order=False, num_resamples=50, seed=seed)
    influences = [
        Influence(
            parameter=name, together=rest, first=np.clip(first, 0, 1), total=np.clip(total, 0, 1), error=error
        )
        for (name, *rest), first, total, error in zip(
            sample.factors, found["S1"], found["ST"], found["ST_conf"], strict=True
        )
    ]
    return Sensitivity(runs=len(outputs), state=state, influences=sorted(influences, key=lambda i: -i.total))


def _sobol_output(study: Study, drawn: Changes) -> tuple[str | None, Floats]:
    """Choose what the indices explain, and return its state (if it is an abundance) and its values.

    It is the first of these that varies enough: keeping the wanted region and the limit, the likeliest set of
    losses, and the abundance of a fished or otherwise valued state.
    """
    masks = losses(found := study.explore(drawn))
    kinds, counts = np.unique(masks, return_counts=True)
    for event in (limits_of(study).hold(found, drawn), masks == kinds[counts.argmax()]):
        if _MIN_SHARE < event.mean() < 1 - _MIN_SHARE:
            return None, event.astype(float)
    means = np.where((found["ending"] <= UNSETTLED)[:, None], found["mean"][:, : study.size], np.nan)
    valued = [study.system.states[i] for i in np.flatnonzero(study.valued)]
    for name in [*(catch.state for catch in study.fished.values()), *valued]:
        column = means[:, study.system.states.index(name)]
        if np.mean(column > 0) > 0.5:
            return name, np.nan_to_num(column, nan=np.nanmedian(column))
    return None, np.zeros(len(found))

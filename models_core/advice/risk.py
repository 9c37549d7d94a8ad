"""How the chance of the wanted region, its limits and the reference points vary over the draws."""

import numpy as np

from models_core.advice.draws import Draws, draws
from models_core.advice.msy import LongRunYield, bisect, find_msy, long_run_yield
from models_core.advice.reference_points import reference_points
from models_core.advice.study import Flags, Study
from models_core.definition.record import drawable
from models_core.definition.sections import Interval, ProbabilityMap, Risk, RiskCurve
from models_core.dynamics.system import Floats

# Solver steps for all the curves together, for the reference points' intervals, and for the map.
_CURVE_STEPS, _REFERENCE_STEPS, _MAP_STEPS = 1.2e6, 6e5, 1.2e6
_VALUES = 13
_HALVINGS = 9


def risk(study: Study) -> Risk | None:
    sample = draws(study)
    if not sample.spreads:
        return None
    return Risk(
        curves={lever: _curve(study, sample, lever) for lever in study.model.levers}, map=_map(study, sample)
    )


def _curve(study: Study, sample: Draws, lever: str) -> RiskCurve:
    """Each draw's edges are located between the grid's values, so the curve is finer than the grid."""
    count = sample.affordable(_CURVE_STEPS / len(study.model.levers), _VALUES + _HALVINGS, least=60)
    grid = np.unique(np.r_[study.case.axis(lever, _VALUES).values(), study.case.parameters[lever]])
    hits = sample.hits({lever: grid}, count).T
    draw, gap = np.nonzero(hits[:, 1:] != hits[:, :-1])
    entering = hits[draw, gap + 1]

    def unchanged(values: Floats) -> Flags:
        found = study.explore(sample.values(sample.quantiles[draw], {lever: values}))
        return np.asarray(study.on_target(found) != entering)

    edges = bisect(unchanged, grid[gap], grid[gap + 1], _HALVINGS) if len(draw) else np.empty(0)
    steep = np.quantile(edges, np.linspace(0, 1, 41)) if len(edges) else edges
    values = np.unique(drawable(np.r_[study.case.axis(lever, 61).values(), grid, steep]))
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
    # From no fishing to well past the scenario's own crash, the more finely the nearer to none.
    closed = study.closed(lever)
    reach = (points.F_crash or points.curve.values[-1]) - closed
    grid = closed + reach * np.r_[0, np.geomspace(0.03, 8 if points.F_crash else 1, _VALUES + 2)]
    count = sample.affordable(_REFERENCE_STEPS / len(study.fished), len(grid) + 3 * _HALVINGS)

    drawn = {n: np.reshape(v, (-1, 1)) for n, v in sample.values(sample.quantiles[:count], {}).items()}

    def yield_at(levels: Floats) -> LongRunYield:
        return long_run_yield(study, lever, drawn | {lever: levels + np.zeros((count, 1))})

    msy, scan = find_msy(yield_at, grid, _HALVINGS)
    gone = (scan.biomass == 0) & (grid > msy.level[:, None])
    after = gone.argmax(axis=1)
    before = grid[np.maximum(after - 1, 0)]
    crash = bisect(lambda levels: yield_at(levels[:, None]).biomass[:, 0] > 0, before, grid[after], _HALVINGS)
    crash[~gone.any(axis=1)] = np.nan
    found = {"F_msy": msy.level, "msy": msy.yields, "B_msy": msy.biomass, "F_crash": crash}
    intervals = {name: _interval(np.where(msy.yields > 0, x, np.nan)) for name, x in found.items()}
    return {name: interval for name, interval in intervals.items() if interval}


def _interval(values: Floats) -> Interval | None:
    known = values[np.isfinite(values)]
    if len(known) < max(5, len(values) / 20):
        return None
    low, median, high = np.quantile(known, [0.05, 0.5, 0.95])
    return Interval(low=low, median=median, high=high, share=len(known) / len(values))


def _map(study: Study, sample: Draws) -> ProbabilityMap | None:
    if not (names := study.case.map_names()):
        return None
    side = int(np.clip(np.sqrt(_MAP_STEPS / sample.cost / 60), 11, 29))
    count = sample.affordable(_MAP_STEPS, side**2)
    x, y = (study.case.axis(name, side) for name in names)
    across, up = np.meshgrid(x.values(), y.values(), indexing="ij")
    # The map's own parameters are what the reader chooses, so they are not drawn.
    drawn = {n: v for n, v in sample.values(sample.quantiles[:count], {}).items() if n not in names}
    found = study.explore(drawn | {x.name: across[..., None], y.name: up[..., None]})
    shares = study.on_target(found).reshape(side, side, -1).mean(axis=2)
    return ProbabilityMap(draws=count, x=x, y=y, probability=drawable(shares))

"""One parameter over its range: the branches, the cycles, and where this start's outcome changes."""

from itertools import groupby, pairwise

import numpy as np

from models_core.advice.limits import limits
from models_core.advice.study import Study, once_per_study
from models_core.advice.sweep import Sweep, sweep
from models_core.definition.sections import Profile, Stretch, Swing, TippingPoint
from models_core.dynamics.compiled.records import CYCLE, UNSETTLED
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats

_MOST_VALUES = 400


def tipping_points(study: Study) -> dict[str, list[TippingPoint]]:
    if study.system.period:
        return {name: _at_limits(study, name, profile) for name, profile in profiles(study).items()}
    return {name: sweep(study, name, None).points for name in _varied(study)}


def _at_limits(study: Study, name: str, profile: Profile) -> list[TippingPoint]:
    return [
        TippingPoint(
            value=limit.value,
            kind=limit.kind,
            state=study.system.values(study.explore({name: limit.value})[0]["mean"]),
            stable=True,
            states=limit.lost + limit.gained,
        )
        for limit in sorted(profile.limits, key=lambda limit: limit.value)
    ]


@once_per_study
def profiles(study: Study) -> dict[str, Profile]:
    return {name: _profile(study, sweep(study, name, None)) for name in _varied(study)}


def _varied(study: Study) -> list[str]:
    names = dict.fromkeys([*study.model.levers, *(study.case.scenario.along or ())])
    return [name for name in names if name in study.system.parameters]


def _profile(study: Study, along: Sweep) -> Profile:
    swings = [
        Swing(
            value=value,
            lost=study.lost(found["lost"]),
            min=study.system.values(found["low"]),
            max=study.system.values(found["high"]),
        )
        for value, row in zip(along.values, along.outcomes, strict=True)
        for found in row
        if found["ending"] in (CYCLE, UNSETTLED)
        # With no branches to draw, even the least seasonal swing shows where the populations are.
        and (study.system.period or np.any(found["high"] > 1.02 * found["low"]))
    ]
    return Profile(
        low=along.axis.low,
        high=along.axis.high,
        log=along.axis.log,
        branches=along.branches,
        swings=swings,
        stretches=[] if study.model.is_real else stretches(study, along),
        limits=limits(study, along),
    )


@once_per_study
def stretches(study: Study, along: Sweep) -> list[Stretch]:
    """Halve each gap between values with different outcomes, until it is tight."""
    masks = dict(zip(along.values.tolist(), losses(along.outcomes[:, 0]).tolist(), strict=True))
    while len(masks) < _MOST_VALUES and len(middles := _middles(along, masks)):
        masks |= zip(
            middles.tolist(), losses(study.explore({along.axis.name: middles})).tolist(), strict=True
        )
    runs = [(mask, list(run)) for mask, run in groupby(sorted(masks), key=masks.__getitem__)]
    # Right beside a threshold the solver may run out of steps; that sliver is no region of its own.
    slivers = {v for mask, run in runs if mask == UNKNOWN and along.gap(run[0], run[-1]) < 1e-3 for v in run}
    values = sorted(masks.keys() - slivers) or sorted(masks)
    runs = [(mask, list(run)) for mask, run in groupby(values, key=masks.__getitem__)]
    edges = [along.edge(runs[k][1][-1], runs[k + 1][1][0]) for k in range(len(runs) - 1)]
    edges = [along.axis.low, *edges, along.axis.high]
    return [
        Stretch(low=edges[k], high=edges[k + 1], region=study.region(mask), lost=study.lost(mask))
        for k, (mask, _) in enumerate(runs)
    ]


def _middles(along: Sweep, masks: dict[float, int]) -> Floats:
    pairs = pairwise(sorted(masks))
    return np.array([(a + b) / 2 for a, b in pairs if masks[a] != masks[b] and not along.is_tight(a, b)])

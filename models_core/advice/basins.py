"""Where outcomes compete: which starts reach which, and what shock tips one into another."""

import numpy as np

from models_core.advice.study import Study
from models_core.definition.record import Axis, Raster
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.sections import Basins, Shock
from models_core.dynamics.adaptive_grid import Integers, label_grid
from models_core.dynamics.attractors import with_remnants
from models_core.dynamics.compiled.records import UNBOUNDED
from models_core.dynamics.outcomes import Records, losses
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve

CELLS = 65
PHASES = 8
# What a shock leaves of a species, from nearly all to a millionth.
_LEFT = np.r_[np.linspace(1, 0.1, 19), np.geomspace(0.05, 1e-6, 10)]


def basins(study: Study) -> Basins | None:
    if len(study.attractors) < 2:
        return None
    axes = _axes(study)
    values = [axis.values() for axis in axes]

    def label(*cells: Integers) -> Integers:
        starts = {axis.name: values[k][cells[k]] for k, axis in enumerate(axes)}
        return _which(study, study.explore(starts))

    cells = label_grid((axes[0].count, axes[1].count if axes[1:] else 1), label, 16)
    shocks = [_shock(study, species, states) for species, states in study.model.members.items()]
    return Basins(
        x=axes[0],
        y=axes[1] if axes[1:] else None,
        attractors=Raster.of(cells),
        shocks=[shock for shock in shocks if shock],
    )


def _axes(study: Study) -> list[Axis]:
    """The two states that differ the most between the outcomes, the more telling one across."""
    bounded = [outcome for outcome in study.attractors if outcome.is_bounded]
    means = np.array([outcome.mean for outcome in bounded] or [study.start])
    tops = 1.25 * np.max([study.start, study.scale, *(outcome.high for outcome in bounded)], axis=0)
    order = np.argsort(-np.ptp(means, axis=0) / (means.max(axis=0) + 1e-300), kind="stable")[:2]
    count = CELLS if study.size > 1 else 1025
    return [
        Axis(name=study.system.states[i], low=tops[i] / count / 2, high=tops[i], count=count) for i in order
    ]


def _which(study: Study, found: Records) -> Integers:
    """The index of the attractor that loses the same states and has the nearest mean, or -1."""
    gaps = np.full((len(study.attractors), len(found)), np.inf)
    means, unbounded = found["mean"][:, : study.size], found["ending"] == UNBOUNDED
    for gap, outcome in zip(gaps, study.attractors, strict=True):
        same = (losses(found) == outcome.lost) & (unbounded != outcome.is_bounded)
        gap[same] = (np.abs(means - outcome.mean) / (means + outcome.mean + 1e-300)).max(axis=1)[same]
    return np.where(np.isfinite(gaps).any(axis=0), gaps.argmin(axis=0), -1)


def _shock(study: Study, species: str, states: list[str]) -> Shock | None:
    """On a cycle, the shock comes at the worst of several moments."""
    outcome = study.outcome
    home = next((k for k, other in enumerate(study.attractors) if other.is_like(outcome)), None)
    struck = np.isin(study.system.states, states)
    valued = study.model.states[states[0]].role in VALUED_ROLES
    if home is None or not outcome.is_bounded or not valued or not outcome.x[struck].any():
        return None
    moments = outcome.x[None]
    if outcome.behaviour != "steady":
        times = np.linspace(0, outcome.span, PHASES, endpoint=False)
        # A new start is always at the beginning of a schedule's period.
        times = np.unique(times // turn * turn) if (turn := study.system.map_period) else times
        moments = solve(study.long_run.system, study.parameters[None], moments, times)[0]
    moments = np.where(moments > 0, moments, with_remnants(outcome, study.scale) * (study.start > 0))

    def first_to_tip(left: Floats) -> tuple[int, int] | None:
        starts = moments * np.where(struck, left[:, None, None], 1.0)
        columns = dict(zip(study.system.states, np.moveaxis(starts, -1, 0), strict=True))
        ends = _which(study, study.long_run.explore(columns)).reshape(len(left), -1)
        tipped = np.argwhere((ends != home) & (ends >= 0))
        return (int(tipped[0, 0]), int(ends[tuple(tipped[0])])) if len(tipped) else None

    left, shock = _LEFT, Shock(species=species, share=None, attractor=None)
    for _ in range(5):
        if not (tip := first_to_tip(left[1:])):
            break
        shock = Shock(species=species, share=1 - left[tip[0] + 1], attractor=tip[1])
        left = np.linspace(left[tip[0]], left[tip[0] + 1], 7)
    return shock

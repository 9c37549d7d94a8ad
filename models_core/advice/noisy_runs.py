"""Runs under the process noise that a fit estimated, which the probabilities of its scenarios include.

A stock that would settle well above its limit in steady years can be emptied by a few bad ones, above all
under a fixed quota. So a draw holds only if one such run of it also ends above the limit.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.study import Study, once_per_study
from models_core.definition.case import NOISY_YEARS
from models_core.definition.scenario import UncertaintySettings
from models_core.dynamics.noise import ProcessNoise
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve

# Among a draw's values, this one numbers its sequence of good and bad years. No parameter can have the name.
LUCK, SEQUENCES = "(luck)", 2048
_SHOCKS_IN_YEAR, _MAX_SHOCKS, _TOLERANCE = 4, 1500, 1e-4


def noisy_ends(study: Study, changes: Mapping[str, ArrayLike]) -> Floats:
    """Return the states [row, state] after `NOISY_YEARS`, counted from the schedule's last one-off change."""
    settled = study.system.timetable.settled if study.system.timetable else 0
    return noisy_runs(study, changes, settled + NOISY_YEARS * (study.model.year or 1), 1)[:, -1]


def emptied(found: Records, ends: Floats) -> Records:
    """Return the outcomes with every state also lost that its noisy run leaves at zero."""
    found = found.copy()
    found["lost"] |= (ends == 0) @ (1 << np.arange(ends.shape[1]))
    return found


def noisy_runs(study: Study, changes: Mapping[str, ArrayLike], span: float, parts: int) -> Floats:
    """Return the states [row, time, state] at the start and after each of so many equal parts of a span.

    Each step has one shock, at its middle, and between shocks the equations are solved as they stand. Rows
    with the same `LUCK` meet the same shocks, whatever their levers and schedule.
    """
    case, system = study.case, replace(study.system, timetable=None)
    wanted = min(span / (case.model.year or 1) * _SHOCKS_IN_YEAR, _MAX_SHOCKS)
    steps = parts * math.ceil(wanted / parts)
    middles, ends = span / steps * (np.arange(steps) + 0.5), np.linspace(0, span, parts + 1)[1:]
    table = study.system.timetable and study.system.timetable.unrolled(span)
    stops = np.unique(np.r_[0, middles, ends, table.edges if table else []])
    given = case.parameters | case.initial | dict(changes)
    columns = dict(zip(given, map(np.ravel, np.broadcast_arrays(*given.values())), strict=True))
    parameters, x = system.rows(columns, columns)
    shocks, shock_at = _shocks(study, span, steps), dict(zip(middles.tolist(), range(steps), strict=True))
    found, luck = [x.copy()], columns[LUCK].astype(np.intp)
    for begin, end in zip(stops[:-1].tolist(), stops[1:].tolist(), strict=True):
        for name, level in (table.values(columns, np.array([begin])) if table else {}).items():
            parameters[:, system.parameters.index(name)] = level
        # A run that has lost every state, or cannot be followed, stays as it is.
        if len(alive := np.flatnonzero(x.any(axis=1) & np.isfinite(x).all(axis=1))):
            x[alive] = solve(system, parameters[alive], x[alive], np.array([end - begin]), _TOLERANCE)[:, 0]
        if end in shock_at:
            x *= shocks[shock_at[end], luck]
        if end == ends[len(found) - 1]:
            found.append(x.copy())
    return np.stack(found, axis=1)


@once_per_study
def _shocks(study: Study, span: float, steps: int) -> Floats:
    """Return the factors [step, sequence, state]."""
    seed = (study.case.scenario.uncertainty or UncertaintySettings()).seed
    noise = ProcessNoise(study.case, SEQUENCES, seed)
    return np.exp([noise.logs(span / steps) for _ in range(steps)])

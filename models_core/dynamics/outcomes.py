"""Where starts end up, for one scenario or very many."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.compiled.records import (
    CENSUS,
    EQUILIBRIUM,
    MAX_EQUILIBRIA,
    OUTCOME,
    UNBOUNDED,
)
from models_core.dynamics.compiled.returns import WATCH
from models_core.dynamics.compiled.survey import survey
from models_core.dynamics.system import THOROUGH, Care, Floats, System

Records = NDArray[Any]

UNKNOWN = -1
ROOM_FOR_OTHERS = 5
_STEPS_WORTH_A_THREAD = 5000
_THREADS = min(os.cpu_count() or 1, 4)


def _workspace(system: System, care: Care) -> tuple[Records, Records, Records, Records]:
    return system.run(care), np.zeros(1, CENSUS), np.zeros(MAX_EQUILIBRIA, EQUILIBRIUM), np.zeros(1, WATCH)


def census(system: System, parameters: Floats) -> tuple[Any, Records]:
    """The summary and the table of the equilibria at one row of parameters."""
    work = _workspace(system, THOROUGH)
    survey(work, np.array([parameters]), np.zeros((1, len(system.states))), False, np.zeros((1, 0), OUTCOME))
    table = work[2][: work[1][0]["count"]]
    return work[1][0], table[np.lexsort((table["x"].sum(axis=1), table["present"]))]


def outcomes(
    system: System,
    parameters: Floats,
    starts: Floats,
    care: Care,
    *,
    room: int = 1,
    trust: bool = False,
    steps_each: float = 1000,
) -> Records:
    """Records [row, k]: each start's outcome at k = 0, then as many others as there is room for.

    `steps_each` is a guess that only decides how the rows are shared among threads.
    """
    found = np.zeros((len(starts), room), OUTCOME)
    parameters, starts = np.ascontiguousarray(parameters), np.ascontiguousarray(starts)
    size = max(int(_STEPS_WORTH_A_THREAD / steps_each) + 1, len(starts) // (8 * _THREADS))

    def solve(first: int) -> None:
        rows = slice(first, first + size)
        survey(_workspace(system, care), parameters[rows], starts[rows], trust, found[rows])

    if len(starts) <= size:
        solve(0)
    else:
        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(solve, range(0, len(starts), size)))
    return found


def losses(found: Records) -> NDArray[np.int64]:
    """The mask of the states that each outcome loses, or UNKNOWN."""
    return np.where((found["ending"] > UNBOUNDED) | (found["ending"] == 0), UNKNOWN, found["lost"])

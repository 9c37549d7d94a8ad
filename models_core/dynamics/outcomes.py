"""Where starts end up, for one scenario or very many."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.dynamics.compiled.records import (
    CENSUS,
    EQUILIBRIUM,
    MAX_EQUILIBRIA,
    OUTCOME,
    UNBOUNDED,
)
from models_core.dynamics.compiled.returns import WATCH
from models_core.dynamics.compiled.survey import survey
from models_core.dynamics.system import QUICK, THOROUGH, Care, Floats, System

Records = NDArray[Any]

UNKNOWN = -1
ROOM_FOR_OTHERS = 5
_AUDITED = 32
_THREADS = min(os.cpu_count() or 1, 4)


def _workspace(system: System, care: Care) -> tuple[Records, Records, Records, Records]:
    return system.run(care), np.zeros(1, CENSUS), np.zeros(MAX_EQUILIBRIA, EQUILIBRIUM), np.zeros(1, WATCH)


def census(system: System, parameters: Floats) -> tuple[Any, Records]:
    """The summary and the table of the equilibria at one row of parameters."""
    work = _workspace(system, THOROUGH)
    survey(work, np.array([parameters]), np.zeros((1, len(system.states))), False, np.zeros((1, 0), OUTCOME))
    return work[1][0], work[2][: work[1][0]["count"]]


def outcomes(
    system: System, parameters: Floats, starts: Floats, care: Care, *, room: int = 1, trust: bool = False
) -> Records:
    """Records [row, k]: each start's outcome at k = 0, then as many others as there is room for."""
    found = np.zeros((len(starts), room), OUTCOME)
    parameters, starts = np.ascontiguousarray(parameters), np.ascontiguousarray(starts)
    size = max(8, len(starts) // (8 * _THREADS))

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
    lost = np.where(found["ending"] == UNBOUNDED, 0, found["lost"])
    return np.where((found["ending"] > UNBOUNDED) | (found["ending"] == 0), UNKNOWN, lost)


@dataclass
class Explorer:
    """Outcomes at variations of one scenario.

    Where the equilibria show one stable state and no sign of any other attractor, following the
    start is skipped. A sample of each large batch is followed all the same, and one disagreement
    ends the shortcut for good.
    """

    system: System
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    trust: bool = True
    audits: int = 2

    def __call__(self, changes: Mapping[str, ArrayLike], *, others: bool = False) -> Records:
        """`changes` maps parameters and states to numbers or arrays that broadcast."""
        parameters, starts = self.system.rows({**self.parameters, **changes}, {**self.start, **changes})
        room = ROOM_FOR_OTHERS if others else 1
        found = outcomes(self.system, parameters, starts, QUICK, room=room, trust=self.trust)
        skipped = np.flatnonzero(found["steps"][:, 0] == 0)
        if self.trust and self.audits and len(skipped) >= _AUDITED:
            self.audits -= 1
            sample = skipped[np.linspace(0, len(skipped) - 1, _AUDITED).astype(int)]
            followed = losses(outcomes(self.system, parameters[sample], starts[sample], QUICK)[:, 0])
            if np.any((followed != UNKNOWN) & (followed != losses(found[sample, 0]))):
                self.trust = False
                return self(changes, others=others)
        return found if others else found[:, 0]

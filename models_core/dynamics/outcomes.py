"""Where starts end up, for one scenario or very many."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.errors import ComputationError
from models_core.dynamics.compiled.orbits import survey_orbits
from models_core.dynamics.compiled.records import (
    CENSUS,
    CYCLE,
    EQUILIBRIUM,
    MAX_EQUILIBRIA,
    MOVING,
    NOTHING,
    OUTCOME,
    STALLED,
    STEADY,
    UNBOUNDED,
    UNSETTLED,
)
from models_core.dynamics.compiled.returns import WATCH
from models_core.dynamics.compiled.roots import SPREAD
from models_core.dynamics.compiled.survey import survey
from models_core.dynamics.compiled.tangents import ORBIT
from models_core.dynamics.system import QUICK, Floats, SolverSettings, System
from models_core.dynamics.trajectories import solve_in_logs, states_from_logs
from models_core.language import say

Records = NDArray[Any]

UNKNOWN = -1
MAX_OUTCOMES = 5
# What is left of a lost state, as a share of its usual size, when it is given a chance to come back.
REMNANT = 1e-7
_STEPS_WORTH_A_THREAD = 5000
_THREADS = min(os.cpu_count() or 1, 4)

_AUDITED = 32
# Ordinary variations take from twenty to a few thousand steps each.
_STEPS_TO_START, _STEPS_EACH = 10_000_000, 10_000
_FIRST_BATCH = 128
# With more states there are so many sets to search for equilibria that following the start is cheaper.
_MOST_SEARCHED = 5


def workspace(system: System, settings: SolverSettings) -> tuple[Records, Records, Records, Records]:
    census = np.zeros(1, CENSUS)
    # No real state is ever negligible: near zero, here, it is on its way to minus infinity.
    census["scale"][0, : len(system.states)] = 1e-300 if system.unit else system.typical
    return system.solver_record(settings), census, np.zeros(MAX_EQUILIBRIA, EQUILIBRIUM), np.zeros(1, WATCH)


def solve_outcomes(
    system: System,
    parameters: Floats,
    starts: Floats,
    settings: SolverSettings,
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
    settle = _after_what_passes if system.timetable and system.timetable.settled else _in_the_long_run

    def solve(first: int) -> None:
        rows = slice(first, first + size)
        found[rows] = settle(system, parameters[rows], starts[rows], settings, room, trust)

    if len(starts) <= size:
        solve(0)
    else:
        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(solve, range(0, len(starts), size)))
    return _as_real(found, settings) if system.unit else found


def losses(found: Records) -> NDArray[np.int64]:
    """The mask of the states that each outcome loses, or UNKNOWN."""
    return np.where((found["ending"] > UNBOUNDED) | (found["ending"] == 0), UNKNOWN, found["lost"])


def _after_what_passes(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, room: int, trust: bool
) -> Records:
    """Settle from where the shocks and steps of the schedule leave each start."""
    assert system.timetable
    size, then = len(system.states), system.timetable.settled
    logs, ends, _ = solve_in_logs(system, parameters, starts, np.array([then]), settings)
    stopped, left = ends["ending"] != MOVING, states_from_logs(logs[:, 0])
    found = _in_the_long_run(
        system, parameters, np.where(stopped[:, None], starts, left), settings, room, trust
    )
    own = found[:, 0]
    own["t"] += then * (own["t"] > 0)
    own["work"] += ends["work"]
    earlier = (left == 0) & (own["high"][:, :size] == 0)
    own["collapse"][:, :size] = np.where(
        earlier, ends["collapse"][:, :size], then + own["collapse"][:, :size]
    )
    own[stopped] = ends[stopped]
    return found


def _in_the_long_run(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, room: int, trust: bool
) -> Records:
    if system.map_period:
        return _of_map(system.long_run(), parameters, starts, settings, room)
    return _of_flow(system.long_run(), parameters, starts, settings, room, trust)


def _of_flow(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, room: int, trust: bool
) -> Records:
    found = np.zeros((len(starts), room), OUTCOME)
    survey(workspace(system, settings), parameters, starts, trust, found)
    # Steps that hop across a division by zero can pass for a cycle that takes no time.
    instant = found["period"] < 1e-7 * found["t"]
    if instant.any():
        found["ending"][instant & np.all(found["high"] <= 1.01 * found["low"], axis=-1)] = STALLED
    return found


def _of_map(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, room: int
) -> Records:
    """Other outcomes are sought from those of the nearest flow: the same rates, at mean parameters."""
    run, census, _, watch = workspace(system, settings)
    work, plan, size = (
        (run, np.zeros(1, ORBIT), watch, census),
        system.schedule_array(1.0),
        len(system.states),
    )

    def follow(rows: Any, starts: Floats) -> Records:
        ends = np.zeros(len(starts), OUTCOME)
        survey_orbits(work, plan, parameters[rows], starts, ends)
        return ends

    found = np.zeros((len(starts), room), OUTCOME)
    found[:, 0] = follow(slice(None), starts)
    if room == 1:
        return found
    flow = replace(system, kernels={name: k for name, k in system.kernels.items() if name != "step"})
    whole = np.where(starts > 0, starts, system.typical)
    hints = _of_flow(flow, system.averaged(parameters), whole, settings, room, True)
    found["work"][:, 0] += hints["work"][:, 0]
    doubtful = (hints["ending"][:, 1] != NOTHING) | (losses(hints[:, 0]) != losses(found[:, 0]))
    for hint in hints.T:
        rows = np.flatnonzero(doubtful & (hint["ending"] != NOTHING) & (hint["ending"] <= UNSETTLED))
        x = hint["x"][rows, :size]
        others = follow(
            rows, np.where(x > 0, x * (1 - 0.003 * SPREAD[:size]), REMNANT * np.array(system.typical))
        )
        found["work"][rows, 0] += others["work"]
        places = np.count_nonzero(found["ending"][rows], axis=1)
        new = (
            (losses(others) != UNKNOWN)
            & ~_are_alike(found[rows], others[:, None]).any(axis=1)
            & (places < room)
        )
        found[rows[new], places[new]] = others[new]
    return found


def _are_alike(one: Records, other: Records) -> NDArray[np.bool_]:
    overlap = (one["low"] <= 1.01 * other["high"]) & (other["low"] <= 1.01 * one["high"])
    unbounded = (one["ending"] == UNBOUNDED) & (other["ending"] == UNBOUNDED)
    return np.asarray((losses(one) == losses(other)) & (overlap.all(axis=-1) | unbounded))


def _as_real(found: Records, settings: SolverSettings) -> Records:
    """A state that seems lost has gone to minus infinity, and a spiral too small to see is at rest."""
    found["ending"][(found["lost"] != 0) & (found["ending"] <= UNBOUNDED)] = UNBOUNDED
    found["lost"] = 0
    tiny = np.all(found["high"] <= found["low"] * (1 + 1000 * min(settings.tolerance, 1e-6)), axis=-1)
    found["ending"][tiny & np.isin(found["ending"], (CYCLE, UNSETTLED))] = STEADY
    return found


@dataclass
class VariationSolver:
    """Where the equilibria show one stable state and no sign of any other attractor, following the
    start is skipped. A sample of the first large batches is followed all the same, and one
    disagreement ends the shortcut for good.

    Raises `ComputationError` once the variations prove far costlier than any ordinary ones.
    """

    system: System
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    trust: bool = True
    audits: int = 2
    allowance: int = _STEPS_TO_START
    steps_each: float = 1000

    def __call__(self, changes: Mapping[str, ArrayLike], *, others: bool = False) -> Records:
        """`changes` maps parameters and states to numbers or arrays that broadcast.

        The records are [row], or with `others` [row, k] as from `solve_outcomes`.
        """
        parameters, starts = self.system.rows({**self.parameters, **changes}, {**self.start, **changes})
        cuts = [cut for cut in _FIRST_BATCH * 8 ** np.arange(4) if 2 * cut < len(starts)]
        batches = zip(np.split(parameters, cuts), np.split(starts, cuts), strict=True)
        found = np.concatenate([self._solve(*batch, MAX_OUTCOMES if others else 1) for batch in batches])
        if self.trust and self.audits and not self._passes_audit(parameters, starts, found[:, 0]):
            self.trust = False
            return self(changes, others=others)
        return found if others else found[:, 0]

    def _solve(self, parameters: Floats, starts: Floats, room: int) -> Records:
        if self.allowance < 0:
            raise ComputationError(say("These values make the model too slow to explore."))
        settings = QUICK if starts.shape[1] <= _MOST_SEARCHED else replace(QUICK, starts=0)
        found = solve_outcomes(
            self.system, parameters, starts, settings, room=room, trust=self.trust, steps_each=self.steps_each
        )
        work = found["work"][:, 0]
        self.allowance += _STEPS_EACH * len(found) - int(work.sum())
        self.steps_each = (self.steps_each + work.mean()) / 2 + 1
        return found

    def _passes_audit(self, parameters: Floats, starts: Floats, found: Records) -> bool:
        skipped = np.flatnonzero(found["t"] == 0)
        if len(skipped) < _AUDITED:
            return True
        self.audits -= 1
        sample = skipped[np.linspace(0, len(skipped) - 1, _AUDITED).astype(int)]
        followed = losses(solve_outcomes(self.system, parameters[sample], starts[sample], QUICK)[:, 0])
        return bool(np.all((followed == UNKNOWN) | (followed == losses(found[sample]))))

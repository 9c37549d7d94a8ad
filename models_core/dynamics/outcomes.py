"""The long-run outcomes of many starts and parameter values at once, as arrays of OUTCOME records."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.errors import ComputationError
from models_core.dynamics.compiled import records
from models_core.dynamics.compiled.equilibria import PRIME_ROOTS
from models_core.dynamics.compiled.flow_outcomes import solve_flow_outcomes
from models_core.dynamics.compiled.map_outcomes import solve_map_outcomes
from models_core.dynamics.system import QUICK, Floats, SolverSettings, System
from models_core.dynamics.trajectories import solve_in_logs, states_from_logs
from models_core.dynamics.trends import Solver, TrendSolver, are_alike
from models_core.language import say

Records = NDArray[Any]

UNKNOWN = -1
MAX_OUTCOMES = 5
# The fraction of its typical size at which a lost state is put back, to test whether it returns.
REMNANT = 1e-7
_STEPS_WORTH_A_THREAD = 5000
_THREADS = min(os.cpu_count() or 1, 4)

_AUDITED = 32
# Ordinary variations take from twenty to a few thousand steps each.
_STEPS_TO_START, _STEPS_EACH = 10_000_000, 10_000
# Rows are solved in growing batches, so that a costly model is found out early.
_CUTS = (128, 1024, 8192, 65536)
# With more states there are so many subsets to search for equilibria that integrating is cheaper.
_MAX_SEARCHED_STATES = 5


def workspace(system: System, settings: SolverSettings) -> tuple[Records, Records, Records, Records]:
    summary = np.zeros(1, records.SEARCH_SUMMARY)
    # No real-domain state is ever negligible: an internal value near zero stands for minus infinity.
    summary["scale"][0, : len(system.states)] = 1e-300 if system.unit else system.typical
    table = np.zeros(records.MAX_EQUILIBRIA, records.EQUILIBRIUM)
    return system.solver_record(settings), summary, table, np.zeros(1, records.MONITOR)


def solve_outcomes(
    system: System,
    parameters: Floats,
    starts: Floats,
    settings: SolverSettings,
    count: int = 1,
    shortcut: bool = False,
    cost: float = 1000,
) -> Records:
    """OUTCOME records [row, k]: each start's outcome at k = 0, then up to `count` - 1 other attractors.

    `cost` is a guess of the steps that a row takes, and only decides how the rows are shared among threads.
    """
    parameters, starts = np.ascontiguousarray(parameters), np.ascontiguousarray(starts)
    size = max(int(_STEPS_WORTH_A_THREAD / cost) + 1, len(starts) // (8 * _THREADS))
    method = _after_transients if system.timetable and system.timetable.settled else _in_the_long_run

    def solve(first: int) -> Records:
        rows = slice(first, first + size)
        return method(system, parameters[rows], starts[rows], settings, count, shortcut)

    if len(starts) <= size:
        found = solve(0)
    else:
        with ThreadPoolExecutor(_THREADS) as pool:
            found = _joined(list(pool.map(solve, range(0, len(starts), size))))
    return _in_real_domain(found, settings) if system.unit else found


def _joined(parts: list[Records]) -> Records:
    """The rows of all the parts. They are copied as bytes, since NumPy copies records field by field."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([part.view(np.uint8) for part in parts]).view(records.OUTCOME)


def losses(found: Records) -> NDArray[np.int64]:
    """The bit mask of the states that each outcome loses, or UNKNOWN."""
    return np.where((found["ending"] > records.UNBOUNDED) | (found["ending"] == 0), UNKNOWN, found["lost"])


def _after_transients(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, count: int, shortcut: bool
) -> Records:
    """The outcomes from where the schedule's one-off changes leave each start."""
    assert system.timetable
    size, then = len(system.states), system.timetable.settled
    logs, ends, _ = solve_in_logs(system, parameters, starts, np.array([then]), settings)
    stopped, left = ends["ending"] != records.MOVING, states_from_logs(logs[:, 0])
    onward = np.where(stopped[:, None], starts, left)
    found = _in_the_long_run(system, parameters, onward, settings, count, shortcut)
    own = found[:, 0]
    own["t"] += then * (own["t"] > 0)
    own["work"] += ends["work"]
    earlier = (left == 0) & (own["high"][:, :size] == 0)
    collapse = own["collapse"][:, :size]
    collapse[:] = np.where(earlier, ends["collapse"][:, :size], then + collapse)
    own[stopped] = ends[stopped]
    return found


def _in_the_long_run(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, count: int, shortcut: bool
) -> Records:
    system = system.long_run()
    solve: Solver = _map_outcomes if system.map_period else partial(_flow_outcomes, shortcut=shortcut)
    if system.unit:
        return solve(system, parameters, starts, settings, count)
    return TrendSolver(solve, system, settings)(parameters, starts, count)


def _flow_outcomes(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, count: int, shortcut: bool
) -> Records:
    found = np.zeros((len(starts), count), records.OUTCOME)
    solve_flow_outcomes(workspace(system, settings), parameters, starts, shortcut, found)
    # Steps that hop across a division by zero can pass for a cycle that takes no time.
    instant = found["period"] < 1e-7 * found["t"]
    if instant.any():
        found["ending"][instant & np.all(found["high"] <= 1.01 * found["low"], axis=-1)] = records.STALLED
    return found


def _map_outcomes(
    system: System, parameters: Floats, starts: Floats, settings: SolverSettings, count: int
) -> Records:
    """The outcomes of a map. Other attractors are sought near those of the flow at the mean parameters."""
    run, summary, _, monitor = workspace(system, settings)
    work = run, np.zeros(1, records.ORBIT), monitor, summary
    schedule, size = system.schedule_array(1.0), len(system.states)

    def follow(rows: Any, starts: Floats) -> Records:
        ends = np.zeros(len(starts), records.OUTCOME)
        solve_map_outcomes(work, schedule, parameters[rows], starts, ends)
        return ends

    found = np.zeros((len(starts), count), records.OUTCOME)
    found[:, 0] = follow(slice(None), starts)
    if count == 1:
        return found
    flow = replace(system, kernels={name: k for name, k in system.kernels.items() if name != "step"})
    whole = np.where(starts > 0, starts, system.typical)
    hints = _flow_outcomes(flow, system.averaged(parameters), whole, settings, count, True)
    found["work"][:, 0] += hints["work"][:, 0]
    doubtful = (hints["ending"][:, 1] != records.EMPTY) | (losses(hints[:, 0]) != losses(found[:, 0]))
    for hint in hints.T:
        bounded = (hint["ending"] != records.EMPTY) & (hint["ending"] <= records.UNSETTLED)
        rows = np.flatnonzero(doubtful & bounded)
        x = hint["x"][rows, :size]
        beside = x * (1 - 0.003 * PRIME_ROOTS[:size])
        others = follow(rows, np.where(x > 0, beside, REMNANT * np.array(system.typical)))
        found["work"][rows, 0] += others["work"]
        places = np.count_nonzero(found["ending"][rows], axis=1)
        known = are_alike(found[rows], others[:, None]).any(axis=1)
        new = (losses(others) != UNKNOWN) & ~known & (places < count)
        found[rows[new], places[new]] = others[new]
    return found


def _in_real_domain(found: Records, settings: SolverSettings) -> Records:
    """Reinterpret outcomes: a lost state has gone to minus infinity, and a negligible cycle is steady."""
    found["ending"][(found["lost"] != 0) & (found["ending"] <= records.UNBOUNDED)] = records.UNBOUNDED
    found["lost"] = found["growing"] = 0
    tiny = np.all(found["high"] <= found["low"] * (1 + 1000 * min(settings.tolerance, 1e-6)), axis=-1)
    found["ending"][tiny & np.isin(found["ending"], (records.CYCLE, records.UNSETTLED))] = records.STEADY
    return found


@dataclass
class VariationSolver:
    """Finds the outcomes of many variations of one scenario, with the QUICK settings.

    If the equilibria show one stable state and no sign of another attractor, the start is not followed. A
    sample of the first large batches is followed anyway, and one disagreement ends this shortcut for good.
    Raises `ComputationError` once the variations prove far costlier than ordinary ones.
    """

    system: System
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    shortcut: bool = True
    audits: int = 2
    allowance: int = _STEPS_TO_START
    cost: float = 1000

    def __call__(self, changes: Mapping[str, ArrayLike], *, others: bool = False) -> Records:
        """OUTCOME records [row] or, with `others`, [row, k] as from `solve_outcomes`. `changes` maps
        parameters and states to numbers or arrays that broadcast."""
        parameters, starts = self.system.rows({**self.parameters, **changes}, {**self.start, **changes})
        cuts = [0, *(cut for cut in _CUTS if 2 * cut < len(starts)), len(starts)]
        count = MAX_OUTCOMES if others else 1
        found = _joined([self._solve(parameters[a:b], starts[a:b], count) for a, b in pairwise(cuts)])
        if self.shortcut and self.audits and not self._passes_audit(parameters, starts, found[:, 0]):
            self.shortcut = False
            return self(changes, others=others)
        return found if others else found[:, 0]

    def _solve(self, parameters: Floats, starts: Floats, count: int) -> Records:
        if self.allowance < 0:
            raise ComputationError(say("These values make the model too slow to explore."))
        settings = QUICK if starts.shape[1] <= _MAX_SEARCHED_STATES else replace(QUICK, starts=0)
        found = solve_outcomes(self.system, parameters, starts, settings, count, self.shortcut, self.cost)
        work = found["work"][:, 0]
        self.allowance += _STEPS_EACH * len(found) - int(work.sum())
        self.cost = (self.cost + work.mean()) / 2 + 1
        return found

    def _passes_audit(self, parameters: Floats, starts: Floats, found: Records) -> bool:
        skipped = np.flatnonzero(found["t"] == 0)
        if len(skipped) < _AUDITED:
            return True
        self.audits -= 1
        sample = skipped[np.linspace(0, len(skipped) - 1, _AUDITED).astype(int)]
        followed = losses(solve_outcomes(self.system, parameters[sample], starts[sample], QUICK)[:, 0])
        return bool(np.all((followed == UNKNOWN) | (followed == losses(found[sample]))))

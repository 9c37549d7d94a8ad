"""How an attractor stretches small departures from it: multipliers, and Lyapunov's exponents."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.classification import Outcome
from models_core.dynamics.compiled.records import MOVING
from models_core.dynamics.compiled.returns import WATCH
from models_core.dynamics.compiled.tangents import EXPONENTS, ORBIT, TANGENT, stretch_departures
from models_core.dynamics.system import THOROUGH, Floats, System
from models_core.dynamics.trajectories import states_from_logs

_SETTINGS = replace(THOROUGH, tolerance=1e-8)
# Solver steps to average over: many for motion that never repeats.
_IRREGULAR_STEPS, _REPEATING_STEPS = 600_000, 40_000


class _Departures:
    def __init__(self, system: System, parameters: Floats, outcome: Outcome, turn: float) -> None:
        self.size, self.x = len(system.states), outcome.x
        self.plan, self.parameters = system.schedule_array(turn), parameters
        self.work = system.solver_record(_SETTINGS), np.zeros(1, ORBIT), np.zeros(1, WATCH)
        self.run, self.orbit = self.work[0][0], self.work[1][0]

    def carry(self, turns: int, keep: Any) -> bool:
        """Go on from where the last call ended, and say whether that could be done."""
        self.orbit["stretched"] = 0
        ending = stretch_departures(self.work, self.plan, self.parameters, self.x, turns, keep)
        self.x = states_from_logs(self.run["u"][: self.size])
        return bool(ending == MOVING)


def floquet_multipliers(
    system: System, parameters: Floats, outcome: Outcome
) -> NDArray[np.complex128] | None:
    """Of a settled map's repeating outcome, largest first. A state that hit zero for good has none."""
    if not system.map_period or outcome.behaviour not in ("steady", "cycle"):
        return None
    departures = _Departures(system, parameters, outcome, system.map_period)
    departures.orbit["tangent"] = np.eye(len(departures.orbit["tangent"]))
    turns = round(outcome.span / system.map_period) if outcome.behaviour == "cycle" else 1
    free = np.flatnonzero(np.isnan(outcome.collapse))
    if not departures.carry(turns, TANGENT) or not len(free):
        return None
    monodromy = departures.orbit["tangent"][np.ix_(free, free)]
    if not np.isfinite(monodromy).all():
        return None
    values = np.linalg.eigvals(monodromy).astype(complex)
    return np.asarray(values[np.lexsort((-values.imag, -np.abs(values)))])


@np.errstate(all="ignore")
def lyapunov_exponents(system: System, parameters: Floats, outcome: Outcome) -> Floats | None:
    """Per unit of time and largest first, on a settled system's outcome."""
    if not outcome.is_bounded or np.isfinite(outcome.collapse).any():
        return None
    if outcome.lost.bit_count() > 1 and np.isnan(system.rates(outcome.x[None], parameters)[0]).any():
        # A rate that depends on the ratio of two lost states has no slope there.
        return None
    if outcome.behaviour == "steady" and not system.period:
        values = np.linalg.eigvals(np.nan_to_num(system.jacobian(outcome.x, parameters)))
        return np.sort(np.log(np.abs(1 + values).round(14)) if system.is_discrete else values.real)[::-1]
    irregular = outcome.behaviour == "irregular"
    turn = system.map_period or (outcome.span / 64 if irregular else outcome.span)
    # Whole periods, over which the ups and downs along a cycle cancel.
    lap = round(outcome.span / turn) if outcome.behaviour == "cycle" else 1
    departures = _Departures(system, parameters, outcome, turn)
    size = departures.size
    departures.orbit["tangent"][:size, :size] = np.linalg.qr(np.random.default_rng(0).random((size, size)))[0]
    if not departures.carry(lap, EXPONENTS):
        return None
    laps = max((_IRREGULAR_STEPS if irregular else _REPEATING_STEPS) // int(departures.run["steps"]), 8)
    estimates = []
    for turns in (lap * (laps // 8), lap * laps):
        if not departures.carry(turns, EXPONENTS):
            return None
        estimates.append(np.sort(departures.orbit["stretched"][:size] / (turns * turn))[::-1])
    early, found = estimates
    # A few e-folds in all, at no steady rate, is what a neutral direction gives.
    found[(np.abs(found) * turns * turn < 5) & (np.abs(early - found) > np.abs(found) / 2)] = 0
    if not system.map_period and not irregular:
        # The departure along a flow's cycle neither grows nor shrinks.
        found[np.argmin(np.abs(found))] = 0
    return np.asarray(found)

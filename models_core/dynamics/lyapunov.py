"""Floquet multipliers and Lyapunov exponents of an attractor.

The exponents come from repeated orthonormalisation of perturbations, as in Benettin, Galgani, Giorgilli and
Strelcyn (1980), Meccanica 15, 9-30.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models_core.dynamics.classification import Outcome
from models_core.dynamics.compiled.records import MONITOR, MOVING, ORBIT
from models_core.dynamics.compiled.variational import EXPONENTS, TANGENT, propagate_perturbations
from models_core.dynamics.system import THOROUGH, Floats, System
from models_core.dynamics.trajectories import states_from_logs

_SETTINGS = replace(THOROUGH, tolerance=1e-8)
# The number of solver steps to average over, which must be large for motion that never repeats.
_IRREGULAR_STEPS, _REPEATING_STEPS = 600_000, 40_000


class _Perturbations:
    def __init__(self, system: System, parameters: Floats, outcome: Outcome, interval: float) -> None:
        self.size, self.x = len(system.states), outcome.x
        self.schedule, self.parameters = system.schedule_array(interval), parameters
        self.work = system.solver_record(_SETTINGS), np.zeros(1, ORBIT), np.zeros(1, MONITOR)
        self.run, self.orbit = self.work[0][0], self.work[1][0]

    def propagate(self, count: int, track: Any) -> bool:
        """Propagate over `count` more intervals, and return whether that succeeded."""
        self.orbit["log_growth"] = 0
        ending = propagate_perturbations(self.work, self.schedule, self.parameters, self.x, count, track)
        self.x = states_from_logs(self.run["u"][: self.size])
        return bool(ending == MOVING)


def floquet_multipliers(
    system: System, parameters: Floats, outcome: Outcome
) -> NDArray[np.complex128] | None:
    """The multipliers of a map's periodic outcome, largest first, leaving out states that hit zero."""
    if not system.map_period or outcome.behaviour not in ("steady", "cycle"):
        return None
    perturbations = _Perturbations(system, parameters, outcome, system.map_period)
    perturbations.orbit["tangent"] = np.eye(len(perturbations.orbit["tangent"]))
    count = round(outcome.span / system.map_period) if outcome.behaviour == "cycle" else 1
    free = np.flatnonzero(np.isnan(outcome.collapse))
    if not perturbations.propagate(count, TANGENT) or not len(free):
        return None
    monodromy = perturbations.orbit["tangent"][np.ix_(free, free)]
    if not np.isfinite(monodromy).all():
        return None
    values = np.linalg.eigvals(monodromy).astype(complex)
    return np.asarray(values[np.lexsort((-values.imag, -np.abs(values)))])


@np.errstate(all="ignore")
def lyapunov_exponents(system: System, parameters: Floats, outcome: Outcome) -> Floats | None:
    """The Lyapunov exponents of a bounded outcome, per unit of time and largest first."""
    if not outcome.is_bounded or np.isfinite(outcome.collapse).any():
        return None
    if outcome.lost.bit_count() > 1 and np.isnan(system.rates(outcome.x[None], parameters)[0]).any():
        # A rate that depends on the ratio of two lost states has no slope there.
        return None
    if outcome.behaviour == "steady" and not system.period:
        values = np.linalg.eigvals(np.nan_to_num(system.jacobian(outcome.x, parameters)))
        return np.sort(np.log(np.abs(1 + values).round(14)) if system.is_discrete else values.real)[::-1]
    irregular = outcome.behaviour == "irregular"
    interval = system.map_period or (outcome.span / 64 if irregular else outcome.span)
    # Averaging over whole periods cancels the stretching and shrinking along a cycle.
    per_cycle = round(outcome.span / interval) if outcome.behaviour == "cycle" else 1
    perturbations = _Perturbations(system, parameters, outcome, interval)
    size = perturbations.size
    basis = np.linalg.qr(np.random.default_rng(0).random((size, size)))[0]
    perturbations.orbit["tangent"][:size, :size] = basis
    if not perturbations.propagate(per_cycle, EXPONENTS):
        return None
    cycles = max((_IRREGULAR_STEPS if irregular else _REPEATING_STEPS) // int(perturbations.run["steps"]), 8)
    estimates = []
    for count in (per_cycle * (cycles // 8), per_cycle * cycles):
        if not perturbations.propagate(count, EXPONENTS):
            return None
        estimates.append(np.sort(perturbations.orbit["log_growth"][:size] / (count * interval))[::-1])
    early, found = estimates
    # A neutral direction gives a few e-folds in all, at no steady rate.
    found[(np.abs(found) * count * interval < 5) & (np.abs(early - found) > np.abs(found) / 2)] = 0
    if not system.map_period and not irregular:
        # A perturbation along a flow's cycle neither grows nor shrinks.
        found[np.argmin(np.abs(found))] = 0
    return np.asarray(found)

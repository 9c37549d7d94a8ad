"""The scenario's own trajectory, up to its horizon."""

from dataclasses import dataclass, replace

import numpy as np

from models_core.advice.study import Study, once_per_study
from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import LogTrajectory, log_trajectory, solve
from models_core.language import say

_MOST_POINTS = 5000


@dataclass(frozen=True)
class Outlook:
    """`states` [time, state] stop early if they overflow, or at a fault in the equations.

    `check` is a second, independent solve.
    """

    times: Floats
    states: Floats
    check: LogTrajectory

    @property
    def is_reproducible(self) -> bool:
        end = np.exp(self.check.logs[0])
        return not np.isfinite(end).all() or bool(np.allclose(self.states[-1], end, rtol=1e-3, atol=1e-250))


@once_per_study
def outlook(study: Study) -> Outlook:
    system, horizon = study.system, study.case.horizon
    check = log_trajectory(system, study.parameters, study.start, np.array([horizon]))
    if study.singularity and system.is_discrete:
        check = replace(check, end=min(check.end, study.outcome.t))
    fault = study.singularity if check.end < horizon else None
    times = _times(study, check, stopped=fault is not None)
    states = check.logs
    if fault or not check.failed:
        states = solve(system, study.parameters[None], study.start[None], times, 1e-11)[0]
    if np.isnan(states).any() and not fault:
        raise ComputationError(
            say(
                "The populations change too violently to follow beyond time {t}. "
                "Check for a value in the wrong units, or shorten the horizon.",
                t=float(f"{check.end:.3g}"),
            )
        )
    if system.is_discrete and check.end >= horizon:
        # A map has no error of its own to vary, so its start is nudged instead.
        check = log_trajectory(system, study.parameters, study.start * (1 - 1e-13), np.array([horizon]))
    finite = np.isfinite(system.to_model(states)).all(axis=1) & (times <= check.end)
    return Outlook(times[finite], states[finite], check)


def _times(study: Study, check: LogTrajectory, *, stopped: bool) -> Floats:
    """A solution that takes many steps swings many times, and needs more points to be drawn."""
    horizon, timetable = study.case.horizon, study.case.timetable
    if study.system.is_discrete:
        # An odd stride still shows both points of a cycle of two.
        return np.union1d(np.arange(0, check.end, horizon // _MOST_POINTS // 2 * 2 + 1), [check.end])
    if check.end < horizon and (stopped or check.end < horizon / 10):
        return np.linspace(0, check.end * (1 - 1e-6), 501 if check.end else 1)
    times = np.linspace(0, horizon, 500 * int(np.clip(check.steps // 6000, 1, 10)) + 1)
    switches = timetable.unrolled(horizon).edges if timetable else ()
    return np.union1d(times, switches) if 0 < len(switches) <= _MOST_POINTS else times

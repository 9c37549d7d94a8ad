"""The scenario's own trajectory, up to its horizon."""

from dataclasses import dataclass

import numpy as np

from models_core.advice.study import Study, shared
from models_core.definition.errors import ComputationError
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import Path, path, solve
from models_core.language import say


@dataclass(frozen=True)
class Outlook:
    """`states` [time, state] stop early if they overflow. `check` is a second, independent solve."""

    times: Floats
    states: Floats
    check: Path

    @property
    def is_reproducible(self) -> bool:
        end = np.exp(self.check.logs[0])
        return not np.isfinite(end).all() or bool(np.allclose(self.states[-1], end, rtol=1e-3, atol=1e-250))


@shared
def outlook(study: Study) -> Outlook:
    horizon = study.case.horizon
    check = path(study.system, study.parameters, study.start, np.array([horizon]))
    # A solution that takes many steps swings many times, and needs more points to be drawn.
    times = np.linspace(0, horizon, 500 * int(np.clip(check.steps // 6000, 1, 10)) + 1)
    states = check.logs
    if not check.failed:
        states = solve(study.system, study.parameters[None], study.start[None], times, 1e-11)[0]
    if np.isnan(states).any():
        raise ComputationError(
            say(
                "The populations change too violently to follow beyond time {t}. "
                "Check for a value in the wrong units, or shorten the horizon.",
                t=float(f"{check.end:.3g}"),
            )
        )
    finite = np.isfinite(states).all(axis=1) & (times <= check.end)
    return Outlook(times[finite], states[finite], check)

"""Solutions over time, for one scenario or very many."""

from dataclasses import dataclass, replace

import numpy as np

from models_core.dynamics.compiled.lanes import run_lanes
from models_core.dynamics.compiled.records import MOVING, UNBOUNDED
from models_core.dynamics.compiled.trace import trace
from models_core.dynamics.system import THOROUGH, Floats, System

TOLERANCE = 1e-8


@dataclass(frozen=True)
class Path:
    """One solution in logarithms, [time, state]: infinite once unbounded, NaN once it failed."""

    logs: Floats
    lowest: Floats
    t_lowest: Floats
    highest: Floats
    steps: int
    failed: bool
    end: float


def path(
    system: System, parameters: Floats, start: Floats, times: Floats, tolerance: float = THOROUGH.tolerance
) -> Path:
    """Solve in logarithms, which copes with stiffness, any depth of dip and a stock that runs out."""
    size = len(start)
    runs = system.run(replace(THOROUGH, tolerance=tolerance), parameters)
    logs = np.full((len(times), size), np.nan)
    ending = trace(runs, np.array(start, dtype=float), np.array(times, dtype=float), logs)
    run = runs[0]
    if ending == UNBOUNDED:
        logs[np.isnan(logs)] = np.inf
    low, t_low, high = (run[name][:size] for name in ("low", "t_low", "high"))
    failed = ending not in (MOVING, UNBOUNDED)
    return Path(logs, np.exp(low), t_low, np.exp(high), int(run["steps"]), failed, float(run["t"]))


def solve(
    system: System, parameters: Floats, starts: Floats, times: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """States [scenario, time, state] at ascending times. What the lanes give up on goes to `path`."""
    out = np.empty((len(starts), len(times), starts.shape[1]))
    parameters, starts, times = (np.array(a, dtype=float, order="C") for a in (parameters, starts, times))
    run_lanes(system.kernels["lanes"].address, parameters, starts, times, tolerance, out)
    for row in np.flatnonzero(np.isnan(out[:, -1, 0])):
        out[row] = np.exp(path(system, parameters[row], starts[row], times, tolerance / 10).logs)
        out[row, times == 0] = starts[row]
    return out

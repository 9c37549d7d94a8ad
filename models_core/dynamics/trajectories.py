"""Solutions over time, for one scenario or very many."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models_core.dynamics.compiled.lanes import run_lanes
from models_core.dynamics.compiled.records import MOVING, OUTCOME, UNBOUNDED
from models_core.dynamics.compiled.trace import trace
from models_core.dynamics.system import THOROUGH, Floats, SolverSettings, System

TOLERANCE = 1e-8


@dataclass(frozen=True)
class LogTrajectory:
    """One solution in logarithms, [time, state]: infinite once unbounded, NaN once it failed."""

    logs: Floats
    lowest: Floats
    t_lowest: Floats
    highest: Floats
    steps: int
    failed: bool
    end: float


def states_from_logs(logs: Floats) -> Floats:
    """States to go on from. However deep its dip, one that is still there is not rounded to zero."""
    return np.where(logs > -np.inf, np.exp(np.maximum(logs, -690)), 0)


def solve_in_logs(
    system: System, parameters: Floats, starts: Floats, times: Floats, settings: SolverSettings
) -> tuple[Floats, Any, Any]:
    """Solve in logarithms, which copes with stiffness, any depth of dip and a stock that runs out.

    Gives them [scenario, time, state], how each scenario ended, and the record of the last one's run.
    """
    runs, ends = system.solver_record(settings), np.zeros(len(starts), OUTCOME)
    logs = np.full((len(starts), len(times), len(system.states)), np.nan)
    times = np.floor(times) if system.is_discrete else times
    parameters, starts, times = (np.array(a, dtype=float, order="C") for a in (parameters, starts, times))
    first = system.timetable.first if system.timetable else 0
    trace(runs, system.schedule_array(), first, parameters, starts, times, logs, ends)
    for row in np.flatnonzero(ends["ending"] == UNBOUNDED):
        downwards = bool(system.unit) & (ends["x"][row, : len(system.states)] < 1)
        logs[row, np.isnan(logs[row, :, 0])] = np.where(downwards, -np.inf, np.inf)
    return logs, ends, runs[0]


def log_trajectory(
    system: System, parameters: Floats, start: Floats, times: Floats, tolerance: float = THOROUGH.tolerance
) -> LogTrajectory:
    settings = replace(THOROUGH, tolerance=tolerance)
    logs, ends, run = solve_in_logs(system, parameters[None], start[None], times, settings)
    low, t_low, high = (run[name][: len(start)] for name in ("low", "t_low", "high"))
    failed = ends[0]["ending"] not in (MOVING, UNBOUNDED)
    return LogTrajectory(
        logs[0], np.exp(low), t_low, np.exp(high), int(run["steps"]), failed, float(run["t"])
    )


def solve(
    system: System,
    parameters: Floats,
    starts: Floats,
    times: Floats,
    tolerance: float = TOLERANCE,
) -> Floats:
    """States [scenario, time, state] at ascending times.

    The lanes take positive flows with constant parameters. The rest, and what they give up on, is traced.
    """
    out = np.empty((len(starts), len(times), starts.shape[1]))
    parameters, starts, times = (np.array(a, dtype=float, order="C") for a in (parameters, starts, times))
    if system.is_discrete or system.unit or system.timetable:
        out[:, -1, 0] = np.nan
    else:
        run_lanes(system.kernels["lanes"].address, parameters, starts, times, tolerance, out)
    if len(rows := np.flatnonzero(np.isnan(out[:, -1, 0]))):
        settings = replace(THOROUGH, tolerance=tolerance / 10)
        out[rows] = np.exp(solve_in_logs(system, parameters[rows], starts[rows], times, settings)[0])
        out[np.ix_(rows, np.flatnonzero(times == 0))] = starts[rows, None]
    return out


def quadrature_rule(system: System, span: float, count: int = 256) -> tuple[Floats, Floats]:
    """About `count` times, with their weights, for the mean over a span of a settled system's motion."""
    if system.is_discrete:
        times = np.arange(min(span, 4096.0))
    elif not system.timetable:
        times = np.linspace(0, span, count, endpoint=False)
    else:
        # Gauss's rule, on pieces that never straddle a switch.
        span = min(span, 32 * system.timetable.edges[-1])
        edges = np.union1d(system.timetable.unrolled(span).edges, np.linspace(0, span, count // 3))
        nodes, weights = np.polynomial.legendre.leggauss(3)
        halves = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel() / span
    return times, np.full(len(times), 1 / len(times))

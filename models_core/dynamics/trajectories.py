"""Solves for trajectories, of one scenario or of many at once."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models_core.dynamics.compiled.integrator import solve_logs
from models_core.dynamics.compiled.records import MOVING, OUTCOME, UNBOUNDED
from models_core.dynamics.compiled.vectorised import solve_vectorised
from models_core.dynamics.system import THOROUGH, Floats, SolverSettings, System

TOLERANCE = 1e-8


@dataclass(frozen=True)
class LogTrajectory:
    """A solution and its extremes. `logs[time, state]` is infinite after a blow-up, NaN after a failure."""

    logs: Floats
    lowest: Floats
    t_lowest: Floats
    highest: Floats
    steps: int
    failed: bool
    end: float


def states_from_logs(logs: Floats) -> Floats:
    """The states for these logarithms, with a floor so that a present state never underflows to zero."""
    return np.where(logs > -np.inf, np.exp(np.maximum(logs, -690)), 0)


def solve_in_logs(
    system: System, parameters: Floats, starts: Floats, times: Floats, settings: SolverSettings
) -> tuple[Floats, Any, Any]:
    """Solve in logarithms, which copes with stiffness, extremely low levels and a stock that runs out.

    Returns the logarithms [scenario, time, state], each scenario's OUTCOME record, and the last RUN record.
    """
    runs, ends = system.solver_record(settings), np.zeros(len(starts), OUTCOME)
    logs = np.full((len(starts), len(times), len(system.states)), np.nan)
    times = np.floor(times) if system.is_discrete else times
    parameters, starts, times = (np.array(a, dtype=float, order="C") for a in (parameters, starts, times))
    first = system.timetable.first if system.timetable else 0
    solve_logs(runs, system.schedule_array(), first, parameters, starts, times, logs, ends)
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
    steps, end = int(run["steps"]), float(run["t"])
    return LogTrajectory(logs[0], np.exp(low), t_low, np.exp(high), steps, failed, end)


def solve(
    system: System, parameters: Floats, starts: Floats, times: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """The states [scenario, time, state] at ascending times.

    The vectorised solver takes non-negative flows without a schedule. Other systems, and the trajectories
    that it abandons, are solved in logarithms.
    """
    out = np.empty((len(starts), len(times), starts.shape[1]))
    parameters, starts, times = (np.array(a, dtype=float, order="C") for a in (parameters, starts, times))
    if system.is_discrete or system.unit or system.timetable:
        out[:, -1, 0] = np.nan
    else:
        solve_vectorised(system.kernels["vector_rates"].address, parameters, starts, times, tolerance, out)
    if len(rows := np.flatnonzero(np.isnan(out[:, -1, 0]))):
        settings = replace(THOROUGH, tolerance=tolerance / 10)
        out[rows] = np.exp(solve_in_logs(system, parameters[rows], starts[rows], times, settings)[0])
        out[np.ix_(rows, np.flatnonzero(times == 0))] = starts[rows, None]
    return out


def quadrature_rule(system: System, span: float, count: int = 256) -> tuple[Floats, Floats]:
    """About `count` times and their weights, for averaging over a span of a system's long-run motion."""
    if system.is_discrete:
        times = np.arange(min(span, 4096.0))
    elif not system.timetable:
        times = np.linspace(0, span, count, endpoint=False)
    else:
        # This is Gauss-Legendre quadrature, on pieces that never straddle a switch of the schedule.
        span = min(span, 32 * system.timetable.edges[-1])
        edges = np.union1d(system.timetable.unrolled(span).edges, np.linspace(0, span, count // 3))
        nodes, weights = np.polynomial.legendre.leggauss(3)
        halves = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel() / span
    return times, np.full(len(times), 1 / len(times))

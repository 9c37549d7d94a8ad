"""The parts of a result that describe the scenario as given: its trajectory, attractors and indicators."""

from dataclasses import dataclass, replace

import numpy as np

from models_core.advice.study import Study, once_per_study
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.record import finite
from models_core.definition.result import Attractor, Lowest, Timeline, Trajectory
from models_core.dynamics.classification import Outcome
from models_core.dynamics.lyapunov import floquet_multipliers, lyapunov_exponents
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import LogTrajectory, log_trajectory, quadrature_rule, solve
from models_core.language import say

_MAX_POINTS = 5000


@dataclass(frozen=True)
class HorizonSolution:
    """The scenario's states [time, state] up to the horizon, and a second, independent solve to `check` them.

    They end early if they overflow, or at a singularity of the equations.
    """

    times: Floats
    states: Floats
    check: LogTrajectory

    @property
    def is_reproducible(self) -> bool:
        end = np.exp(self.check.logs[0])
        return not np.isfinite(end).all() or bool(np.allclose(self.states[-1], end, rtol=1e-3, atol=1e-250))


@once_per_study
def horizon_solution(study: Study) -> HorizonSolution:
    system, horizon = study.system, study.case.horizon
    check = log_trajectory(system, study.parameters, study.start, np.array([horizon]))
    if study.singularity and system.is_discrete:
        check = replace(check, end=min(check.end, study.outcome.t))
    fault = study.singularity if check.end < horizon else None
    times = _plot_times(study, check, stopped=fault is not None)
    states = check.logs
    if fault or not check.failed:
        states = solve(system, study.parameters[None], study.start[None], times, 1e-11)[0]
    if np.isnan(states).any() and not fault:
        message = say(
            "The populations change too violently to follow beyond time {t}. "
            "Check for a value in the wrong units, or shorten the horizon.",
            t=float(f"{check.end:.3g}"),
        )
        raise ComputationError(message)
    if system.is_discrete and check.end >= horizon:
        # A model in discrete time has no solver error to vary, so its start is perturbed instead.
        check = log_trajectory(system, study.parameters, study.start * (1 - 1e-13), np.array([horizon]))
    finite = np.isfinite(system.to_model(states)).all(axis=1) & (times <= check.end)
    return HorizonSolution(times[finite], states[finite], check)


def _plot_times(study: Study, check: LogTrajectory, *, stopped: bool) -> Floats:
    """Return the times to plot: more of them for a solution that took many steps, as it swings often."""
    horizon, timetable = study.case.horizon, study.case.timetable
    if study.system.is_discrete:
        # An odd stride still shows both points of a cycle of two.
        return np.union1d(np.arange(0, check.end, horizon // _MAX_POINTS // 2 * 2 + 1), [check.end])
    if check.end < horizon and (stopped or check.end < horizon / 10):
        return np.linspace(0, check.end * (1 - 1e-6), 501 if check.end else 1)
    times = np.linspace(0, horizon, 500 * int(np.clip(check.steps // 6000, 1, 10)) + 1)
    switches = timetable.unrolled(horizon).edges if timetable else ()
    return np.union1d(times, switches) if 0 < len(switches) <= _MAX_POINTS else times


@once_per_study
def own_attractor(study: Study) -> Attractor | None:
    outcome = study.outcome
    return None if outcome.behaviour == "undetermined" else _attractor(study, outcome, reached=True)


def attractors(study: Study) -> list[Attractor]:
    reached = next((outcome for outcome in study.attractors if outcome.is_like(study.outcome)), None)
    own = own_attractor(study) if reached is study.outcome else None
    return [
        own if own and outcome is reached else _attractor(study, outcome, reached=outcome is reached)
        for outcome in study.attractors
    ]


def _attractor(study: Study, outcome: Outcome, *, reached: bool) -> Attractor:
    system, mean = study.long_run.system, outcome.mean

    def figures(x: Floats) -> dict[str, float | None]:
        known = outcome.is_bounded or outcome.growing
        return {name: finite(value) if known else None for name, value in system.values(x).items()}

    if system.unit and outcome.behaviour in ("cycle", "irregular"):
        # The engine works on a positive transform of real states, whose mean is not theirs.
        times, weights = quadrature_rule(system, outcome.span, 8192)
        states = system.to_model(solve(system, study.parameters[None], outcome.x[None], times)[0])
        mean = system.to_internal(weights @ states)
    factors = floquet_multipliers(system, study.parameters, outcome)
    return Attractor(
        region=study.region(outcome.lost),
        lost=study.lost(outcome.lost),
        behaviour=outcome.behaviour,
        min=figures(outcome.low),
        max=figures(outcome.high),
        mean=figures(mean),
        period=outcome.span if outcome.behaviour == "cycle" else None,
        reached=reached,
        multipliers=None if factors is None else [(factor.real, factor.imag) for factor in factors],
    )


def trajectory(study: Study) -> Trajectory:
    solution = horizon_solution(study)
    states = study.system.to_model(solution.states).copy()
    states[0] = list(study.case.initial.values())
    return Trajectory(
        t=solution.times.tolist(), states=dict(zip(study.system.states, states.T.tolist(), strict=True))
    )


def lowest(study: Study) -> dict[str, Lowest]:
    """Return each state's minimum up to the horizon, which the solver may find between plotted times."""
    solution, found = horizon_solution(study), {}
    for i, name in enumerate(study.system.states):
        plotted = int(np.argmin(solution.states[:, i]))
        value, t = solution.check.lowest[i], solution.check.t_lowest[i]
        only_plotted = study.start[i] == 0 or solution.check.end < study.case.horizon
        if 0 < solution.states[plotted, i] <= value * (1 + 1e-8) or only_plotted:
            value, t = solution.states[plotted, i], solution.times[plotted]
        found[name] = Lowest(value=float(study.system.to_model(value)), t=float(t))
    return found


def timeline(study: Study) -> Timeline | None:
    case = study.case
    if case.timetable is None:
        return None
    stretches = case.timetable.unrolled(case.horizon)
    return Timeline(
        t=stretches.edges.tolist(),
        values={name: values.tolist() for name, values in stretches.values(case.parameters).items()},
        settled=case.timetable.settled,
        period=case.timetable.period,
        lasting={name: case.parameters[name] for name in case.opening},
    )


def lyapunov(study: Study) -> list[float | None] | None:
    """Return the Lyapunov exponents, if the motion is irregular or they were asked for by name."""
    if study.case.scenario.analyses is None and study.outcome.behaviour != "irregular":
        return None
    found = lyapunov_exponents(study.long_run.system, study.parameters, study.outcome)
    return None if found is None else [finite(exponent) for exponent in found]


def indicators(case: Case) -> dict[str, float | str | None]:
    """Evaluate the model's own thresholds, which are shown beside the verdict and never decide it."""
    model, values = case.model, dict(case.parameters)
    found: dict[str, float | str | None] = {}
    if case.timetable and case.timetable.period:
        # An indicator holds only for constant parameters.
        return dict.fromkeys(model.indicators)

    def holds(condition: str) -> bool:
        return bool(model.evaluate(condition, values, condition=True))

    for name, indicator in model.indicators.items():
        found[name] = next((option.value for option in indicator.cases if holds(option.when)), None)
        if indicator.formula and (indicator.when is None or holds(indicator.when)):
            value = model.evaluate(indicator.formula, values)
            found[name] = finite(value)
            if value is not None:
                values[name] = float(value)
    return found


def starting_yields(study: Study) -> dict[str, float | None]:
    """Return each lever's yield from the starting populations, averaged over the first year's schedule."""
    case = study.case
    values = case.parameters | case.initial
    times = np.linspace(0, case.model.year or 0, 365, endpoint=False)
    scheduled = case.timetable.values(values, times) if case.timetable else {}
    with np.errstate(all="ignore"):
        return {
            lever: finite(np.mean(case.model.evaluate(catch.formula, values | scheduled)))
            for lever, catch in study.fished.items()
        }

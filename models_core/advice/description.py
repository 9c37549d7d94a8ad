"""What the engine found, as the parts of a result."""

import numpy as np

from models_core.advice.outlook import outlook
from models_core.advice.study import Study, once_per_study
from models_core.definition.case import Case
from models_core.definition.record import finite
from models_core.definition.result import Attractor, Lowest, Timeline, Trajectory
from models_core.dynamics.classification import Outcome
from models_core.dynamics.lyapunov import floquet_multipliers, lyapunov_exponents
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import quadrature_rule, solve


@once_per_study
def own_attractor(study: Study) -> Attractor | None:
    return (
        None if study.outcome.behaviour == "undetermined" else _attractor(study, study.outcome, reached=True)
    )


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
        return {name: value if outcome.is_bounded else None for name, value in system.values(x).items()}

    if system.unit and outcome.behaviour in ("cycle", "irregular"):
        # The engine's mean is of its own, positive, stand-ins for the states.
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
    view = outlook(study)
    states = study.system.to_model(view.states).copy()
    states[0] = list(study.case.initial.values())
    return Trajectory(
        t=view.times.tolist(), states=dict(zip(study.system.states, states.T.tolist(), strict=True))
    )


def lowest(study: Study) -> dict[str, Lowest]:
    view, found = outlook(study), {}
    for i, name in enumerate(study.system.states):
        drawn = int(np.argmin(view.states[:, i]))
        value, t = view.check.lowest[i], view.check.t_lowest[i]
        only_drawn = study.start[i] == 0 or view.check.end < study.case.horizon
        if 0 < view.states[drawn, i] <= value * (1 + 1e-8) or only_drawn:
            value, t = view.states[drawn, i], view.times[drawn]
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
    """Unless asked for by name, only where it tells something: of motion that never repeats."""
    if study.case.scenario.analyses is None and study.outcome.behaviour != "irregular":
        return None
    found = lyapunov_exponents(study.long_run.system, study.parameters, study.outcome)
    return None if found is None else [finite(exponent) for exponent in found]


def indicators(case: Case) -> dict[str, float | str | None]:
    model, values = case.model, dict(case.parameters)
    found: dict[str, float | str | None] = {}
    if case.timetable and case.timetable.period:
        # They were derived for constant parameters.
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

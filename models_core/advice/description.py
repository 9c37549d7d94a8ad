"""What the engine found, as the parts of a result."""

import numpy as np

from models_core.advice.outlook import outlook
from models_core.advice.study import Study, shared
from models_core.definition.record import finite
from models_core.definition.result import Attractor, Lowest, Timeline, Trajectory
from models_core.dynamics.classification import Outcome
from models_core.dynamics.lyapunov import floquet_multipliers, lyapunov_exponents
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import quadrature_rule, solve


@shared
def outcome(study: Study) -> Attractor | None:
    return None if study.fate.behaviour == "undetermined" else _attractor(study, study.fate, reached=True)


def attractors(study: Study) -> list[Attractor]:
    reached = next((fate for fate in study.attractors if fate.is_like(study.fate)), None)
    own = outcome(study) if reached is study.fate else None
    return [
        own if own and fate is reached else _attractor(study, fate, reached=fate is reached)
        for fate in study.attractors
    ]


def _attractor(study: Study, fate: Outcome, *, reached: bool) -> Attractor:
    system, mean = study.settled.system, fate.mean

    def figures(x: Floats) -> dict[str, float | None]:
        return {name: value if fate.is_bounded else None for name, value in system.values(x).items()}

    if system.unit and fate.behaviour in ("cycle", "irregular"):
        # The engine's mean is of its own, positive, stand-ins for the states.
        times, weights = quadrature_rule(system, fate.span, 8192)
        states = system.to_model(solve(system, study.parameters[None], fate.x[None], times)[0])
        mean = system.to_internal(weights @ states)
    factors = floquet_multipliers(system, study.parameters, fate)
    return Attractor(
        region=study.region(fate.lost),
        lost=study.lost(fate.lost),
        behaviour=fate.behaviour,
        min=figures(fate.low),
        max=figures(fate.high),
        mean=figures(mean),
        period=fate.span if fate.behaviour == "cycle" else None,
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
    if study.case.scenario.analyses is None and study.fate.behaviour != "irregular":
        return None
    found = lyapunov_exponents(study.settled.system, study.parameters, study.fate)
    return None if found is None else [finite(exponent) for exponent in found]

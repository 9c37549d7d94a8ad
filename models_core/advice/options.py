"""Settings of the levers, each assessed from the scenario's own start."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.draws import draws, standard_error
from models_core.advice.profiles import profiles
from models_core.advice.study import Study, once_per_study
from models_core.advice.sweep import sweep
from models_core.definition.record import Values, finite
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.sections import Option
from models_core.dynamics.classification import Outcome
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import log_trajectory

_STEPS = 1e5


def present_levers(study: Study) -> Values:
    return {name: study.case.parameters[name] for name in study.model.levers}


@once_per_study
def _hits(study: Study, levers: tuple[float, ...], count: int) -> float:
    return float(draws(study).hits(dict(zip(study.model.levers, levers, strict=True)), count).mean())


def probability(study: Study, levers: Values, count: int) -> float:
    """The share of the first `count` draws that reach the target. It is what assessing would find."""
    if levers == present_levers(study):
        return float(study.on_target(draws(study).present[:count]).mean())
    return _hits(study, tuple(levers[name] for name in study.model.levers), count)


@once_per_study
def _has_cliff(study: Study) -> bool:
    """Whether a lever can tip the system abruptly into a state that loses nothing more."""
    folds = [
        name
        for name in study.fished
        if any(p.kind == "fold" and p.stable for p in sweep(study, name, None).points)
    ]
    return any(
        limit.abrupt and not limit.lost and not limit.gained
        for name in folds
        for limit in profiles(study)[name].limits
    )


def slump(study: Study, levers: Values) -> float | None:
    """The share of draws in which a valued state stays, but under a quarter of what these levers promise."""
    sample = draws(study)
    if not (sample.spreads and _has_cliff(study)):
        return None
    valued = [i for i, state in enumerate(study.model.states.values()) if state.role in VALUED_ROLES]
    promised = study.explore(levers)["mean"][0, valued]
    means = sample.outcomes(levers, sample.affordable(_STEPS, 1, least=200))[0]["mean"][:, valued]
    return float(np.any((means > 0) & (means < promised / 4), axis=1).mean())


def value_of(study: Study, levers: Mapping[str, ArrayLike], yields: Mapping[str, ArrayLike]) -> Floats:
    """Income less costs. Without prices, the total yield; with some, an unpriced yield is worth nothing."""
    economics = study.case.scenario.economics
    incomes, costs = {}, []
    for lever, catch in study.fished.items():
        if not economics:
            incomes[catch.formula] = np.asarray(yields[lever])
        elif prices := economics.get(lever):
            # Two levers may share one yield, which must not be sold twice.
            incomes.setdefault(catch.formula, prices.price * np.asarray(yields[lever]))
            costs.append(prices.cost * study.effort(lever, levers[lever]))
    return np.asarray(sum(incomes.values()) - sum(costs))


def option(study: Study, changes: Mapping[str, float], *, checked: bool = False, **labels: Any) -> Option:
    """`labels` are the option's `kind`, `lever` and `factor`. A `checked` one gets more draws."""
    present, sample = present_levers(study), draws(study)
    levers = present | {name: float(value) for name, value in changes.items()}
    there = study.at(levers)
    outcome, region = there.outcome, there.own_region
    count = sample.for_checks if checked else sample.affordable(_STEPS, 1, least=200)
    count = len(sample) if levers == present else count
    share = probability(study, levers, count)
    yields = {lever: there.mean_yield(lever, outcome) for lever in study.fished}
    means = study.system.values(outcome.mean)
    return Option(
        levers=levers,
        efforts={name: float(study.effort(name, levers[name])) for name in study.case.catchability},
        changes={name: levers[name] / value - 1 if value else None for name, value in present.items()},
        region=region,
        lost=study.lost(outcome.lost),
        behaviour=outcome.behaviour,
        abundance={name: mean if outcome.is_bounded else None for name, mean in means.items()},
        yields={lever: finite(amount) for lever, amount in yields.items()},
        value=finite(float(value_of(study, levers, yields))) if yields else None,
        probability=share,
        error=standard_error(share, count) if sample.spreads else 0,
        slump=slump(study, levers),
        recovery=_recovery(there, outcome) if region == study.case.target and outcome.is_bounded else None,
        **labels,
    )


def _recovery(study: Study, outcome: Outcome) -> float | None:
    roles = np.array([state.role for state in study.model.states.values()])
    floor = np.where(np.isin(roles, VALUED_ROLES), 0.9 * outcome.low, 0)
    ceiling = np.where((roles == "nuisance") & (outcome.high == 0), study.start / 100, np.inf)

    def last_lapse(times: Floats) -> int:
        x = np.exp(log_trajectory(study.system, study.parameters, study.start, times, 1e-7).logs)
        lapses = np.flatnonzero(~np.all((x >= floor) & (x <= ceiling), axis=1))
        return int(lapses[-1]) if len(lapses) else -1

    # By `outcome.t` the solution has settled, so nothing later can undo the recovery.
    end = min(max(outcome.t, study.model.horizon), 1000 * study.model.horizon)
    times = np.r_[0, np.geomspace(end * 1e-6, end, 3000)]
    lapse = last_lapse(times)
    return None if lapse == len(times) - 1 else float(f"{times[lapse + 1]:.3g}")

"""An option: one setting of the levers, assessed from the scenario's own start."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.draws import draws, standard_error
from models_core.advice.profiles import profiles, sweep
from models_core.advice.study import Study, once_per_study
from models_core.definition.record import Values, finite
from models_core.definition.sections import Option
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import log_trajectory

# An option's probability uses as many draws as fit this many solver steps.
_STEPS = 1e5


def rounded(values: ArrayLike, *, up: ArrayLike) -> Floats:
    """Round up or down to three significant digits, to give a figure that can go in a regulation."""
    values = np.asarray(values, dtype=float)
    unit = 10.0 ** (np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) - 2)
    digits = np.where(up, np.ceil(values / unit - 1e-9), np.floor(values / unit + 1e-9)) * unit
    return np.array([float(f"{value:.3g}") for value in digits.ravel()]).reshape(values.shape) + 0.0


def present_levers(study: Study) -> Values:
    return {name: study.case.parameters[name] for name in study.model.levers}


@once_per_study
def _share_on_target(study: Study, levers: tuple[float, ...], count: int) -> float:
    return float(draws(study).hits(dict(zip(study.model.levers, levers, strict=True)), count).mean())


def probability(study: Study, levers: Values, count: int) -> float:
    """Return the share of the first `count` draws that reach the target, as assessing the levers would."""
    if levers == present_levers(study):
        return float(study.on_target(draws(study).present[:count]).mean())
    return _share_on_target(study, tuple(levers[name] for name in study.model.levers), count)


@once_per_study
def _can_slump(study: Study) -> bool:
    """Return whether a lever can tip the system abruptly into a state that keeps the same species."""
    return any(
        limit.abrupt and not limit.lost and not limit.gained
        for name in study.fished
        if any(point.kind == "fold" and point.stable for point in sweep(study, name, None).points)
        for limit in profiles(study)[name].limits
    )


def slump(study: Study, levers: Values) -> float | None:
    """Return the share of draws in which a valued state persists, but under a quarter of its usual mean."""
    sample, valued = draws(study), np.flatnonzero(study.valued)
    if not (sample.spreads and _can_slump(study)):
        return None
    expected = study.explore(levers)["mean"][0, valued]
    means = sample.outcomes(levers, sample.affordable(_STEPS, 1, least=200))[0]["mean"][:, valued]
    return float(np.any((means > 0) & (means < expected / 4), axis=1).mean())


def value_of(study: Study, levers: Mapping[str, ArrayLike], yields: Mapping[str, ArrayLike]) -> Floats:
    """Return income less costs or, without prices, the total yield."""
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
    """Assess a change of the levers. `labels` are its `kind`, `lever` and `factor`; `checked` adds draws."""
    present, sample = present_levers(study), draws(study)
    levers = present | {name: float(value) for name, value in changes.items()}
    there = study.at(levers)
    outcome = there.outcome
    count = sample.for_checks if checked else sample.affordable(_STEPS, 1, least=200)
    count = len(sample) if levers == present else count
    share = probability(study, levers, count)
    yields = {lever: there.mean_yield(lever, outcome) for lever in study.fished}
    means = study.system.values(outcome.mean)
    return Option(
        levers=levers,
        efforts={name: float(study.effort(name, levers[name])) for name in study.case.catchability},
        changes={name: levers[name] / value - 1 if value else None for name, value in present.items()},
        region=there.own_region,
        lost=study.lost(outcome.lost),
        behaviour=outcome.behaviour,
        abundance={name: mean if outcome.is_bounded else None for name, mean in means.items()},
        yields={lever: finite(amount) for lever, amount in yields.items()},
        value=finite(float(value_of(study, levers, yields))) if yields else None,
        probability=share,
        error=standard_error(share, count) if sample.spreads else 0,
        slump=slump(study, levers),
        recovery=_recovery_time(there) if there.is_on_target and outcome.is_bounded else None,
        **labels,
    )


def _recovery_time(study: Study) -> float | None:
    """Return the time from which valued states stay near their long-run level, and nuisances rare."""
    outcome = study.outcome
    floor = np.where(study.valued, 0.9 * outcome.low, 0)
    ceiling = np.where((study.roles == "nuisance") & (outcome.high == 0), study.start / 100, np.inf)
    # By `outcome.t` the solution has settled, so nothing later can undo the recovery.
    end = min(max(outcome.t, study.model.horizon), 1000 * study.model.horizon)
    times = np.r_[0, np.geomspace(end * 1e-6, end, 3000)]
    x = np.exp(log_trajectory(study.system, study.parameters, study.start, times, 1e-7).logs)
    lapse = np.flatnonzero(~np.all((x >= floor) & (x <= ceiling), axis=1)).max(initial=-1)
    return None if lapse == len(times) - 1 else float(f"{times[lapse + 1]:.3g}")

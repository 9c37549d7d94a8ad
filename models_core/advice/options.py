"""How a setting of the levers stands against the objective: the scenario's own, or an option."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.draws import draws, standard_error
from models_core.advice.objective import health_at, limits_of
from models_core.advice.profiles import profiles
from models_core.advice.study import Flags, Study, once_per_study
from models_core.advice.sweep import declared_sweep
from models_core.definition.expression import names_in
from models_core.definition.record import Values, finite
from models_core.definition.sections import Option, Standing, StandingVerdict
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import log_trajectory

# An option's probability uses as many draws as fit this many solver steps.
_STEPS = 1e5


def present_levers(study: Study) -> Values:
    return {name: study.case.parameters[name] for name in study.model.levers}


def probability(study: Study, levers: Values, count: int) -> float:
    """Return the share of the first `count` draws that are in the wanted region and keep the limit."""
    if levers == present_levers(study):
        return float(draws(study).present_hits[:count].mean())
    return float(draws(study).hits_among(levers, np.arange(min(count, len(draws(study))))).mean())


def _verdict(study: Study, meets: bool | None, share: float) -> StandingVerdict | None:
    if not meets:
        return None if meets is None else "unsafe"
    return "safe" if share >= study.case.confidence else "at-risk"


def standing(study: Study) -> Standing | None:
    """Return how the scenario stands against the objective, or None if its outcome does not tell."""
    found, sample, model = health_at(study, {}), draws(study), study.model
    share = probability(study, present_levers(study), len(sample))
    if not (verdict := _verdict(study, found.meets, share)):
        return None
    catches = [catch for name in model.levers if (catch := model.parameters[name].catch)]
    needed = {name for c in catches for text in (c.formula, c.closed) for name in names_in(model.tree(text))}
    return Standing(
        verdict=verdict,
        probability=share,
        error=standard_error(share, len(sample)) if sample.spreads else 0,
        depletion=found.depletion,
        unfished=found.unfished,
        below_limit=found.below_limit,
        overfishing=found.overfishing,
        harvest_ratio=found.harvest_ratio,
        region_only=not limits_of(study).apply,
        missing=sorted(needed - study.case.parameters.keys() - model.states.keys()),
    )


@once_per_study
def _can_slump(study: Study) -> bool:
    """Return whether a lever can tip the system abruptly into a state that keeps the same species."""
    return any(
        limit.abrupt and not limit.lost and not limit.gained
        for name in study.fished
        if any(point.kind == "fold" and point.stable for point in declared_sweep(study, name).points)
        for limit in profiles(study)[name].limits
    )


def slump(study: Study, levers: Values) -> float | None:
    """Return the share of draws in which a valued state persists, but under a quarter of its usual mean."""
    sample, valued = draws(study), np.flatnonzero(study.valued)
    if not (sample.spreads and _can_slump(study)):
        return None
    promised = study.explore(levers)["mean"][0, valued]
    means = sample.outcomes(levers, sample.affordable(_STEPS, 1, least=200))[0]["mean"][:, valued]
    return float(np.any((means > 0) & (means < promised / 4), axis=1).mean())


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
    outcome, region = there.outcome, there.own_region
    count = sample.for_checks if checked else sample.affordable(_STEPS, 1, least=200)
    count = len(sample) if levers == present else count
    share = probability(study, levers, count)
    yields = {lever: there.mean_yield(lever, outcome) for lever in study.fished}
    means, found = study.system.values(outcome.mean), health_at(study, levers)
    on_target = region == study.case.target and study.has_long_run(outcome)
    recovery, rebuilt = _recovery_times(study, there, found.unfished) if on_target else (None, None)
    return Option(
        levers=levers,
        efforts={name: float(study.effort(name, levers[name])) for name in study.case.catchability},
        changes={name: levers[name] / value - 1 if value else None for name, value in present.items()},
        region=region,
        lost=study.lost(outcome.lost),
        behaviour=outcome.behaviour,
        abundance={
            name: finite(mean) if study.has_long_run(outcome) else None for name, mean in means.items()
        },
        yields={lever: finite(amount) for lever, amount in yields.items()},
        value=finite(float(value_of(study, levers, yields))) if yields else None,
        probability=share,
        error=standard_error(share, count) if sample.spreads else 0,
        slump=slump(study, levers),
        recovery=recovery,
        rebuilt=rebuilt,
        verdict=_verdict(study, found.meets, share),
        depletion=found.depletion,
        below_limit=found.below_limit,
        overfishing=found.overfishing,
        **labels,
    )


def _recovery_times(
    study: Study, there: Study, unfished: Mapping[str, float | None]
) -> tuple[float | None, float | None]:
    """Return an option's `recovery` and `rebuilt`. `there` is the study at its levers."""
    outcome, limits = there.outcome, limits_of(study)
    floor = np.where(study.valued, 0.9 * outcome.low, 0)
    ceiling = np.where((study.roles == "nuisance") & (outcome.high == 0), study.start / 100, np.inf)

    # By `outcome.t` the solution has settled, so nothing later can undo the recovery.
    end = min(max(outcome.t, study.model.horizon), 1000 * study.model.horizon)
    times = np.r_[0, np.geomspace(end * 1e-6, end, 3000)]
    x = np.exp(log_trajectory(there.system, there.parameters, study.start, times, 1e-7).logs)

    def since(holds: Flags) -> float | None:
        lapse = np.flatnonzero(~holds.all(axis=1)).max(initial=-1)
        return None if lapse == len(times) - 1 else float(f"{times[lapse + 1]:.3g}")

    least = study.case.objective.limit * np.array([level or 0 for level in unfished.values()])
    return since((x >= floor) & (x <= ceiling)), since(limits.totals(x) >= least) if least.any() else None

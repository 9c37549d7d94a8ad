"""How a policy stands against the objective if it is kept up for ever.

Floors see only the horizon, and do not see overfishing. A policy without rules is judged as a scenario is. A
rule is first replaced by the constant fishing at which it comes to rest.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models_core.advice.objective import health_at, limits_of
from models_core.advice.options import standing
from models_core.advice.study import Study
from models_core.definition.errors import ComputationError
from models_core.definition.futures import LongRun
from models_core.definition.policy import Rule
from models_core.definition.record import Values
from models_core.definition.schedule import long_run_timetable
from models_core.dynamics.system import Floats
from models_core.policies.control_rules import rule_level
from models_core.policies.schedules import PolicySchedule
from models_core.policies.stocks import ScaledStock

_GRID = np.union1d(np.linspace(0, 1, 65), 2.0 ** np.arange(-12, 4.5, 0.5))
_REFINEMENTS, _POINTS = 4, 17
# Rules on several stocks move each other's resting points, and are settled in turn this many times.
_ROUNDS = 3


def long_run(
    study: Study,
    schedule: PolicySchedule,
    rules: Sequence[Rule],
    stocks: dict[str, ScaledStock],
    review: float,
) -> LongRun | None:
    """Judge a policy, or return None if its outcome does not tell. `stocks` are by lever."""
    try:
        own = _study_under(study, schedule)
        return _with_rules(own, rules, stocks, review) if rules else _without_rules(own)
    except ComputationError:
        return None


def _study_under(study: Study, schedule: PolicySchedule) -> Study:
    case, changes = study.case, schedule.changes
    if changes == case.changes and not schedule.closed:
        return study
    given = case.given | {lever: study.closed(lever) for lever in schedule.closed}
    timetable, lasting = long_run_timetable(changes, case.model, given) if changes else (None, {})
    scenario = case.scenario.model_copy(update={"schedule": changes or None})
    opening = {name: given[name] for name in lasting}
    return Study(
        replace(case, scenario=scenario, parameters=given | lasting, timetable=timetable, opening=opening)
    )


def _overfishing_counts(study: Study) -> bool:
    return not (study.case.objective.allow_overfishing or limits_of(study).gives_up_species)


def _without_rules(study: Study) -> LongRun | None:
    if not (found := standing(study)):
        return None
    return LongRun(
        verdict=found.verdict,
        region=study.own_region,
        below_limit=found.below_limit,
        overfishing=found.overfishing if _overfishing_counts(study) else [],
        probability=found.probability,
    )


def _with_rules(
    study: Study, rules: Sequence[Rule], stocks: dict[str, ScaledStock], review: float
) -> LongRun | None:
    # A rule eases off on a depleted stock, as constant fishing would not, so its stock starts unfished here.
    levers: Values = {rule.lever: study.closed(rule.lever) for rule in rules}
    unfished = dict(zip(study.system.states, study.explore(levers)["mean"][0].tolist(), strict=False))
    states = {stocks[rule.lever].state for rule in rules}
    raised = {s: unfished[s] for s in states if study.case.initial[s] < unfished[s] < np.inf}
    study = Study(replace(study.case, initial=study.case.initial | raised))
    beyond: dict[str, bool] = {}
    for rule in list(rules) * (_ROUNDS if rules[1:] else 1):
        levers[rule.lever], beyond[rule.lever] = _resting_level(
            study, rule, stocks[rule.lever], levers, review
        )
    found = health_at(study, levers)
    if found.meets is None:
        return None
    overfishing = [v for v in study.fished if v in found.overfishing or beyond.get(v)]
    overfishing = overfishing if _overfishing_counts(study) else []
    return LongRun(
        verdict="safe" if found.meets and not overfishing else "unsafe",
        region=study.at(levers).own_region,
        below_limit=found.below_limit,
        overfishing=overfishing,
    )


def _resting_level(
    study: Study, rule: Rule, stock: ScaledStock, levers: Values, review: float
) -> tuple[float, bool]:
    """Return the lever's level at which the rule asks for what is caught, and whether it asks for more.

    It asks for more if the stock crashes first, as it does just beyond the MSY under a constant quota.
    """
    lever, given = rule.lever, study.case.parameters | levers

    def setting(fishing: Floats) -> Floats:
        return np.asarray(stock.setting(lever, fishing, given))

    grid = np.unique(np.minimum(_GRID, stock.scales[lever].most))
    for _ in range(_REFINEMENTS + 1):
        changes = {name: np.full(len(grid), x) for name, x in levers.items()} | {lever: setting(grid)}
        found = study.explore(changes)
        known = {**given, **changes, **dict(zip(study.system.states, found["mean"].T, strict=False))}
        biomass = known[stock.state]
        asked = rule_level(rule, biomass, review)
        if rule.F is None:
            # A quota is taken in full despite a closed season, while a rate applies only in the open one.
            short = study.yields(lever, found, changes) < np.minimum(asked, rule.max_F * biomass)
        else:
            short = stock.catch(known) < asked * biomass
        short = (short & (biomass > 0)) | ~np.isfinite(biomass)
        if short.all() or not short[0]:
            return float(setting(grid[-1 if short[0] else 0])), False
        first = int(short.argmin())
        low, high, crashes = grid[first - 1], grid[first], bool(biomass[first] == 0)
        grid = np.linspace(low, high, _POINTS)
    return float(setting(high if crashes and rule.kind.startswith("constant") else low)), crashes

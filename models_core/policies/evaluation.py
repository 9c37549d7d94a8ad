"""Several policies on the same random futures."""

from dataclasses import dataclass, replace

import numpy as np

from models_core.advice.draws import Draws, draws
from models_core.advice.study import Study
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError
from models_core.definition.futures import Benchmarks, Evaluation, Performance, Stock
from models_core.definition.policy import RULE_FIELDS, Policy, Rule, Trial
from models_core.definition.record import Values, drawable
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.scenario import UncertaintySettings
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.policies.benchmarks import future_benchmarks, scenario_benchmarks
from models_core.policies.floors import Floor
from models_core.policies.notes import notes
from models_core.policies.progress import Progress, parts
from models_core.policies.projection import OperatingModel, Projection
from models_core.policies.schedules import policy_schedule, review_interval, unscheduled, year_of
from models_core.policies.stocks import fished_stocks
from models_core.policies.summary import bands, interval, percentiles, probability
from models_core.policies.time_grid import time_grid

# Unless a rule says otherwise, fishers can take nine tenths of a stock in a year, or five times F_MSY.
_MOST_TAKEN, _TIMES_F_MSY = 0.9, 5


def evaluation(case: Case, trial: Trial, progress: Progress) -> Evaluation:
    study, review, fished = Study(unscheduled(case)), review_interval(case, trial), fished_stocks(case)
    time = time_grid(study, trial.futures, len(trial.policies), review)
    sample, noise = _sample(study.case, trial), case.scenario.noise
    stops = [np.ceil(trial.floors_from) if case.model.is_discrete else trial.floors_from]
    world = OperatingModel(study, time, trial.futures, trial.seed, sample, list(fished.values()), stops)
    usual = {name: scenario_benchmarks(study, stock) for name, stock in fished.items()}
    by_lever = {lever: usual[name] for name, stock in fished.items() for lever in stock.levers}
    rules = [
        [_absolute(case, rule, by_lever[rule.lever], review) for rule in p.rules] for p in trial.policies
    ]
    shares = parts(progress, [bool(sample) for _ in fished] + [1 for _ in trial.policies])
    own = {name: _own(world, index, usual[name], next(shares)) for index, name in enumerate(fished)}
    judge = _Judge(case, trial, trial.floors or _default_floors(case), own)
    performances = []
    for policy, absolute in zip(trial.policies, rules, strict=True):
        errs = any(rule.observation_cv or rule.implementation_cv for rule in absolute)
        is_random = sample or errs or (noise and any(noise.sigma.values()))
        performances.append(
            judge(world if is_random else replace(world, count=1), policy, absolute, next(shares))
        )
    found = Evaluation(
        futures=trial.futures,
        seed=trial.seed,
        review=review,
        step=time.step,
        varied=list(sample.values(sample.quantiles[:1], {})) if sample else [],
        floors=judge.floors,
        default_floors=not trial.floors,
        floors_from=trial.floors_from,
        risk_limit=trial.risk_limit,
        stocks={
            name: Stock(
                state=stock.state,
                levers=stock.levers,
                benchmarks=usual[name],
                judged=int(np.isfinite(own[name][0]).sum()),
            )
            for name, stock in fished.items()
        },
        t=drawable(time.edges[time.drawn]),
        reviews=drawable(time.reviews[1:]),
        policies=performances,
    )
    return found.model_copy(update={"notes": [*notes(case, trial, found), *time.notes]})


def _sample(case: Case, trial: Trial) -> Draws | None:
    """A draw of the scenario's uncertain values for each future."""
    settings = case.scenario.uncertainty or UncertaintySettings()
    settings = settings.model_copy(update={"draws": trial.futures, "seed": trial.seed})
    sample = draws(Study(replace(case, scenario=case.scenario.model_copy(update={"uncertainty": settings}))))
    return sample if trial.uncertain and sample.factors else None


def _default_floors(case: Case) -> Values:
    """A species that is absent has none, unless all are: with no floor, any policy would pass."""
    members = case.model.members
    valued = [n for n, states in members.items() if case.model.states[states[0]].role in VALUED_ROLES]
    starts = {name: sum(case.initial[state] for state in members[name]) for name in valued or members}
    return {name: start / 10 for name, start in starts.items() if start} or starts


def _own(world: OperatingModel, index: int, usual: Benchmarks | None, progress: Progress) -> Floats:
    if usual and world.sample:
        return future_benchmarks(world, world.stocks[index], progress)
    return np.full((2, world.count), [[usual.B_msy], [usual.F_msy]] if usual else np.nan)


def _absolute(case: Case, rule: Rule, usual: Benchmarks | None, review: float) -> Rule:
    """Multiples are of the scenario's MSY: a manager does not know each future's."""
    changes: dict[str, float | bool] = {"relative": False}
    if rule.relative:
        if usual is None:
            raise ComputationError(
                say(
                    "{name} has no maximum sustainable yield at this scenario's values, so its rule "
                    "cannot be given in multiples of it. Give absolute values.",
                    name=rule.lever,
                )
            )
        units = {"F": usual.F_msy, "catch": usual.msy}
        changes |= {
            name: getattr(rule, name) * units.get(name, usual.B_msy) for name in RULE_FIELDS[rule.kind]
        }
    if rule.F is None and rule.max_F is None:
        most = max(
            -np.log1p(-_MOST_TAKEN) / (year_of(case) or review), _TIMES_F_MSY * usual.F_msy if usual else 0
        )
        changes["max_F"] = (
            max(_MOST_TAKEN, usual.F_msy if usual else 0) if case.model.is_discrete else float(most)
        )
    return rule.model_copy(update=changes)


@dataclass(frozen=True)
class _Judge:
    case: Case
    trial: Trial
    floors: Values
    own: dict[str, Floats]

    def __call__(
        self, world: OperatingModel, policy: Policy, rules: list[Rule], progress: Progress
    ) -> Performance:
        model, time, exact = self.case.model, world.clock, world.count == 1
        course = Projection(world, policy_schedule(self.case, policy), rules)
        columns = {n: [list(model.states).index(s) for s in states] for n, states in model.members.items()}
        floors = {
            name: Floor(level, self.trial.floors_from, columns[name], course.shocks, world.seed)
            for name, level in self.floors.items()
        }
        rows, drawn = [], set(time.drawn)
        for moment in course:
            for floor in floors.values():
                floor.see(moment, continuous=not model.is_discrete)
            if moment.edge in drawn:
                rows.append(percentiles(np.array([moment.x[:, own].sum(axis=1) for own in columns.values()])))
            progress(moment.t / self.case.horizon)
        fell = np.any([np.zeros(world.count, bool), *(floor.fell for floor in floors.values())], axis=0)
        low, high = interval(fell, exact)
        limit, quotas = self.trial.risk_limit, {c.index for c in course.controls if c.sets_catch}
        return Performance(
            name=policy.name,
            rules=rules,
            risk=probability(fell, exact),
            risk_range=(low, high),
            verdict="meets" if high <= limit else "fails" if low > limit else "unsure",
            stocks={
                name: course.ledger.catches(index, *own[:, : world.count], sets_catch=index in quotas)
                for index, (name, own) in enumerate(self.own.items())
            },
            falls={name: floor.fall(time.edges[time.drawn], exact) for name, floor in floors.items()},
            fans=dict(zip(columns, map(bands, np.swapaxes(rows, 0, 1)), strict=True)),
        )

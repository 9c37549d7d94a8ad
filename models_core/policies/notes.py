"""The notes on an evaluation: what its reader should know before trusting it."""

from collections.abc import Iterator

import numpy as np

from models_core.advice.study import label_of
from models_core.definition.case import Case
from models_core.definition.futures import Evaluation, Fan
from models_core.definition.policy import Trial
from models_core.definition.regions import VALUED_ROLES
from models_core.language import Text, say
from models_core.policies.schedules import policy_schedule
from models_core.policies.stocks import ScaledStock

# A median that keeps less than this from one fifth of the horizon to the next is still falling.
_STILL_FALLING = 0.9


def notes(case: Case, trial: Trial, found: Evaluation, fished: dict[str, ScaledStock]) -> Iterator[Text]:
    yield from _unseen_risks(case, trial, found)
    yield from _on_risk(case, found)
    yield from _on_stocks(case, found)
    yield from _on_policies(case, trial, fished)


def _on_risk(case: Case, found: Evaluation) -> Iterator[Text]:
    if certain := [_quoted(policy.name) for policy in found.policies if not policy.risk.error]:
        yield say(
            "Nothing is random under {names}: without noise, uncertain parameters or errors, every "
            "probability is that of a single future, and does not show the real risk.",
            names=certain,
        )
    elif not (case.noise and any(case.noise.sigma.values())):
        yield say("These futures have no environmental noise, so the risks leave out bad years.")
    if unsure := [_quoted(policy.name) for policy in found.policies if policy.verdict == "unsure"]:
        yield say(
            "{count} futures are too few to tell on which side of the risk limit these lie: {names}.",
            count=found.futures,
            names=unsure,
        )
    starts = {name: sum(case.initial[s] for s in states) for name, states in case.model.members.items()}
    under = [case.model.species.get(key, key) for key, floor in found.floors.items() if starts[key] < floor]
    if under and not found.floors_from and not found.default_floors:
        yield say(
            "The floor for {names} is above the starting population, so no policy can keep it. "
            "To judge a recovery, count the floors from a later time.",
            names=under,
        )


def _on_stocks(case: Case, found: Evaluation) -> Iterator[Text]:
    if not found.stocks:
        yield say("No catch can be computed for this scenario, so the policies are judged by floors alone.")
    elif case.estimate and case.estimate.noise:
        yield say(
            "Here MSY, B_MSY and F_MSY are those of steady years. They differ from the fit's, which allow "
            "for good and bad years."
        )
    for lever, stock in found.stocks.items():
        if not stock.benchmarks:
            yield say(
                "{name} has no maximum sustainable yield at this scenario's values, so its stock "
                "is not judged against one.",
                name=lever,
            )
        elif stock.judged < found.futures:
            yield say(
                "In {missing} of the {count} futures {name} has no maximum sustainable yield, as when it "
                "is lost even with its own fishery closed. The figures against B_MSY and F_MSY leave those "
                "futures out, and so may look better than they are. The risks and the yields include them.",
                missing=found.futures - stock.judged,
                count=found.futures,
                name=say("the stock “{name}”", name=label_of(case.model, stock.state)),
            )


def _on_policies(case: Case, trial: Trial, fished: dict[str, ScaledStock]) -> Iterator[Text]:
    given = case.given
    for policy in trial.policies:
        schedule = policy_schedule(case, policy)
        if stopped := [
            lever for lever in schedule.closed if fished[lever].fishing(lever, given[lever], given)
        ]:
            yield say(
                "Under “{policy}” the rule sets the whole catch, so there is no fishing by {names}.",
                policy=policy.name,
                names=stopped,
            )
        if idle := [
            lever for lever in schedule.closed if any(c.parameter == lever for c in schedule.changes)
        ]:
            yield say(
                "Under “{policy}” the windows on {names} do not limit the rule's catch. "
                "Put a closed season on the lever that has the rule.",
                policy=policy.name,
                names=idle,
            )
        if schedule.replaced:
            yield say(
                "“{policy}” takes the place of the scenario's lasting changes to {names}.",
                policy=policy.name,
                names=schedule.replaced,
            )


def _unseen_risks(case: Case, trial: Trial, found: Evaluation) -> Iterator[Text]:
    """Yield what the risk limit does not see, so that meeting it is not taken for more than it is."""
    yield from _untested_changes(case, trial)
    if not (passing := [policy for policy in found.policies if policy.verdict != "fails"]):
        return
    for name, states in case.model.members.items():
        role, label = case.model.states[states[0]].role, case.model.species.get(name, name)
        if not any(case.initial[state] for state in states):
            continue
        if role == "nuisance":
            yield say("The risk limit does not look at any rise in {name}. See the fan charts.", name=label)
        if role not in VALUED_ROLES:
            continue
        if name not in found.floors and "unfished" in found.floor_basis.values():
            yield say(
                "There is no floor for {name}, as this species is lost even with no fishing.", name=label
            )
        elif name not in found.floors:
            yield say(
                "No floor was set for {name}: a policy can lose this species and still meet the risk limit.",
                name=label,
            )
        if falling := [_quoted(policy.name) for policy in passing if _is_falling(found, policy.fans[name])]:
            yield say(
                "The typical future still shows a decline at the horizon for {name}, under {names}. "
                "A longer horizon may show more risk.",
                name=label,
                names=falling,
            )
        if found.floor_basis.get(name) and found.floors[name] < _b_msy(found, states) / 20:
            yield say(
                "The floor for {name} is under a twentieth of B_MSY. A policy can "
                "meet the risk limit with the stock still depleted: set a floor of your own.",
                name=label,
            )


def _untested_changes(case: Case, trial: Trial) -> Iterator[Text]:
    late = [_quoted(p.name) for p in trial.policies if any(c.start >= case.horizon for c in p.schedule)]
    if late:
        yield say(
            "Under {names}, a change starts after the horizon, so it was not tested. Lengthen the horizon.",
            names=late,
        )


def _is_falling(found: Evaluation, fan: Fan) -> bool:
    """Compare the extremes of the median in the last two fifths, so that a season is not seen as a trend."""
    share, median = np.array(found.t) / found.t[-1], np.array(fan.median)
    before, last = median[(share > 0.6) & (share <= 0.8)], median[share > 0.8]
    return bool(
        len(before)
        and last.max() < _STILL_FALLING * before.max()
        and last.min() < _STILL_FALLING * before.min()
    )


def _b_msy(found: Evaluation, states: list[str]) -> float:
    return sum(s.benchmarks.B_msy for s in found.stocks.values() if s.benchmarks and s.state in states)


def _quoted(name: Text | str) -> Text:
    return say("“{name}”", name=name)

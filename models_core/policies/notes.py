"""What the reader of an evaluation should know before trusting it."""

from collections.abc import Iterator

from models_core.definition.case import Case
from models_core.definition.futures import Evaluation
from models_core.definition.policy import Trial
from models_core.language import Text, say
from models_core.policies.blind_spots import blind_spots
from models_core.policies.names import quoted, species
from models_core.policies.schedules import policy_schedule
from models_core.policies.stocks import by_lever


def notes(case: Case, trial: Trial, found: Evaluation) -> Iterator[Text]:
    yield from blind_spots(case, trial, found)
    yield from _risk(case, found)
    yield from _stocks(case, found)
    yield from _policies(case, trial)


def _risk(case: Case, found: Evaluation) -> Iterator[Text]:
    if certain := [quoted(policy.name) for policy in found.policies if not policy.risk.error]:
        yield say(
            "Nothing is random under {names}: without noise, uncertain parameters or errors, every "
            "probability is that of a single future, and does not show the real risk.",
            names=certain,
        )
    elif not (case.scenario.noise and any(case.scenario.noise.sigma.values())):
        yield say("These futures have no environmental noise, so the risks leave out bad years.")
    if unsure := [quoted(policy.name) for policy in found.policies if policy.verdict == "unsure"]:
        yield say(
            "{count} futures are too few to tell on which side of the risk limit these lie: {names}.",
            count=found.futures,
            names=unsure,
        )
    starts = {name: sum(case.initial[s] for s in states) for name, states in case.model.members.items()}
    under = [species(case, name) for name, floor in found.floors.items() if starts[name] < floor]
    if under and not found.floors_from:
        yield say(
            "The floor for {names} is above the starting population, so no policy can keep it. "
            "To judge a recovery, count the floors from a later time.",
            names=under,
        )


def _stocks(case: Case, found: Evaluation) -> Iterator[Text]:
    if not found.stocks:
        yield say("No catch can be computed for this scenario, so the policies are judged by floors alone.")
    for lever, stock in found.stocks.items():
        if not stock.benchmarks:
            yield say(
                "{name} has no maximum sustainable yield at this scenario's values, so its stock "
                "is not judged against one.",
                name=lever,
            )
        elif stock.judged < found.futures:
            label = case.model.states[stock.state].label
            yield say(
                "In {missing} of the {count} futures {name} has no maximum sustainable yield, as when it "
                "is lost even with its own fishery closed. The figures against B_MSY and F_MSY leave those "
                "futures out, and so may look better than they are. The risks and the yields include them.",
                missing=found.futures - stock.judged,
                count=found.futures,
                name=say("the stock “{name}”", name=label if label.en else stock.state),
            )


def _policies(case: Case, trial: Trial) -> Iterator[Text]:
    given, fished = case.given, by_lever(case)
    for policy in trial.policies:
        plan = policy_schedule(case, policy)
        if stopped := [lever for lever in plan.closed if fished[lever].fishing(lever, given[lever], given)]:
            yield say(
                "Under “{policy}” the rule sets the whole catch, so there is no fishing by {names}.",
                policy=policy.name,
                names=stopped,
            )
        if idle := [lever for lever in plan.closed if any(c.parameter == lever for c in plan.changes)]:
            yield say(
                "Under “{policy}” the windows on {names} do not limit the rule's catch. "
                "Put a closed season on the lever that has the rule.",
                policy=policy.name,
                names=idle,
            )
        if plan.replaced:
            yield say(
                "“{policy}” takes the place of the scenario's lasting changes to {names}.",
                policy=policy.name,
                names=plan.replaced,
            )

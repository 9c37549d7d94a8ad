"""What an analyst gives to get catch advice: a series, and any departure from the defaults."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Union

from pydantic import Field, ValidationError, model_validator

from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.inputs import Amount, Input, Seed
from models_core.definition.pydantic_errors import problem_of
from models_core.definition.scenario import Objective
from models_core.fitting.plan import Growth, Prior
from models_core.fitting.series import Line, Series, with_frame_read
from models_core.fitting.state_space.population import PRIOR_NAMES
from models_core.fitting.validation import text_problems
from models_core.language import say

if TYPE_CHECKING:
    import pandas as pd

MAX_ADVISED_YEARS, MAX_YEARS_BETWEEN, MAX_TYPED = 3, 4, 20

Multiple = Annotated[float, Field(strict=True, ge=0, le=2)]


class HarvestRule(Input):
    """A control rule, which turns the state of the stock into a catch. The defaults are Subienda's own rule.

    Attributes:
        target: The fishing mortality of a healthy stock, as a share of F_MSY.
        trigger, limit: Biomasses, as shares of B_MSY. From the trigger down, the fishing mortality falls in a
            straight line, to zero at the limit.
        ceiling: The most that is advised, as a share of MSY. A rule with a ceiling also stays within 20%
            above the largest catch on record. Null lifts both.
        max_change: The greatest change from one year to the next, as a share. It does not hold back the cut
            for a stock that is under a limit.
    """

    target: Annotated[float, Field(strict=True, gt=0, le=2)] = 1.0
    trigger: Multiple = 1.3
    limit: Multiple = 0.1
    ceiling: Annotated[float, Field(strict=True, gt=0, le=10)] | None = 1.1
    max_change: Annotated[float, Field(strict=True, gt=0, le=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _limit_under_trigger(cls, data: Any) -> Any:
        """Drop the default limit if the analyst's trigger is under it."""
        trigger = data.get("trigger") if isinstance(data, dict) else None
        is_lower = isinstance(trigger, int | float) and trigger < cls.model_fields["limit"].default
        return {"limit": 0.0} | data if is_lower else data


class AdvicePlan(Input):
    """The input of `advise`. Only the `series` is needed.

    Attributes:
        rule: A `HarvestRule`, or "ices" for the rule of ICES.
        objective: Its `limit`, a share of the unfished stock, is the one that risks refer to.
        year: The first year to advise on. By default it is the one after the last catch.
        years: How many years to advise on.
        assumed_catch: The catch of each year between the last known one and `year`. By default it is the
            last.
        previous_advice: The catch that was advised for the year before. A cap on change counts from it, or
            else from that year's catch.
        options: Further catches whose effect is wanted.
        growth, initial, priors: As in a state-space fit. By default the curve lies between Fox's and
            Schaefer's.
    """

    name: Line = ""
    series: Series
    rule: HarvestRule | Literal["ices"] = HarvestRule()
    objective: Objective = Objective()
    year: Annotated[int, Field(strict=True, ge=0, le=9999)] | None = None
    years: Annotated[int, Field(strict=True, ge=1, le=MAX_ADVISED_YEARS)] = 1
    assumed_catch: Amount | None = None
    previous_advice: Amount | None = None
    options: Annotated[list[Amount], Field(max_length=MAX_TYPED)] = []
    growth: Growth | None = None
    initial: Literal["K", "free"] = "free"
    priors: dict[str, Prior] = {}
    seed: Seed = 1


AdvicePlanLike = Union[AdvicePlan, Mapping[str, Any], "pd.DataFrame"]


def read_advice_plan(data: AdvicePlanLike) -> AdvicePlan:
    """Check a plan and return it typed. Raises `InvalidScenario`."""
    plan = data if isinstance(data, AdvicePlan) else _typed(with_frame_read(data))
    problems = [*plan.series.problems(gaps=True, catches_alone=True), *text_problems(plan.name, plan.series)]
    if problems := problems or [*_year_problems(plan), *_choice_problems(plan)]:
        raise InvalidScenario(problems)
    return plan


def known_catches(series: Series) -> dict[int, float]:
    """Return the total catch of each year that has one."""
    totals = series.total_catch(list(series.catches))
    return {year: catch for year, catch in zip(series.years, totals, strict=False) if catch is not None}


def assumed_catches(plan: AdvicePlan) -> dict[int, float]:
    """Return the catch of each year between the last known one and the first advised one."""
    last, catch = max(known_catches(plan.series).items())
    return dict.fromkeys(
        range(last + 1, plan.year or 0), catch if plan.assumed_catch is None else plan.assumed_catch
    )


def catch_before(plan: AdvicePlan) -> float:
    """Return the catch that a cap on change counts from."""
    before = max((known_catches(plan.series) | assumed_catches(plan)).items())[1]
    return before if plan.previous_advice is None else plan.previous_advice


def _typed(data: Any) -> AdvicePlan:
    if not isinstance(data, Mapping):
        raise InvalidScenario([Problem("", say("A request for advice is an object with at least a series."))])
    given = {key: value for key, value in data.items() if value is not None}
    # The rule is read apart, so that a fault in it is not also reported as its not being "ices".
    rule, problems = given.pop("rule", {}), []
    if isinstance(rule, str) and rule.lower() != "ices":
        problems.append(unknown("rule", rule, ["ices"]))
    try:
        rule = "ices" if isinstance(rule, str) else HarvestRule.model_validate(rule)
    except ValidationError as error:
        faults = (problem_of(fault, HarvestRule) for fault in error.errors())
        problems += [Problem(f"rule.{fault.field}".rstrip("."), fault.message) for fault in faults]
    try:
        plan = AdvicePlan.model_validate(given)
    except ValidationError as error:
        problems += [problem_of(fault, AdvicePlan) for fault in error.errors()]
    if problems:
        raise InvalidScenario(problems)
    return plan.model_copy(update={"rule": rule})


def _year_problems(plan: AdvicePlan) -> Iterator[Problem]:
    if not (caught := known_catches(plan.series)):
        yield Problem("series.catches", say("Catch advice needs the catch of at least one year."))
        return
    first = max(caught) + 1
    if plan.year is not None and not first <= plan.year <= first + MAX_YEARS_BETWEEN:
        message = say(
            "The last catch is of {year}, so the advice can be for a year from {first} to {last}.",
            year=first - 1,
            first=first,
            last=first + MAX_YEARS_BETWEEN,
        )
        yield Problem("year", message)
    elif plan.assumed_catch is not None and (plan.year or first) == first:
        message = say(
            "No year lies between the last catch and {year}. To assume a catch, ask for a later year.",
            year=first,
        )
        yield Problem("assumed_catch", message)


def _choice_problems(plan: AdvicePlan) -> Iterator[Problem]:
    if isinstance(plan.rule, HarvestRule):
        if plan.rule.limit > plan.rule.trigger:
            yield Problem("rule.limit", say("The limit must not be above the trigger."))
        if plan.rule.target > 1 and not plan.objective.allow_overfishing:
            message = say("A target above 1 is overfishing. To advise that, the objective must allow it.")
            yield Problem("rule.target", message)
    names = [name for name in PRIOR_NAMES if name != "n" or plan.growth in (None, "pella-tomlinson")]
    yield from (unknown(f"priors.{name}", name, names) for name in plan.priors if name not in names)

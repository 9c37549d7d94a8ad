"""The validation of a plan, which gives either a problem that any method can fit or every reason why not."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Union

from pydantic import ValidationError

from models_core.advice.fishing import direction, study_of
from models_core.definition.case import Case
from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.expression import names_in
from models_core.definition.pydantic_errors import problem_of
from models_core.fitting.method import MIN_DEGREES_OF_FREEDOM, FitMethod, FitProblem
from models_core.fitting.plan import MAX_ESTIMATED, Plan
from models_core.fitting.population import PopulationModel, catch_of
from models_core.fitting.scenario_model import closes_at_top, fishing_levers, idle_levers, start_name
from models_core.fitting.series import Series, format_ranges, with_frame_read
from models_core.language import say
from models_core.validation import resolve

if TYPE_CHECKING:
    import pandas as pd

PlanLike = Union[Plan, Mapping[str, Any], "pd.DataFrame"]
_SCENARIO_KEYS = ("name", "model", "preset", "forms", "parameters", "initial")


def prepare(
    plan: Plan, population_model: Callable[[Plan, Case | None], PopulationModel] = FitMethod.population_model
) -> FitProblem:
    """Check a plan, fill in its defaults and build its population model. Raises `InvalidScenario`."""
    _refuse([*plan.series.problems(gaps=plan.method == "state-space"), *_key_problems(plan)])
    plan = plan.model_copy(update={"series": plan.series.regularized()})
    case = _case(plan.scenario) if plan.scenario else None
    if case is None:
        plan = plan.model_copy(update={"growth": plan.growth or "schaefer"})
    else:
        if len(case.model.members) == 1:
            everything = dict.fromkeys(plan.series.indices, next(iter(case.model.members)))
            plan = plan.model_copy(update={"observes": everything | plan.observes})
        _refuse([*_model_problems(plan, case), *_drive_problems(plan, case)])
        _refuse(list(_estimate_problems(plan, case)))
    population = population_model(plan, case)
    _refuse(list(_unknown_problems(plan, population)))
    problem = FitProblem(plan, population)
    if (lacking := MIN_DEGREES_OF_FREEDOM - problem.degrees_of_freedom) > 0:
        message = say(
            "This fit needs at least {limit} index values, and the series has {count}.",
            limit=problem.size + lacking,
            count=problem.size,
        )
        _refuse([Problem("series.indices", message)])
    return problem


def _refuse(problems: list[Problem]) -> None:
    if problems:
        raise InvalidScenario(problems)


def read_plan(data: PlanLike) -> Plan:
    """Check the keys and types of a plan, and return it typed. Raises `InvalidScenario`."""
    if isinstance(data, Plan):
        return data
    if not isinstance(data := with_frame_read(data), Mapping):
        raise InvalidScenario([Problem("", say("A fit is an object with at least a series."))])
    given = {key: value for key, value in data.items() if value is not None}
    if "scenario" in given:
        given["scenario"] = _case(given["scenario"]).scenario
    try:
        return Plan.model_validate(given)
    except ValidationError as error:
        raise InvalidScenario(problem_of(fault, Plan) for fault in error.errors()) from None


def _case(scenario: Any) -> Case:
    try:
        return resolve(scenario)
    except InvalidScenario as error:
        inside = (Problem(f"scenario.{p.field}".rstrip("."), p.message) for p in error.problems)
        raise InvalidScenario(inside) from None


def text_problems(name: str, series: Series) -> Iterator[Problem]:
    for field, text in (("name", name), ("series.unit", series.unit)):
        if not "".join(text.split()).isprintable():
            yield Problem(field, say("Must not contain control characters."))


def _key_problems(plan: Plan) -> Iterator[Problem]:
    """Yield the faults in the plan's texts, and the keys that do not go with its kind of model."""
    yield from text_problems(plan.name, plan.series)
    given = plan.model_dump(exclude_defaults=True, exclude={"series"})
    if plan.method == "state-space" and plan.refits:
        yield Problem("refits", say("A state-space fit makes no refits."))
    if plan.scenario is None:
        for key in sorted(given.keys() & {"estimate", "observes", "drives", "year"}):
            yield Problem(key, say("This goes with “scenario”, not with a production model."))
        if not any(map(any, plan.series.catches.values())):
            yield Problem("series.catches", say("A production model needs catches, some of them above zero."))
    elif plan.method == "state-space":
        yield Problem("method", say("A state-space fit is of a production model, not of a scenario's model."))
    else:
        for key in sorted(given.keys() & {"growth", "initial"}):
            yield Problem(key, say("This goes with a production model, not with “scenario”."))
        for key in given["scenario"]:
            if key not in _SCENARIO_KEYS:
                yield unknown(f"scenario.{key}", key, _SCENARIO_KEYS)


def _model_problems(plan: Plan, case: Case) -> Iterator[Problem]:
    model, indices = case.model, plan.series.indices
    if model.is_real:
        yield Problem("scenario.model", say("A model whose states may be negative cannot follow an index."))
    if model.is_discrete and (plan.year or model.year or 1) % 1:
        yield Problem("year", say("Must be a whole number."))
    yield from (unknown(f"observes.{name}", name, indices) for name in plan.observes if name not in indices)
    for name in indices:
        if name not in plan.observes:
            yield Problem(f"observes.{name}", say("Choose what “{name}” observes.", name=name))
        elif plan.observes[name] not in (known := model.states.keys() | model.members.keys()):
            yield unknown(f"observes.{name}", plan.observes[name], sorted(known))


def _drive_problems(plan: Plan, case: Case) -> Iterator[Problem]:
    model, columns = case.model, plan.series.catches | plan.series.efforts
    formulas = set()
    for lever, drive in plan.drives.items():
        field = f"drives.{lever}"
        if lever not in fishing_levers(model):
            yield unknown(field, lever, fishing_levers(model))
            continue
        catch = catch_of(model, lever)
        values = case.parameters | case.initial
        if None in (model.evaluate(catch.formula, values), model.evaluate(catch.closed, values)):
            lacking = [name for name in model.parameters if name not in case.parameters]
            yield Problem(field, say("This lever's catch needs a value for {names}.", names=lacking))
        elif closes_at_top(model, lever):
            yield _reversed_drive(lever)
        elif catch.formula in formulas:
            yield Problem(field, say("Another lever already takes this catch. Drive only one of them."))
        elif drive.column not in columns:
            yield unknown(field, drive.column, columns)
        elif not any(columns[drive.column]):
            yield Problem(field, say("“{name}” has no value above zero.", name=drive.column))
        elif gaps := [plan.series.years[i] for i, x in enumerate(columns[drive.column][:-1]) if x is None]:
            message = say("“{name}” has no value for {years}.", name=drive.column, years=format_ranges(gaps))
            yield Problem(field, message)
        formulas.add(catch.formula)


def refuse_reversed_drives(plan: Plan) -> None:
    """Refuse a driven lever that only the solved model shows to fish less as it rises, such as a tax.

    This compiles the model, which `prepare` must not do. Raises `InvalidScenario`.
    """
    if plan.scenario is None:
        return
    case = _case(plan.scenario)
    formulas = {lever: case.model.tree(catch_of(case.model, lever).formula) for lever in plan.drives}
    if indirect := [lever for lever, formula in formulas.items() if lever not in names_in(formula)]:
        study = study_of(case)
        _refuse([_reversed_drive(lever) for lever in indirect if direction(study, lever) < 0])


def _reversed_drive(lever: str) -> Problem:
    message = say(
        "More of {lever} means less fishing, so a column of catch or effort cannot set it. Give the column "
        "to a lever that rises with the fishing, such as a fishing mortality.",
        lever=lever,
    )
    return Problem(f"drives.{lever}", message)


def _estimate_problems(plan: Plan, case: Case) -> Iterator[Problem]:
    guesses = case.parameters | {start_name(name): x for name, x in case.initial.items()}
    driven = [*plan.drives, *idle_levers(case.model, list(plan.drives))]
    for name in plan.estimate:
        if name not in guesses:
            yield unknown("estimate", name, guesses)
        elif name in driven:
            yield Problem("estimate", say("The series sets {name}, so it cannot be estimated.", name=name))
        elif guesses[name] == 0:
            message = say("To estimate {name}, give it a first guess that is not zero.", name=name)
            yield Problem("estimate", message)


def _unknown_problems(plan: Plan, population: PopulationModel) -> Iterator[Problem]:
    bounds = {one.name: one.bounds for one in population.unknowns}
    if not 0 < len(bounds) <= MAX_ESTIMATED:
        yield Problem("estimate", say("Choose from 1 to {limit} values to estimate.", limit=MAX_ESTIMATED))
    bounds |= {one.name: one.bounds for one in population.errors}
    for part, names in (("priors", plan.priors), ("bounds", plan.bounds)):
        yield from (unknown(f"{part}.{name}", name, bounds) for name in names if name not in bounds)
    for name, (low, high) in (bounds | plan.bounds).items():
        if low >= high:
            yield Problem(f"bounds.{name}", say("The lower end must be below the upper end."))
        elif name in plan.priors and not low <= plan.priors[name].median <= high:
            low, high = (float(f"{end:.3g}") for end in (low, high))
            yield Problem(f"priors.{name}", say("Must be from {low} to {high}.", low=low, high=high))

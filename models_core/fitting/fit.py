"""The steps of a fit that every method shares, from the plan to the result."""

from collections.abc import Callable, Iterator

import numpy as np

from models_core.definition.errors import ComputationError
from models_core.definition.record import drawable, software
from models_core.fitting.checks import checklist
from models_core.fitting.fitted_model import unobserved_species
from models_core.fitting.method import MIN_DEGREES_OF_FREEDOM, PEELS, FitMethod, FitProblem
from models_core.fitting.observation_error.method import ObservationErrorFit
from models_core.fitting.plan import Method, Plan
from models_core.fitting.result import FORMAT, FitResult, Retrospective
from models_core.fitting.scenario_model import fishing_levers
from models_core.fitting.series import format_ranges
from models_core.fitting.state_space.method import StateSpaceFit
from models_core.fitting.validation import PlanLike, prepare, read_plan, refuse_reversed_drives
from models_core.language import Text, say

_METHODS: dict[Method, type[FitMethod]] = {
    "observation-error": ObservationErrorFit,
    "state-space": StateSpaceFit,
}


def validate_fit(data: PlanLike) -> Plan:
    """Check a plan as `fit` would, without fitting it, and return it as a `Plan`.

    Raises:
        InvalidScenario: With every fault found, each under the path of its field.

    Example:
        >>> validate_fit({"series": {"years": [2001], "catches": {"landings": [100]}}})
        Traceback (most recent call last):
        models_core.definition.errors.InvalidScenario: series.indices: A fit needs an index of abundance, ...
    """
    plan = read_plan(data)
    prepare(plan, _METHODS[plan.method].population_model)
    return plan


def fit(data: PlanLike, *, progress: Callable[[float], None] | None = None) -> FitResult:
    """Fit a model to catches and indices of abundance, and check whether the fit can be trusted.

    The usual method is maximum likelihood with lognormal errors in the indices and none in the dynamics, and
    its intervals come from a parametric bootstrap (docs/methods/fitting.md). The `method` "state-space" also
    has errors in the dynamics and the catches (docs/methods/state-space.md).

    Args:
        data: A `Plan`, or a mapping with its keys. Its `series`, or the whole of it, may be a DataFrame,
            read as by `Series.from_frame`. With only a `series`, Schaefer's model is fitted.
        progress: Called often with a rough share of the work done. It may raise, to stop the fit.

    Returns:
        The estimates and reference points with their 90% intervals, the checklist and the grade.

    Raises:
        InvalidScenario: If the plan or its series has faults. It lists them.
        ComputationError: If the model lasts through the series at none of the values tried.

    Example:
        >>> catches = {"landings": [100, 200, 250, 200, 100, 50, 50, 50]}
        >>> indices = {"cpue": [10.1, 8.9, 7.4, 5.9, 5.0, 5.3, 6.1, 6.7]}
        >>> result = fit({"series": {"years": [*range(2001, 2009)], "catches": catches, "indices": indices}})
        >>> round(result.parameters["r"], 2), round(result.msy), result.trusted
        (0.51, 125, False)

    References:
        Polacheck, Hilborn and Punt (1993). Fitting surplus production models: comparing methods and
        measuring uncertainty. Canadian Journal of Fisheries and Aquatic Sciences 50: 2597–2607.
    """
    return run_fit(read_plan(data), progress or (lambda share: None))


def run_fit(given: Plan, progress: Callable[[float], None], *, peels: bool = True) -> FitResult:
    """Do the work of `fit`. Without `peels`, skip the checks that repeat the fit, none of which is fatal."""
    problem = prepare(given, _METHODS[given.method].population_model)
    refuse_reversed_drives(problem.plan)
    method, model = _METHODS[given.method](problem, progress), problem.population.model
    peeled = _retrospective(problem, method) if peels else []
    if peels:
        method.hindcast()
    found = method.estimation()
    checks, index = checklist(problem, found, peeled), next(iter(found.indices.values()))
    of_index = {"q": index.q.value, "sigma": index.sigma.value}
    result = FitResult(
        format=FORMAT,
        parameters={name: estimate.value for name, estimate in found.estimates.items()}
        | {name: value for name, value in of_index.items() if name not in model.parameters},
        msy=next((fishery.msy.value for fishery in found.fisheries.values()), None),
        trusted=all(check.outcome != "fail" for check in checks),
        checks=checks,
        held=problem.population.held,
        retrospective=peeled,
        notes=[*(zero.message for zero in given.series.zero_index_warnings()), *_assumptions(problem)],
        software=software(),
        plan=problem.plan,
        model=model,
        **{name: value for name, value in vars(found).items() if name not in ("residuals", "checks")},
    )
    return result.model_copy(update={"ices_catch": None}) if result.grade == "unusable" else result


def _retrospective(problem: FitProblem, method: FitMethod) -> list[Retrospective]:
    """Repeat the fit without its last one to five years, and give Mohn's rho for each observed abundance.

    Only years with an index count, since leaving out any other changes nothing. The list is empty if the
    series is too short or a refit fails.
    """
    population, lengths = problem.population, (np.unique(problem.year_of)[::-1][1 : PEELS + 1] + 1).tolist()
    peels = [FitProblem(problem.plan, population, length) for length in lengths]
    if len(peels) < PEELS or peels[-1].degrees_of_freedom < MIN_DEGREES_OF_FREEDOM:
        return []
    try:
        refitted = [method.refit(peel)[: peel.years] for peel in peels]
    except ComputationError:
        return []
    found = []
    for states in dict.fromkeys(map(tuple, population.observes.values())):
        seen = np.isin(list(population.model.states), states)
        full, short = method.states[: problem.years] @ seen, [each @ seen for each in refitted]
        rho = np.mean([peel[-1] / max(full[len(peel) - 1], 1e-300) - 1 for peel in short])
        found.append(
            Retrospective(states=list(states), full=drawable(full), peels=list(map(drawable, short)), rho=rho)
        )
    return found


def _assumptions(problem: FitProblem) -> Iterator[Text]:
    """Yield a note on each thing that the intervals take for granted and the analyst may have missed."""
    plan, population, series = problem.plan, problem.population, problem.plan.series
    if (last := series.years[problem.year_of.max()]) < series.years[-1] - 1:
        yield say(
            "The last index is of {year}. After that, the stock is projected from the model and the fishing "
            "alone.",
            year=last,
        )
    if plan.scenario is None:
        if plan.initial == "K":
            yield say("The stock is taken to be unfished in the first year, {year}.", year=series.years[0])
        if plan.method == "state-space":
            yield from _dropped_catches(problem)
        if len(series.catches) > 1:
            names = [say("“{name}”", name=name) for name in series.catches]
            yield say("The catch is the sum of {names}.", names=names)
        return
    yield from unobserved_species(population.model, population.observes.values())
    if not (plan.year or population.model.year):
        yield say("The model does not say how long a year is, so one unit of its time is taken as a year.")
    if held := [lever for lever in fishing_levers(population.model) if lever in population.held]:
        yield say("No column drives {names}, so that fishing is the same in every year.", names=held)
    if population.held:
        yield say(
            "These values were held, not estimated, and the intervals take them as exact: {names}.",
            names=list(population.held),
        )


def _dropped_catches(problem: FitProblem) -> Iterator[Text]:
    series = problem.plan.series
    caught = series.total_catch(list(series.catches))[: problem.population.fished_years]
    if years := [year for year, catch in zip(series.years, caught, strict=False) if catch is None]:
        yield say("The catch of {years} is not known, so the model estimates it.", years=format_ranges(years))
    if years := [year for year, catch in zip(series.years, caught, strict=False) if catch == 0]:
        yield say(
            "The catch is zero in {years}. A zero has no logarithm, so the model takes that catch as "
            "unknown. If the fishery was closed, give a small catch instead.",
            years=format_ranges(years),
        )

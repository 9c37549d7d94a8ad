"""From a plan to its result."""

from collections.abc import Callable, Iterator
from functools import partial

from models_core.definition.record import software
from models_core.fitting import data_checks, fit_checks
from models_core.fitting.fitted_model import unobserved
from models_core.fitting.observation_error.bootstrap import bootstrap
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.search import search
from models_core.fitting.plan import Plan
from models_core.fitting.result import FitResult
from models_core.fitting.retrospective import retrospective
from models_core.fitting.scenario_model import fishing_levers
from models_core.fitting.start import depleted_start
from models_core.fitting.summary import Summary, band
from models_core.fitting.validation import PlanLike, prepare, read_plan
from models_core.language import Text, say


def fit(data: PlanLike, *, progress: Callable[[float], None] | None = None) -> FitResult:
    """Raises `InvalidScenario` for bad input, and `ComputationError` if no course fits at all.

    `progress` often gets the share that is done, roughly. It may raise, to stop the fit.
    """
    tell, given = progress or (lambda share: None), read_plan(data)
    plan, likelihood = prepare(given)
    stock, refits = likelihood.stock, plan.refits or likelihood.stock.care.refits
    best = search(likelihood, partial(tell, 0.0))
    histories = retrospective(plan, likelihood, best, partial(tell, 0.15))
    start = depleted_start(plan, likelihood, best, partial(tell, 0.5))
    sample = bootstrap(likelihood, best, refits, plan.seed, partial(tell, 0.6))
    tell(0.9)
    summary = Summary(likelihood, sample)
    residuals = likelihood.residuals(best.point[None], likelihood.observed)[0]
    fisheries = summary.fisheries()
    checks = [
        fit_checks.convergence(best, sample),
        fit_checks.bounds(likelihood, best, sample),
        fit_checks.identified(likelihood, best, sample),
        fit_checks.catches(likelihood, best),
        data_checks.agreement(likelihood, residuals, start),
        data_checks.runs(likelihood, residuals),
        fit_checks.retrospective_bias(histories),
        data_checks.contrast(likelihood, residuals),
        data_checks.length(likelihood),
    ]
    return FitResult(
        parameters=summary.values(),
        msy=next((fishery.msy.value for fishery in fisheries.values()), None),
        nll=float(likelihood.nll(residuals)),
        trusted=all(check.outcome != "fail" for check in checks),
        checks=checks,
        estimates=summary.estimates(),
        held=stock.held,
        indices=summary.indices,
        fisheries=fisheries,
        states={name: band(rows) for name, rows in summary.states.items()},
        levers={name: band(rows) for name, rows in summary.course.levers.items()},
        retrospective=histories,
        notes=[
            *(zero.message for zero in given.series.zero_index_warnings()),
            *_assumptions(plan, likelihood),
        ],
        starts=len(best.ends.cost),
        refits=refits,
        software=software(),
        plan=plan,
        model=stock.model,
        present=summary.present(plan.series.years[0]),
    )


def _assumptions(plan: Plan, likelihood: Likelihood) -> Iterator[Text]:
    """What the intervals take for granted, and the analyst may not have noticed."""
    stock, last = likelihood.stock, plan.series.years[likelihood.when.max()]
    if last < plan.series.years[-1] - 1:
        yield say(
            "The last index is of {year}. After that, the stock is projected from the model and the fishing "
            "alone.",
            year=last,
        )
    if plan.scenario is None:
        if plan.initial == "K":
            yield say(
                "The stock is taken to be unfished in the first year, {year}.", year=plan.series.years[0]
            )
        if len(plan.series.catches) > 1:
            yield say(
                "The catch is the sum of {names}.",
                names=[say("“{name}”", name=name) for name in plan.series.catches],
            )
        return
    yield from unobserved(stock.model, stock.observes.values())
    if not (plan.year or stock.model.year):
        yield say("The model does not say how long a year is, so one unit of its time is taken as a year.")
    if held := [lever for lever in fishing_levers(stock.model) if lever in stock.held]:
        yield say("No column drives {names}, so that fishing is the same in every year.", names=held)
    if stock.held:
        yield say(
            "These values were held, not estimated, and the intervals take them as exact: {names}.",
            names=list(stock.held),
        )

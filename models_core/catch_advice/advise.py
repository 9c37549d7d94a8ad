"""The steps from a series to its advice: check the data, fit, grade, and apply a rule."""

from collections.abc import Callable

from models_core.catch_advice.alternatives import disagreement, index_alternatives, model_alternatives
from models_core.catch_advice.data import StockData, stock_data
from models_core.catch_advice.figures import percent
from models_core.catch_advice.index_rule import EARLIER, LATEST, IndexRule, catch_by_trend, index_trend
from models_core.catch_advice.model_basis import ModelAdvice, fit_plan, try_fit, weighed
from models_core.catch_advice.options import catch_options
from models_core.catch_advice.plan import (
    AdvicePlan,
    AdvicePlanLike,
    HarvestRule,
    assumed_catches,
    read_advice_plan,
)
from models_core.catch_advice.rebuilding import rebuilding
from models_core.catch_advice.result import Advice, YearCatch
from models_core.definition.errors import InvalidScenario
from models_core.definition.frames import Rows
from models_core.definition.record import software
from models_core.fitting.fit import validate_fit
from models_core.fitting.result import FitResult
from models_core.language import Text, say

# Each of the fit's draws is followed through this many futures.
_REPEATS = 5


def validate_advice(data: AdvicePlanLike) -> AdvicePlan:
    """Check a plan as `advise` would, without fitting anything, and return it as an `AdvicePlan`.

    Raises:
        InvalidScenario: With every fault found, each under the path of its field.

    Example:
        >>> validate_advice({"series": {"years": [2001], "catches": {"landings": [100]}}}).years
        1
    """
    plan = read_advice_plan(data)
    try:
        if plan.priors:
            validate_fit(fit_plan(plan, stock_data(plan)))
    except InvalidScenario as error:
        # Data that are too poor for a fit are no fault: they get other advice.
        if faults := [problem for problem in error.problems if problem.field.startswith("priors")]:
            raise InvalidScenario(faults) from None
    return plan


def advise(data: AdvicePlanLike, *, progress: Callable[[float], None] | None = None) -> Advice:
    """Say how much may be caught, from a stock's catches and indices of abundance.

    A state-space production model is fitted and graded, and a control rule turns its estimate of the stock
    into a catch. If the fit is unusable, the recent catch is scaled by the trend of the indices instead. Data
    that support neither get no figure (docs/methods/catch-advice.md).

    Args:
        data: An `AdvicePlan`, or a mapping with its keys. Only the `series` is needed. That, or the whole
            of it, may be a DataFrame, which is read as `Series.from_frame` does.
        progress: Called often with a rough share of the work done. It may raise, to stop the work.

    Returns:
        The catch, its grade and the reasons for it, the catch options, and the advice under other settings.

    Raises:
        InvalidScenario: If the plan or its series has faults. It lists them.

    Example:
        >>> series = {"years": [*range(2020, 2025)], "catches": {"landings": [100, 120, 110, 90, 100]}}
        >>> advise({"series": series}).catch is None
        True
        >>> advice = advise({"series": series | {"indices": {"survey": [4.0, 7.0, 7.0, 6.0, 6.0]}}})
        >>> advice.year, advice.catch, advice.basis, advice.grade
        (2025, 95.0, 'index', 'caution')

    References:
        Pedersen and Berg (2017). A stochastic surplus production model in continuous time. Fish and
        Fisheries 18: 226–243.
    """
    plan, report = validate_advice(data), progress or (lambda share: None)
    stock = stock_data(plan)
    blank = Advice(
        year=plan.year or stock.last_year + 1,
        catch=None,
        unit=plan.series.unit,
        basis="catches",
        grade="unusable",
        reasons=stock.faults,
        remedies=stock.remedies,
        notes=stock.notes,
        last_catch=YearCatch(year=stock.last_year, catch=stock.last_catch),
        recent_catch=stock.recent_catch,
        plan=plan,
        software=software(),
    )
    if stock.faults:
        return _with(blank)
    if not stock.series.indices:
        return _from_catches(blank)
    fit, faults = try_fit(fit_plan(plan, stock), lambda share: report(0.6 * share), peels=True)
    if fit and not faults:
        return _from_model(blank, weighed(stock, fit), fit, report)
    return _from_index(blank, stock, fit, faults)


def advised_catch(data: AdvicePlanLike) -> float | None:
    """Return the `catch` of `advise` alone, without the checks and the alternatives that cannot change it."""
    plan = validate_advice(data)
    stock = stock_data(plan)
    if stock.faults or not stock.series.indices:
        return None
    fit, faults = try_fit(fit_plan(plan, stock), lambda share: None, peels=False)
    if fit and not faults:
        return ModelAdvice(fit, plan, weighed(stock, fit)).first_catch(plan.rule)
    return catch_by_trend(plan, stock, list(stock.series.indices))


def _from_model(blank: Advice, data: StockData, fit: FitResult, progress: Callable[[float], None]) -> Advice:
    model = ModelAdvice(fit, blank.plan, data, _REPEATS)
    catches = model.catches()
    options = model.options(catches[0].catch, blank.last_catch)
    alternatives = model_alternatives(model, progress)
    differing, choose = disagreement(catches[0].catch, alternatives)
    reasons = [*model.warnings(options[0]), *data.warnings, *differing, *fit.faults]
    return _with(
        blank,
        catch=catches[0].catch,
        catches=catches,
        basis="state-space",
        grade="caution" if reasons else "sound",
        reasons=reasons or [say("The model passed every check that could be made.")],
        remedies=[*data.remedies, *choose, *fit.remedies],
        derivation=list(model.control.derivation(model.stock, model.before)),
        notes=[*data.notes, *fit.notes],
        assumed=[YearCatch(year=year, catch=catch) for year, catch in assumed_catches(blank.plan).items()],
        status=model.status(),
        options=options,
        alternatives=alternatives,
        rebuilding=rebuilding(model.stock, model.control, [one.catch for one in catches]),
        fit=fit,
    )


def _from_index(blank: Advice, data: StockData, fit: FitResult | None, faults: list[Text]) -> Advice:
    plan, trend = blank.plan, index_trend(blank.plan, data, list(data.series.indices))
    longer = say("Add more years of the index, up to the present.")
    remedies = [*data.remedies, *(fit.remedies if fit else [longer])]
    if trend is None or not data.last_catch:
        reason = say(
            "No model is usable, and no index has the {count} recent values that advice from its trend "
            "needs.",
            count=LATEST + EARLIER,
        )
        if trend:
            reason = say("No model is usable, and the fishery is closed, so there is no catch to scale.")
        reasons = [reason, *data.warnings, *faults]
        return _with(_from_catches(blank), reasons=reasons, remedies=[longer, *remedies], fit=fit)
    rule = IndexRule(trend, data, plan)
    alternatives, notes = index_alternatives(plan, data, trend.indices), [*data.notes]
    derivation, warnings = list(rule.derivation()), [*data.warnings]
    if plan.rule == "ices" or plan.rule.model_copy(update={"max_change": None}) != HarvestRule():
        unused = say("The control rule that was chosen needs a usable model, so it was not applied.")
        derivation.insert(0, unused)
    if left_out := [say("“{name}”", name=name) for name in data.series.indices if name not in trend.indices]:
        notes.append(say("The trend leaves out {names}, for lack of recent values.", names=left_out))
    if assumed_catches(plan):
        warnings.append(
            say("Without a model, the advice takes no account of the catch in the years between.")
        )
    reason = say(
        "No model is usable, so the advice follows the trend of the index. It cannot tell whether the stock "
        "is healthy."
    )
    if trend.level < plan.objective.limit:
        reason = say(
            "No model is usable, so the advice follows the trend of the index. The index is at {share}% of "
            "its highest level, and a deeper cut may be needed.",
            share=percent(trend.level),
        )
    differing, choose = disagreement(rule.catch, alternatives)
    return _with(
        blank,
        catch=rule.catch,
        catches=[YearCatch(year=blank.year + year, catch=rule.catch) for year in range(plan.years)],
        basis="index",
        grade="caution",
        reasons=[reason, *warnings, *differing, *faults],
        remedies=[*choose, *remedies],
        derivation=derivation,
        notes=notes,
        options=catch_options(rule.catch, blank.last_catch, plan.options, {}),
        alternatives=alternatives,
        trend=trend,
        fit=fit,
    )


def _from_catches(blank: Advice) -> Advice:
    reason = say(
        "There is no usable index of abundance. Catches alone cannot tell a healthy stock from one that is "
        "being emptied."
    )
    supported = say(
        "These data give no ground for catching more than in recent years, and they do not show that the "
        "recent catch is safe."
    )
    collect = say(
        "Record the fishing effort with each catch, or make the same survey each year. Five years of either "
        "give a trend, and ten or more may give a model."
    )
    return _with(blank, reasons=[reason], derivation=[supported], remedies=[*blank.remedies, collect])


def _with(advice: Advice, **changes: object) -> Advice:
    """Return the advice with these changes, and with no sentence said twice."""
    changed = advice.model_copy(update=changes)
    texts = {name: list(dict.fromkeys(getattr(changed, name))) for name in ("reasons", "remedies", "notes")}
    return changed.model_copy(update={**texts, "options": Rows(changed.options)})

"""Advice from the state-space model: the fit, the years until the advice, and the rule's catches."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

from models_core.catch_advice.control import Control
from models_core.catch_advice.data import StockData, closure_catch
from models_core.catch_advice.figures import percent, rounded
from models_core.catch_advice.options import catch_options, with_effects
from models_core.catch_advice.plan import AdvicePlan, HarvestRule, assumed_catches, catch_before
from models_core.catch_advice.projection import Projection, interval
from models_core.catch_advice.result import CatchOption, OptionKind, Status, YearCatch
from models_core.definition.errors import ComputationError, InvalidScenario
from models_core.fitting.fit import run_fit
from models_core.fitting.plan import Plan, Prior
from models_core.fitting.result import FitResult
from models_core.fitting.state_space.observations import index_times
from models_core.language import Text, say

# Most stocks produce most at about 0.4 of their unfished size, which is this n (Thorson et al. 2012,
# Canadian Journal of Fisheries and Aquatic Sciences 69: 1556–1568). Few series can estimate it.
_USUAL_SHAPE = {"n": Prior(median=1.2, cv=0.1)}
# Left free, the process error often runs to zero, and the intervals and risks then come out far too small.
USUAL_ERRORS = {"sigma_B": Prior(median=0.12, cv=0.3), "sigma_C": Prior(median=0.05, cv=0.5)}
# A usable fit that fails one of these checks can misplace the stock several times over.
_WEAK = ("identified", "agreement")
# An advised catch past this multiple of the recent ones is a reason for caution.
_LEAP = 2


def fit_plan(plan: AdvicePlan, data: StockData) -> Plan:
    return Plan(
        name=plan.name,
        series=data.series,
        method="state-space",
        growth=plan.growth or "pella-tomlinson",
        initial=plan.initial,
        priors=USUAL_ERRORS | ({} if plan.growth else _USUAL_SHAPE) | plan.priors,
        seed=plan.seed,
    )


def try_fit(
    plan: Plan, progress: Callable[[float], None], *, peels: bool
) -> tuple[FitResult | None, list[Text]]:
    """Return the fit, if one can be made, and the reasons why it cannot be used, if there are any."""
    try:
        fit = run_fit(plan, progress, peels=peels)
    except InvalidScenario as error:
        return None, [problem.message for problem in error.problems]
    except ComputationError as error:
        return None, [error.message]
    return fit, [check.text for check in fit.fatal_checks]


def weighed(data: StockData, fit: FitResult) -> StockData:
    """Return the data, with the rise limited if their fit is a weak one."""
    is_weak = any(check.code in _WEAK and check.outcome == "fail" for check in fit.checks)
    return replace(data, limits_rise=data.limits_rise or is_weak)


def _through_last_survey(fit: FitResult, assumed: dict[int, float]) -> FitResult:
    """Fit again with the assumed catches of the years that an index has seen, so that it counts in full."""
    series = fit.plan.series
    dates = [
        year + time
        for name, values in series.indices.items()
        for year, time, value in zip(series.years, index_times(series, name), values, strict=True)
        if value
    ]
    if not (seen := {year: catch for year, catch in assumed.items() if year < max(dates)}):
        return fit
    caught = series.total_catch(list(series.catches))
    small = closure_catch([catch for catch in caught if catch])
    filled = [
        seen[year] or small if year in seen else x for year, x in zip(series.years, caught, strict=True)
    ]
    longer = series.model_copy(update={"catches": {next(iter(series.catches)): filled}})
    later, faults = try_fit(fit.plan.model_copy(update={"series": longer}), lambda share: None, peels=False)
    return later if later and not faults else fit


class ModelAdvice:
    """The stock of a usable fit at the start of the first advised year, and what a rule allows from it.

    Args:
        repeats: How many futures follow each of the fit's draws. With 0, only the catches can be had.
    """

    def __init__(self, fit: FitResult, plan: AdvicePlan, data: StockData, repeats: int = 0) -> None:
        self.fit, self.plan, self.data, self.limit = fit, plan, data, plan.objective.limit
        assumed = assumed_catches(plan)
        self.latest = _through_last_survey(fit, assumed)
        self.control, self.before = Control(plan.rule, self.latest, data, self.limit), catch_before(plan)
        self.stock, self.bears_assumed = Projection.of(self.latest, repeats), True
        while (catch := assumed.get(self.stock.year)) is not None:
            self.stock, got = self.stock.after(catch)
            self.bears_assumed &= bool(got[0] >= catch * (1 - 1e-6))

    def first_catch(self, rule: HarvestRule | Literal["ices"]) -> float:
        return Control(rule, self.latest, self.data, self.limit).advice(self.stock, self.before)

    def catches(self) -> list[YearCatch]:
        """Return the advice for each year, supposing that the advice of the years before is caught."""
        stock, catch, found = self.stock.estimate(), self.before, []
        for _ in range(self.plan.years):
            catch = self.control.advice(stock, catch)
            found.append(YearCatch(year=stock.year, catch=catch))
            stock = stock.after(catch)[0]
        return found

    def status(self) -> Status:
        stock = self.stock
        is_fitted = stock.year == self.latest.present.year
        return Status(
            biomass=self.latest.fisheries["F"].biomass if is_fitted else interval(stock.status),
            depletion=float(stock.biomass[0] / stock.capacity[0]),
            limit=float(self.limit / stock.at_msy[0]),
            risk=float(stock.risk(self.limit)),
        )

    def options(self, advised: float, last: YearCatch) -> list[CatchOption]:
        estimate, F_msy = self.stock.estimate(), self.control.F_msy
        by_model: dict[OptionKind, float] = {
            "last-F": rounded(estimate.catch_at(self.fit.present.parameters["F"])[0]),
            "F_msy": rounded(estimate.catch_at(F_msy)[0]),
            "ices": self.first_catch("ices"),
        }
        options = catch_options(advised, last, self.plan.options, by_model)
        return with_effects(options, self.stock, F_msy, self.limit)

    def warnings(self, advised: CatchOption) -> Iterator[Text]:
        """Yield what is unsafe in the figure itself, which the analyst's own choices can bring about."""
        if not self.bears_assumed:
            yield say(
                "By the model, the stock cannot give the catch that is assumed before the advice begins."
            )
        if not advised.is_possible:
            yield say("By the model, the stock cannot give this catch, and trying would all but empty it.")
        elif advised.pressure and advised.is_overfishing:
            yield say(
                "This catch is overfishing: it takes a fishing mortality of {share}% of F_MSY.",
                share=percent(advised.pressure),
            )
        if advised.catch > self.control.untried:
            yield say("This catch is far above any on record, so no data show that the stock bears it.")
        elif advised.catch > _LEAP * max(self.data.last_catch, self.data.recent_catch, self.before):
            yield say(
                "This catch is far above the recent ones. It is safer to reach it in steps, checking the "
                "index each year."
            )

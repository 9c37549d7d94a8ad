"""The advice under the other settings that an analyst could as reasonably have chosen."""

from collections.abc import Callable, Iterator
from typing import Any

from models_core.catch_advice.data import StockData, with_indices
from models_core.catch_advice.index_rule import catch_by_trend
from models_core.catch_advice.model_basis import ModelAdvice, fit_plan, try_fit
from models_core.catch_advice.plan import AdvicePlan, HarvestRule
from models_core.catch_advice.result import Alternative, AlternativeKind
from models_core.language import Text, say

# A model whose settings move the advice by more than this factor is graded with caution.
_FAR = 1.5
_RULES = ("ices", "default-rule", "index")


def model_alternatives(model: ModelAdvice, progress: Callable[[float], None]) -> list[Alternative]:
    plan, data, found = model.plan, model.data, []
    settings = list(_other_fits(plan, data))
    for place, (kind, label, changes) in enumerate(settings):
        done = 0.6 + 0.4 * place / len(settings)
        other = fit_plan(plan, data).model_copy(update=changes)
        fit, faults = try_fit(other, lambda share, done=done: progress(done), peels=False)  # type: ignore[misc]
        catch = ModelAdvice(fit, plan, data).first_catch(plan.rule) if fit and not faults else None
        found.append(Alternative(kind=kind, label=label, catch=catch))
    if plan.rule != "ices":
        found.append(Alternative(kind="ices", label=say("The ICES rule"), catch=model.first_catch("ices")))
    if plan.rule != HarvestRule():
        catch = model.first_catch(HarvestRule())
        found.append(Alternative(kind="default-rule", label=say("The default rule"), catch=catch))
    if (catch := catch_by_trend(plan, data, list(data.series.indices))) is not None:
        found.append(
            Alternative(kind="index", label=say("The trend of the index, with no model"), catch=catch)
        )
    return found


def index_alternatives(plan: AdvicePlan, data: StockData, names: list[str]) -> list[Alternative]:
    return [
        Alternative(kind="one-index", label=_alone(name), catch=catch_by_trend(plan, data, [name]))
        for name in (names if len(names) > 1 else [])
    ]


def disagreement(advised: float, alternatives: list[Alternative]) -> tuple[list[Text], list[Text]]:
    """Return a warning and its remedy, if another view of the data would allow much less under the rule."""
    others = (one for one in alternatives if one.kind not in _RULES and one.catch is not None)
    lowest = min(others, key=lambda one: one.catch or 0, default=None)
    if lowest is None or _FAR * (lowest.catch or 0) >= advised:
        return [], []
    text = say(
        "The figure depends much on the settings. With another reasonable one it is {share}% lower.",
        share=round(100 * (1 - (lowest.catch or 0) / advised)),
    )
    if round(100 * (lowest.catch or 0) / advised) == 0:
        text = say(
            "The figure depends much on the settings. Another reasonable one allows little or no catch."
        )
    remedy = say(
        "Choose among the settings from what is known of this stock and its indices. If in doubt, take a "
        "lower figure."
    )
    return [text], [remedy]


def _other_fits(plan: AdvicePlan, data: StockData) -> Iterator[tuple[AlternativeKind, Text, dict[str, Any]]]:
    series, usual = data.series, fit_plan(plan, data).priors
    priors = {name: prior for name, prior in usual.items() if name != "n"}
    if plan.growth != "schaefer":
        yield "schaefer", say("Schaefer's production curve"), {"growth": "schaefer", "priors": priors}
    if plan.growth != "fox":
        yield "fox", say("Fox's production curve"), {"growth": "fox", "priors": priors}
    if plan.growth != "pella-tomlinson" or "n" in plan.priors:
        label = say("A production curve estimated from the data")
        yield "free-shape", label, {"growth": "pella-tomlinson", "priors": priors}
    shape = {name: prior for name, prior in usual.items() if name == "n"}
    yield "no-priors", say("No priors, except on the production curve"), {"priors": shape}
    if undated := [name for name in series.indices if name not in series.times]:
        dated = series.model_copy(update={"times": series.times | dict.fromkeys(undated, 0.5)})
        yield "index-time", say("The index measured in the middle of the year"), {"series": dated}
    for name in series.indices if len(series.indices) > 1 else ():
        yield "one-index", _alone(name), {"series": with_indices(series, [name])}


def _alone(name: str) -> Text:
    return say("Only the index “{name}”", name=name)

"""The table of catch options, and the effect of each on the fitted stock."""

import numpy as np

from models_core.catch_advice.projection import Projection, interval
from models_core.catch_advice.result import CatchOption, OptionKind, YearCatch
from models_core.language import Text, say

_CHANGES: dict[OptionKind, int] = {"less-20": -20, "less-10": -10, "more-10": 10, "more-20": 20}


def catch_options(
    advised: float, last: YearCatch, typed: list[float], by_model: dict[OptionKind, float]
) -> list[CatchOption]:
    """Return the options without their effects. `by_model` has the catches that only a model can give."""
    labels: dict[OptionKind, Text] = {
        "advice": say("The advice"),
        "none": say("No catch"),
        "last-catch": say("The catch of {year}", year=last.year),
        "last-F": say("The fishing mortality of {year}", year=last.year),
        "F_msy": say("Fishing at F_MSY"),
        "ices": say("The ICES rule"),
        "typed": say("A catch that was asked for"),
    }
    rows: list[tuple[OptionKind, float]] = [("advice", advised), ("none", 0.0), ("last-catch", last.catch)]
    rows += by_model.items()
    for kind, share in _CHANGES.items() if last.catch else ():
        less = say("{share}% less than in {year}", share=-share, year=last.year)
        labels[kind] = less if share < 0 else say("{share}% more than in {year}", share=share, year=last.year)
        rows.append((kind, float(f"{last.catch * (1 + share / 100):.12g}")))
    rows += [("typed", catch) for catch in dict.fromkeys(typed)]
    return [
        CatchOption(kind=kind, label=labels[kind], catch=x, change=x / last.catch - 1 if last.catch else None)
        for kind, x in rows
    ]


def with_effects(
    options: list[CatchOption], stock: Projection, F_msy: float, limit: float
) -> list[CatchOption]:
    """Add what each catch does to the stock. All are tried on the same futures."""
    catches = np.array([option.catch for option in options])
    (later, got), rates = stock.after(catches[:, None]), stock.rate_for(catches)
    status, risks = later.status, later.risk(limit)
    return [
        option.model_copy(
            update={
                "pressure": float(rates[i] / F_msy),
                "biomass": interval(status[i]),
                "biomass_change": float(status[i, 0] / stock.status[0] - 1),
                "risk": float(risks[i]),
                "is_possible": bool(got[i, 0] >= catches[i] * (1 - 1e-6)),
            }
        )
        for i, option in enumerate(options)
    ]

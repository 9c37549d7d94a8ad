"""The result of catch advice: a versioned record, from which the advice sheet is made."""

from typing import TYPE_CHECKING, Literal

from models_core.catch_advice.plan import AdvicePlan
from models_core.definition.frames import Rows
from models_core.definition.record import Record
from models_core.fitting.result import Band, FitResult, Grade, Interval
from models_core.language import Text

if TYPE_CHECKING:
    import pandas as pd

Basis = Literal["state-space", "index", "catches"]
OptionKind = Literal[
    "advice",
    "none",
    "last-catch",
    "last-F",
    "F_msy",
    "ices",
    "less-20",
    "less-10",
    "more-10",
    "more-20",
    "typed",
]
AlternativeKind = Literal[
    "schaefer", "fox", "free-shape", "no-priors", "index-time", "one-index", "ices", "default-rule", "index"
]


class YearCatch(Record):
    year: int
    catch: float


class CatchOption(Record):
    """A catch in the first advised year, and its effect. Without a usable model, the effect is null.

    Attributes:
        change: The catch over the last known one, less 1. It is null if that one was zero.
        pressure: F/F_MSY, for the steady fishing mortality that takes this catch in that year.
        biomass: B/B_MSY at the start of the next year.
        biomass_change: The stock then over the stock a year before, less 1.
        risk: The probability that the stock is then under the objective's limit.
        is_possible: False if the fitted stock cannot give this catch, so that it would be all but emptied.
    """

    kind: OptionKind
    label: Text
    catch: float
    change: float | None
    pressure: float | None = None
    biomass: Interval | None = None
    biomass_change: float | None = None
    risk: float | None = None
    is_possible: bool | None = None

    @property
    def is_overfishing(self) -> bool:
        """Whether F/F_MSY is past 1 by more than the rounding of the catch can explain."""
        return (self.pressure or 0) >= 1.025


class Status(Record):
    """The stock at the start of the first advised year.

    Attributes:
        biomass: B/B_MSY.
        depletion: The biomass as a share of the unfished stock.
        limit: The objective's limit, as a share of B_MSY.
        risk: The probability that the stock is under that limit.
    """

    biomass: Interval
    depletion: float
    limit: float
    risk: float


class Rebuilding(Record):
    """What following the rule every year does to the stock, by the fitted model.

    Attributes:
        is_needed: Whether the stock starts the first advised year under B_MSY.
        year: The first year at whose start the stock is as likely as not to be at B_MSY or above. It is null
            if that does not happen in the years of `biomass`.
        year_unfished: The same year if nothing were caught.
        biomass: B/B_MSY at the start of each year, from the first advised one.
        risk: The probability of being under the objective's limit at the start of each of those years.
    """

    is_needed: bool
    year: int | None
    year_unfished: int | None
    biomass: Band
    risk: list[float]


class IndexTrend(Record):
    """The terms of the rule that scales the recent catch by the indices.

    Attributes:
        indices: The names of those used. With several, each term is their geometric mean.
        ratio: The mean of the last two values over that of the three before.
        level: The mean of the last two values over the highest mean of three.
        safeguard: The further factor, up to 1, for an index near its lowest or far under its highest.
        buffer: The factor for not knowing the state of the stock.
    """

    indices: list[str]
    ratio: float
    level: float
    safeguard: float
    buffer: float


class Alternative(Record):
    """The advice for the first year under another reasonable setting. `catch` is null if that gives none."""

    kind: AlternativeKind
    label: Text
    catch: float | None


class Advice(Record):
    """The most that should be caught, and why. docs/methods/catch-advice.md describes every key.

    Attributes:
        format: The version of this record's layout.
        year, catch, unit: The first advised year and its catch, which is null if the data support no figure.
        catches: The advice for each year that was asked for, starting with that one.
        basis: What the figure rests on. "catches" means that there is no figure.
        grade, reasons: How far the advice can be relied on, and why.
        remedies: What to collect or to check for better advice.
        derivation: How the figure follows from its basis, a step a sentence.
        notes: What was assumed, or changed in the data.
        last_catch: The last year with a known catch, and that catch.
        recent_catch: The mean of the last three known catches.
        assumed: The catches assumed for the years between the last catch and `year`.
        fit: The state-space fit, if one could be made. It is the basis only if it is usable.
        status, rebuilding: By that fit, if it is the basis.
        trend: The terms of the index rule, if it is the basis.
    """

    format: int = 1
    year: int
    catch: float | None
    unit: str
    catches: list[YearCatch] = []
    basis: Basis
    grade: Grade
    reasons: list[Text]
    remedies: list[Text] = []
    derivation: list[Text] = []
    notes: list[Text] = []
    last_catch: YearCatch
    recent_catch: float
    assumed: list[YearCatch] = []
    status: Status | None = None
    options: Rows[CatchOption] = Rows()
    alternatives: list[Alternative] = []
    rebuilding: Rebuilding | None = None
    trend: IndexTrend | None = None
    fit: FitResult | None = None
    plan: AdvicePlan
    software: str

    def to_frame(self) -> "pd.DataFrame":
        """Return the advice as one row, so that those of many stocks can be stacked with `pd.concat`."""
        import pandas as pd

        keys = {"year", "catch", "unit", "basis", "grade", "last_catch", "recent_catch", "status"}
        return pd.json_normalize({"name": self.plan.name} | self.model_dump(mode="json", include=keys))

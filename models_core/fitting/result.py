"""What a fit gives. Every interval is at the level of 90%."""

from typing import Literal

from models_core.definition.model import Estimate, Model, Provenance
from models_core.definition.record import Record, Values
from models_core.fitting.plan import Plan
from models_core.language import Text, say

CheckCode = Literal[
    "convergence",
    "bounds",
    "identified",
    "catches",
    "agreement",
    "runs",
    "retrospective",
    "contrast",
    "length",
]
Outcome = Literal["pass", "fail", "not-applicable"]


class Finding(Record):
    """One line of the checklist. `value` is its statistic, if it has one."""

    code: CheckCode
    outcome: Outcome
    text: Text
    value: float | None = None


class Interval(Record):
    """The ends are null where too many refits have no such quantity."""

    value: float
    low: float | None
    high: float | None


class Estimated(Interval):
    label: Text
    unit: Text
    bounds: tuple[float, float] | None = None


class Band(Record):
    """By year from the first. `low` and `high` are empty where there is no interval."""

    value: list[float]
    low: list[float]
    high: list[float]


class IndexFit(Record):
    """`fitted` is in the index's units, for every year. A residual is ln(observed / fitted)."""

    observes: list[str]
    q: Interval
    sigma: Interval
    fitted: Band
    residuals: list[float | None]


class Fishery(Record):
    """One lever's reference points, with the others held at their last levels.

    `msy` is a year's. It and `B_msy` are in the units of the catches if `in_catch_units`, and else in the
    model's. `biomass` is B/B_MSY after the last year of fishing, and `pressure` is F/F_MSY in that year.
    """

    state: str
    in_catch_units: bool
    msy: Interval
    B_msy: Interval
    F_msy: Interval
    biomass: Interval
    pressure: Interval
    biomass_history: Band
    pressure_history: Band


class Retrospective(Record):
    """What `states` add up to by year, as fitted to all the data and then without the last years."""

    states: list[str]
    full: list[float]
    peels: list[list[float]]
    rho: float


class Present(Record):
    """Where a projection starts: after the last year of fishing, with that year's levers."""

    year: int
    parameters: Values
    initial: Values
    provenance: dict[str, Provenance]
    draws: dict[str, list[float]]


class FitResult(Record):
    """`plan` has its series tidied. `nll` is that of the indices alone, without the priors.

    `held` are the values that were not estimated. `msy` is that of the first of `fisheries`.
    A fit is `trusted` if it fails no check.
    """

    parameters: Values
    msy: float | None
    nll: float
    trusted: bool
    checks: list[Finding]
    estimates: dict[str, Estimated]
    held: Values
    indices: dict[str, IndexFit]
    fisheries: dict[str, Fishery]
    states: dict[str, Band]
    levers: dict[str, Band]
    retrospective: list[Retrospective]
    notes: list[Text]
    starts: int
    refits: int
    software: str
    plan: Plan
    model: Model
    present: Present

    @property
    def faults(self) -> list[Text]:
        return [check.text for check in self.checks if check.outcome == "fail"]

    @property
    def title(self) -> Text | str:
        """The plan's name or, without one, the model's."""
        return self.plan.name or (self.model.label if self.model.label.en else self.model.name)

    def as_estimate(self) -> Estimate:
        """Return what a preset keeps of this fit: its source, its failed checks and its joint draws."""
        years = self.plan.series.years
        source = say("{name}, data of {first}–{last}", name=self.title, first=years[0], last=years[-1])
        return Estimate(source=source, faults=self.faults, draws=self.present.draws)

"""The result of a fit: a versioned record that is the same for every fitting method."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import computed_field

from models_core.definition.frames import by_time
from models_core.definition.model import Estimate, Model, Provenance
from models_core.definition.record import Record, Values
from models_core.fitting.plan import Plan
from models_core.fitting.remedies import remedies
from models_core.language import Text, say

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 2
# This is the confidence level of every interval.
LEVEL = 0.9
# A fit must explain this share of the variance of the log indices, and miss none by a greater sigma.
MIN_EXPLAINED, MAX_SIGMA = 0.3, 0.5
# An interval whose ends are further apart than this factor pins nothing down.
MAX_INTERVAL_RATIO = 10
# A state-space fit carries all its noise into its intervals, so it stays usable up to these wider limits.
_USABLE_SIGMA, _USABLE_RATIO = 1.0, 20
# The stochastic reference points have a pole at this F_MSY, and mean nothing past it.
MAX_F_MSY = 2.0
# If one of these checks fails, the search, its limits or the noise set the estimates, not the data.
_FATAL = ("convergence", "bounds", "identified", "catches", "process")

CheckCode = Literal[
    "convergence", "starts", "bounds", "identified", "catches", "process", "noise", "shape", "growth",
    "initial", "agreement", "runs", "residuals", "retrospective", "hindcast", "contrast", "length",
]  # fmt: skip
Grade = Literal["sound", "caution", "unusable"]


class Finding(Record):
    """One line of the checklist. `value` is its statistic, if it has one."""

    code: CheckCode
    outcome: Literal["pass", "fail", "not-applicable"]
    text: Text
    value: float | None = None


class Interval(Record):
    """An estimate and its 90% interval. The ends are null if too many refits have no such quantity."""

    value: float
    low: float | None
    high: float | None


class Estimated(Interval):
    """A reported quantity. `bounds` are the limits of its search, and null if it is derived from others."""

    label: Text
    unit: Text
    bounds: tuple[float, float] | None = None


class Band(Record):
    """An estimate for each year from the first, with its 90% interval. Without one, the ends are empty."""

    value: list[float]
    low: list[float]
    high: list[float]


class IndexFit(Record):
    """The fit to one index: its catchability `q`, its error `sigma`, and its fitted value in every year.

    `observes` are the states that it adds up. A residual is ln(observed / fitted). A state-space fit also
    gives the standardised `one_step_residuals`, and the `mase` of its predictions of the last years.
    """

    observes: list[str]
    q: Interval
    sigma: Interval
    fitted: Band
    residuals: list[float | None]
    one_step_residuals: list[float | None] = []
    mase: float | None = None


class Fishery(Record):
    """One lever's reference points and status, with the other levers held at their last levels.

    `msy` is per year. It and `B_msy` are in the units of the catches if `in_catch_units`, and else in the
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
    """The yearly sum of some `states` in the `full` fit and in each peel, and Mohn's `rho` between them.

    A peel is the same fit without its last one to five years.
    """

    states: list[str]
    full: list[float]
    peels: list[list[float]]
    rho: float


class Present(Record):
    """The start of a projection: the states after the last year of fishing, and that year's levers.

    `draws` is a joint sample of the parameters and states that the fit leaves uncertain. `noise` is each
    state's process error, if the method estimates one.
    """

    year: int
    parameters: Values
    initial: Values
    provenance: dict[str, Provenance]
    draws: dict[str, list[float]]
    noise: Values = {}


class FitResult(Record):
    """The estimates, reference points and checks of a fit. docs/methods/fitting.md describes every key.

    Attributes:
        format: The version of this record's layout. A record stored without it has format 1.
        parameters: The estimates by name, with the first index's `q` and `sigma` if those names are free.
        msy: The maximum sustainable yield per year of the first of `fisheries`, or null without one.
        nll: The negative log-likelihood of the indices, without the priors. A state-space fit adds the
            catches.
        objective: What a state-space fit minimised, which is its `nll` with the priors.
        ices_catch: The catch that the ICES rule allows in the year after the last, from a usable state-space
            fit.
        catch_residuals: A state-space fit's standardised one-step-ahead residuals of the catches.
        trusted: Whether none of the `checks` failed.
        held: The values that were not estimated.
        plan: The plan as it was fitted, with its defaults filled in and no year of its series skipped.

    Example:
        >>> from models_core import fit
        >>> columns = {"catches": {"t": [100, 200, 250, 200, 100]}, "indices": {"cpue": [10, 9, 7.4, 6, 5]}}
        >>> fit({"series": {"years": [*range(2001, 2006)], **columns}, "refits": 19}).faults[-1].en
        'Only 5 years have an index, and a reliable fit needs 10.'
    """

    format: int = 1
    parameters: Values
    msy: float | None
    nll: float
    objective: float | None = None
    ices_catch: float | None = None
    catch_residuals: list[float | None] = []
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

    @computed_field  # type: ignore[prop-decorator]
    @property
    def grade(self) -> Grade:
        """ "unusable" if a fatal check failed, "caution" if any other did, and otherwise "sound"."""
        return "unusable" if self.fatal_checks else "sound" if self.trusted else "caution"

    @property
    def faults(self) -> list[Text]:
        """The texts of the checks that failed."""
        return [check.text for check in self.checks if check.outcome == "fail"]

    @property
    def fatal_checks(self) -> list[Finding]:
        """The failed checks that make the fit unusable: it did not converge, or its values mean nothing."""
        return [check for check in self.checks if check.outcome == "fail" and self._is_fatal(check)]

    def to_frame(self) -> "pd.DataFrame":
        """Return the data and the estimates of each year, up to the start of the year after the last.

        The ends of an estimate's interval have its name followed by `.low` and `.high`.
        """
        series = self.plan.series
        bands = {f"fitted.{name}": index.fitted for name, index in self.indices.items()}
        bands |= {f"states.{name}": band for name, band in self.states.items()}
        bands |= {f"levers.{name}": band for name, band in self.levers.items()}
        for lever, fishery in self.fisheries.items():
            whose = f".{lever}" if len(self.fisheries) > 1 else ""
            bands |= {f"B/B_MSY{whose}": fishery.biomass_history, f"F/F_MSY{whose}": fishery.pressure_history}
        columns: dict[str, Any] = series.catches | series.efforts | series.indices
        for name, band in bands.items():
            columns |= {name: band.value, f"{name}.low": band.low, f"{name}.high": band.high}
        return by_time("year", series.years[0] + np.arange(max(map(len, columns.values()))), columns)

    def _is_fatal(self, check: Finding) -> bool:
        sigmas, is_state_space = (
            [x.sigma.value for x in self.indices.values()],
            self.plan.method == "state-space",
        )
        if check.code == "agreement":
            # It also fails when another start fits better, which alone leaves the fit usable.
            is_noisy = min(sigmas) > _USABLE_SIGMA if is_state_space else max(sigmas) > MAX_SIGMA
            return is_noisy or (check.value or 0) < MIN_EXPLAINED
        if check.code == "identified" and is_state_space:
            return check.value is None or check.value > _USABLE_RATIO
        if check.code == "growth":
            return check.value is None or check.value >= MAX_F_MSY
        return check.code in _FATAL

    @property
    def remedies(self) -> list[Text]:
        """What would mend the fatal checks or, if there are none, the other failed ones."""
        fatal = [check.code for check in self.fatal_checks]
        if self.plan.method == "state-space" and "convergence" in fatal:
            # This model has no unknown to drop, so only outside knowledge can steady it.
            fatal = ["identified" if code == "convergence" else code for code in fatal]
        if {"agreement", "process"} & set(fatal):
            # More years of an index that the model cannot follow would pin nothing down.
            return remedies(code for code in fatal if code in ("catches", "agreement", "process"))
        lesser = [check.code for check in self.checks if check.outcome == "fail"]
        return remedies(["start"] if self.rejects_its_start else fatal or lesser)

    @property
    def rejects_its_start(self) -> bool:
        """Whether the stock was taken to start unfished, and fits well but clearly better if it did not."""
        failed = [check for check in self.checks if check.code == "agreement" and check.outcome == "fail"]
        return self.plan.method != "state-space" and bool(failed) and failed[0] not in self.fatal_checks

    @property
    def catches(self) -> dict[str, list[float]]:
        """The catch that each lever was given in each year, in the series' unit, or 0 if it is missing."""
        series, years = self.plan.series, self.present.year - self.plan.series.years[0]
        given = {lever: series.catches.get(drive.column) for lever, drive in self.plan.drives.items()}
        if self.plan.scenario is None:
            given = {"F": series.total_catch(list(series.catches))}
        return {lever: [x or 0 for x in column[:years]] for lever, column in given.items() if column}

    @property
    def title(self) -> Text | str:
        """The plan's name or, without one, the model's."""
        return self.plan.name or (self.model.label if self.model.label.en else self.model.name)

    def as_estimate(self) -> Estimate:
        """Return what a preset keeps of this fit: its source, its failed checks and its joint draws."""
        years = self.plan.series.years
        source = say("{name}, data of {first}–{last}", name=self.title, first=years[0], last=years[-1])
        return Estimate(
            source=source,
            faults=self.faults,
            fatal_faults=[check.text for check in self.fatal_checks],
            remedies=self.remedies,
            draws=self.present.draws,
        )

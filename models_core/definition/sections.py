"""The optional sections of a result. A region of `None` is an undetermined one."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from models_core.definition.frames import by_cell
from models_core.definition.record import Axis, Behaviour, Raster, Record, Values
from models_core.definition.regions import Region
from models_core.definition.scenario import Spread

if TYPE_CHECKING:
    import pandas as pd

BifurcationKind = Literal["transcritical", "fold", "hopf", "flip", "torus", "pitchfork", "other"]
StandingVerdict = Literal["safe", "at-risk", "unsafe"]


class TippingPoint(Record):
    """A bifurcation of an equilibrium. Only those with `stable` change a long-run outcome.

    `states` enter or leave at a transcritical point. A Hopf point has the `period` of the cycle
    born there, and its `onset`: soft (the cycle grows from nothing) or hard (a jump).

    In discrete time, a `flip` starts a cycle of two steps and a `torus` a swing of about `period`.
    In the real domain, one equilibrium splits into three at a `pitchfork`. Under a repeating
    schedule, the points are the profile's limits, and `state` is the mean there.
    """

    value: float
    kind: BifurcationKind
    state: Values
    stable: bool
    states: list[str] = []
    onset: Literal["soft", "hard"] | None = None
    period: float | None = None


class Branch(Record):
    """A piece of a curve of equilibria, stable or unstable throughout."""

    stable: bool
    values: list[float]
    states: dict[str, list[float]]


class Swing(Record):
    """The range of a cycle, or of irregular motion, at one value of the parameter."""

    value: float
    lost: list[str]
    min: Values
    max: Values


class Stretch(Record):
    """A range of the parameter over which this scenario's start loses the same states."""

    low: float
    high: float
    region: Region | None
    lost: list[str]


class Limit(Record):
    """A value at which a settled system changes, as the parameter is moved slowly from its present value.

    Past `value` the system is in `region`, the states in `lost` go, and those in `gained` return. Moving back
    undoes that at `returns_at`, which equals `value` if there is no hysteresis and is null if out of range.
    """

    value: float
    direction: Literal["up", "down"]
    kind: BifurcationKind
    region: Region | None
    lost: list[str]
    gained: list[str]
    abrupt: bool
    returns_at: float | None


class Profile(Record):
    """The outcomes along one parameter's range, with the others held. The nearest `limits` come first."""

    low: float
    high: float
    log: bool
    branches: list[Branch]
    swings: list[Swing]
    stretches: list[Stretch]
    limits: list[Limit]


class MapSection(Record):
    """The region map. `codes` index `regions` for this start, and `several` marks competing outcomes.

    `below_limit` marks where, within the wanted region, a valued species is under the limit. It is null if
    no limit applies.
    """

    x: Axis
    y: Axis
    regions: list[Region | None]
    codes: Raster
    several: Raster
    below_limit: Raster | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each cell, with the two axes as the index."""
        layers = {
            "region": np.array([name or "undetermined" for name in self.regions], dtype=object)[
                self.codes.cells()
            ],
            "several": self.several.cells() > 0,
            "below_limit": self.below_limit.cells() > 0 if self.below_limit else None,
        }
        return by_cell({axis.name: axis.values() for axis in (self.x, self.y)}, layers)


class Shock(Record):
    """The smallest share of a species whose one-off removal tips the settled system, or null if none does.
    `attractor` is the index, among the result's attractors, of where it then goes."""

    species: str
    share: float | None
    attractor: int | None


class Basins(Record):
    """The index of the attractor that each start reaches, or -1, with the other states starting as given.

    It is present only where outcomes compete. With one state, `y` is null and there is one column.
    """

    x: Axis
    y: Axis | None
    attractors: Raster
    shocks: list[Shock]


class YieldCurve(Record):
    values: list[float]
    yields: list[float]
    biomass: list[float]


class Kobe(Record):
    """The trajectory as B/B_MSY and as harvest rate (yield per unit of B) over that at MSY."""

    t: list[float]
    biomass: list[float]
    pressure: list[float]


class ReferencePoints(Record):
    """The reference points of one lever, with the others held. `F` is its value and `B` the fished `state`.

    All are null if no value of the lever gives a bounded yield above zero. `at_edge` says that the yield
    still rises at the end of the range, and `from_start` that this scenario's start reaches MSY. `F_loss` is
    the first level at which other valued states, `lost_at_loss`, are lost; `msy_costs` says that MSY lies at
    or beyond it. `mey` is the greatest profit, if prices are given.
    """

    state: str
    F_msy: float | None = None
    msy: float | None = None
    B_msy: float | None = None
    F_crash: float | None = None
    at_edge: bool = False
    from_start: bool = True
    F_loss: float | None = None
    lost_at_loss: list[str] = []
    msy_costs: bool = False
    F_mey: float | None = None
    mey: float | None = None
    B_mey: float | None = None
    curve: YieldCurve
    kobe: Kobe | None = None


class Bands(Record):
    """The 5th, 50th and 95th percentiles of each state over time."""

    draws: int
    t: list[float]
    low: dict[str, list[float]]
    median: dict[str, list[float]]
    high: dict[str, list[float]]


class Uncertainty(Record):
    """The share of the draws in each region, with standard `errors`. `undetermined` draws are in none.

    `parameters` are those that vary, and `defaulted` are the ones given the default CV. Those in `estimated`
    are drawn together from a fit, and their `cv` only describes those draws. Under a fit's process noise,
    the shares and the bands include it.
    """

    draws: int
    seed: int
    parameters: dict[str, Spread]
    defaulted: list[str]
    estimated: list[str] = []
    regions: Values
    errors: Values
    undetermined: int
    bands: Bands


class Interval(Record):
    """The 5th, 50th and 95th percentiles of a quantity, over the `share` of draws in which it exists."""

    low: float
    median: float
    high: float
    share: float


class RiskCurve(Record):
    """The probability of the wanted region with the limit kept, along a lever.

    `lower_limit` and `upper_limit` bound the values that reach it, where those lie inside the
    range. `reference_points` has intervals for F_msy, msy, B_msy and F_crash.
    """

    draws: int
    values: list[float]
    probability: list[float]
    lower_limit: Interval | None
    upper_limit: Interval | None
    reference_points: dict[str, Interval]


class ProbabilityMap(Record):
    """The probability of the wanted region with the limit kept, [i][j] for the i-th x and the j-th y."""

    draws: int
    x: Axis
    y: Axis
    probability: list[list[float]]

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each cell, with the two axes as the index."""
        return by_cell(
            {axis.name: axis.values() for axis in (self.x, self.y)}, {"probability": self.probability}
        )


class Risk(Record):
    curves: dict[str, RiskCurve]
    map: ProbabilityMap | None


class Influence(Record):
    """Sobol indices, with the half-width of the 95% interval of `total`.

    Values that are drawn from a fit count as one influence: `parameter`, and those in `together`.
    """

    parameter: str
    together: list[str] = []
    first: float
    total: float
    error: float


class Sensitivity(Record):
    """The parameters that matter, most influential first, and none if nothing varies.

    They explain whether the wanted region and the limit hold, or else which region is reached. If nearly
    every draw agrees on both, they explain the long-run abundance of `state`.
    """

    runs: int
    state: str | None
    influences: list[Influence]


class Standing(Record):
    """How a scenario stands against the objective.

    The `verdict` is `unsafe` if the objective fails at the scenario's own values, and `at-risk` if it holds
    there but in too few draws. `probability`, with its standard `error`, is the share of draws that are in
    the wanted region and keep the limit.

    `depletion` is each valued species' long-run mean over its `unfished` one. It is null for a species that
    is absent even without fishing, which has no limit. `below_limit` lists the species under the limit.
    `harvest_ratio` is, by open lever, its fishery's harvest rate over that at MSY, and `overfishing` lists
    the levers for which it is too high.

    With `region_only`, nothing is fished or no fishing is undefined, so only the region is judged. `missing`
    then names any parameters whose values would define it.
    """

    verdict: StandingVerdict
    probability: float
    error: float
    depletion: dict[str, float | None]
    unfished: dict[str, float | None]
    below_limit: list[str]
    overfishing: list[str]
    harvest_ratio: Values
    region_only: bool
    missing: list[str]


class Option(Record):
    """One setting of the levers, assessed from this scenario's start.

    `scaled` multiplies the fishing by `factor`; `msy`, `limit` and `single` move one `lever`.
    `changes` are shares of the present value (-0.25 is a quarter less; null from zero).
    `probability`, `error`, `verdict`, `depletion`, `below_limit` and `overfishing` are as in a `Standing`.
    `value` sums the yields, at the analyst's prices less costs if given.

    Two times are null unless the option reaches the wanted region. After `recovery`, every valued species
    stays above 90% of its long-run low, which may be under its start, and nuisances under 1% of their start.
    After `rebuilt`, every one stays above its limit: it is 0 if none is ever under it, and null if some never
    stays above it or no limit applies.

    Where fishing can tip the system into a poorer state of the same region, `slump` is the share of draws in
    which a valued state stays under a quarter of its `abundance`.
    """

    kind: Literal["no-fishing", "present", "scaled", "msy", "limit", "recommended", "single", "most-value"]
    lever: str | None = None
    factor: float | None = None
    levers: Values
    efforts: Values
    changes: dict[str, float | None]
    region: Region | None
    lost: list[str]
    behaviour: Behaviour
    abundance: dict[str, float | None]
    yields: dict[str, float | None]
    value: float | None
    probability: float
    error: float
    recovery: float | None
    slump: float | None = None
    rebuilt: float | None = None
    verdict: StandingVerdict | None = None
    depletion: dict[str, float | None] = {}
    below_limit: list[str] = []
    overfishing: list[str] = []


class FrontierPoint(Record):
    levers: Values
    yields: Values


class Recommendation(Record):
    """What to do to meet the objective with the probability `confidence`. Only managed levers are moved.

    `keep`: the present levers do. `change`: `option` is the smallest change that does.
    `unsure`: no levers reach that probability, and `option` is the nearest that comes close to the best.
    `unreachable`: no levers meet the objective at the scenario's own values, and `option` is the best
    compromise. `harder` lists the levers with which `option` fishes harder than now.

    `singles` meet the objective with one lever alone. `most_value` and the `frontier` between two yields
    meet it too.
    """

    target: Region
    confidence: float
    status: Literal["keep", "change", "unsure", "unreachable"]
    option: Option
    singles: list[Option]
    most_value: Option | None
    frontier: list[FrontierPoint]
    harder: list[str] = []


class ClosedSeason(Record):
    """The shortest yearly closure of `levers`, from the time `start` in the year, that meets the objective.

    It replaces any repeating window on those levers, and assumes that no effort moves to the open months.
    Closing for `share` of the year is enough at the scenario's own values, and for `sure_share` in the
    fraction `confidence` of the `draws`. Either is null if even the whole year is not enough.
    """

    levers: list[str]
    start: float
    share: float | None
    sure_share: float | None
    confidence: float
    draws: int

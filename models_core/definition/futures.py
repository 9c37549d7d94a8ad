"""The sections of a result that come from random futures. docs/methods/policies.md defines each measure."""

from typing import Literal

from models_core.definition.policy import Rule
from models_core.definition.record import Record, Values
from models_core.definition.regions import Region
from models_core.language import Text

# What a default floor is a share of: the unfished level, the scenario's own long-run level, or the start.
FloorBasis = Literal["unfished", "long-run", "start"]


class Measure(Record):
    """A mean over the futures, with its standard error. Probabilities and shares run from 0 to 1."""

    value: float
    error: float


class Fan(Record):
    """The 5th, 25th, 50th, 75th and 95th percentiles over the futures, at each time."""

    low: list[float]
    lower: list[float]
    median: list[float]
    upper: list[float]
    high: list[float]


class Ensemble(Record):
    """Runs of the scenario under noise, at its own parameter values. `fans` are by state, at the times `t`.

    `final_error` is the standard error of `final_mean`, and null for a single run. `notes` are cautions.
    """

    runs: int
    seed: int
    step: float
    final_mean: Values
    final_error: dict[str, float | None]
    t: list[float]
    fans: dict[str, Fan]
    notes: list[Text] = []


class Benchmarks(Record):
    """A stock's MSY at the scenario's own values, without schedule or noise. `F_msy` is `msy / B_msy`."""

    B_msy: float
    F_msy: float
    msy: float


class Stock(Record):
    """A fished `state` and the `levers` that take its catch. Without an MSY, `benchmarks` is null.

    Each future is judged by its own MSY, so `status` counts only the `judged` futures that have one.
    """

    state: str
    levers: list[str]
    benchmarks: Benchmarks | None
    judged: int


class Status(Record):
    """A stock's status against each future's own MSY. The keys "0.1", "0.5" and "1" are multiples of B_MSY.

    `stays_above` is the probability of being above that level at the end of every review. The others are for
    a random review: of being `above` it, of F at or under F_MSY, and of the `green` Kobe quadrant.
    """

    stays_above: dict[str, Measure]
    above: dict[str, Measure]
    under_F_msy: Measure
    green: Measure


class Catches(Record):
    """One stock under one policy. Yields are per unit of time; `first` and `last` average ten reviews.

    `variation` is the mean change in yield from year to year, as a share of the mean yield; null
    if nothing is caught. `closed` is the share of reviews with no fishing allowed at all, and
    `closed_time` the share of the time, closed seasons included. `shortfall` is the share of
    reviews in which a rule's catch could not be taken; null if no rule sets a catch. The fans are
    of the yield in each review and of B/B_MSY at its end, at the evaluation's `reviews`.
    """

    status: Status | None
    yield_first: Measure
    yield_last: Measure
    yield_mean: Measure
    variation: Measure | None
    closed: Measure
    closed_time: Measure
    shortfall: Measure | None
    yield_fan: Fan
    status_fan: Fan | None


class Fall(Record):
    """The risk that a species falls under its floor at any moment up to the horizon.

    `by_time` is the probability of having done so by each of the evaluation's `t`. Among the futures that
    fall, `when` is the mean time of the first fall, and `early` and `late` are its 5th and 95th percentiles.
    They are null if none falls.
    """

    probability: Measure
    by_time: list[float]
    when: Measure | None
    early: float | None
    late: float | None


class Unavoidable(Record):
    """The falls of a species under its floor with all fishing closed, which no limit on fishing can avoid.

    Where no fishing is undefined, they are the passing falls of the scenario as it stands. `until` is the
    median time at which they end, and is null if they typically last to the horizon.
    """

    probability: Measure
    until: float | None


class LongRun(Record):
    """How a policy stands against the objective if it is kept up for ever, in the terms of a `Standing`.

    `overfishing` is empty if the objective allows it. A policy with rules is judged at the scenario's own
    values alone, so it has no `probability` and is never `at-risk`.
    """

    verdict: Literal["safe", "at-risk", "unsafe"]
    region: Region | None
    below_limit: list[str]
    overfishing: list[str]
    probability: float | None = None


class Performance(Record):
    """How one policy did. `stocks` has the evaluation's keys; `fans` and `falls` are by species.

    `risk` is the probability of falling under any floor, and `risk_range` its 95% interval. The
    policy `meets` the risk limit or `fails` it if the whole interval does, and is otherwise
    `unsure`. `rules` are as they were run: absolute, and with `max_F` filled in where it applies.
    `long_run` is null if the policy's long-run outcome cannot be told.
    """

    name: str
    rules: list[Rule]
    risk: Measure
    risk_range: tuple[float, float]
    verdict: Literal["meets", "unsure", "fails"]
    stocks: dict[str, Catches]
    falls: dict[str, Fall]
    fans: dict[str, Fan]
    long_run: LongRun | None = None


class Evaluation(Record):
    """How each policy did, in the order given.

    `stocks` is keyed by each one's first lever, and is empty if the model has no yield. `varied`
    lists the uncertain parameters and starts. `floors` are those used; `default_floors` says that
    the analyst set none. `t` is the time of each point of a species' fan, and `reviews` that of a
    stock's: the end of a review. `notes` are cautions to show with the results.

    A default floor is the objective's limit times the level that `floor_basis` names. In a future with an
    `unavoidable` fall, a policy falls under a default floor only if it deepens that fall or delays the
    recovery. Under the analyst's floors, every fall counts.
    """

    futures: int
    seed: int
    review: float
    step: float
    varied: list[str]
    floors: Values
    default_floors: bool
    floors_from: float
    risk_limit: float
    stocks: dict[str, Stock]
    t: list[float]
    reviews: list[float]
    policies: list[Performance]
    floor_basis: dict[str, FloorBasis] = {}
    unavoidable: dict[str, Unavoidable] = {}
    notes: list[Text] = []

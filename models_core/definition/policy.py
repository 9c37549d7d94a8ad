"""Noise, control rules, and the policies that an evaluation compares."""

from typing import Annotated, Literal

from pydantic import Field

from models_core.definition.inputs import MAX_NAME, MAX_SIGMA, Amount, Input, Seed, Signed, Span, Variation
from models_core.definition.schedule import Schedule

MAX_POLICIES = 12
MAX_FUTURES = 20_000

RuleKind = Literal["constant-f", "constant-catch", "hockey-stick", "escapement"]
# The numbers that each kind of rule needs. A rule may not have those of another kind.
RULE_FIELDS: dict[RuleKind, tuple[str, ...]] = {
    "constant-f": ("F",),
    "constant-catch": ("catch",),
    "hockey-stick": ("F", "limit", "trigger"),
    "escapement": ("escapement",),
}


class Noise(Input):
    """Environmental noise, which adds sigma·x·dW (Itô) to each state in `sigma`, each with its own W.

    With `correlation_time`, good and bad spells last about that long. `step` is the longest time between two
    shocks, by default one that suits the model. `runs` and `seed` are those of the ensemble.
    """

    sigma: dict[str, Annotated[float, Field(strict=True, ge=0, le=MAX_SIGMA)]]
    correlation_time: Span | None = None
    runs: Annotated[int, Field(strict=True, ge=1, le=100_000)] = 1000
    seed: Seed = 1
    step: Span | None = None


class Rule(Input):
    """A control rule, which sets a fishing lever at each review from the stock seen `lag` reviews before.

    `F` is a harvest rate: catch per unit of stock and of time. `catch` is per unit of time.
    A hockey stick closes at `limit` and rises to `F` at `trigger`. An escapement rule takes, in
    each review, what was observed above `escapement`. With `relative`, those five numbers are
    multiples of the scenario's F_MSY, MSY and B_MSY.

    `max_change` caps the change from one review to the next, as a share. `max_F` is the highest
    harvest rate at which a catch is pursued, and is never relative. Both errors are lognormal.
    """

    lever: str
    kind: RuleKind
    F: Amount | None = None
    catch: Amount | None = None
    limit: Amount | None = None
    trigger: Amount | None = None
    escapement: Amount | None = None
    relative: Annotated[bool, Field(strict=True)] = False
    max_change: Annotated[float, Field(strict=True, gt=0, le=1)] | None = None
    max_F: Annotated[float, Field(strict=True, gt=0, le=1000)] | None = None
    observation_cv: Variation = 0
    implementation_cv: Variation = 0
    lag: Annotated[int, Field(strict=True, ge=0, le=20)] = 0


class Policy(Input):
    """A way to manage the fishery, given as what differs from the scenario. With only a name, it is the
    scenario itself. `parameters` may include efforts, and `schedule` is added to the scenario's own."""

    name: Annotated[str, Field(max_length=MAX_NAME)]
    parameters: dict[str, Signed] = {}
    schedule: Schedule = []
    rules: list[Rule] = []


class Trial(Input):
    """Policies to run to the scenario's horizon, on the same random futures.

    The futures have the scenario's `noise`, if any, and with `uncertain` its uncertain parameters.
    `review` is the time between reviews, by default a year. `floors` are by species, as in
    `Model.members`, and count from the time `floors_from`; without any, each valued species has the
    objective's limit, a share of its unfished level. `risk_limit` is the highest acceptable probability of
    falling under any.
    """

    policies: list[Policy]
    futures: Annotated[int, Field(strict=True, ge=20, le=MAX_FUTURES)] = 1000
    seed: Seed = 1
    review: Span | None = None
    uncertain: Annotated[bool, Field(strict=True)] = True
    floors: dict[str, Amount] = {}
    floors_from: Amount = 0
    risk_limit: Annotated[float, Field(strict=True, gt=0, le=0.99)] = 0.05

"""A scenario as an analyst gives it: a model, and what differs from its preset."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from models_core.definition.inputs import MAX_NAME, Amount, Input, Seed, Signed, Span, Variation
from models_core.definition.model import Model
from models_core.definition.policy import Noise, Trial
from models_core.definition.regions import Region
from models_core.definition.schedule import Schedule

MAX_DRAWS = 100_000
MAX_LIMIT = 0.9

Analysis = Literal[
    "standing",
    "tipping_points",
    "region_map",
    "basins",
    "reference_points",
    "uncertainty",
    "risk",
    "sensitivity",
    "recommendation",
    "options",
    "closed_seasons",
    "lyapunov",
]
ANALYSES: tuple[Analysis, ...] = get_args(Analysis)


class Spread(Input):
    """A parameter's uncertainty: lognormal with `cv` and its value as the median, or uniform on a range."""

    cv: Variation | None = None
    low: Signed | None = None
    high: Signed | None = None


class UncertaintySettings(Input):
    """How parameters are drawn. Those not listed, not measured and not levers get `default_cv`."""

    parameters: dict[str, Spread] = {}
    default_cv: Variation = 0.2
    draws: Annotated[int, Field(strict=True, ge=20, le=MAX_DRAWS)] = 1000
    seed: Seed = 1


class Objective(Input):
    """What advice aims at, besides the wanted region.

    Each valued species must keep the share `limit` of its unfished level, and no fishery may be overfished.
    With a limit of 0 and `allow_overfishing`, advice aims at the region alone.
    """

    limit: Annotated[float, Field(strict=True, ge=0, le=MAX_LIMIT)] = 0.2
    allow_overfishing: Annotated[bool, Field(strict=True)] = False


class Prices(Input):
    """The price of a unit of yield, and the cost of a unit of effort for a unit of time."""

    price: Amount
    cost: Amount = 0


class Scenario(Input):
    """A model and what differs from its preset. Build one with `validate`, which checks it against the model.

    docs/reference/scenarios.md describes every key. Tipping points are sought along the levers and the
    parameters in `along`. `map` picks the two parameters of the region map, and `ranges` sets the extent of
    both analyses. Advice aims at the region `target` and the `objective`, with the probability `confidence`.
    `economics` is by lever.

    Example:
        >>> Scenario(model="river", parameters={"F1": 0.5}).model_dump(exclude_defaults=True)
        {'model': 'river', 'parameters': {'F1': 0.5}}
    """

    name: Annotated[str, Field(max_length=MAX_NAME)] = ""
    model: str | Model
    preset: str | None = None
    forms: dict[str, str] = {}
    parameters: dict[str, Signed] = {}
    initial: dict[str, Signed] = {}
    horizon: Span | None = None
    schedule: Schedule | None = None
    noise: Noise | None = None
    evaluation: Trial | None = None
    analyses: list[Analysis] | None = None
    along: list[str] | None = None
    map: tuple[str, str] | None = None
    ranges: dict[str, tuple[Signed, Signed]] | None = None
    uncertainty: UncertaintySettings | None = None
    target: Region | None = None
    objective: Objective | None = None
    confidence: Annotated[float, Field(strict=True, ge=0.5, le=0.99)] | None = None
    economics: dict[str, Prices] | None = None

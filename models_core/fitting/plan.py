"""A fit as an analyst asks for it: a series, a model, and what to estimate."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from models_core.definition.inputs import MAX_CV, MAX_VALUE, Input, Seed
from models_core.definition.scenario import Scenario
from models_core.fitting.series import Line, Series

MAX_ESTIMATED = 16
MIN_REFITS, MAX_REFITS = 19, 5000
# A scenario's model gets fewer refits, as each needs an ODE solver.
DEFAULT_REFITS = {"production": 1000, "scenario": 300}

Growth = Literal["schaefer", "fox", "pella-tomlinson"]
GROWTH_LAWS: tuple[Growth, ...] = get_args(Growth)

Positive = Annotated[float, Field(strict=True, gt=0, le=MAX_VALUE)]


class Prior(Input):
    """A lognormal belief about a parameter, held before seeing the series."""

    median: Positive
    cv: Annotated[float, Field(strict=True, ge=0.001, le=MAX_CV)]


class Drive(Input):
    """The column of catch or effort that sets a lever, year by year.

    `factor` turns its numbers into the model's: a catch into the units of the states, an effort into
    the lever's level. Without a value it is estimated.
    """

    column: str
    factor: Positive | None = None


class Plan(Input):
    """Either a production model, by `growth` and `initial`, or the model of a `scenario`.

    The scenario gives the values that are held, and first guesses at those in `estimate`, where `x(0)`
    is the start of the state `x`. `observes` gives each index a state or a species, and `drives` is by
    lever. `year` is the length of a year in the model's time, where the model does not say.
    """

    name: Line = ""
    series: Series
    growth: Growth | None = None
    initial: Literal["K", "free"] = "K"
    scenario: Scenario | None = None
    estimate: list[str] = []
    observes: dict[str, str] = {}
    drives: dict[str, Drive] = {}
    year: Annotated[float, Field(strict=True, gt=0, le=1000)] | None = None
    priors: dict[str, Prior] = {}
    bounds: dict[str, tuple[Positive, Positive]] = {}
    refits: Annotated[int, Field(strict=True, ge=MIN_REFITS, le=MAX_REFITS)] | None = None
    seed: Seed = 1

"""The plan of a fit, as an analyst gives it: a series, a model, and what to estimate."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, model_validator

from models_core.definition.inputs import MAX_CV, MAX_VALUE, Input, Seed
from models_core.definition.scenario import Scenario
from models_core.fitting.series import Line, Series

MAX_ESTIMATED = 16
MIN_REFITS, MAX_REFITS = 19, 5000
# A scenario's model gets fewer refits, as each needs an ODE solver.
DEFAULT_REFITS = {"production": 1000, "scenario": 300}

Growth = Literal["schaefer", "fox", "pella-tomlinson"]
GROWTH_LAWS: tuple[Growth, ...] = get_args(Growth)

Method = Literal["observation-error", "state-space"]
METHODS: tuple[Method, ...] = get_args(Method)

Positive = Annotated[float, Field(strict=True, gt=0, le=MAX_VALUE)]


class Prior(Input):
    """A lognormal prior on an estimated quantity, by its median and its coefficient of variation."""

    median: Positive
    cv: Annotated[float, Field(strict=True, ge=0.001, le=MAX_CV)]


class Drive(Input):
    """The column of catch or effort that sets a lever, year by year.

    `factor` converts the column to the model's units: a catch to those of the states, and an effort to the
    lever's level. If it is left out, it is estimated.
    """

    column: str
    factor: Positive | None = None


class Plan(Input):
    """What to fit to a `series`: a production model, by `growth` and `initial`, or the model of a `scenario`.

    The scenario gives the values that are held, and first guesses at those in `estimate`, where `x(0)` is
    the start of the state `x`. `observes` gives each index a state or a species, and `drives` gives levers
    their columns. `year` is the length of a year in the model's time, if the model does not say.

    The `method` "state-space" fits only production models. Its `initial` is "free" unless it is given.
    """

    name: Line = ""
    series: Series
    method: Method = "observation-error"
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

    @model_validator(mode="before")
    @classmethod
    def _start_free(cls, data: Any) -> Any:
        is_state_space = isinstance(data, dict) and data.get("method") == "state-space"
        return {"initial": "free"} | data if is_state_space else data

"""What a fit needs of a model: its unknowns, its course under the series, and its greatest yield."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from models_core.definition.model import BLANK, Model, Provenance
from models_core.dynamics.system import Floats
from models_core.language import Text

# By name, with a value for each of many rows.
Rows = Mapping[str, Floats]


@dataclass(frozen=True)
class Unknown:
    """It is sought in its logarithm, within `bounds`, from starts that are spread over `likely`."""

    name: str
    label: Text
    bounds: tuple[float, float]
    likely: tuple[float, float]
    unit: Text = BLANK
    sign: float = 1

    @property
    def mention(self) -> Text:
        """Inside a sentence."""
        en, es = (f"{self.name} ({text[:1].lower()}{text[1:]})" for text in (self.label.en, self.label.es))
        return self.label if self.label.en == self.name else Text(en=en, es=es)


@dataclass(frozen=True)
class AnnualTrajectory:
    """`states` are [row, year, state] at the start of each year and after the last; `levers` [row, year].

    `shortfall` is zero in a row unless its stock could not give the catches.
    """

    states: Floats
    levers: dict[str, Floats]
    shortfall: Floats


@dataclass(frozen=True)
class MsyPoint:
    """A lever's level, yield and biomass at MSY, by row and in the model's units. NaN where there is none."""

    level: Floats
    yields: Floats
    biomass: Floats


@dataclass(frozen=True)
class SearchSettings:
    """How hard to search: the points screened for starts, for the fit and for each peel of it, the most
    steps from a start, and the gain in log-likelihood that is not worth another.
    """

    screened: int
    rescreened: int
    rounds: int
    gain: float
    refits: int


class PopulationModel(ABC):
    """`observes` gives the states that each index adds up, and `fished` counts the years of fishing.

    `by_catch` are the levers that take a catch, and `held` the values that the analyst fixed.
    `step` is the change in a logarithm that derivatives are taken over. An imaginary one gives them
    exactly, where `course` can work in complex numbers.
    """

    model: Model
    provenance: dict[str, Provenance]
    unknowns: list[Unknown]
    observes: dict[str, list[str]]
    by_catch: list[str]
    held: dict[str, float]
    fished: int
    year: float
    step: complex
    care: SearchSettings

    @abstractmethod
    def parameters(self, unknowns: Rows) -> dict[str, Floats]:
        """All of the model's, before any lever is driven."""

    @abstractmethod
    def course(self, unknowns: Rows, years: int) -> AnnualTrajectory: ...

    @abstractmethod
    def peaks(self, parameters: Rows, start: Rows) -> dict[str, MsyPoint]:
        """By fishing lever, with the others held."""

    def derived(self, unknowns: Rows) -> dict[str, tuple[Text, Text, Floats]]:
        """Other quantities to report, with their labels and units."""
        return {}

    def in_catch_units(self, lever: str, unknowns: Rows) -> Floats | float | None:
        """What one unit of the fished state is in the series' catches, if they say."""
        return 1.0

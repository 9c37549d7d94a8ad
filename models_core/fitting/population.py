"""What a fit needs of a model: its unknowns, its trajectory under the series' fishing, and its MSY."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from models_core.advice.msy import MsyPoint
from models_core.definition.model import BLANK, Catch, Model, Provenance
from models_core.dynamics.system import Floats
from models_core.language import Text

# Many sets of values at once: under each name, an array with an entry for each set, or row.
Rows = Mapping[str, Floats]


@dataclass(frozen=True)
class Unknown:
    """A quantity to estimate. Its size is sought within `bounds`, from starts spread over `start_range`."""

    name: str
    label: Text
    bounds: tuple[float, float]
    start_range: tuple[float, float]
    unit: Text = BLANK
    sign: float = 1

    @property
    def in_sentence(self) -> Text:
        """The name with its label in brackets, such as "r (growth rate)"."""
        en, es = (f"{self.name} ({text[:1].lower()}{text[1:]})" for text in (self.label.en, self.label.es))
        return self.label if self.label.en == self.name else Text(en=en, es=es)


@dataclass(frozen=True)
class AnnualTrajectory:
    """The states [row, year, state] as each year starts and after the last, and the levers [row, year].

    `shortfall` measures by how much a row's stock failed to give the catches, and is zero if it gave them.
    """

    states: Floats
    levers: dict[str, Floats]
    shortfall: Floats


class PopulationModel(ABC):
    """A model tied to a series, whose catches or efforts set its fishing year by year.

    Attributes:
        observes: For each index, the states whose sum it is proportional to.
        errors: The sizes of a method's errors, which are not among the `unknowns` but may take priors.
        catch_levers: The levers that are set so as to take a given catch.
        held: The values that are not estimated.
        fished_years: How many years have their fishing given. The series may end with an index alone.
        year_length: A year, in the model's units of time.
    """

    model: Model
    provenance: dict[str, Provenance]
    unknowns: list[Unknown]
    errors: Sequence[Unknown] = ()
    observes: dict[str, list[str]]
    catch_levers: list[str]
    held: dict[str, float]
    fished_years: int
    year_length: float

    @abstractmethod
    def parameters(self, unknowns: Rows) -> dict[str, Floats]:
        """Return all the model's parameters, with the levers that the series sets at no fishing."""

    @abstractmethod
    def trajectory(self, unknowns: Rows, years: int) -> AnnualTrajectory:
        """Return the deterministic trajectory through the first `years` of the series."""

    @abstractmethod
    def msy_points(self, parameters: Rows, start: Rows) -> dict[str, MsyPoint]:
        """Return each fishing lever's MSY in the model's units, with the other levers held."""

    def derived(self, unknowns: Rows) -> dict[str, tuple[Text, Text, Floats]]:
        """Return the label, unit and values of any further quantities to report."""
        return {}

    def in_catch_units(self, lever: str, unknowns: Rows) -> Floats | float | None:
        """Return one unit of a lever's fished state in the units of the catches, if the series says."""
        return 1.0


def catch_of(model: Model, lever: str) -> Catch:
    catch = model.parameters[lever].catch
    assert catch is not None
    return catch

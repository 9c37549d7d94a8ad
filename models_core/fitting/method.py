"""The interface between a fitting method and what all methods share: its input, its output and its calls."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from models_core.definition.case import Case
from models_core.dynamics.system import Floats
from models_core.fitting.plan import Plan
from models_core.fitting.population import PopulationModel, Unknown
from models_core.fitting.production import ProductionModel
from models_core.fitting.result import Band, Estimated, Finding, Fishery, IndexFit, Present
from models_core.fitting.scenario_model import ScenarioModel
from models_core.fitting.series import MIN_INDEX_VALUES

MIN_DEGREES_OF_FREEDOM = 2
# A fit is repeated without each of this many last years, and its result keeps this many joint draws.
PEELS, KEPT_DRAWS = 5, 400


class FitProblem:
    """A validated plan, its population model, and the index values in the first `years` of its series.

    Attributes:
        unknowns: The population model's unknowns, with the analyst's bounds.
        indices: The names of the indices that have enough values in those years.
        logs: The logarithms of the `size` index values, index after index.
        index_of, year_of: For each of those values, its place in `indices` and in the years.
    """

    def __init__(self, plan: Plan, population: PopulationModel, years: int | None = None) -> None:
        self.plan, self.population, self.years = plan, population, years or len(plan.series.years)
        self.unknowns = [_with_bounds(unknown, plan) for unknown in population.unknowns]
        columns = {name: np.array(v[: self.years], dtype=float) for name, v in plan.series.indices.items()}
        self.indices = [name for name, v in columns.items() if np.isfinite(v).sum() >= MIN_INDEX_VALUES]
        table = np.reshape([columns[name] for name in self.indices], (-1, self.years))
        self.index_of, self.year_of = np.nonzero(np.isfinite(table))
        self.logs, self.size = np.log(table[self.index_of, self.year_of]), len(self.year_of)
        observed = [population.observes[name] for name in self.indices]
        self._sums = np.array([[s in states for states in observed] for s in population.model.states], float)

    @property
    def degrees_of_freedom(self) -> int:
        """The number of index values, less one for each unknown and each catchability."""
        return self.size - len(self.unknowns) - len(self.indices)

    def abundance(self, states: Floats) -> Floats:
        """Return what each index observes, [..., index], of some states [..., state]."""
        with np.errstate(invalid="ignore"):
            return np.asarray(states @ self._sums)

    def by_index(self, values: Floats) -> dict[str, Floats]:
        """Split an array that is in the order of `logs` into one for each index."""
        return {name: values[self.index_of == i] for i, name in enumerate(self.indices)}


@dataclass(frozen=True)
class Estimation:
    """What a method reports. All but `residuals` and `checks` go unchanged into the `FitResult`.

    Attributes:
        residuals: The residuals that the shared checks test, in logarithms and in the order of the
            problem's `logs`. A method with process error gives its one-step-ahead residuals, with NaN for
            those that have no past.
        checks: The checks that only the method can make, such as convergence. One that has the code of a
            shared check takes its place.
    """

    residuals: Floats
    checks: list[Finding]
    nll: float
    estimates: dict[str, Estimated]
    indices: dict[str, IndexFit]
    fisheries: dict[str, Fishery]
    states: dict[str, Band]
    levers: dict[str, Band]
    present: Present
    starts: int
    refits: int
    objective: float | None = None
    ices_catch: float | None = None
    catch_residuals: list[float | None] = field(default_factory=list)


class FitMethod(ABC):
    """A way to estimate a population model. An instance is that method's fit of one problem.

    `states` are its best estimates [year, state], at the start of each year and after the last.
    """

    states: Floats

    @staticmethod
    def population_model(plan: Plan, case: Case | None) -> PopulationModel:
        """Return the model to fit, given the plan and its resolved scenario, if it has one.

        A method overrides this to add unknowns of its own, or to refuse a plan with `InvalidScenario`.
        """
        return ScenarioModel(plan, case) if case else ProductionModel(plan)

    @abstractmethod
    def __init__(self, problem: FitProblem, progress: Callable[[float], None]) -> None:
        """Find the best estimates, or raise `ComputationError`. Long work must call `progress` often."""

    @abstractmethod
    def refit(self, peel: FitProblem) -> Floats:
        """Return the `states` of a fit without the last years, or raise `ComputationError`."""

    def hindcast(self) -> None:  # noqa: B027
        """Test the predictions of hidden index values, if the method can, for `estimation` to report."""

    @abstractmethod
    def estimation(self) -> Estimation:
        """Work out the intervals and the method's own checks."""


def _with_bounds(unknown: Unknown, plan: Plan) -> Unknown:
    """Apply the analyst's bounds, and stretch the range of starts to reach the prior's median."""
    low, high = plan.bounds.get(unknown.name, unknown.bounds)
    starts = [*unknown.start_range, *([prior.median] if (prior := plan.priors.get(unknown.name)) else [])]
    least, most = max(min(starts), low), min(max(starts), high)
    return replace(unknown, bounds=(low, high), start_range=(least, most) if least < most else (low, high))

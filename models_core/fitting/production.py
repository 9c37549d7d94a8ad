"""The surplus production models of Schaefer, Fox, and Pella and Tomlinson, in annual steps.

References:
    Schaefer (1954), Bulletin of the Inter-American Tropical Tuna Commission 1(2).
    Fox (1970), Transactions of the American Fisheries Society 99: 80–88.
    Pella and Tomlinson (1969), Bulletin of the Inter-American Tropical Tuna Commission 13(3).
"""

import operator
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from models_core.advice.msy import MsyPoint
from models_core.definition.expression import Name, Node, Number
from models_core.definition.model import Check, Model
from models_core.dynamics.system import Floats
from models_core.fitting.plan import Growth, Plan
from models_core.fitting.population import AnnualTrajectory, PopulationModel, Rows, Unknown
from models_core.language import Text, say

INITIAL_DEPLETION = "B0/K"
# A year that leaves less than this share of its biomass and catch has emptied the stock.
_EMPTY = 1e-4
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "ln": np.log,
}


def _function(node: Node) -> Callable[[Mapping[str, Any]], Any]:
    """Turn a formula into a function of its values that, unlike `Model.evaluate`, keeps complex numbers."""
    if isinstance(node, Number):
        number = float(node.digits)
        return lambda values: number
    if isinstance(node, Name):
        return operator.itemgetter(node.name)
    operation, (first, *rest) = _OPERATIONS[node.operator], map(_function, node.operands)
    if rest:
        return lambda values: operation(first(values), rest[0](values))
    return lambda values: operation(first(values))


@cache
def _definition() -> Model:
    text = files(__package__).joinpath("production.toml").read_text(encoding="utf-8")
    return Model.model_validate(tomllib.loads(text))


def _model(growth: Growth, unit: str) -> Model:
    """Return the definition with one growth law chosen, in the unit of the series' catches."""
    model = _definition().choose({"growth": growth})
    mass = Text(en=unit, es=unit) if unit else model.states["B"].unit
    units = {"K": mass, "H": say("{unit} per year", unit=mass)}
    parameters = {
        name: parameter.model_copy(update={"unit": units.get(name, parameter.unit)})
        for name, parameter in model.parameters.items()
    }
    states = {"B": model.states["B"].model_copy(update={"unit": mass})}
    singular = say("The formula has no value at exactly 1. For Fox's curve, write 1.0001.")
    checks = [Check(when="n >= 1 and n <= 1", refuses="n", message=singular)] * ("n" in parameters)
    changes = {"name": growth, "states": states, "parameters": parameters, "checks": checks}
    return model.model_copy(update=changes)


class ProductionModel(PopulationModel):
    """One stock, which each year gains its surplus production and loses the sum of the series' catches."""

    year_length = 1.0

    def __init__(self, plan: Plan) -> None:
        assert plan.growth
        series, self.growth, self.model = plan.series, plan.growth, _model(plan.growth, plan.series.unit)
        self.provenance = {name: parameter.provenance for name, parameter in self.model.parameters.items()}
        self.catches = np.array([c for c in series.total_catch(list(series.catches)) if c is not None])
        self.fished_years, self.observes = len(self.catches), {name: ["B"] for name in series.indices}
        self.catch_levers, self.held = ["F"], {}
        self._next = _function(self.model.tree(self.model.states["B"].rate))
        most, all_caught, parameters = self.catches.max(), self.catches.sum(), self.model.parameters
        r, K = parameters["r"], parameters["K"]
        # Above r = 2 even an unfished stock oscillates, and the oscillations would be fitted to the noise.
        self.unknowns = [
            Unknown("r", r.label, (0.001, 2), (0.01, 2), r.unit),
            Unknown("K", K.label, (most / 5, 1000 * all_caught), (most, 20 * all_caught), K.unit),
        ]
        if plan.initial == "free":
            label = say("Initial biomass over carrying capacity")
            self.unknowns.append(Unknown(INITIAL_DEPLETION, label, (0.01, 5), (0.05, 2.5)))
        if "n" in parameters:
            self.unknowns.append(Unknown("n", parameters["n"].label, (0.2, 10), (0.2, 10)))

    def parameters(self, unknowns: Rows) -> dict[str, Floats]:
        return {name: unknowns.get(name, np.zeros_like(unknowns["r"])) for name in self.model.parameters}

    def derived(self, unknowns: Rows) -> dict[str, tuple[Text, Text, Floats]]:
        first = unknowns["K"] * unknowns.get(INITIAL_DEPLETION, 1.0)
        return {"B0": (say("Biomass in the first year"), self.model.states["B"].unit, first)}

    def trajectory(self, unknowns: Rows, years: int) -> AnnualTrajectory:
        values = self.parameters(unknowns)
        biomass = np.tile(values["K"] * unknowns.get(INITIAL_DEPLETION, 1.0), (years + 1, 1))
        shortfall = np.zeros_like(values["K"])
        for year, catch in enumerate(self.catches[:years]):
            after = self._next({**values, "B": biomass[year], "H": catch})
            size = biomass[year] + catch
            shortfall += np.maximum(_EMPTY - after / size, 0)
            biomass[year + 1] = np.maximum(after, size * (_EMPTY / 10))
        return AnnualTrajectory(biomass.T[..., None], {"F": self.catches[:years] / biomass[:-1].T}, shortfall)

    def msy_points(self, parameters: Rows, start: Rows) -> dict[str, MsyPoint]:
        n = parameters.get("n", 2.0 if self.growth == "schaefer" else 1.0)
        share = np.exp(-1) if self.growth == "fox" else n ** (-1 / (n - 1))
        level, biomass = parameters["r"] / n, parameters["K"] * share
        return {"F": MsyPoint(level, level * biomass, biomass)}

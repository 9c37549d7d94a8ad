"""The production model in continuous time, which the state-space method fits."""

from models_core.definition.errors import InvalidScenario, Problem
from models_core.fitting.plan import Plan
from models_core.fitting.population import Unknown
from models_core.fitting.production import INITIAL_DEPLETION, ProductionModel
from models_core.language import say

PRIOR_NAMES = ("r", "K", "n", INITIAL_DEPLETION, "sigma_B", "sigma_F", "sigma_C", "sigma")
_ERROR_RANGE, _MIN_CATCHES = (0.001, 3.0), 5


class ContinuousProductionModel(ProductionModel):
    """One stock that grows and is fished all through the year. A year's catch may be missing."""

    def __init__(self, plan: Plan) -> None:
        if plan.bounds:
            raise InvalidScenario([Problem("bounds", say("A state-space fit takes priors, not bounds."))])
        caught = plan.series.total_catch(list(plan.series.catches))
        if sum(map(bool, caught)) < _MIN_CATCHES:
            message = say(
                "A state-space fit needs {limit} years with a whole catch above zero.", limit=_MIN_CATCHES
            )
            raise InvalidScenario([Problem("series.catches", message)])
        super().__init__(plan.model_copy(update={"initial": "free"}))
        self.fished_years = max(year for year, catch in enumerate(caught) if catch is not None) + 1
        rate = say("per year")
        changes = {
            "time": "continuous",
            "summary": say("One stock that grows and is fished all through the year."),
            "states": {"B": self.model.states["B"].model_copy(update={"rate": "growth - F*B - H"})},
            "parameters": self.model.parameters
            | {
                "F": self.model.parameters["F"].model_copy(
                    update={"label": say("Fishing mortality"), "unit": rate}
                )
            },
        }
        self.model = type(self.model).model_validate(dict(self.model) | changes)
        labels = {
            "sigma_B": say("Yearly variation of the stock (process error)"),
            "sigma_F": say("Yearly variation of the fishing mortality"),
            "sigma_C": say("Error of the catches"),
            "sigma": say("Error of the indices"),
        }
        self.errors = [Unknown(name, label, _ERROR_RANGE, _ERROR_RANGE) for name, label in labels.items()]

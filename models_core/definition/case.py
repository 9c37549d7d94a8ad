"""A scenario with every value filled in, which is what the engine works on."""

from dataclasses import dataclass, field

from models_core.definition.model import Estimate, Model, Provenance, default_range
from models_core.definition.policy import Noise
from models_core.definition.record import Axis, Values
from models_core.definition.regions import Region
from models_core.definition.scenario import Objective, Scenario
from models_core.definition.schedule import Change, Timetable, with_mortalities

DEFAULT_CONFIDENCE = 0.9
# Under a fit's process noise, a draw must keep the limit after this many good and bad years.
NOISY_YEARS = 30


def noise_of(scenario: Scenario, estimate: Estimate | None) -> Noise | None:
    """The scenario's own noise or, without one, the process noise of the fit that it comes from."""
    return scenario.noise or (Noise(sigma=estimate.noise) if estimate and estimate.noise else None)


def fitted_noise(scenario: Scenario, estimate: Estimate | None) -> Noise | None:
    """The noise that a scenario's probabilities include: only that of a fit, as the scenario leaves it."""
    noise = noise_of(scenario, estimate)
    return noise if estimate and estimate.noise and noise and any(noise.sigma.values()) else None


@dataclass(frozen=True)
class Case:
    """A validated scenario with its model's forms chosen and its preset's values filled in.

    `parameters` are the long-run levels, which `timetable` varies over time; optional ones that were not
    given are left out. For a parameter that the schedule changes for good, `opening` has the value given.
    `inferred_closed` has the no-fishing level of any lever for which it had to be found from the equations.
    """

    scenario: Scenario
    model: Model
    preset: str | None
    parameters: Values
    provenance: dict[str, Provenance]
    catchability: Values
    initial: Values
    horizon: float
    timetable: Timetable | None = None
    opening: Values = field(default_factory=dict)
    inferred_closed: Values = field(default_factory=dict)

    @property
    def target(self) -> Region:
        return self.scenario.target or self.model.target

    @property
    def objective(self) -> Objective:
        return self.scenario.objective or Objective()

    @property
    def confidence(self) -> float:
        return self.scenario.confidence or DEFAULT_CONFIDENCE

    @property
    def estimate(self) -> Estimate | None:
        return self.model.presets[self.preset].estimate if self.preset else None

    @property
    def noise(self) -> Noise | None:
        return noise_of(self.scenario, self.estimate)

    @property
    def given(self) -> Values:
        """The parameters as they are before the schedule changes any."""
        return self.parameters | self.opening

    @property
    def changes(self) -> list[Change]:
        """The scenario's schedule, with its efforts turned into fishing mortalities."""
        return with_mortalities(self.scenario.schedule or (), self.model, self.catchability)

    @property
    def used(self) -> Values:
        """Every value used: the parameters, and any effort or catchability that was given."""
        typed = self.scenario.parameters
        return self.given | {name: typed[name] for name in self.model.efforts if name in typed}

    def axis(self, name: str, count: int) -> Axis:
        """The scenario's range for a parameter, or else the model's, widened to include its value."""
        parameter, value = self.model.parameters[name], self.parameters[name]
        low, high = (self.scenario.ranges or {}).get(name) or parameter.range or default_range(value)
        low = value - abs(value) / 2 if value < low else low
        high = value + abs(value) / 4 if value > high else high
        return Axis(name=name, low=low, high=high, count=count, log=parameter.log and low > 0)

    def map_names(self) -> tuple[str, str] | None:
        """The two parameters of the region map: the scenario's choice, the model's, or the first levers."""
        names = list(dict.fromkeys([*self.model.levers, *self.parameters]))
        return self.scenario.map or self.model.map or ((names[0], names[1]) if names[1:] else None)

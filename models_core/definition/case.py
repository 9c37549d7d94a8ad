"""A scenario with every value filled in: what the engine works on."""

from dataclasses import dataclass, field

from models_core.definition.model import Estimate, Model, Provenance, around
from models_core.definition.record import Axis, Values
from models_core.definition.regions import Region
from models_core.definition.scenario import Scenario
from models_core.definition.schedule import Change, Timetable, with_mortalities


@dataclass(frozen=True)
class Case:
    """`model` has its forms chosen; `parameters` lacks the optional ones that were not given.

    `parameters` are the long-run levels, which `timetable` moves over time. Where a schedule makes
    a lasting change, `opening` has the value that was given.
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

    @property
    def target(self) -> Region:
        return self.scenario.target or self.model.target

    @property
    def estimate(self) -> Estimate | None:
        return self.model.presets[self.preset].estimate if self.preset else None

    @property
    def given(self) -> Values:
        """The parameters before the schedule changes any."""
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
        """The analyst's range for a parameter, else the model's, widened to hold its value."""
        parameter, value = self.model.parameters[name], self.parameters[name]
        low, high = (self.scenario.ranges or {}).get(name) or parameter.range or around(value)
        low = value - abs(value) / 2 if value < low else low
        high = value + abs(value) / 4 if value > high else high
        return Axis(name=name, low=low, high=high, count=count, log=parameter.log and low > 0)

    def map_names(self) -> tuple[str, str] | None:
        """The two parameters of the region map: levers first, unless somebody chose."""
        names = list(dict.fromkeys([*self.model.levers, *self.parameters]))
        return self.scenario.map or self.model.map or ((names[0], names[1]) if names[1:] else None)

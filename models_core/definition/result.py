"""The result: a versioned record of inputs and outputs. Pages and reports read nothing else."""

from typing import TYPE_CHECKING, Literal

from models_core.definition import sections
from models_core.definition.frames import Rows, by_time
from models_core.definition.futures import Ensemble, Evaluation
from models_core.definition.model import Model, Provenance
from models_core.definition.record import Behaviour, Record, Values
from models_core.definition.regions import Region
from models_core.definition.scenario import Objective, Scenario
from models_core.language import Text

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1

Stability = Literal["stable", "unstable", "non-hyperbolic"]
EquilibriumType = Literal["node", "focus", "saddle", "saddle-focus", "centre", "degenerate"]


class Verdict(Record):
    """Where a scenario ends up in the long run, as `preview` gives it.

    `region` is one of `REGIONS`, or None if undetermined. `lost` names the states that tend to zero or hit
    it, `behaviour` is the kind of motion, and `several` says that other starts can end elsewhere.
    `growing` names the states that grow for ever.

    `meets` says whether the objective is met at these values, with no allowance for uncertainty, and is None
    if that cannot be told. `depletion`, `below_limit` and `overfishing` are those of a result's `standing`.

    `yields` are long-run means, by lever, and `starting_yields` those of the starting populations. Levers
    that share a catch each have the whole of it.
    """

    region: Region | None
    lost: list[str]
    behaviour: Behaviour
    several: bool
    growing: list[str] = []
    meets: bool | None = None
    depletion: dict[str, float | None] = {}
    below_limit: list[str] = []
    overfishing: list[str] = []
    yields: dict[str, float | None] = {}
    starting_yields: dict[str, float | None] = {}


class Condition(Record):
    """A Routh-Hurwitz condition, `name` > 0, on the coefficients a1, a2, …"""

    name: str
    value: float | None
    holds: bool


class Equilibrium(Record):
    """An equilibrium and its stability. `polynomial` holds a1 … an of λⁿ + a1·λⁿ⁻¹ + … + an.

    An infinite eigenvalue is null. In discrete time the eigenvalues are multipliers, stable inside the unit
    circle, and there are no Routh-Hurwitz conditions.
    """

    state: Values
    eigenvalues: list[tuple[float | None, float]]
    stability: Stability
    type: EquilibriumType
    polynomial: list[float | None]
    routh_hurwitz: list[Condition]


class Attractor(Record):
    """A long-run outcome. A state that grows without bound has null for its figures.

    Under a repeating schedule, and in discrete time, one that repeats has `multipliers`: the
    factors, as (re, im) and largest first, by which small departures change in one period.
    """

    region: Region | None
    lost: list[str]
    behaviour: Behaviour
    min: dict[str, float | None]
    max: dict[str, float | None]
    mean: dict[str, float | None]
    period: float | None
    reached: bool
    multipliers: list[tuple[float, float]] | None = None


class Trajectory(Record):
    """The states over time. It ends before the horizon only if the solution cannot be continued."""

    t: list[float]
    states: dict[str, list[float]]

    def to_frame(self) -> "pd.DataFrame":
        """Return a column for each state, with the times as the index `t`."""
        return by_time("t", self.t, self.states)


class Timeline(Record):
    """The scheduled parameters: `values[name][k]` holds from `t[k]` to `t[k + 1]`, up to the horizon.

    From `settled` on, the schedule repeats with `period`, or is over. `lasting` has the levels at which
    lasting changes leave the parameters. Equilibria, limits and advice are for those levels.
    """

    t: list[float]
    values: dict[str, list[float]]
    settled: float
    period: float | None
    lasting: Values


class Lowest(Record):
    value: float
    t: float


class Notice(Record):
    """A warning. `message` is the English of `text`."""

    code: str
    message: str
    text: Text


class Result(Record):
    """Everything that `assess` found, with its inputs. `model_dump(mode="json")` gives it as plain data.

    `model` has its forms chosen, and `parameters` includes any effort or catchability given. `catchability`
    turns each fishing mortality into effort. `target` is the region wanted; the real domain has no regions.

    `outcome` is where this start ends up. It is also among the `attractors`, unless the start lacks a species
    that could have stayed. If the behaviour is undetermined, `reason` says why and `region` is null.
    `collapse` dates the states that reach zero in finite time, even after the horizon. `yields` are long-run
    means, by lever. A null among the `lyapunov` exponents is minus infinity. Analyses not run are null.

    `objective` is what the advice and its probabilities aim at. Where it is null, they aim at `target` alone.

    Example:
        >>> from models_core import assess
        >>> stored = assess({"model": "logistic", "analyses": []}).model_dump_json()
        >>> Result.model_validate_json(stored).behaviour
        'steady'
    """

    format: int = FORMAT
    software: str
    name: str
    scenario: Scenario
    model: Model
    preset: str | None
    horizon: float
    parameters: Values
    provenance: dict[str, Provenance]
    catchability: Values
    initial: Values

    region: Region | None
    lost: list[str]
    behaviour: Behaviour
    growing: list[str] = []
    reason: Text | None
    target: Region | None
    outcome: Attractor | None
    collapse: Values
    yields: dict[str, float | None]
    indicators: dict[str, float | str | None]
    equilibria: list[Equilibrium]
    attractors: list[Attractor]
    trajectory: Trajectory
    final: dict[str, float | None]
    lowest: dict[str, Lowest]
    warnings: list[Notice]
    timeline: Timeline | None = None
    objective: Objective | None = None

    standing: sections.Standing | None = None
    tipping_points: dict[str, list[sections.TippingPoint]] | None = None
    profiles: dict[str, sections.Profile] | None = None
    region_map: sections.MapSection | None = None
    basins: sections.Basins | None = None
    reference_points: dict[str, sections.ReferencePoints] | None = None
    uncertainty: sections.Uncertainty | None = None
    risk: sections.Risk | None = None
    sensitivity: sections.Sensitivity | None = None
    recommendation: sections.Recommendation | None = None
    options: Rows[sections.Option] | None = None
    closed_seasons: list[sections.ClosedSeason] | None = None
    lyapunov: list[float | None] | None = None
    ensemble: Ensemble | None = None
    evaluation: Evaluation | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return the result as one row, so that those of many scenarios can be stacked with `pd.concat`."""
        import pandas as pd

        keys = {
            "name",
            "region",
            "behaviour",
            "lost",
            "parameters",
            "initial",
            "final",
            "yields",
            "indicators",
        }
        return pd.json_normalize(self.model_dump(mode="json", include=keys | {"standing"}))

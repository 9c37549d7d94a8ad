"""The requests that the workbench takes, with one type for each analysis."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from models_core.definition.inputs import MAX_VALUE, Input, Seed, Signed, Span
from models_core.definition.model import MAX_STATES, Model

MAX_STARTS = 12
MAX_PERIOD = 10
MAX_STEPS = 64_000
# The limit on the product of steps, runs and states in a stochastic analysis.
MAX_WORK = 100_000_000

Range = tuple[Signed, Signed]
Period = Annotated[int, Field(strict=True, ge=1, le=MAX_PERIOD)]
Starts = Annotated[list[dict[str, Signed]], Field(max_length=MAX_STARTS)]


class Request(Input):
    """A request for one analysis. The other keys are those of a scenario, but `model` may name an example.

    A subclass adds its options, and says which models it suits by their `TIME` and their `SIZES` in states.
    """

    TIME: ClassVar[str | None] = None
    SIZES: ClassVar[range] = range(1, MAX_STATES + 1)
    LEAST_PARAMETERS: ClassVar[int] = 0

    analysis: str
    model: str | Model
    preset: str | None = None
    forms: dict[str, str] = {}
    parameters: dict[str, Signed] = {}
    initial: dict[str, Signed] = {}
    horizon: Span | None = None

    @classmethod
    def suits(cls, model: Model) -> bool:
        enough = len(variable_parameters(model)) >= cls.LEAST_PARAMETERS
        return cls.TIME in (None, model.time) and len(model.states) in cls.SIZES and enough


class WithRanges(Request):
    """A request with `ranges` for the states. A range that is left out is chosen to show the motion."""

    ranges: dict[str, Range] = {}


class WithAxes(Request):
    """A request with `axes`, the states to draw, which are by default the first ones."""

    AXES: ClassVar[range] = range(2, 3)

    axes: list[str] | None = None


class AlongParameter(Request):
    """A request that varies one parameter, by default the first lever over its own range."""

    LEAST_PARAMETERS = 1

    along: str | None = None
    range: Range | None = None


class Solutions(Request):
    """Solutions over time, from `initial` and any further `starts`, whose missing states it fills in."""

    analysis: Literal["solutions"] = "solutions"
    starts: Starts = []


class Portrait(WithRanges, WithAxes):
    """A phase portrait. Without `starts`, some are spread over a picture of one or two states."""

    AXES = range(1, 4)

    analysis: Literal["portrait"] = "portrait"
    starts: Starts | None = None


class Equilibria(Request):
    analysis: Literal["equilibria"] = "equilibria"


class Symbolic(Request):
    analysis: Literal["symbolic"] = "symbolic"


class Bifurcation(AlongParameter):
    analysis: Literal["bifurcation"] = "bifurcation"


class LyapunovExponents(Request):
    analysis: Literal["lyapunov"] = "lyapunov"


class Hamiltonian(WithRanges, WithAxes):
    TIME, SIZES = "continuous", range(2, MAX_STATES + 1, 2)

    analysis: Literal["hamiltonian"] = "hamiltonian"


class LyapunovFunction(WithRanges, WithAxes):
    """The check of a Lyapunov `function` on `ranges`, or else on the whole domain.

    The equilibrium is the one closest to `near`, or else the closest to the start that is not unstable. In
    `function`, `x_eq` stands for the equilibrium value of the state `x`.
    """

    analysis: Literal["lyapunov-function"] = "lyapunov-function"
    function: str
    near: dict[str, Signed] = {}


class DulacFunction(WithRanges):
    """The check of a Dulac `function` on `ranges`, or else on the whole domain."""

    TIME, SIZES = "continuous", range(2, 3)

    analysis: Literal["dulac-function"] = "dulac-function"
    function: str


class Cobweb(WithRanges):
    TIME, SIZES = "discrete", range(1, 2)

    analysis: Literal["cobweb"] = "cobweb"


class Iterates(WithRanges):
    """The graph of the map applied `period` times."""

    TIME, SIZES = "discrete", range(1, 2)

    analysis: Literal["iterates"] = "iterates"
    period: Period = 2


class PeriodicPoints(WithRanges, WithAxes):
    """The periodic orbits of up to `period` steps."""

    TIME = "discrete"

    analysis: Literal["periodic-points"] = "periodic-points"
    period: Period = 4


class Newton(Request):
    """Newton's method from `initial`, towards an equilibrium or a map's cycle of `period` steps."""

    analysis: Literal["newton"] = "newton"
    period: Period = 1


class OrbitDiagram(AlongParameter):
    TIME = "discrete"

    analysis: Literal["orbit-diagram"] = "orbit-diagram"
    transient: Annotated[int, Field(strict=True, ge=0, le=20_000)] = 1000


class Escape(WithRanges, WithAxes):
    """Escape times on a grid of `size` cells a side. An orbit escapes at `radius` from the origin."""

    TIME = "discrete"

    radius: Annotated[float, Field(strict=True, gt=0, le=MAX_VALUE)] | None = None
    iterations: Annotated[int, Field(strict=True, ge=1, le=1000)] = 200
    size: Annotated[int, Field(strict=True, ge=10, le=800)] = 500


class Julia(Escape):
    """Escape times over the starting values of two states."""

    SIZES = range(2, MAX_STATES + 1)

    analysis: Literal["julia"] = "julia"


class Mandelbrot(Escape):
    """Escape times over two parameters, which `axes` and `ranges` name."""

    LEAST_PARAMETERS = 2

    analysis: Literal["mandelbrot"] = "mandelbrot"


class Stochastic(WithAxes):
    """Random paths of dx = rate·dt + diffusion·dW (Itô), with a W for each state unless one is `shared`.

    Without `steps`, as many are taken as the result needs.
    """

    TIME = "continuous"

    analysis: Literal["stochastic"] = "stochastic"
    diffusion: dict[str, str]
    shared: Annotated[bool, Field(strict=True)] = False
    runs: Annotated[int, Field(strict=True, ge=2, le=5000)] = 200
    steps: Annotated[int, Field(strict=True, ge=2, le=MAX_STEPS)] | None = None
    seed: Seed = 1


_TYPES: tuple[type[Request], ...] = (
    *(Solutions, Portrait, Equilibria, Symbolic, Bifurcation, LyapunovExponents),
    *(Cobweb, Iterates, PeriodicPoints, OrbitDiagram, Julia, Mandelbrot, Newton),
    *(Hamiltonian, LyapunovFunction, DulacFunction, Stochastic),
)
REQUESTS: dict[str, type[Request]] = {kind.model_fields["analysis"].default: kind for kind in _TYPES}


def variable_parameters(model: Model) -> list[str]:
    """The parameters that can be varied: levers first, then those with a range."""
    known = {name: parameter for name, parameter in model.parameters.items() if parameter.value is not None}
    return sorted(known, key=lambda name: (not known[name].lever, not known[name].range))

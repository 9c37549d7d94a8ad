"""What an analyst asks of the workbench: one type an analysis."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from models_core.definition.inputs import MAX_VALUE, Input, Seed, Signed, Span
from models_core.definition.model import MAX_STATES, Model

MAX_STARTS = 12
MAX_PERIOD = 10
MAX_STEPS = 64_000
# Steps times runs times states.
MAX_WORK = 100_000_000

Interval = tuple[Signed, Signed]
Period = Annotated[int, Field(strict=True, ge=1, le=MAX_PERIOD)]
Starts = Annotated[list[dict[str, Signed]], Field(max_length=MAX_STARTS)]


class Request(Input):
    """The first keys are a scenario's, and `model` may also name an example.

    A subclass says which models it suits: their `TIME`, and their number of states.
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


class Framed(Request):
    """`ranges` bound the states. One that is left out is chosen to show the motion."""

    ranges: dict[str, Interval] = {}


class Projected(Request):
    """`axes` are the states to draw, by default the first ones."""

    AXES: ClassVar[range] = range(2, 3)

    axes: list[str] | None = None


class Swept(Request):
    """Along one parameter: by default the first lever, over its own range."""

    LEAST_PARAMETERS = 1

    along: str | None = None
    range: Interval | None = None


class Solutions(Request):
    """`starts` are more starts than `initial`, which fills in the states that they leave out."""

    analysis: Literal["solutions"] = "solutions"
    starts: Starts = []


class Portrait(Framed, Projected):
    """Without `starts`, some are spread over a picture of one or two states."""

    AXES = range(1, 4)

    analysis: Literal["portrait"] = "portrait"
    starts: Starts | None = None


class Equilibria(Request):
    analysis: Literal["equilibria"] = "equilibria"


class Symbolic(Request):
    analysis: Literal["symbolic"] = "symbolic"


class Bifurcation(Swept):
    analysis: Literal["bifurcation"] = "bifurcation"


class Spectrum(Request):
    analysis: Literal["lyapunov"] = "lyapunov"


class Hamiltonian(Framed, Projected):
    TIME, SIZES = "continuous", range(2, MAX_STATES + 1, 2)

    analysis: Literal["hamiltonian"] = "hamiltonian"


class LyapunovFunction(Framed, Projected):
    """`ranges` are the region, which is otherwise the whole domain.

    The equilibrium is the one closest to `near`, or else the closest to the start that is not
    unstable. In `function`, `x_eq` is its value of the state `x`.
    """

    analysis: Literal["lyapunov-function"] = "lyapunov-function"
    function: str
    near: dict[str, Signed] = {}


class DulacFunction(Framed):
    """`ranges` are the region, which is otherwise the whole domain."""

    TIME, SIZES = "continuous", range(2, 3)

    analysis: Literal["dulac-function"] = "dulac-function"
    function: str


class Cobweb(Framed):
    TIME, SIZES = "discrete", range(1, 2)

    analysis: Literal["cobweb"] = "cobweb"


class Iterates(Framed):
    """The map applied `period` times."""

    TIME, SIZES = "discrete", range(1, 2)

    analysis: Literal["iterates"] = "iterates"
    period: Period = 2


class PeriodicPoints(Framed, Projected):
    """Orbits of up to `period` steps."""

    TIME = "discrete"

    analysis: Literal["periodic-points"] = "periodic-points"
    period: Period = 4


class Newton(Request):
    """From `initial`, towards an equilibrium, or a point that a map returns to in `period` steps."""

    analysis: Literal["newton"] = "newton"
    period: Period = 1


class OrbitDiagram(Swept):
    TIME = "discrete"

    analysis: Literal["orbit-diagram"] = "orbit-diagram"
    transient: Annotated[int, Field(strict=True, ge=0, le=20_000)] = 1000


class Escape(Framed, Projected):
    """An orbit escapes when it is further than `radius` from the origin. There are `size` cells a side."""

    TIME = "discrete"

    radius: Annotated[float, Field(strict=True, gt=0, le=MAX_VALUE)] | None = None
    iterations: Annotated[int, Field(strict=True, ge=1, le=1000)] = 200
    size: Annotated[int, Field(strict=True, ge=10, le=800)] = 500


class Julia(Escape):
    """Over the starts of two states."""

    SIZES = range(2, MAX_STATES + 1)

    analysis: Literal["julia"] = "julia"


class Mandelbrot(Escape):
    """Over two parameters, which `axes` and `ranges` name."""

    LEAST_PARAMETERS = 2

    analysis: Literal["mandelbrot"] = "mandelbrot"


class Stochastic(Projected):
    """dx = rate·dt + diffusion·dW in Itô's sense, with a W for each state unless one is `shared`.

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
    *(Solutions, Portrait, Equilibria, Symbolic, Bifurcation, Spectrum),
    *(Cobweb, Iterates, PeriodicPoints, OrbitDiagram, Julia, Mandelbrot, Newton),
    *(Hamiltonian, LyapunovFunction, DulacFunction, Stochastic),
)
REQUESTS: dict[str, type[Request]] = {kind.model_fields["analysis"].default: kind for kind in _TYPES}


def variable_parameters(model: Model) -> list[str]:
    """The parameters that can be varied: levers first, then those with a range."""
    known = {name: parameter for name, parameter in model.parameters.items() if parameter.value is not None}
    return sorted(known, key=lambda name: (not known[name].lever, not known[name].range))

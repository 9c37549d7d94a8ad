"""The findings that the workbench returns. Formulas are text in the grammar of a model's rates."""

from typing import Any, Literal

from models_core.definition.model import Model
from models_core.definition.record import Axis, Raster, Record, Values
from models_core.definition.result import Notice, Result, Stability, Trajectory

Proof = Literal["proved", "sampled", "refuted"]
Method = Literal["signs", "factoring", "quadratic-form", "roots", "monotonic", "convexity", "intervals"]
Series = list[float | None]
Line = list[tuple[float, float]]


class Finding(Record):
    """The result of one analysis. `options` are the request's own keys, and `notes` are warnings."""

    format: int = 1
    analysis: str
    options: dict[str, Any]
    model: Model
    preset: str | None
    parameters: Values
    initial: Values
    horizon: float
    notes: list[Notice]


class SolutionCurve(Trajectory):
    """One solution. It ends before the horizon only for the reason that `ending` gives."""

    ending: Literal["horizon", "blow-up", "undefined"]


class Surface(Record):
    """A quantity on a grid, with `values[i][j]` at the i-th x and the j-th y. A line has one column."""

    x: Axis
    y: Axis | None
    held: Values
    values: list[Series]


class VectorField(Record):
    """The rates at points, as columns by state. For a map they are the change in one step."""

    points: dict[str, list[float]]
    rates: dict[str, Series]


class View(Record):
    """A picture of one, two or three states, with the others `held`. Only a plane has `nullclines`."""

    axes: list[Axis]
    held: Values
    field: VectorField
    nullclines: dict[str, list[Line]]


class TimeSeries(Finding):
    courses: list[SolutionCurve]


class Assessment(Finding):
    """The scenario's result, as the finding of `equilibria`, `bifurcation` and `lyapunov`."""

    result: Result


class PhasePortrait(TimeSeries):
    """A phase portrait. Three axes give a view of space, then three planes. `result` has the equilibria."""

    views: list[View]
    result: Result | None


class Orbit(Record):
    """An equilibrium, or the points of a cycle in order. For a map, the eigenvalues are multipliers."""

    points: list[Values]
    eigenvalues: list[tuple[float, float]]
    stability: Stability | None


class ClosedForm(Record):
    """An equilibrium as formulas. Each in `state` may use the states before it, and those that are `free`.

    A free state takes any value that makes the formulas in `roots_of` zero. `status` is for the given
    parameters, at which `points` are the equilibria within the domain.
    """

    state: dict[str, str]
    free: list[str]
    roots_of: list[str]
    status: Literal["verified", "negative", "absent", "continuum", "unsolved"]
    points: list[Orbit]


class Formulas(Finding):
    """The Jacobian and the equilibria in terms of the parameters, except those that were `given` values.

    `complete` says that there are no more equilibria at this request's values. `others` were found only
    numerically, and are at most the twenty nearest to the start.
    """

    jacobian: list[list[str]]
    equilibria: list[ClosedForm]
    given: list[str]
    complete: bool
    others: list[Orbit]


class Conservation(Finding):
    """Whether a flow is Hamiltonian. `given` are the parameters on whose values the answer relies.

    With `yes`, dq/dt = ∂H/∂p and dp/dt = −∂H/∂q for the `pairs` (q, p), and `function` is H. With `no`, the
    test fails at `witness`. The rates times a `factor` may still pass it, and `function` is then conserved.
    """

    answer: Literal["yes", "no", "unknown"]
    divergence: str
    pairs: list[tuple[str, str]] = []
    function: str | None = None
    factor: str | None = None
    given: list[str] = []
    witness: Values | None = None
    levels: Surface | None = None


class Point(Record):
    state: Values
    value: float | None


class Claim(Record):
    """One condition on the whole region. Two counterexamples to `one-sign` have opposite signs."""

    condition: Literal["defined", "positive", "non-increasing", "decreasing", "one-sign"]
    verdict: Proof
    methods: list[Method] = []
    counterexamples: list[Point] = []


class Certificate(Finding):
    """The check of a Lyapunov or a Dulac function. In `region`, null is no bound.

    `derived` is the function's change along the motion, or the divergence of Dulac's field. The
    `verdict` is the weakest of the claims, leaving out `decreasing`, which only adds attraction.
    `sampled` is the extent of the `samples`, the points at which a claim without proof was tried.
    """

    verdict: Proof
    function: str
    derived: str
    region: dict[str, tuple[float | None, float | None]]
    equilibrium: Values | None
    claims: list[Claim]
    samples: int
    sampled: dict[str, tuple[float, float]]
    levels: Surface | None
    slopes: Surface


class Cycles(Finding):
    """A map's periodic orbits, each under its least period. `continua` are the periods of whole curves.

    With one state, `graph` is the map and `iterate` its repetition. A cobweb also has the orbit as `course`.
    """

    orbits: list[Orbit]
    continua: list[int]
    axes: list[Axis]
    graph: Surface | None
    iterate: Surface | None
    course: SolutionCurve | None


class Step(Record):
    state: Values
    residual: float | None


class NewtonSteps(Finding):
    """The steps of Newton's method. With one state, `graph` is the function whose zero is sought."""

    steps: list[Step]
    ending: Literal["converged", "singular", "diverged", "undefined", "unfinished"]
    root: Orbit | None
    graph: Surface | None


class Diagram(Finding):
    """An orbit diagram: the levels `visited` in the long run at each value, or none if the orbit was lost.

    `exponents` has the largest Lyapunov exponent at each value, or null if it is unknown or minus infinity.
    """

    along: Axis
    visited: dict[str, list[list[float]]]
    exponents: Series


class EscapeTimes(Finding):
    """The step at which each cell's orbit passes `radius`: 0 if it has not yet, −1 if it is undefined."""

    x: Axis
    y: Axis
    held: Values
    radius: float
    times: Raster


class QuantileBand(Record):
    """A state's mean over the runs, its standard error, and the 5, 25, 50, 75 and 95% quantiles."""

    mean: Series
    error: Series
    quantiles: dict[str, Series]


class RandomPaths(Finding):
    """Random paths. `bands` are null once any run is lost; `emptied` counts the runs that hit zero."""

    t: list[float]
    steps: int
    bands: dict[str, QuantileBand]
    paths: list[SolutionCurve]
    final: dict[str, Series]
    emptied: dict[str, int]


FINDINGS: dict[str, type[Finding]] = {
    "solutions": TimeSeries,
    "portrait": PhasePortrait,
    **dict.fromkeys(("equilibria", "bifurcation", "lyapunov"), Assessment),
    "symbolic": Formulas,
    "hamiltonian": Conservation,
    **dict.fromkeys(("lyapunov-function", "dulac-function"), Certificate),
    **dict.fromkeys(("cobweb", "iterates", "periodic-points"), Cycles),
    "newton": NewtonSteps,
    "orbit-diagram": Diagram,
    **dict.fromkeys(("julia", "mandelbrot"), EscapeTimes),
    "stochastic": RandomPaths,
}

"""Finds equilibria and a map's cycles by Newton's method, from many starts or step by step from one."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import qmc

from models_core.definition.expression import Node, Operation, names_in
from models_core.definition.record import Axis, finite
from models_core.dynamics.equilibria import stability_of
from models_core.dynamics.newton import newton_from_starts
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench.context import HUGE, Context, Mask
from models_core.workbench.findings import NewtonSteps, Orbit, Step
from models_core.workbench.requests import Newton

# More distinct singular roots than this are taken for a continuum.
_CONTINUUM = 24

_MAX_SHOWN = 60


def residual(context: Context, x: Floats, period: int = 1, *, clipped: bool = True) -> tuple[Floats, Floats]:
    """The function that is zero at an equilibrium or on a cycle of `period` steps, and its Jacobian."""
    if not context.model.is_discrete:
        return context.rates(x), context.jacobian(x)
    unit = np.eye(x.shape[-1])
    y, product = x, unit
    for _ in range(period):
        product, y = context.jacobian(y) @ product, context.rates(y)
        y[np.isinf(y)] = np.nan
        if clipped:
            product, y = np.where((context.clip(y) > y)[..., None], 0, product), context.clip(y)
    return y - x, product - unit


def find_roots(context: Context, starts: Floats, period: int = 1) -> tuple[Floats, Floats]:
    """The distinct roots that the starts lead to, and the relative error of each."""
    equations, size = partial(residual, context, period=period), partial(_size, context)
    floor = -np.inf if context.model.is_real else 0.0
    runs = newton_from_starts(
        equations, starts, size, iterations=80, singular_below=1e-10, limit=HUGE, floor=floor
    )
    x = runs.x[runs.length < 1e-4]
    tiny = np.where(np.abs(x) < 1e-9 * context.scale, 0.0, x)
    errors = [np.abs(residual(context, points, period)[0]).max(axis=1) for points in (x, tiny)]
    x = np.where((errors[1] <= np.maximum(errors[0], 1e-15 * context.scale.max()))[:, None], tiny, x)
    return _distinct(context, x, period)


def find_equilibria(context: Context) -> tuple[Floats, Floats, bool]:
    """The isolated equilibria, nearest first, their errors, and whether there is also a continuum."""
    points, errors = find_roots(context, scattered_starts(context))
    if continuum := is_continuum(errors):
        points, errors = points[errors < 1e-3], errors[errors < 1e-3]
    nearest = np.argsort((np.abs(points - context.start) / context.scale).max(axis=1))
    return points[nearest], errors[nearest], continuum


def note_continuum(context: Context) -> None:
    text = say("There is a continuum of equilibria: a whole curve or surface of points is at rest.")
    context.note("continuum", text)


def is_continuum(errors: Floats) -> bool:
    return bool(np.count_nonzero(errors >= 1e-3) > _CONTINUUM)


def is_near(context: Context, points: Floats, x: Floats, share: float | Floats) -> Mask:
    """Which of the points equal `x`, to within a fraction of its size."""
    return np.asarray((np.abs(points - x) / _size(context, x)).max(axis=-1) <= share)


def sobol_starts(axes: Sequence[Axis], count: int) -> Floats:
    """The first `count` points of a Sobol sequence over a box. `count` must be a power of two."""
    shares = qmc.Sobol(len(axes), seed=1).random(count)
    return np.asarray(qmc.scale(shares, [axis.low for axis in axes], [axis.high for axis in axes]))


def scattered_starts(context: Context, count: int = 1024) -> Floats:
    """Starts of all sizes around the model's own, some of them with states at zero."""
    random, shape = np.random.default_rng(1), (count, len(context.states))
    sizes = random.normal(0, 1, shape) * random.choice([0.3, 1, 2], (count, 1))
    signs = random.choice([-1 if context.model.is_real else 1, 1, 0], shape, p=[0.42, 0.42, 0.16])
    return np.vstack([context.start, signs * context.scale * 10**sizes])


def describe_orbit(context: Context, points: Floats, error: float = 0.0) -> Orbit:
    """The stability of an equilibrium, or of the cycle through `points`, known to within `error`."""
    discrete, named = context.model.is_discrete, [context.named(x) for x in points]
    matrix = residual(context, points[0], len(points))[1] + discrete * np.eye(len(context.states))
    if not np.isfinite(matrix).all():
        return Orbit(points=named, eigenvalues=[], stability=None)
    values = np.linalg.eigvals(matrix).astype(complex)
    growth = np.abs(values) - 1 if discrete else values.real
    margin = max(error, 1e-9) * (1 if discrete or error >= 1e-5 else np.abs(values).max())
    stability = stability_of(0 if abs(growth.max()) <= margin else growth.max())
    ordered = values[np.lexsort((-values.imag, -growth))]
    return Orbit(points=named, eigenvalues=[(v.real + 0.0, v.imag) for v in ordered], stability=stability)


def _size(context: Context, x: Floats) -> Floats:
    return np.maximum(np.abs(x), context.scale)


def _distinct(context: Context, x: Floats, period: int) -> tuple[Floats, Floats]:
    """The distinct roots and their errors. A multiple root has few exact digits, and must count once."""
    value, slope = residual(context, x, period)
    size = _size(context, x)
    value, slope = np.abs(value) / size, slope * size[:, None, :] / size[:, :, None]
    kinked = ~np.isfinite(slope).all(axis=(1, 2))
    slope[kinked] = np.eye(x.shape[1])
    reach = np.abs(slope).sum(axis=2) + context.model.is_discrete
    # In continuous time the unit of a rate is arbitrary, so it is judged against the rates nearby.
    nearby = 0 if context.model.is_discrete else np.abs(np.nan_to_num(context.rates(x + 0.1 * size))) / size
    usual = np.maximum(reach + np.minimum(nearby, 1), 1e-300)
    # The tolerance grows with a map's slope, but a point that moves by much is never periodic.
    sound = (value <= np.minimum(1e-11 * usual, 1e-4 if context.model.is_discrete else np.inf)).all(axis=1)
    least = np.linalg.svd((slope / usual[..., None])[sound], compute_uv=False)[:, -1]
    errors = np.clip(100 * np.maximum((value / usual)[sound].max(axis=1), 1e-16) / least, 1e-10, 1e-3)
    order = np.lexsort((value[sound].max(axis=1), errors))
    x, errors, kept = x[sound][order], errors[order], []
    left = np.flatnonzero((errors < 1e-3) | ~_has_underflowed(context, x))
    while len(left):
        kept.append(first := left[0])
        left = left[~is_near(context, x[left], x[first], errors[left] + errors[first])]
    kept.sort(key=lambda i: tuple(x[i]))
    return x[kept], errors[kept]


def _has_underflowed(context: Context, x: Floats) -> Mask:
    """The points at which an exponential is lost in rounding, so that a rate is zero without a root."""
    exponents = [e for tree in context.trees for e in _exponents(tree) if names_in(e) & set(context.states)]
    return np.asarray((context.values(exponents, x) < -15).any(axis=1))


def _exponents(node: Node) -> Iterator[Node]:
    if isinstance(node, Operation):
        if node.operator == "exp":
            yield node.operands[0]
        elif node.operator == "tanh":
            yield Operation("neg", (Operation("abs", node.operands),))
        for part in node.operands:
            yield from _exponents(part)


def newton_steps(context: Context, request: Newton) -> NewtonSteps:
    path, residuals, ending = _iterate(context, request.period)
    root = graph = None
    if ending == "converged":
        cycle = [np.where(np.abs(path[-1]) < 1e-14 * context.scale, 0.0, path[-1])]
        for _ in range(request.period - 1):
            if is_near(context, x := context.rates(cycle[-1]), cycle[0], 1e-7):
                break
            cycle.append(x)
        # Near a multiple root the steps shrink slowly, and its eigenvalue of zero is known only roughly.
        moves = np.abs(np.diff(path[-4:], axis=0)).max(axis=1)
        slow = len(moves) == 3 and moves[1] > 0.3 * moves[0]
        root = describe_orbit(context, np.array(cycle), 1e-5 * slow)
        if (context.clip(cycle[0]) != cycle[0]).any():
            context.note("negative", say("This root has a negative level, which no population can have."))
            root = root.model_copy(update={"stability": None, "eigenvalues": []})
    if len(context.states) == 1:
        low, high = min(path)[0], max(path)[0]
        room = 0.2 * (high - low) or context.scale[0]
        axis = Axis(name=context.states[0], low=low - room, high=high + room, count=401)
        values = residual(context, context.mesh([axis], context.start), request.period, clipped=False)[0]
        graph = context.surface([axis], context.start, values)
    steps = [Step(state=context.named(x), residual=finite(r)) for x, r in zip(path, residuals, strict=True)]
    return NewtonSteps(steps=steps, ending=ending, root=root, graph=graph, **context.header())


def _iterate(context: Context, period: int) -> tuple[list[Floats], list[float], Any]:
    """Newton's iterates, the largest entry of the residual at each, and the reason for stopping."""
    path, residuals = [context.start], []
    while True:
        value, slope = residual(context, x := path[-1], period, clipped=False)
        residuals.append(float(value[np.abs(value).argmax()]))
        if not np.isfinite(value).all():
            return path, residuals, "undefined"
        # Far out, a rate may be zero only because it underflows.
        if not value.any() and (len(path) == 1 or slope.any() or not x.any()):
            return path, residuals, "converged"
        if not np.isfinite(slope).all():
            return path, residuals, "undefined"
        if np.linalg.matrix_rank(slope / np.abs(slope).max(axis=1, keepdims=True).clip(1e-300)) < len(x):
            return path, residuals, "singular"
        following = x - np.linalg.solve(slope, value)
        if is_near(context, following, x, 1e-13):
            return path, residuals, "converged"
        if not (np.abs(following) < 1e12 * context.scale).all():
            return path, residuals, "diverged"
        if len(path) > _MAX_SHOWN:
            return path, residuals, "unfinished"
        path.append(following)

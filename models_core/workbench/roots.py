"""Newton's method from many starts at once, for equilibria and for the cycles of a map."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.stats import qmc

from models_core.definition.expression import Node, Operation, names_in
from models_core.definition.record import Axis
from models_core.dynamics.newton import newton_from_starts
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench.bench import HUGE, Bench, Mask
from models_core.workbench.findings import Orbit, Stability

# More distinct singular roots than this are taken for a continuum.
_CONTINUUM = 24


def equation(bench: Bench, x: Floats, period: int = 1, *, clipped: bool = True) -> tuple[Floats, Floats]:
    """What is zero at an equilibrium, or after `period` steps of a cycle, and its Jacobian."""
    if not bench.model.is_discrete:
        return bench.rates(x), bench.jacobian(x)
    unit = np.eye(x.shape[-1])
    y, product = x, unit
    for _ in range(period):
        product, y = bench.jacobian(y) @ product, bench.rates(y)
        y[np.isinf(y)] = np.nan
        if clipped:
            product, y = np.where((bench.clip(y) > y)[..., None], 0, product), bench.clip(y)
    return y - x, product - unit


def search(bench: Bench, starts: Floats, period: int = 1) -> tuple[Floats, Floats]:
    """The distinct roots that the starts lead to, and how far off each may be, as a share of its size."""
    equations, size = partial(equation, bench, period=period), partial(_size, bench)
    floor = -np.inf if bench.model.is_real else 0.0
    runs = newton_from_starts(
        equations, starts, size, iterations=80, singular_below=1e-10, limit=HUGE, floor=floor
    )
    x = runs.x[runs.length < 1e-4]
    tiny = np.where(np.abs(x) < 1e-9 * bench.scale, 0.0, x)
    errors = [np.abs(equation(bench, points, period)[0]).max(axis=1) for points in (x, tiny)]
    x = np.where((errors[1] <= np.maximum(errors[0], 1e-15 * bench.scale.max()))[:, None], tiny, x)
    return _distinct(bench, x, period)


def survey(bench: Bench) -> tuple[Floats, Floats, bool]:
    """The isolated equilibria from the nearest on, their errors, and whether there is a continuum too."""
    points, errors = search(bench, scatter(bench))
    if continuum := is_continuum(errors):
        points, errors = points[errors < 1e-3], errors[errors < 1e-3]
    nearest = np.argsort((np.abs(points - bench.start) / bench.scale).max(axis=1))
    return points[nearest], errors[nearest], continuum


def note_continuum(bench: Bench) -> None:
    text = say("There is a continuum of equilibria: a whole curve or surface of points is at rest.")
    bench.note("continuum", text)


def is_continuum(errors: Floats) -> bool:
    return bool(np.count_nonzero(errors >= 1e-3) > _CONTINUUM)


def close(bench: Bench, points: Floats, x: Floats, share: float | Floats) -> Mask:
    """Which points are `x`, to within a share of its size."""
    return np.asarray((np.abs(points - x) / _size(bench, x)).max(axis=-1) <= share)


def spread(axes: Sequence[Axis], count: int) -> Floats:
    """Points all over a box, always the same. `count` is a power of two."""
    shares = qmc.Sobol(len(axes), seed=1).random(count)
    return np.asarray(qmc.scale(shares, [axis.low for axis in axes], [axis.high for axis in axes]))


def scatter(bench: Bench, count: int = 1024) -> Floats:
    """Starts of all sizes around the model's own, some of them with states at zero."""
    random, shape = np.random.default_rng(1), (count, len(bench.states))
    sizes = random.normal(0, 1, shape) * random.choice([0.3, 1, 2], (count, 1))
    signs = random.choice([-1 if bench.model.is_real else 1, 1, 0], shape, p=[0.42, 0.42, 0.16])
    return np.vstack([bench.start, signs * bench.scale * 10**sizes])


def describe(bench: Bench, points: Floats, error: float = 0.0) -> Orbit:
    """An equilibrium, or the points of a cycle, known to within `error`."""
    discrete, named = bench.model.is_discrete, [bench.named(x) for x in points]
    matrix = equation(bench, points[0], len(points))[1] + discrete * np.eye(len(bench.states))
    if not np.isfinite(matrix).all():
        return Orbit(points=named, eigenvalues=[], stability=None)
    values = np.linalg.eigvals(matrix).astype(complex)
    growth = np.abs(values) - 1 if discrete else values.real
    doubt = max(error, 1e-9) * (1 if discrete or error >= 1e-5 else np.abs(values).max())
    stability: Stability = (
        "unstable" if growth.max() > doubt else "stable" if growth.max() < -doubt else "non-hyperbolic"
    )
    ordered = values[np.lexsort((-values.imag, -growth))]
    return Orbit(points=named, eigenvalues=[(v.real + 0.0, v.imag) for v in ordered], stability=stability)


def _size(bench: Bench, x: Floats) -> Floats:
    return np.maximum(np.abs(x), bench.scale)


def _distinct(bench: Bench, x: Floats, period: int) -> tuple[Floats, Floats]:
    """A multiple root is only known to a few digits, and must not pass for several."""
    value, slope = equation(bench, x, period)
    size = _size(bench, x)
    value, slope = np.abs(value) / size, slope * size[:, None, :] / size[:, :, None]
    kinked = ~np.isfinite(slope).all(axis=(1, 2))
    slope[kinked] = np.eye(x.shape[1])
    reach = np.abs(slope).sum(axis=2) + bench.model.is_discrete
    # In continuous time the unit of a rate is arbitrary, so it is judged against the rates nearby.
    nearby = 0 if bench.model.is_discrete else np.abs(np.nan_to_num(bench.rates(x + 0.1 * size))) / size
    usual = np.maximum(reach + np.minimum(nearby, 1), 1e-300)
    # However steep a map is, a point that it moves by much does not return.
    sound = (value <= np.minimum(1e-11 * usual, 1e-4 if bench.model.is_discrete else np.inf)).all(axis=1)
    least = np.linalg.svd((slope / usual[..., None])[sound], compute_uv=False)[:, -1]
    errors = np.clip(100 * np.maximum((value / usual)[sound].max(axis=1), 1e-16) / least, 1e-10, 1e-3)
    order = np.lexsort((value[sound].max(axis=1), errors))
    x, errors, kept = x[sound][order], errors[order], []
    left = np.flatnonzero((errors < 1e-3) | ~_is_faded(bench, x))
    while len(left):
        kept.append(first := left[0])
        left = left[~close(bench, x[left], x[first], errors[left] + errors[first])]
    kept.sort(key=lambda i: tuple(x[i]))
    return x[kept], errors[kept]


def _is_faded(bench: Bench, x: Floats) -> Mask:
    """Where an exponential is lost in rounding, so that a rate may be flat at zero and yet have no root."""
    exponents = [e for tree in bench.trees for e in _exponents(tree) if names_in(e) & set(bench.states)]
    return np.asarray((bench.values(exponents, x) < -15).any(axis=1))


def _exponents(node: Node) -> Iterator[Node]:
    if isinstance(node, Operation):
        if node.operator == "exp":
            yield node.operands[0]
        elif node.operator == "tanh":
            yield Operation("neg", (Operation("abs", node.operands),))
        for part in node.operands:
            yield from _exponents(part)

"""The equilibria at one row of parameters. Those of a map are its fixed points."""

from typing import Any

import numpy as np

from models_core.dynamics.compiled.records import CENSUS, EQUILIBRIUM, OUTCOME
from models_core.dynamics.compiled.roots import SPREAD
from models_core.dynamics.compiled.survey import survey
from models_core.dynamics.outcomes import Records, workspace
from models_core.dynamics.system import THOROUGH, Floats, System

_REAL_STARTS = 256
_MOST_REAL = 27
# So many degenerate equilibria are taken for points of a curve of them.
_CONTINUUM = 8


def find_equilibria(system: System, parameters: Floats) -> tuple[Any, Records]:
    """The summary and the table. Under a repeating schedule, for its mean parameters."""
    parameters = system.averaged(parameters) if system.period else parameters
    summary, table = (_real if system.unit else _non_negative)(system, parameters)
    if system.unit or system.is_discrete:
        for point in table:
            point["inner"] = _leading(system, parameters, point)
    return summary, table


def _non_negative(system: System, parameters: Floats) -> tuple[Any, Records]:
    work = workspace(system, THOROUGH)
    survey(work, np.array([parameters]), np.ones((1, len(system.states))), False, np.zeros((1, 0), OUTCOME))
    table = work[2][: work[1][0]["count"]]
    return work[1][0], table[np.lexsort((table["x"].sum(axis=1), table["present"]))]


def _leading(system: System, parameters: Floats, point: Any) -> float:
    """The rate at which the worst departure among the present states grows; zero if too near to tell."""
    x = np.array(point["x"][: len(system.states)])
    jacobian = np.nan_to_num(system.jacobian(x, parameters)[x > 0][:, x > 0], posinf=1e100, neginf=-1e100)
    if not len(jacobian):
        return -np.inf
    values = np.linalg.eigvals(jacobian)
    rates = np.abs(1 + values) - 1 if system.is_discrete else values.real
    # A multiple root is found only to about the square root of the rounding error.
    noise = 1e-7 * max(np.abs(values).max(), 1) if point["blur"] >= 1e-6 else 1e-12 * np.abs(values).max()
    return float(np.where(np.abs(rates) <= noise, 0, rates).max())


@np.errstate(all="ignore")
def _real(system: System, parameters: Floats) -> tuple[Any, Records]:
    """Newton's method from starts of every size and sign. Nothing checks that it found them all."""
    size, unit = len(system.states), system.unit or 1.0
    spread = 2 * (np.arange(1, _REAL_STARTS + 1)[:, None] * SPREAD[:size] % 1) - 1
    x = unit * np.sinh(spread * np.resize([2, 4, 4, 7, 14], _REAL_STARTS)[:, None])
    x, slow = _newton(system, parameters, np.vstack([np.zeros(size), x]), unit)
    # Rounding leaves a little where there should be a zero, and much more beside a multiple root.
    noise = np.where(slow, 1e-7, 1e-13)[:, None] * (unit + np.abs(x).max(axis=1, keepdims=True))
    rounded = np.where(np.abs(x) < noise, 0, x)
    x = np.where(_are_roots(system, parameters, rounded)[:, None], rounded, x)
    true = _are_roots(system, parameters, x)
    x, slow = x[true], slow[true]
    order = np.lexsort((np.linalg.norm(x, axis=1).round(6), slow))
    kept: list[int] = []
    for k in order:
        if not np.any(np.all(np.abs(x[kept] - x[k]) <= 1e-5 * (unit + np.abs(x[k])), axis=1)):
            kept.append(k)
    flat = [k for k in kept if slow[k]]
    summary = np.zeros(1, CENSUS)[0]
    summary["scale"], summary["continuum"] = 1, len(flat) >= _CONTINUUM
    if summary["continuum"]:
        kept = [k for k in kept if k not in flat[1:]]
    summary["complete"], kept = len(kept) <= _MOST_REAL, kept[:_MOST_REAL]
    kept.sort(key=lambda k: tuple(x[k]))
    table = np.zeros(len(kept), EQUILIBRIUM)
    table["present"], table["x"][:, :size] = (1 << size) - 1, system.to_internal(x[kept])
    table["blur"] = np.where(slow[kept], 1e-6, 0)
    summary["count"] = len(table)
    return summary, table


def _are_roots(system: System, parameters: Floats, x: Floats) -> Any:
    """Whether each rate is next to nothing beside its terms."""
    rates, jacobians = system.rates(x, parameters)
    terms = (np.abs(jacobians) * np.abs(x[:, None])).sum(axis=2)
    return np.all(np.abs(rates) <= 1e-7 * terms + 1e-14 * (system.unit or 1), axis=1)


def _newton(system: System, parameters: Floats, x: Floats, unit: float) -> tuple[Floats, Any]:
    """Where it comes to a halt, and which of those points have a singular Jacobian, or nearly."""
    roots, degenerate = [np.empty((0, x.shape[1]))], [np.empty(0, bool)]
    previous = np.full(len(x), np.inf)
    for _ in range(120):
        rates, jacobians = system.rates(x, parameters)
        sound = np.isfinite(rates).all(axis=1) & np.isfinite(jacobians).all(axis=(1, 2))
        sound &= np.abs(x).max(axis=1) < 1e12
        x, rates, jacobians, previous = x[sound], rates[sound], jacobians[sound], previous[sound]
        if not len(x):
            break
        sizes = np.abs(jacobians).max(axis=2) + 1e-300
        rates, jacobians = rates / sizes, jacobians / sizes[..., None]
        singular = np.abs(np.linalg.det(jacobians)) < 1e-13
        step = np.empty_like(x)
        step[~singular] = np.linalg.solve(jacobians[~singular], rates[~singular, :, None])[..., 0]
        step[singular] = (np.linalg.pinv(jacobians[singular], 1e-13) @ rates[singular, :, None])[..., 0]
        scale = unit + np.abs(x).max(axis=1)
        length = np.abs(step).max(axis=1) / scale
        creeping = length > 0.2 * previous
        ended = (length < 1e-14) | ((length < 1e-9) & creeping)
        # Where a rate has merely underflowed, far out, its slopes are zero too.
        faded = (sizes <= 1e-300).any(axis=1) & (scale > 20 * unit)
        found = ended & ~faded
        roots.append((x - step)[found])
        degenerate.append((singular | (creeping & (length > 1e-12)))[found])
        x, previous = (x - step / np.maximum(length / 3, 1)[:, None])[~ended], length[~ended]
    return np.concatenate(roots), np.concatenate(degenerate)

"""Finds the equilibria, or a map's fixed points, at one set of parameters by multistart Newton."""

from typing import Any

import numpy as np

from models_core.dynamics.compiled.equilibria import PRIME_ROOTS
from models_core.dynamics.compiled.flow_outcomes import solve_flow_outcomes
from models_core.dynamics.compiled.records import EQUILIBRIUM, OUTCOME, SEARCH_SUMMARY
from models_core.dynamics.compiled.rounding import mark_false_roots
from models_core.dynamics.newton import newton_from_starts
from models_core.dynamics.outcomes import Records, workspace
from models_core.dynamics.system import THOROUGH, Floats, SolverSettings, System

_REAL_STARTS = 256
_MAX_REAL = 27
# This many degenerate equilibria are taken to be points of a curve of equilibria.
_CONTINUUM = 8


def find_equilibria(system: System, parameters: Floats) -> tuple[Any, Records]:
    """The SEARCH_SUMMARY and the EQUILIBRIUM records. A repeating schedule is replaced by its mean."""
    parameters = system.averaged(parameters) if system.period else parameters
    summary, table = (_search_real if system.unit else search_non_negative)(system, parameters)
    if system.unit or system.is_discrete:
        for point in table:
            point["leading"] = _leading_growth(system, parameters, point)
    return summary, table


def search_non_negative(
    system: System, parameters: Floats, settings: SolverSettings = THOROUGH
) -> tuple[Any, Records]:
    """The SEARCH_SUMMARY and the EQUILIBRIUM records of a flow in the non-negative domain."""
    work = workspace(system, settings)
    start, no_outcomes = np.ones((1, len(system.states))), np.zeros((1, 0), OUTCOME)
    solve_flow_outcomes(work, np.array([parameters]), start, False, no_outcomes)
    table = work[2][: work[1][0]["count"]]
    return work[1][0], table[np.lexsort((table["x"].sum(axis=1), table["present"]))]


def _leading_growth(system: System, parameters: Floats, point: Any) -> float:
    """The growth rate of the fastest-growing perturbation of the present states; zero if within rounding."""
    x = np.array(point["x"][: len(system.states)])
    jacobian = np.nan_to_num(system.jacobian(x, parameters)[x > 0][:, x > 0], posinf=1e100, neginf=-1e100)
    if not len(jacobian):
        return -np.inf
    values = np.linalg.eigvals(jacobian)
    rates = np.abs(1 + values) - 1 if system.is_discrete else values.real
    # A multiple root is found only to about the square root of the rounding error.
    noise = 1e-7 * max(np.abs(values).max(), 1) if point["error"] >= 1e-6 else 1e-12 * np.abs(values).max()
    return float(np.where(np.abs(rates) <= noise, 0, rates).max())


@np.errstate(all="ignore")
def _search_real(system: System, parameters: Floats) -> tuple[Any, Records]:
    """Search the real domain from starts of every size and sign. Nothing checks that the list is complete."""
    size, unit = len(system.states), system.unit or 1.0
    spread = 2 * (np.arange(1, _REAL_STARTS + 1)[:, None] * PRIME_ROOTS[:size] % 1) - 1
    x = unit * np.sinh(spread * np.resize([2, 4, 4, 7, 14], _REAL_STARTS)[:, None])
    x, degenerate = _real_roots(system, parameters, np.vstack([np.zeros(size), x]), unit)
    if (steps := _balanced_steps(system, parameters, x)).any():
        stuck = steps.any(axis=1)
        further, singular = _real_roots(system, parameters, (x - steps)[stuck], unit)
        x, degenerate = np.vstack([x[~stuck], further]), np.r_[degenerate[~stuck], singular]
    # Rounding leaves a small value where there should be a zero, and a larger one at a multiple root.
    noise = np.where(degenerate, 1e-7, 1e-13)[:, None] * (unit + np.abs(x).max(axis=1, keepdims=True))
    rounded = np.where(np.abs(x) < noise, 0, x)
    x = np.where(_are_roots(system, parameters, rounded)[:, None], rounded, x)
    true = _are_roots(system, parameters, x)
    true[true] = ~_are_false(system, parameters, x[true])
    x, degenerate = x[true], degenerate[true]
    order = np.lexsort((np.linalg.norm(x, axis=1).round(6), degenerate))
    kept: list[int] = []
    for k in order:
        if not np.any(np.all(np.abs(x[kept] - x[k]) <= 1e-5 * (unit + np.abs(x[k])), axis=1)):
            kept.append(k)
    flat = [k for k in kept if degenerate[k]]
    summary = np.zeros(1, SEARCH_SUMMARY)[0]
    summary["scale"], summary["continuum"] = 1, len(flat) >= _CONTINUUM
    if summary["continuum"]:
        kept = [k for k in kept if k not in flat[1:]]
    summary["complete"], kept = len(kept) <= _MAX_REAL, kept[:_MAX_REAL]
    kept.sort(key=lambda k: tuple(x[k]))
    table = np.zeros(len(kept), EQUILIBRIUM)
    table["present"], table["x"][:, :size] = (1 << size) - 1, system.to_internal(x[kept])
    table["error"] = np.where(degenerate[kept], 1e-6, 0)
    summary["count"] = len(table)
    return summary, table


def _are_roots(system: System, parameters: Floats, x: Floats) -> Any:
    """For each point, whether every rate is negligible relative to its terms."""
    rates, jacobians = system.rates(x, parameters)
    terms = (np.abs(jacobians) * np.abs(x[:, None])).sum(axis=2)
    return np.all(np.abs(rates) <= 1e-7 * terms + 1e-14 * (system.unit or 1), axis=1)


def _balanced_steps(system: System, parameters: Floats, x: Floats) -> Floats:
    """The Newton step from each point, or zero where it is negligible, with the columns scaled as well as the
    rows. An enormous slope in one state makes the rows look parallel, and hides the step that others need."""
    unit, steps = system.unit or 1.0, np.zeros_like(x)
    rates, jacobians = system.rates(x, parameters)
    moving = (np.abs(rates) > 1e-10 * unit).any(axis=1) & np.isfinite(jacobians).all(axis=(1, 2))
    columns = np.abs(jacobians[moving]).max(axis=1, keepdims=True) + 1e-300
    rows = np.abs(jacobians[moving] / columns).max(axis=2, keepdims=True) + 1e-300
    scaled = np.linalg.pinv(jacobians[moving] / columns / rows, 1e-10) @ (rates[moving, :, None] / rows)
    steps[moving] = scaled[..., 0] / columns[:, 0]
    return steps * np.any(np.abs(steps) > 1e-4 * (unit + np.abs(x)), axis=1, keepdims=True)


def _are_false(system: System, parameters: Floats, x: Floats) -> Any:
    """For each point, whether a rate has merely faded there, or is small only beside an enormous slope."""
    faded = np.zeros(len(x), bool)
    mark_false_roots(system.solver_record(THOROUGH, parameters), np.arcsinh(x / (system.unit or 1)), faded)
    return faded | _balanced_steps(system, parameters, x).any(axis=1)


def _real_roots(system: System, parameters: Floats, starts: Floats, unit: float) -> tuple[Floats, Any]:
    """The points where Newton's method converges, quickest first, and which are nearly singular."""

    def size(x: Floats) -> Floats:
        return np.asarray(unit + np.abs(x).max(axis=1, keepdims=True))

    def equations(x: Floats) -> tuple[Floats, Floats]:
        rates, jacobians = system.rates(x, parameters)
        rates[np.abs(x).max(axis=1) >= 1e12] = np.nan
        rows = np.abs(jacobians).max(axis=2) + 1e-300
        return rates / rows, jacobians / rows[..., None]

    runs = newton_from_starts(
        equations, starts, size, iterations=120, singular_below=1e-13, longest=3, stall_below=1e-9
    )
    # Far out, a rate that has merely underflowed has zero derivatives too, and is no root.
    flat = (np.abs(system.rates(runs.x, parameters)[1]).max(axis=2) + 1e-300 <= 1e-300).any(axis=1)
    found = np.flatnonzero((runs.steps > 0) & ~(flat & (size(runs.x)[:, 0] > 20 * unit)))
    found = found[np.argsort(runs.steps[found], kind="stable")]
    stalled = (runs.length > 0.2 * runs.previous) & (runs.length > 1e-12)
    return runs.x[found], (runs.singular | stalled)[found]

"""Simulates or classifies many variations of a scenario at once, as NumPy arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.fishing import study_of
from models_core.advice.maps import RegionMap, map_regions
from models_core.definition.case import Case
from models_core.definition.errors import ComputationError, InvalidScenario, Problem
from models_core.definition.model import Model
from models_core.definition.regions import Region
from models_core.definition.schedule import Change, timetable_of
from models_core.dynamics.system import Floats, system_of
from models_core.dynamics.trajectories import TOLERANCE, solve
from models_core.language import say
from models_core.validation import resolve

Arrays = Mapping[str, ArrayLike]
Changes = Sequence[Change | Mapping[str, Any]]


def simulate(
    model: str | Model | Mapping[str, Any],
    parameters: Arrays | None = None,
    times: ArrayLike | None = None,
    *,
    initial: Arrays | None = None,
    preset: str | None = None,
    forms: Mapping[str, str] | None = None,
    schedule: Changes | None = None,
    tolerance: float = TOLERANCE,
) -> Floats:
    """Solve a model for one set of values or for many.

    Args:
        model: The name of a catalogue model, or a definition.
        parameters: For each name, one number for all scenarios or an array with one for each.
        times: The times to report, in any order. The default is the model's horizon.
        initial: Starting populations, given like `parameters`.
        preset, forms, schedule: As in a scenario.
        tolerance: The error allowed in a step, relative to each population, from 1e-14 to 1e-3.

    Returns:
        The populations [scenario, time, state]. One that outgrows floating point is infinite from then on.
        In discrete time, a state holds from one whole step to the next.

    Raises:
        InvalidScenario: If the input is wrong.
        ComputationError: If a scenario cannot be solved up to the last time.

    Example:
        >>> simulate("logistic", {"F": [0.1, 0.25]}, times=[0, 100])[:, :, 0].round().tolist()
        [[1000.0, 800.0], [1000.0, 500.0]]

    References:
        Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I, Springer (DOP853).
    """
    varied, starts = _arrays("parameters", parameters or {}), _arrays("initial", initial or {})
    sizes = {array.size for array in (varied | starts).values()} - {1}
    if len(sizes) > 1:
        raise InvalidScenario([Problem("parameters", say("The arrays must all have the same length."))])
    if not 1e-14 <= tolerance <= 1e-3:
        raise InvalidScenario([Problem("tolerance", say("Must be between 1e-14 and 0.001."))])
    scenario = {"model": model, "preset": preset, "forms": forms, "schedule": schedule}
    case = _checked_case(scenario, varied, starts)
    instants = _arrays("", {"times": case.horizon if times is None else times})["times"]
    if instants.min() < 0:
        raise InvalidScenario([Problem("times", say("Must be zero or more."))])
    ascending, order = np.unique(instants, return_inverse=True)
    changes = case.changes
    system = system_of(case.model, timetable_of(changes) if changes else None)
    rows = system.rows(case.given | _as_mortalities(case, varied), case.initial | starts)
    states = solve(system, *rows, ascending, tolerance)
    if len(failed := np.flatnonzero(np.isnan(states[:, -1, 0]))):
        raise ComputationError(
            say("Scenario {number} changes too violently to follow.", number=int(failed[0]))
        )
    return system.to_model(states[:, order])


def region_map(
    model: str | Model | Mapping[str, Any],
    axes: Arrays,
    *,
    parameters: Mapping[str, float] | None = None,
    initial: Mapping[str, float] | None = None,
    preset: str | None = None,
    forms: Mapping[str, str] | None = None,
    schedule: Changes | None = None,
    limit: float | None = None,
    target: Region | None = None,
) -> RegionMap:
    """Find the region that one start reaches for every pair of values of two parameters.

    Args:
        model: The name of a catalogue model, or a definition. It may not be in the real domain.
        axes: The values of the two parameters or efforts. After a lasting change, they are the final levels.
        parameters, initial, preset, forms, schedule, target: As in a scenario.
        limit: If given, the map also marks where a valued species is under this share of its unfished level.

    Returns:
        The map. docs/methods/verdicts.md says how it is computed, and what it can miss.

    Raises:
        InvalidScenario: If the input is wrong.
        ComputationError: If these values make the model too slow to explore.

    Example:
        >>> found = region_map("logistic", {"F": [0.2, 0.6], "r": [0.5, 1.0]})
        >>> [[found.regions[code] for code in row] for row in found.codes]
        [['persistence', 'persistence'], ['extinction', 'persistence']]
    """
    grid = _arrays("axes", axes)
    if len(grid) != 2:
        raise InvalidScenario([Problem("axes", say("Choose two different parameters."))])
    given = _arrays("parameters", parameters or {})
    scenario: dict[str, Any] = {"model": model, "preset": preset, "forms": forms, "target": target}
    scenario["objective"] = {"limit": limit or 0}
    starts = _arrays("initial", initial or {})
    # An optional value only says what no fishing is, so a condition on it must not cut an axis short.
    optional = _optional(resolve(scenario).model, given) if limit else {}
    given = {name: values for name, values in given.items() if name not in optional}
    case = _checked_case(scenario, given | grid, starts)
    if case.model.is_real:
        raise InvalidScenario([Problem("model", say("A model in the real domain has no regions."))])
    mortalities = [_as_mortalities(case, given | {name: values}, name) for name, values in grid.items()]
    if len(named := mortalities[0] | mortalities[1]) != 2 or not named.keys() <= case.parameters.keys():
        raise InvalidScenario([Problem("axes", say("Choose two different parameters."))])
    case = _checked_case(scenario | {"schedule": schedule}, given, starts) if schedule else case
    case = replace(case, parameters=case.parameters | optional)
    return replace(map_regions(study_of(case), named, with_limit=True), axes=grid)


def _optional(model: Model, given: Mapping[str, Floats]) -> dict[str, float]:
    """Return the values given for parameters that enter no equation. A negative one is left to be refused."""
    names = model.parameters.keys() - set(model.valued)
    return {name: float(values[0]) for name, values in given.items() if name in names and values[0] >= 0}


def _arrays(field: str, given: Arrays) -> dict[str, Floats]:
    arrays = {}
    for name, values in given.items():
        try:
            arrays[name] = np.asarray(values, dtype=float).ravel()
        except (TypeError, ValueError):
            arrays[name] = np.empty(0)
        if not arrays[name].size or not np.isfinite(arrays[name]).all():
            path = f"{field}.{name}".lstrip(".")
            raise InvalidScenario([Problem(path, say("Must be one or more finite numbers."))])
    return arrays


def _checked_case(
    scenario: Mapping[str, Any], parameters: Mapping[str, Floats], starts: Mapping[str, Floats]
) -> Case:
    """Validate the least and the greatest values as scenarios, which covers all those between."""
    for extreme in (np.min, np.max):
        values = {
            key: {name: float(extreme(array)) for name, array in arrays.items()}
            for key, arrays in (("parameters", parameters), ("initial", starts))
        }
        case = resolve({**scenario, **values})
        scenario = {**scenario, "model": case.scenario.model}
    return case


def _as_mortalities(case: Case, values: Mapping[str, Floats], only: str | None = None) -> dict[str, Floats]:
    """The values, or `only` one, with each effort turned into its fishing mortality."""
    found = {name: array for name, array in values.items() if only in (None, name)}
    for name, parameter in case.model.parameters.items():
        if parameter.effort and parameter.effort.effort in found:
            catchability = values.get(parameter.effort.catchability, case.catchability[name])
            found[name] = catchability * found.pop(parameter.effort.effort)
    return found

"""The typical size of each state in a scenario, which makes the solver's searches independent of units."""

from dataclasses import replace

import numpy as np

from models_core.definition.case import Case
from models_core.dynamics.equilibrium_search import search_non_negative
from models_core.dynamics.system import MODERATE, Floats, System, system_of

# The fewest starts at which the search covers fourteen orders of magnitude.
_WIDE_SEARCH = replace(MODERATE, starts=21)


def system_for(case: Case) -> System:
    """The scenario's system, with typical sizes near each state's largest equilibrium, fished or not.

    The start is only a first guess. It may be a remnant, or have been declared for other units.
    """
    system = system_of(case.model, case.timetable)
    if system.unit:
        return system
    (parameters,), (start,) = system.rows(case.parameters, case.initial)
    guess = np.where(start > 0, start, system.typical)
    system = replace(system, typical=tuple(guess.tolist()))
    unfished = system.rows(case.parameters | _lightest_levers(case), case.initial)[0][0]
    own, free = _largest_equilibria(system, parameters), _largest_equilibria(system, unfished)
    # A state that little but fishing holds back would be far too large without it.
    largest = np.where(own > 0, np.clip(free, own, 100 * own), free)
    typical = np.where(largest > 0, np.clip(guess, largest / 2, 4 * largest), guess)
    return replace(system, typical=tuple(typical.tolist()))


def _lightest_levers(case: Case) -> dict[str, float]:
    """The value of each fishing lever at which nothing is caught."""
    levers = {}
    for name in case.model.levers:
        catch = case.model.parameters[name].catch
        closed = case.model.evaluate(catch.closed, case.parameters) if catch else None
        if closed is not None and np.isfinite(closed):
            levers[name] = float(closed)
    return levers


def _largest_equilibria(system: System, parameters: Floats) -> Floats:
    """Each state's largest value at an equilibrium, or zero."""
    table = search_non_negative(system, system.averaged(parameters), _WIDE_SEARCH)[1]
    return np.asarray(table["x"][:, : len(system.states)].max(axis=0, initial=0))

"""Every long-run outcome open to a start that has all the states."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from models_core.dynamics.classification import Outcome, classify_outcome
from models_core.dynamics.compiled.roots import SPREAD
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.outcomes import MAX_OUTCOMES, REMNANT, Records, solve_outcomes
from models_core.dynamics.system import QUICK, Floats, System

SCATTERED = 16


class Attractors(NamedTuple):
    """With a `continuum`, the end depends on the start without a break, and one end stands for all."""

    outcomes: list[Outcome]
    continuum: bool


def find_attractors(
    system: System, parameters: Floats, census: Any, equilibria: Records, known: list[Outcome]
) -> Attractors:
    """The stable equilibria, and whatever else is reached from near each unstable one or from
    starts scattered over the whole space. `known` fates were reached from such a start already.

    The system is a settled one. Under a repeating schedule, the equilibria only say where to look.
    """
    size = len(system.states)
    found = [_resting(p, size) for p in equilibria if leading_rate(system, p) < 0 and not system.period]
    isolated = len(found)
    found += [outcome for outcome in known if not any(outcome.is_like(other) for other in found)]
    scale = census["scale"][:size]
    starts = _probes(system, equilibria, scale)
    rows = np.tile(parameters, (len(starts), 1))
    records = [
        *solve_outcomes(system, rows[:1], starts[:1], QUICK, room=MAX_OUTCOMES)[0],
        *solve_outcomes(system, rows[1:], starts[1:], QUICK)[:, 0],
    ]
    tried = list(found)
    for rough in (Outcome.of(record, size) for record in records if record["ending"]):
        if rough.behaviour == "undetermined" or any(rough.is_like(other) for other in tried):
            continue
        tried.append(rough)
        outcome = rough
        if rough.behaviour in ("cycle", "irregular") or (
            rough.is_bounded and (system.map_period or system.unit)
        ):
            outcome = classify_outcome(system, parameters, with_remnants(rough, scale), equilibria)
        if outcome.behaviour != "undetermined" and not any(outcome.is_like(other) for other in found):
            found.append(outcome)
    families = Counter(
        (outcome.lost, outcome.behaviour) for outcome in found[0 if census["continuum"] else isolated :]
    )
    # Where the list of equilibria runs out, as a pendulum's does, more of them are no continuum.
    families[0, "steady"] *= bool(census["complete"] or not system.unit)
    endless = {family for family, count in families.items() if count >= (2 if census["continuum"] else 5)}
    # One member stands for each continuous family: the first, which is the known one if any is.
    firsts = {(outcome.lost, outcome.behaviour): outcome for outcome in reversed(found)}
    found = [outcome for outcome in found if (outcome.lost, outcome.behaviour) not in endless]
    found += [firsts[family] for family in endless]
    found.sort(key=lambda outcome: (outcome.lost.bit_count(), outcome.lost, -outcome.mean.sum()))
    return Attractors(found, bool(endless or census["continuum"]))


def with_remnants(outcome: Outcome, scale: Floats) -> Floats:
    """A point of the attractor, with a remnant of each lost state: those only tend to zero."""
    return np.where(outcome.x > 0, outcome.x, REMNANT * scale)


def _resting(point: Any, size: int) -> Outcome:
    x = np.array(point["x"][:size])
    lost = ~int(point["present"]) & ((1 << size) - 1)
    return Outcome("steady", lost, 0.0, np.nan, x, x, x, x, np.full(size, np.nan))


def _probes(system: System, equilibria: Records, scale: Floats) -> Floats:
    size = len(system.states)
    largest = np.vstack([equilibria["x"][:, :size], system.typical]).max(axis=0)
    shares = np.arange(1, SCATTERED + 1)[:, None] * SPREAD[:size] % 1
    # A map may send a start that is too large below zero at once, which says nothing of the stock.
    probes = list(1e-3 * scale * ((1e3 if system.is_discrete else 3e3) * largest / scale) ** shares)
    if system.unit:
        reach = 1 + np.abs(np.log(equilibria["x"][:, :size])).max(axis=0, initial=1)
        probes = list(np.exp(reach * (2 * shares - 1)))
    for point in equilibria:
        if point["inner"] >= 0 or system.period:
            x = np.where(point["x"][:size] > 0, point["x"][:size], 1e-4 * scale)
            probes += [x * (1 + side * 0.01 * SPREAD[:size]) for side in (-1, 1)]
    return np.array(probes)

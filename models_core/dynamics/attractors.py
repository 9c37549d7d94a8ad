"""Searches for every attractor that a start with all states present can reach."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from models_core.dynamics.classification import Outcome, classify_outcome
from models_core.dynamics.compiled.equilibria import PRIME_ROOTS
from models_core.dynamics.equilibria import leading_rate
from models_core.dynamics.outcomes import MAX_OUTCOMES, REMNANT, Records, solve_outcomes
from models_core.dynamics.system import QUICK, Floats, System

_SCATTERED_STARTS = 16


class Attractors(NamedTuple):
    """The attractors found. `continuum` means that some form a continuous family, listed once."""

    outcomes: list[Outcome]
    continuum: bool


def find_attractors(
    system: System, parameters: Floats, summary: Any, equilibria: Records, known: list[Outcome]
) -> Attractors:
    """The stable equilibria, and whatever is reached from near each unstable one or from scattered starts.

    `system` comes from `System.long_run`, and `known` are outcomes already reached with all states present.
    Under a repeating schedule, the equilibria only suggest where to start.
    """
    size = len(system.states)
    stable = [point for point in equilibria if leading_rate(system, point) < 0 and not system.period]
    found = [Outcome.at(np.array(p["x"][:size]), "steady", ~int(p["present"]) % (1 << size)) for p in stable]
    isolated = len(found)
    found += [outcome for outcome in known if not any(outcome.is_like(other) for other in found)]
    scale = summary["scale"][:size]
    starts = _probe_starts(system, equilibria, scale)
    rows = np.tile(parameters, (len(starts), 1))
    records = [
        *solve_outcomes(system, rows[:1], starts[:1], QUICK, count=MAX_OUTCOMES)[0],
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
    counted = found if summary["continuum"] else found[isolated:]
    families = Counter((outcome.lost, outcome.behaviour) for outcome in counted)
    # If the list of equilibria was cut short, as a pendulum's is, finding more does not imply a continuum.
    families[0, "steady"] *= bool(summary["complete"] or not system.unit)
    continuous = {family for family, count in families.items() if count >= (2 if summary["continuum"] else 5)}
    # Each continuous family is represented by its first member, which is the known outcome if it has one.
    firsts = {(outcome.lost, outcome.behaviour): outcome for outcome in reversed(found)}
    found = [outcome for outcome in found if (outcome.lost, outcome.behaviour) not in continuous]
    found += [firsts[family] for family in continuous]
    found.sort(key=lambda outcome: (outcome.lost.bit_count(), outcome.lost, -outcome.mean.sum()))
    # A counter rests at any value once nothing adds to it. While it grows, that is no choice of outcomes.
    counting = all(outcome.growing for outcome in found) and bool(found)
    return Attractors(found, bool(continuous or (summary["continuum"] and not counting)))


def with_remnants(outcome: Outcome, scale: Floats) -> Floats:
    """A point of the attractor, with a tiny remnant of each lost state, since those only tend to zero."""
    return np.where(outcome.x > 0, outcome.x, REMNANT * scale)


def _probe_starts(system: System, equilibria: Records, scale: Floats) -> Floats:
    size = len(system.states)
    largest = np.vstack([equilibria["x"][:, :size], system.typical]).max(axis=0)
    shares = np.arange(1, _SCATTERED_STARTS + 1)[:, None] * PRIME_ROOTS[:size] % 1
    # A map may send a start that is too large below zero at once, which says nothing of the stock.
    probes = list(1e-3 * scale * ((1e3 if system.is_discrete else 3e3) * largest / scale) ** shares)
    if system.unit:
        reach = 1 + np.abs(np.log(equilibria["x"][:, :size])).max(axis=0, initial=1)
        probes = list(np.exp(reach * (2 * shares - 1)))
    for point in equilibria:
        if point["leading"] >= 0 or system.period:
            x = np.where(point["x"][:size] > 0, point["x"][:size], 1e-4 * scale)
            probes += [x * (1 + side * 0.01 * PRIME_ROOTS[:size]) for side in (-1, 1)]
    return np.array(probes)

"""Classifies the long-run outcome of one start, with further tests where the compiled solver is unsure."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import root

from models_core.definition.record import Behaviour
from models_core.dynamics.compiled.records import CYCLE, EXHAUSTED, STEADY, UNBOUNDED, UNSETTLED
from models_core.dynamics.outcomes import Records, solve_outcomes
from models_core.dynamics.system import THOROUGH, Floats, System
from models_core.dynamics.trajectories import log_trajectory
from models_core.language import Text, say

BEHAVIOURS: dict[int, Behaviour] = {STEADY: "steady", CYCLE: "cycle", UNBOUNDED: "unbounded"}
_VECTORS = ("x", "low", "high", "mean", "collapse")


@dataclass(frozen=True)
class Outcome:
    """The long-run outcome of one start. `lost` is a bit mask, and `x` a point of the attractor.

    `t` is the time by which the outcome was known. `span` is a cycle's period, or else a time long enough to
    average over. `collapse` is the time at which each state hit zero, or NaN. `stopped` means that the
    solution could not be followed past `x`. `growing` masks the states that grow for ever, whose levels are
    infinite. Where it is not zero, the levels of the others are those of the long run.
    """

    behaviour: Behaviour
    lost: int
    t: float
    span: float
    x: Floats
    low: Floats
    high: Floats
    mean: Floats
    collapse: Floats
    reason: Text | None = None
    stopped: bool = False
    growing: int = 0

    @classmethod
    def of(cls, record: Any, size: int) -> "Outcome":
        """The outcome that an OUTCOME record states, untested. Motion that has not repeated is irregular."""
        ending = int(record["ending"])
        behaviour = BEHAVIOURS.get(ending, "irregular" if ending == UNSETTLED else "undetermined")
        lost = int(record["lost"]) if ending <= UNBOUNDED else 0
        x, low, high, mean, collapse = (np.array(record[name][:size]) for name in _VECTORS)
        t, span = float(record["t"]), float(record["period"])
        stopped, growing = ending >= UNBOUNDED, int(record["growing"])
        return cls(behaviour, lost, t, span, x, low, high, mean, collapse, stopped=stopped, growing=growing)

    @classmethod
    def at(cls, x: Floats, behaviour: Behaviour, lost: int = 0, t: float = 0.0) -> "Outcome":
        return cls(behaviour, lost, t, np.nan, x, x, x, x, np.full(len(x), np.nan))

    @property
    def is_bounded(self) -> bool:
        return self.behaviour not in ("unbounded", "undetermined")

    def is_like(self, other: "Outcome") -> bool:
        """Whether two solves found the same attractor, though one may be rough."""
        if not (self.is_bounded and other.is_bounded):
            return self.behaviour == other.behaviour and self.lost == other.lost
        if self.lost != other.lost:
            return False
        kinds = {self.behaviour, other.behaviour}
        if "irregular" in kinds:
            return bool(np.all((self.low <= other.high) & (other.low <= self.high)))
        margin = 1e-3 if kinds == {"steady"} else 0.02
        return bool(np.allclose(self.high, other.high, rtol=margin, atol=0))


def classify_outcome(system: System, parameters: Floats, start: Floats, equilibria: Records) -> Outcome:
    """The outcome of one start, solved with the THOROUGH settings."""
    record = solve_outcomes(system, parameters[None], start[None], THOROUGH)[0, 0]
    outcome, system = Outcome.of(record, len(start)), system.long_run()
    if outcome.behaviour == "steady" and (system.unit or system.is_discrete) and not system.period:
        return _on_equilibrium(outcome, equilibria)
    if outcome.behaviour == "irregular" and system.map_period:
        return _long_cycle(system, parameters, outcome) or outcome
    if outcome.behaviour == "irregular" and not _is_chaotic(system, parameters, outcome):
        reason = say("The populations keep swinging without repeating, and without clear chaos.")
        slow = _slow_spiral(system, parameters, outcome, equilibria)
        slow = slow or _cycle_by_shooting(system, parameters, outcome)
        return slow or replace(outcome, behaviour="undetermined", lost=0, reason=reason)
    if record["ending"] == EXHAUSTED:
        reason = say(
            "The populations were still changing at time {t}, when the solver ran out of steps.",
            t=float(f"{outcome.t:.3g}"),
        )
        return replace(outcome, reason=reason)
    if outcome.behaviour == "undetermined":
        reason = say("The rates stop being finite numbers at time {t}.", t=float(f"{outcome.t:.3g}"))
        return replace(outcome, reason=reason)
    return outcome


def first_blow_up(system: System, parameters: Floats, start: Floats, steps: float) -> Outcome | None:
    """The point before a map's first enormous step, if any. Rounding can carry it over a division by zero."""
    times = np.arange(min(steps, 1000.0) + 1)
    x = np.exp(log_trajectory(system, parameters, start, times).logs)
    sizes = np.abs(system.to_model(x)).max(axis=1)
    for t in np.flatnonzero(sizes[1:] > 1e12 * np.maximum.accumulate(np.maximum(sizes[:-1], 1)))[:1]:
        return Outcome.at(x[t], "undetermined", t=float(t))
    return None


def _on_equilibrium(outcome: Outcome, equilibria: Records) -> Outcome:
    for x in equilibria["x"][:, : len(outcome.x)]:
        if np.allclose(x, outcome.x, rtol=1e-5, atol=0):
            return replace(outcome, span=np.nan, x=x, low=x, high=x, mean=x)
    return replace(outcome, span=np.nan)


def _long_cycle(system: System, parameters: Floats, outcome: Outcome) -> Outcome | None:
    """A map's cycle whose period is longer than the compiled search looks for, if it repeats throughout."""
    times = np.arange(min(outcome.span / (system.map_period or 1), 4096)) * (system.map_period or 1)
    logs = log_trajectory(system, parameters, outcome.x, times).logs[:, outcome.x > 0]
    for period in np.flatnonzero(np.abs(logs[1 : len(logs) // 2] - logs[0]).max(axis=1) < 1e-9)[:1] + 1:
        if np.abs(logs[period:] - logs[:-period]).max() < 1e-8:
            return replace(outcome, behaviour="cycle", span=float(times[period]))
    return None


def _is_chaotic(system: System, parameters: Floats, outcome: Outcome) -> bool:
    """Whether a neighbouring solution diverges exponentially, in each half of a long run."""
    gap, present, leg = 1e-6, outcome.x > 0, np.array([outcome.span / 40])
    x, direction, gains = outcome.x, np.where(present, 1.0, 0.0), []
    for _ in range(400):
        neighbour = x * np.exp(gap * direction / np.linalg.norm(direction))
        here, there = (log_trajectory(system, parameters, start, leg).logs[0] for start in (x, neighbour))
        x = np.exp(here)
        if not np.all(np.isfinite(there[present]) & (x[present] > 0) & np.isfinite(x[present])):
            return False
        direction[present] = there[present] - here[present]
        gains.append(np.log(np.linalg.norm(direction) / gap + 1e-300))
    return bool(min(sum(gains[:200]), sum(gains[200:])) > 10)


@np.errstate(all="ignore")
def _slow_spiral(system: System, parameters: Floats, outcome: Outcome, equilibria: Records) -> Outcome | None:
    """The equilibrium to which a small oscillation is decaying too slowly to wait for, if any."""
    present = outcome.x > 0
    swing = np.log(outcome.high[present] / outcome.low[present]).max()
    later = np.exp(log_trajectory(system, parameters, outcome.x, np.array([10 * outcome.span])).logs[0])
    then = log_trajectory(system, parameters, later, np.array([outcome.span]))
    if not np.log(then.highest[present] / then.lowest[present]).max() < swing < 0.5:
        return None
    for point in equilibria:
        x = np.array(point["x"][: len(present)])
        if point["leading"] <= 0 and np.all((outcome.low <= x) & (x <= outcome.high)):
            return replace(outcome, behaviour="steady", span=np.nan, x=x, low=x, high=x, mean=x)
    return None


@np.errstate(all="ignore")
def _cycle_by_shooting(system: System, parameters: Floats, outcome: Outcome) -> Outcome | None:
    """The limit cycle that the motion is approaching too slowly to wait for, if shooting finds one."""
    present = outcome.x > 0
    times = np.linspace(0, outcome.span / 8, 4000)
    logs = log_trajectory(system, parameters, outcome.x, times).logs[:, present]
    section = int(np.argmax(np.ptp(logs, axis=0)))
    level = logs[:, section].mean()
    ups = np.flatnonzero((logs[:-1, section] < level) & (logs[1:, section] >= level))
    if len(ups) < 2:
        return None

    def start(u: Floats) -> Floats:
        x = np.zeros(len(present))
        x[present] = np.exp(np.clip(u, -600, 300))
        return x

    def image(u: Floats, period: float) -> Floats:
        return log_trajectory(system, parameters, start(u), np.array([period]), 1e-13).logs[0, present]

    def residual(unknowns: Floats) -> Floats:
        u, period = unknowns[:-1], float(np.clip(unknowns[-1], 0, outcome.span))
        return np.r_[image(u, period) - u, u[section] - logs[ups[0], section]]

    guess = np.r_[logs[ups[0]], times[ups[1]] - times[ups[0]]]
    solution = root(residual, guess, options={"eps": 1e-11, "xtol": 1e-11})
    u, period = solution.x[:-1], float(solution.x[-1])
    if not np.abs(solution.fun).max() < 1e-10 or not 0.5 < period / guess[-1] < 2:
        return None
    offsets = 1e-5 * np.eye(len(u))
    monodromy = np.array([image(u + offset, period) - image(u - offset, period) for offset in offsets]) / 2e-5
    loop = log_trajectory(system, parameters, start(u), np.linspace(0, period, 512, endpoint=False))
    sizes = np.sort(np.abs(np.linalg.eigvals(monodromy)))
    # A closed orbit that does not attract says nothing of a motion that is not on it.
    apart = sizes[:-1].max(initial=0) > 1 - 1e-7 and np.abs(u - guess[:-1]).max() > 1e-3
    if sizes[-1] > 1 + 1e-4 or apart or np.ptp(loop.logs[:, present]) < 1e-5:
        return None
    mean = np.exp(loop.logs).mean(axis=0)
    levels: dict[str, Any] = {"x": start(u), "low": loop.lowest, "high": loop.highest, "mean": mean}
    return replace(outcome, behaviour="cycle", span=period, **levels)

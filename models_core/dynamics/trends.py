"""The long run of the other states while some grow for ever, as a trend or a catch counter does.

The growing states are turned into parameters, and the smaller model is solved like any other, at two very
high levels of them. A species is lost if it is lost there, or if it is lower at the higher level.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models_core.definition.model import MAX_PARAMETERS
from models_core.dynamics.compiled.records import EMPTY, EXHAUSTED, OUTCOME, STALLED, STEADY, UNBOUNDED
from models_core.dynamics.system import Floats, SolverSettings, System

Records = NDArray[Any]
Flags = NDArray[np.bool_]
Solver = Callable[[System, Floats, Floats, SolverSettings, int], Records]

# Heights are in e-folds over a state's typical size. At this one, a solve that ended unbounded has let it go.
_FAR_ABOVE = 19.0
# A trend must keep rising at each of these heights, and is held at the last if its solve did not get there.
_HEIGHTS = np.array([92.0, 40, 20, 10, 5, 2, 1, 0])
_LEVELS = ("low", "high", "mean")


def flags_of(masks: Any, size: int) -> Flags:
    """Bit masks as flags [..., state]."""
    return np.asarray(np.asarray(masks)[..., None] >> np.arange(size) & 1, dtype=bool)


def _masks_of(flags: Flags) -> NDArray[np.int64]:
    return np.asarray(flags @ (1 << np.arange(flags.shape[-1])))


def _is_known(found: Records) -> Flags:
    return np.asarray((found["ending"] >= STEADY) & (found["ending"] <= UNBOUNDED))


def are_alike(one: Records, other: Records) -> Flags:
    """Whether two outcomes lose the same states, and have ranges that overlap or no known range at all."""
    overlap = (one["low"] <= 1.01 * other["high"]) & (other["low"] <= 1.01 * one["high"])
    unbounded = (one["ending"] == UNBOUNDED) & (other["ending"] == UNBOUNDED)
    unmeasured = unbounded & ((one["growing"] == 0) | (other["growing"] == 0))
    same = _is_known(one) & _is_known(other) & (one["lost"] == other["lost"])
    return np.asarray(same & (overlap.all(axis=-1) | unmeasured))


@dataclass(frozen=True)
class TrendSolver:
    """Solves as `solve` does, and completes the outcomes in which states grow for ever.

    Those end UNBOUNDED, with `growing` and `lost` filled in. `low`, `high` and `mean` are infinite for the
    growing states and are long-run figures for the rest. After a blow-up in finite time there is no long run,
    and `growing` stays zero.
    """

    solve: Solver
    system: System
    settings: SolverSettings

    def __call__(self, parameters: Floats, starts: Floats, count: int) -> Records:
        structure = self.system.structure
        if structure.trends or structure.counters:
            x = np.where(starts > 0, starts, self.system.typical)
            if (likely := self._rising(parameters, x, 1).any(axis=1)).any():
                return self._growth_first(parameters, starts, count, np.asarray(likely))
        return self._outcomes(parameters, starts, count)

    def _growth_first(self, parameters: Floats, starts: Floats, count: int, likely: Flags) -> Records:
        """Try briefly whether the `likely` rows grow for ever. Those have no equilibria worth a search, and a
        cycle beside a trend never repeats, so waiting for that would use up every step allowed."""
        found = np.zeros((len(starts), count), OUTCOME)
        brief = replace(self.settings, starts=0, max_steps=self.settings.patience // 2)
        found[likely, :1] = self.solve(self.system, parameters[likely], starts[likely], brief, 1)
        self._complete(parameters, starts, found)
        if (rest := found["growing"][:, 0] == 0).any():
            spent = found["work"][rest, 0]
            found[rest] = self._outcomes(parameters[rest], starts[rest], count)
            found["work"][rest, 0] += spent
        return found

    def _outcomes(self, parameters: Floats, starts: Floats, count: int) -> Records:
        found = self.solve(self.system, parameters, starts, self.settings, count)
        self._complete(parameters, starts, found)
        return found

    def _complete(self, parameters: Floats, starts: Floats, found: Records) -> None:
        rows, columns = np.nonzero(found["ending"] >= UNBOUNDED)
        if len(rows):
            values = parameters[rows]
            ends = self._without_recoveries(values, found[rows, columns])
            found[rows, columns] = self._completed(values, ends, self._growing(values, ends))
            if found.shape[1] > 1 and (grow := found["growing"].any(axis=1)).any():
                found[grow] = self._with_other_attractors(parameters[grow], starts[grow], found[grow])

    @np.errstate(all="ignore")
    def _rising(self, parameters: Floats, x: Floats, heights: int = len(_HEIGHTS)) -> Flags:
        """Which trends and counters rise at `x`, and still do when they alone are far higher."""
        rising, structure = np.zeros(x.shape, bool), self.system.structure
        for i in np.flatnonzero(flags_of(structure.trends | structure.counters, x.shape[1])):
            rising[:, i] = True
            for height in _HEIGHTS[:heights]:
                higher = x.copy()
                higher[:, i] = np.minimum(x[:, i] * np.exp(height), 1e150)
                rising[:, i] &= self.system.rates(higher, self.system.averaged(parameters))[0][:, i] > 0
        return rising

    @np.errstate(all="ignore")
    def _without_recoveries(self, parameters: Floats, ends: Records) -> Records:
        """Unmark the states that rose only to their usual level, as on a heteroclinic cycle they do however
        late. They would fall if they were twice as high."""
        size, was_marked = len(self.system.states), ends["growing"] != 0
        x, marked = ends["x"][:, :size], flags_of(ends["growing"], size)
        under, over = (
            self.system.rates(np.where(marked, factor * x, x), self.system.averaged(parameters))[0]
            for factor in (0.5, 2)
        )
        limited = (over < -1e-6 * np.abs(under)) & (np.log(x / self.system.typical) < _FAR_ABOVE)
        ends["growing"] = _masks_of(marked & ~limited)
        ends["ending"][was_marked & (ends["growing"] == 0)] = EXHAUSTED
        return ends

    @np.errstate(all="ignore")
    def _growing(self, parameters: Floats, ends: Records) -> Flags:
        """The states that grow for ever, in solves that ended unbounded or with no answer."""
        size = len(self.system.states)
        x, marked = ends["x"][:, :size], flags_of(ends["growing"], size)
        far = np.log(x / self.system.typical) > _FAR_ABOVE
        if not self.system.is_discrete:
            paces = self.system.rates(x, self.system.averaged(parameters))[0] / x * ends["t"][:, None]
            far &= np.any(far & (paces < 1e10), axis=1, keepdims=True)
        unbounded = np.where(marked.any(axis=1, keepdims=True), marked, far)
        # A trend stalls the solver when it drives a rate out of the range of numbers, and its victim to zero.
        overflowed = (ends["ending"] == STALLED) & np.any(x == 0, axis=1)
        cut_short = overflowed | (ends["ending"] == EXHAUSTED)
        rising = self._rising(parameters, x) & cut_short[:, None]
        return np.where((ends["ending"] == UNBOUNDED)[:, None], unbounded, rising)

    def _completed(self, parameters: Floats, ends: Records, growing: Flags) -> Records:
        masks = _masks_of(growing)
        for mask in np.unique(masks[masks > 0]):
            rows = masks == mask
            ends[rows] = self._while_growing(parameters[rows], ends[rows], flags_of(mask, growing.shape[1]))
        return ends

    def _solve_held(self, parameters: Floats, x: Floats, held: Flags, count: int = 1) -> Records:
        """The outcomes from `x` while some states keep their values, as records of the whole system."""
        size, kept = len(held), np.flatnonzero(~held)
        found = np.zeros((len(x), count), OUTCOME)
        found["ending"][:, 0] = STEADY if held.all() else STALLED
        for name in ("x", *_LEVELS):
            found[name][..., :size] = x[:, None]
        if held.all() or parameters.shape[1] + held.sum() > MAX_PARAMETERS:
            return found
        solver = replace(self, system=self.system.holding(held))
        rest = solver(np.hstack([parameters, x[:, held]]), np.ascontiguousarray(x[:, kept]), count)
        for name in ("ending", "period", "work"):
            found[name] = rest[name]
        for name in ("lost", "growing"):
            found[name] = flags_of(rest[name], len(kept)) @ (1 << kept)
        for name in ("x", *_LEVELS):
            found[name][..., kept] = rest[name][..., : len(kept)]
        return found

    @np.errstate(all="ignore")
    def _while_growing(self, parameters: Floats, ends: Records, held: Flags) -> Records:
        size, typical = len(held), np.array(self.system.typical)
        ending, x = ends["ending"][:, None], ends["x"][:, :size]
        # A solve that was cut short may have stopped in a dip so deep that the state reads as zero.
        dipped = (ending == EXHAUSTED) & (x == 0) & ~flags_of(ends["lost"], size)
        gone = (ending == EXHAUSTED) & (x < 1e-80 * typical)
        x = np.where(dipped, 1e-30 * typical, x)
        height = np.log(x / typical)
        height = np.where(ending == EXHAUSTED, np.maximum(height, _HEIGHTS[0]), height)

        def at(share: Floats) -> Records:
            return self._solve_held(parameters, np.where(held, typical * np.exp(share * height), x), held)[
                :, 0
            ]

        found = at(np.where(ending == STALLED, 0.95, 1.0))
        if x[:, ~held].any() and _masks_of(held) & ~self.system.structure.counters:
            found = _limit_of(at(np.where(ending == STALLED, 0.9, 0.75)), found, held)
        # If a rate overflows at those levels, what it had already driven to nothing stays lost.
        if (again := ~_is_known(found) & gone.any(axis=1)).any():
            without = np.where(held, typical * np.exp(height), np.where(gone, 0, x))
            found[again] = self._solve_held(parameters[again], without[again], held)[:, 0]
        rising = np.where(ending == UNBOUNDED, held, held & self._rising(parameters, found["x"][:, :size]))
        known = _is_known(found) & rising.any(axis=1)
        found["ending"], found["t"], found["collapse"] = UNBOUNDED, ends["t"], ends["collapse"]
        found["growing"] |= _masks_of(rising)
        found["lost"] |= ends["lost"] & _masks_of(found["high"][:, :size] == 0)
        for name in ("x", *_LEVELS):
            found[name][:, :size] = np.where(held, x, found[name][:, :size])
        for name in _LEVELS:
            found[name][:, :size][flags_of(found["growing"], size)] = np.inf
        ends["work"] = found["work"] = ends["work"] + found["work"]
        # Even where the rest cannot be followed, what has underflowed while others grew is gone.
        ends["lost"] |= _masks_of((x == 0) & (ending == UNBOUNDED))
        ends["growing"] = 0
        ends[known] = found[known]
        return ends

    def _with_other_attractors(self, parameters: Floats, starts: Floats, found: Records) -> Records:
        """Add the attractors that the rest has beside trends and counters, and list each outcome once."""
        size, structure = len(self.system.states), self.system.structure
        masks = found["growing"][:, 0] & (structure.trends | structure.counters)
        others = np.zeros_like(found[:, 1:])
        for mask in np.unique(masks[masks > 0]):
            rows, held = np.flatnonzero(masks == mask), flags_of(mask, size)
            x = np.where(found["x"][rows, 0, :size] > 0, found["x"][rows, 0, :size], starts[rows])
            rest = self._solve_held(parameters[rows], x, held, found.shape[1])
            found["work"][rows, 0] += rest["work"][:, 0]
            which, columns = np.nonzero(_is_known(rest[:, 1:]))
            if len(which):
                ends, values = rest[which, columns + 1], parameters[rows[which]]
                rising = held & self._rising(values, ends["x"][:, :size])
                ends["ending"][rising.any(axis=1)], ends["collapse"] = UNBOUNDED, np.nan
                others[rows[which], columns] = self._completed(values, ends, rising)
        candidates = np.hstack([found[:, 1:], others])
        found[:, 1:] = np.zeros(1, OUTCOME)
        for candidate in candidates.T:
            places = np.count_nonzero(found["ending"] != EMPTY, axis=1)
            # A cycle may surround an equilibrium, so that their ranges overlap.
            same_motion = np.isnan(found["period"]) == np.isnan(candidate["period"])[:, None]
            new = _is_known(candidate) & ~np.any(same_motion & are_alike(found, candidate[:, None]), axis=1)
            new &= places < found.shape[1]
            found[new, places[new]] = candidate[new]
        return found


def _limit_of(lower: Records, higher: Records, held: Flags) -> Records:
    """The outcomes at the higher level, in which a state that has moved since the lower one moves on."""
    size, both = len(held), (_is_known(lower) & _is_known(higher))[:, None]

    def is_under(one: Records, other: Records) -> Flags:
        under = (one["high"] < 0.95 * other["low"]) | (one["mean"] < 0.3 * other["mean"])
        return np.asarray(both & ~held & (under & (one["high"] > 0) & (other["high"] < np.inf))[:, :size])

    falling, rising = is_under(higher, lower), is_under(lower, higher)
    higher["lost"] |= _masks_of(falling)
    higher["growing"] |= _masks_of(rising)
    for name in ("x", *_LEVELS):
        higher[name][:, :size][falling] = 0
    work = lower["work"] + higher["work"]
    higher[~_is_known(higher)] = lower[~_is_known(higher)]
    higher["work"] = work
    return higher

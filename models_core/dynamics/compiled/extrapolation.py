"""Skips many iterations of a map at once, by linear extrapolation.

If a few iterations add d to a point and have the Jacobian J, then N times as many iterations add
(1 + J + … + J^(N-1))·d. Each such shift is checked against the iterations that follow it. Far from a fixed
point this follows a slow drift, and near one it becomes Newton's method.
"""

import math

from models_core.dynamics.cache import jit
from models_core.dynamics.compiled.linear_algebra import assign, eigenvalues, lu_factor, lu_solve, multiply
from models_core.dynamics.compiled.monitoring import present_states
from models_core.dynamics.compiled.records import ABSENT, CYCLE, MOVING, UNBOUNDED, Array, Record
from models_core.dynamics.compiled.variational import TANGENT, apply_map

MAX_EXTRAPOLATIONS = 300
MAX_DOUBLINGS = 50
# A change in a logarithm that rounding alone could make.
ROUNDING = 1e-13
# Depths, in e-folds under a state's typical size, at which it stops affecting others and counts as gone. They
# apply to its peak, as a state may nearly vanish in one season and bloom in the next.
RARE_DEPTH, GONE_DEPTH = 14.0, 60.0


@jit
def repeat_tolerance(run: Record) -> float:
    return 1e-8 if run.step else float(100 * run.tolerance)


@jit
def depth(run: Record, u: float, state: int) -> float:
    return math.log(run.typical[state]) - u


@jit
def _linearise(run: Record, schedule: Array, orbit: Record, monitor: Record, iterates: int) -> bool:
    """Iterate from `run.u`, with the Jacobian in `orbit.tangent`. False if a state comes or goes."""
    states, fine = present_states(run), True
    assign(run.n, orbit.tangent, orbit.tangent, 0.0, 1.0)
    for i in range(run.n):
        orbit.top[i] = run.u[i]
    for _ in range(iterates):
        fine = fine and apply_map(run, schedule, orbit, monitor, TANGENT) == MOVING
    for i in range(run.n):
        for j in range(run.n):
            orbit.tangent[i, j] = orbit.tangent[i, j] if states >> i & states >> j & 1 else 0.0
    return fine and present_states(run) == states


@jit
def _gather_jacobian(run: Record, orbit: Record, states: int, diagonal: float) -> int:
    """Put the Jacobian among some states, less a multiple of the identity, in `run.matrix`."""
    size = 0
    for i in range(run.n):
        if states >> i & 1:
            column, run.vector[size] = 0, -orbit.change[i]
            for j in range(run.n):
                if states >> j & 1:
                    run.matrix[size, column] = orbit.slope[i, j] - (diagonal if i == j else 0.0)
                    column += 1
            size += 1
    return size


@jit
def _snap_to_stable_orbit(run: Record, orbit: Record, kept: int) -> bool:
    """Whether these states are next to a stable periodic orbit. If so, move `orbit.here` onto it."""
    size = _gather_jacobian(run, orbit, kept, 1.0)
    if not lu_factor(run, size):
        return False
    lu_solve(run, size)
    for row in range(size):
        orbit.shift[row] = run.vector[row]
        if not abs(run.vector[row]) < repeat_tolerance(run):
            return False
    eigenvalues(run, _gather_jacobian(run, orbit, kept, 0.0))
    for row in range(size):
        if not math.hypot(run.stages[0, row], run.stages[1, row]) < 1.0:
            return False
    row = 0
    for i in range(run.n):
        if kept >> i & 1:
            orbit.here[i], row = orbit.here[i] + orbit.shift[row], row + 1
    return True


@jit
def _is_vanishing(run: Record, orbit: Record, state: int) -> bool:
    """Whether a state is extremely rare and falling, without easing with depth as under Gompertz's law."""
    easing, change = 1.0, orbit.change[state]
    for j in range(run.n):
        easing -= orbit.slope[state, j] if depth(run, orbit.peak[j], j) > GONE_DEPTH else 0.0
    steady = easing < -1e-4 * change + ROUNDING or orbit.peak[state] < -690.0
    return bool(depth(run, orbit.peak[state], state) > GONE_DEPTH and change < -ROUNDING and steady)


@jit
def _ending(run: Record, orbit: Record, monitor: Record) -> int:
    """CYCLE if all but the vanishing states (put in `monitor.lost`) repeat; otherwise UNBOUNDED or MOVING."""
    lost, kept, still = 0, 0, True
    for i in range(run.n):
        if orbit.here[i] > 300.0:
            return UNBOUNDED
        if orbit.here[i] > ABSENT and _is_vanishing(run, orbit, i):
            lost |= 1 << i
        elif orbit.here[i] > ABSENT:
            kept, still = kept | 1 << i, still and abs(orbit.change[i]) <= ROUNDING
    monitor.lost = lost
    if _snap_to_stable_orbit(run, orbit, kept):
        return CYCLE
    # Exactly at a bifurcation, a state changes as a power of time until rounding hides its change.
    for i in range(run.n if still else 0):
        if depth(run, orbit.peak[i], i) < -20.0:
            return UNBOUNDED
        monitor.lost |= (depth(run, orbit.peak[i], i) > 20.0) << i
    return CYCLE if still else MOVING


@jit
def _propose_shift(run: Record, orbit: Record, most: int) -> int:
    """Double the iterations to skip, at most `most` times, and return the number of doublings.

    For N repeats, `orbit.power` is J^N and `orbit.sum` bounds the sum of the magnitudes of the lower powers.
    Their plain sum would hide errors wherever the map rotates.
    """
    n = run.n
    assign(n, orbit.power, orbit.slope, 1.0, 0.0)
    assign(n, orbit.sum, orbit.slope, 0.0, 1.0)
    for i in range(n):
        orbit.shift[i] = orbit.change[i]
    for doublings in range(most):
        largest = 0.0
        for i in range(n):
            move = orbit.shift[i]
            for j in range(n):
                move += orbit.power[i, j] * orbit.shift[j]
                largest = max(largest, abs(orbit.power[i, j]))
            # A rare state must not jump in one go to a level at which it affects the others.
            below = depth(run, orbit.peak[i], i)
            if not -1.0 - 0.7 * abs(below) <= move <= max(1.0, below - RARE_DEPTH + 2.0, -0.5 * below):
                return doublings
            run.vector[i] = move
        for i in range(n):
            orbit.shift[i] = run.vector[i]
        for i in range(n):
            for j in range(n):
                orbit.term[i, j] = abs(orbit.power[i, j])
        multiply(n, orbit.term, orbit.sum, orbit.product)
        for i in range(n):
            for j in range(n):
                orbit.sum[i, j] += orbit.product[i, j]
        multiply(n, orbit.power, orbit.power, orbit.product)
        assign(n, orbit.power, orbit.product, 1.0, 0.0)
        if largest < 1e-6 and doublings:
            return doublings + 1
    return most


@jit
def _forecast_error(run: Record, orbit: Record) -> float:
    """How far the iterations after a shift miss its forecast, as a multiple of the error allowed."""
    for i in range(run.n):
        run.vector[i] = run.u[i] - orbit.here[i] - orbit.shift[i] if run.u[i] > ABSENT else 0.0
        for j in range(run.n):
            run.vector[i] -= orbit.power[i, j] * orbit.change[j]
    rare = worst = longest = 0.0
    for i in range(run.n):
        error = 0.0
        for j in range(run.n):
            error += orbit.sum[i, j] * abs(run.vector[j]) / 2
        if not math.isfinite(error):
            return math.inf
        if depth(run, max(orbit.peak[i], orbit.top[i]), i) > RARE_DEPTH:
            rare = max(rare, error / (0.1 + 0.1 * abs(orbit.shift[i])))
        else:
            worst, longest = max(worst, error), max(longest, abs(orbit.shift[i]))
    allowed = min(run.tolerance**0.3 * (1 + 2 * longest), 0.15 * longest) + 0.1 * repeat_tolerance(run)
    return float(max(rare, worst / allowed))


@jit
def _accept_shift(run: Record, orbit: Record) -> tuple[float, float]:
    """Move by the shift that `run` has just checked. Return its length and the distance from the origin."""
    length = reach = 0.0
    assign(run.n, orbit.slope, orbit.tangent, 1.0, 0.0)
    for i in range(run.n):
        orbit.here[i], orbit.peak[i] = orbit.here[i] + orbit.shift[i], orbit.top[i]
        orbit.change[i] = run.u[i] - orbit.here[i] if run.u[i] > ABSENT else 0.0
        if run.u[i] > ABSENT:
            length = math.hypot(length, orbit.shift[i])
            reach = math.hypot(reach, orbit.here[i] - orbit.origin[i])
    return length, reach


@jit
def extrapolate(run: Record, schedule: Array, orbit: Record, monitor: Record, iterates: int) -> int:
    """Extrapolate for as long as that works. CYCLE means that all but `monitor.lost` repeat after `iterates`.

    On a winding path the errors add up, all outwards. So shifts that reach no ending are undone, unless they
    went straight and saved far more iterations than the last window had.
    """
    ending, most, doublings, elapsed, saved, travelled, straight = MOVING, 2, 0, orbit.elapsed, 0.0, 0.0, True
    for i in range(run.n):
        orbit.here[i], orbit.origin[i], orbit.shift[i] = run.u[i], run.u[i], 0.0
    for number in range(MAX_EXTRAPOLATIONS):
        error = math.inf
        if _linearise(run, schedule, orbit, monitor, iterates):
            error = _forecast_error(run, orbit) if number else 0.0
        if error <= 1.0:
            length, reach = _accept_shift(run, orbit)
            saved, travelled = saved + 2.0**doublings * iterates * (number > 0), travelled + length
            straight = travelled < 1.5 * reach + 0.02
            ending = _ending(run, orbit, monitor) if straight else MOVING
            most = min(doublings + (3 if error < 0.1 else 1), MAX_DOUBLINGS)
        else:
            most = doublings - (1 if error < 4.0 else 2)
        doublings = _propose_shift(run, orbit, most) if ending == MOVING and straight and most > 1 else 0
        if doublings < 2:
            break
        for i in range(run.n):
            run.u[i] = orbit.here[i] + orbit.shift[i]
    keep = ending != MOVING or (straight and saved > 16 * (orbit.count + iterates))
    for i in range(run.n):
        run.u[i] = orbit.here[i] if keep else orbit.origin[i]
        run.collapse[i] = run.collapse[i] if run.u[i] == ABSENT else math.nan
    orbit.elapsed, run.t = elapsed + keep * saved * schedule[-1, 0], 0.0
    return ending

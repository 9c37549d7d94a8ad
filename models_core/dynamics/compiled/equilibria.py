"""Finds the non-negative equilibria and their stability, by multistart Newton on each subset of states.

On a subset the per-capita rates are solved, so that no root with fewer states can attract the search. The
list is checked by Hofbauer (1990), An index theorem for dissipative semiflows, Rocky Mountain Journal of
Mathematics 20, 1017-1031.
"""

import math

import numpy as np

from models_core.definition.model import MAX_STATES
from models_core.dynamics.cache import jit, jit_inline
from models_core.dynamics.compiled.integrator import advance, falls_in_finite_time, restart
from models_core.dynamics.compiled.linear_algebra import (
    eigenvalues,
    eigenvalues_of_three,
    gather,
    lu_factor,
    lu_solve,
    solve_linear,
)
from models_core.dynamics.compiled.records import ABSENT, MAX_EQUILIBRIA, MOVING, Array, Record, call
from models_core.dynamics.compiled.rounding import is_balanced, only_rounds_to_zero

# A rate this small, relative to the sizes of its terms, is indistinguishable from zero.
NEUTRAL = 1e-12

NO_ROOT, SIMPLE, DOUBLE, CONTINUUM = range(4)
THOROUGH_STARTS = 200
# More roots than this with the same states are taken for points of a curve of them.
MAX_ISOLATED = 40

# Multiples of these, modulo one, form a Kronecker sequence, which fills a box evenly.
PRIME_ROOTS = np.sqrt(np.array([2.0, 3, 5, 7, 11, 13, 17, 19])[:MAX_STATES])


@jit
def _rounding_error(run: Record, present: int) -> float:
    """The furthest that a rounding error in any one rate would move the root, in logarithms."""
    size, error, row = gather(run, 2 * run.n, present), 0.0, 0
    if lu_factor(run, size):
        for i in range(run.n):
            if present >> i & 1:
                for j in range(size):
                    run.vector[j] = 1e-14 * run.out[run.n + i] * (j == row)
                lu_solve(run, size)
                for j in range(size):
                    error = max(error, abs(run.vector[j]))
                row += 1
    return error


@jit
def _leading_real_part(run: Record, size: int) -> float:
    eigenvalues(run, size)
    leading = -math.inf
    for i in range(size):
        leading = max(leading, run.stages[0, i])
    return leading


@jit
def _linked_stages(run: Record, absent: int, state: int) -> int:
    """The absent states that both feed and are fed by this one: the life stages of one invading species."""
    feeds = fed = 1 << state
    for _ in range(run.n - 1):
        for i in range(run.n):
            for j in range(run.n):
                if absent >> i & absent >> j & 1 and run.out[(1 + i) * run.n + j] > 0.0:
                    feeds |= (feeds >> j & 1) << i
                    fed |= (fed >> i & 1) << j
    return feeds & fed


@jit
def describe_root(run: Record, point: Record, present: int, double: bool) -> None:
    """Fill in the record of the equilibrium at `run.u`. `double` says that it is a double root."""
    point.present = present
    for i in range(run.n):
        point.x[i] = math.exp(run.u[i])
        run.u_trial[i] = max(run.u[i], -220.0)
    call(run.log_jacobian, run.u_trial, run.p, run.out)
    for i in range(run.n):
        run.g_trial[i] = run.out[run.n + i]
    point.error = 1e-6 if double else min(1e-7 + _rounding_error(run, present), 0.05)

    size = gather(run, 2 * run.n, present)
    if not (size == 3 and eigenvalues_of_three(run)):
        eigenvalues(run, size)
    smallest, largest = 0, 0.0
    for i in range(size):
        modulus = math.hypot(run.stages[0, i], run.stages[1, i])
        largest = max(largest, modulus)
        if modulus < math.hypot(run.stages[0, smallest], run.stages[1, smallest]):
            smallest = i
    point.leading, point.damping, point.index = -math.inf, 1.0, 1
    for i in range(size):
        real, imaginary = run.stages[0, i], run.stages[1, i]
        if (double and i == smallest) or abs(real) <= (NEUTRAL if imaginary else 1e-15) * largest:
            real = 0.0
        point.leading = max(point.leading, real)
        if imaginary:
            point.damping = min(point.damping, -real / math.hypot(real, imaginary))
        elif real > 0.0:
            point.index = -point.index

    for i in range(run.n):
        point.invasion[i] = 0.0
        if not present >> i & 1:
            _set_invasion_rate(run, point, i)


@jit
def _set_invasion_rate(run: Record, point: Record, state: int) -> None:
    call(run.rates, point.x, run.p, run.out)
    if math.isnan(run.out[(1 + state) * run.n + state]):
        point.x[state] = 1e-100
        call(run.rates, point.x, run.p, run.out)
        point.x[state] = 0.0
    stages = _linked_stages(run, ~point.present, state)
    rate, terms = _leading_real_part(run, gather(run, run.n, stages)), math.inf
    for i in range(run.n):
        if stages >> i & 1:
            terms = min(terms, run.g_trial[i])
    point.invasion[state] = 0.0 if abs(rate) <= NEUTRAL * terms and math.isfinite(rate) else rate


@jit
def resists_invasion(run: Record, point: Record, states: int) -> bool:
    """Whether none of these states grows when it is rare at the equilibrium."""
    invaded = False
    for i in range(run.n):
        invaded = invaded or bool(states >> i & 1 and point.invasion[i] > 0.0)
    return not invaded


@jit
def is_stable(run: Record, point: Record, states: int) -> bool:
    """Whether the equilibrium is strictly stable in the subsystem that has only these states."""
    stable = point.leading < 0.0 and not point.present & ~states
    for i in range(run.n):
        stable = stable and not ((states & ~point.present) >> i & 1 and point.invasion[i] >= 0.0)
    return bool(stable)


@jit
def distance(run: Record, summary: Record, point: Record, x: Array) -> float:
    """The largest relative difference between `x` and an equilibrium."""
    gap = 0.0
    for i in range(run.n):
        gap = max(gap, abs(x[i] - point.x[i]) / (point.x[i] or summary.scale[i]))
    return gap


@jit
def set_capture_radii(run: Record, summary: Record, table: Array) -> None:
    """Set how near each equilibrium a solution counts as captured. A basin may end near the next equilibrium,
    or at an unstable cycle whose size is about the square root of the damping ratio."""
    for i in range(run.n):
        summary.scale[i] = run.typical[i]
        for k in range(summary.count):
            summary.scale[i] = min(summary.scale[i], table[k].x[i] or math.inf)
    for k in range(summary.count):
        table[k].spacing = 1.0
        for other in range(summary.count):
            if other != k:
                table[k].spacing = min(table[k].spacing, distance(run, summary, table[k], table[other].x))
        reach = min(table[k].spacing, math.sqrt(max(table[k].damping, 0.0)))
        table[k].radius = max(min(0.05 * reach, 20.0 * math.sqrt(run.tolerance)), 3 * table[k].error)


@jit_inline
def _take_newton_step(run: Record, present: int, fed: int, times: float, streak: int) -> bool:
    """Take the Newton step in `run.vector`, and return whether it aimed below zero.

    Per-capita rates are nearly linear in the populations, so the step is taken in those. Life stages that
    feed each other (`fed`) depend on their ratio, so they move together and adjust it in logarithms.
    """
    row, common, stages = 0, 0.0, 0
    for i in range(run.n):
        if fed >> i & 1:
            common, stages = common + times * run.vector[row], stages + 1
        row += present >> i & 1
    row, retreating = 0, False
    for i in range(run.n):
        if present >> i & 1:
            own = times * run.vector[row]
            step = common / stages if fed >> i & 1 else own
            retreating = retreating or step <= -1.0
            retreat = -2.3 * max(streak - 2, 1)
            run.u[i] += math.log(min(max(1.0 + step, 0.02), 30.0)) if step > -1.0 else retreat
            run.u[i] += min(max(own - step, -1.5), 1.5)
            row += 1
    return retreating


@jit
def _newton(run: Record, present: int, fed: int, thorough: bool) -> int:
    """Move `run.u` to a root and return its kind. Several steps in a row that aim below zero end the try."""
    previous, streak, setbacks = math.inf, 0, 0
    for iteration in range(80):
        call(run.log_jacobian, run.u, run.p, run.out)
        run.iterations += 1
        size, balanced = 0, True
        for i in range(run.n):
            if present >> i & 1:
                balanced = balanced and is_balanced(run, i)
                run.vector[size] = -run.out[i]
                size += 1
        gather(run, 2 * run.n, present)
        if not solve_linear(run, size):
            if not (run.guarded and thorough and iteration and setbacks < 8):
                return CONTINUUM if balanced and previous == math.inf else NO_ROOT
            # The step went past a corner, to where a guard leaves no slope to follow.
            for i in range(run.n):
                run.u[i] = 0.5 * (run.u[i] + run.u_before[i])
            setbacks += 1
            continue
        for i in range(run.n):
            run.u_before[i] = run.u[i]
        length = 0.0
        for row in range(size):
            if not math.isfinite(run.vector[row]):
                return NO_ROOT
            length = max(length, abs(run.vector[row]))
        done = (balanced and length < 1e-3) or length < 1e-13
        # At a fold the two roots are one, and each step only halves the distance to it.
        double = done and 1e-9 < length < 1e-5 and 0.4 < length / previous < 0.6
        retreating = _take_newton_step(run, present, fed, 2.0 if double else 1.0, streak)
        for i in range(run.n):
            if present >> i & 1 and abs(run.u[i]) > 200.0:
                return NO_ROOT
        if done:
            return DOUBLE if double else SIMPLE
        previous, streak = length, streak + 1 if retreating else 0
        if streak > (14 if thorough else 3) or (length > 0.01 and iteration > (40 if thorough else 14)):
            return NO_ROOT
    return NO_ROOT


@jit
def _is_invariant(run: Record, present: int, factor: float) -> bool:
    """Whether the absent states stay at zero while these are at about `factor` times their typical sizes."""
    for i in range(run.n):
        run.vector[i] = factor * run.typical[i] * PRIME_ROOTS[i] if present >> i & 1 else 0.0
    return _absent_stay_at_zero(run, present)


@jit
def _may_hold_equilibria(run: Record, present: int) -> bool:
    """Whether these states can be present alone. A guard may stop them feeding others only at some sizes."""
    return _is_invariant(run, present, 1.0) or bool(
        run.guarded and (_is_invariant(run, present, 1e-4) or _is_invariant(run, present, 1e4))
    )


@jit
def _is_true_root(run: Record, present: int) -> bool:
    """Whether every rate is really zero at `run.u`, those of the absent states too."""
    for i in range(run.n):
        run.vector[i] = math.exp(run.u[i])
    return (not run.guarded or _absent_stay_at_zero(run, present)) and not only_rounds_to_zero(run)


@jit
def _follow_solution(run: Record, steps: int) -> None:
    """Move `run.u` roughly along its solution, which crosses corners that turn Newton's method away."""
    tolerance, run.tolerance, run.t, run.steps = run.tolerance, 1e-4, 0.0, 0
    restart(run)
    while run.steps < steps and run.t < 1e30 and advance(run, 1e30) == MOVING:
        run.iterations += 3
    run.tolerance = tolerance


@jit
def _absent_stay_at_zero(run: Record, present: int) -> bool:
    """Whether no absent state changes at the states in `run.vector`."""
    call(run.rates, run.vector, run.p, run.out)
    invariant = True
    for i in range(run.n):
        if not present >> i & 1:
            if math.isnan(run.out[i]):
                # A rate such as x·ln(x) has only a limit at zero.
                run.vector[i] = 1e-200
                call(run.rates, run.vector, run.p, run.out)
            invariant = invariant and not abs(run.out[i]) > 1e-100
    return invariant


@jit
def _is_known(run: Record, present: int, known: Record) -> bool:
    """Whether `run.u` is the known equilibrium, or is just splitting from it at a bifurcation."""
    if known.present & ~present:
        return False
    for i in range(run.n):
        if known.present >> i & 1:
            if abs(math.exp(run.u[i]) - known.x[i]) > known.error * known.x[i]:
                return False
        elif present >> i & 1 and (known.invasion[i] or math.exp(run.u[i]) > 1e-7 * run.typical[i]):
            return False
    return True


@jit
def _search_subset(run: Record, summary: Record, table: Array, present: int, starts: int) -> None:
    thorough = starts > 20
    centre, fed, size, before = run.total, 0, 0, summary.count
    for i in range(run.n):
        size += present >> i & 1
        if present >> i & 1 and not _is_invariant(run, present & ~(1 << i), 1.0):
            fed |= 1 << i
        largest = 0.0
        for k in range(summary.count):
            largest = max(largest, table[k].x[i])
        centre[i] = math.log(largest or run.typical[i])
    # Fewer states leave fewer places to look.
    count = starts * size // run.n + 1
    followed = 6 if run.guarded and thorough and present else 0
    # A lone state is also tried from well above. Its top two roots could otherwise be missed as a pair.
    first = 0 if size == 1 else 1
    for number in range(first, count + followed + (1 if count < 5 else first)):
        below, above = (18.0, 14.0) if thorough and number % 2 and number < count else (4.5, 1.0)
        for i in range(run.n):
            offset = number * PRIME_ROOTS[i] % 1.0 * (below + above) - below if number else 2.5
            run.u[i] = centre[i] + offset if present >> i & 1 else ABSENT
        if followed and number >= count:
            _follow_solution(run, 8 << min(number - count, 5))
        root = _newton(run, present, fed, thorough) if present else SIMPLE
        if summary.count == before + MAX_ISOLATED or (root == CONTINUUM and _is_true_root(run, present)):
            summary.continuum = True
            # Beside the stretch that a guard makes flat, there may be roots of the ordinary kind.
            if summary.count == before + MAX_ISOLATED or not run.guarded:
                return
        if summary.count == MAX_EQUILIBRIA:
            return
        new = root in (SIMPLE, DOUBLE)
        for k in range(summary.count):
            new = new and not _is_known(run, present, table[k])
        if new and _is_true_root(run, present):
            describe_root(run, table[summary.count], present, root == DOUBLE)
            summary.count += 1


@jit
def _indices_agree(run: Record, summary: Record, table: Array) -> bool:
    """Whether the indices of the equilibria that resist invasion add up to one, as in any bounded system."""
    # Under a quota, zero attracts without being an equilibrium.
    total = int(summary.collapsible != 0 and (summary.count == 0 or table[0].present != 0))
    for k in range(summary.count):
        if resists_invasion(run, table[k], -1):
            neutral = table[k].leading == 0.0
            for i in range(run.n):
                neutral = neutral or (table[k].invasion[i] == 0.0 and not table[k].present >> i & 1)
            if neutral:
                return False
            total += table[k].index
    return total == 1


@jit
def search_equilibria(run: Record, summary: Record, table: Array) -> None:
    summary.collapsible = run.iterations = 0
    for i in range(run.n):
        run.u[i] = math.log(run.typical[i])
    for i in range(run.n):
        summary.collapsible |= falls_in_finite_time(run, run.u, i) << i
    starts = run.starts
    while True:
        summary.count, summary.continuum = 0, False
        for present in range(1 << run.n):
            if _may_hold_equilibria(run, present):
                _search_subset(run, summary, table, present, starts)
        summary.complete = _indices_agree(run, summary, table) and not summary.continuum
        if summary.complete or starts >= THOROUGH_STARTS:
            break
        starts = min(6 * starts, THOROUGH_STARTS)
    summary.complete = summary.complete and not summary.collapsible and summary.count < MAX_EQUILIBRIA
    set_capture_radii(run, summary, table)

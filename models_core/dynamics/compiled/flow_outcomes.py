"""Follows continuous-time solutions to their long-run outcomes, regardless of the horizon."""

import math

from models_core.dynamics.cache import jit, jit_entry
from models_core.dynamics.compiled.equilibria import (
    distance,
    is_stable,
    resists_invasion,
    search_equilibria,
)
from models_core.dynamics.compiled.integrator import advance, initialise, integrate, reset_statistics, restart
from models_core.dynamics.compiled.monitoring import (
    choose_section,
    find_period,
    open_window,
    present_states,
    record_return,
    update_window,
    vanishing_on_average,
)
from models_core.dynamics.compiled.records import (
    ABSENT,
    CYCLE,
    EMPTY,
    EXHAUSTED,
    MOVING,
    STEADY,
    UNBOUNDED,
    UNSETTLED,
    Array,
    Record,
    call,
)
from models_core.dynamics.compiled.rounding import ending_of_drift, is_balanced

END_OF_TIME = 1e40
# A state this many e-folds under its typical size is gone. Much deeper, ratios of states lose accuracy.
GONE_DEPTH = 100.0
FIRST_WINDOW, LAST_WINDOW = 64, 32768
# The logarithm at which an absent state is put back, to test whether it can invade.
LOG_REMNANT = -150.0


@jit
def record_steady(run: Record, x: Array, lost: int, outcome: Record) -> None:
    outcome.ending, outcome.lost, outcome.period = STEADY, lost & ((1 << run.n) - 1), math.nan
    outcome.t, outcome.growing = run.t, 0
    for i in range(run.n):
        value = 0.0 if lost >> i & 1 else x[i]
        outcome.x[i] = outcome.low[i] = outcome.high[i] = outcome.mean[i] = value
        outcome.collapse[i] = run.collapse[i]


@jit
def _is_in_deep_dip(run: Record) -> bool:
    deep = False
    for i in range(run.n):
        deep = deep or ABSENT < run.u[i] < -200.0
    return deep


@jit
def _record_outcome(run: Record, ending: int, lost: int, span: float, outcome: Record) -> None:
    """Record the outcome. A moving one is measured over one more `span` of time, without its lost states."""
    for i in range(run.n):
        if lost >> i & 1:
            run.u[i] = ABSENT
    restart(run)
    # The point kept must not be in a dip so deep that it reads as a lost state.
    for _ in range(LAST_WINDOW if span else 0):
        if not _is_in_deep_dip(run) or advance(run, END_OF_TIME) != MOVING:
            break
    for i in range(run.n):
        run.vector[i] = math.exp(run.u[i])
    record_steady(run, run.vector, ~present_states(run), outcome)
    outcome.ending = ending
    if span:
        outcome.period = span
        reset_statistics(run)
        began = run.t
        integrate(run, began + span, run.steps + 4 * LAST_WINDOW)
        for i in range(run.n):
            outcome.low[i], outcome.high[i] = math.exp(run.low[i]), math.exp(run.high[i])
            outcome.mean[i] = run.total[i] / (run.t - began)


@jit
def _capturing_equilibrium(run: Record, summary: Record, table: Array) -> int:
    """The index of the equilibrium that the solution is too near to leave, or -1."""
    states, falling = present_states(run), True
    for i in range(run.n):
        run.vector[i] = math.exp(run.u[i])
    for k in range(summary.count):
        point = table[k]
        gap = distance(run, summary, point, run.vector)
        if gap < point.radius and is_stable(run, point, states):
            return k
        # Exactly at a bifurcation the eigenvalues decide nothing, so a close approach is the evidence.
        near = gap < max(1e-5, 100 * run.tolerance)
        if near and point.leading <= 0.0 and resists_invasion(run, point, states):
            for i in range(run.n):
                falling = falling and bool(point.present >> i & 1 or run.g[i] <= 0.0)
            if falling:
                return k
    return -1


@jit
def _is_falling_fast(run: Record) -> bool:
    fast = False
    for i in range(run.n):
        fast = fast or run.h * run.g[i] < -20.0
    return fast


@jit
def _vanishing_at_rest(run: Record) -> int:
    """The states that are extremely rare and falling, if all the others are at rest; otherwise -1."""
    call(run.log_jacobian, run.u, run.p, run.out)
    lost = 0
    for i in range(run.n):
        if run.u[i] > ABSENT and not is_balanced(run, i):
            if run.u[i] > math.log(run.typical[i]) - GONE_DEPTH or not run.g[i] <= 0.0:
                return -1
            lost |= 1 << i
    for i in range(run.n):
        # Under Gompertz's law the fall eases with depth, and ends at an equilibrium however deep.
        easing = 0.0
        for j in range(run.n):
            easing -= run.out[(2 + i) * run.n + j] if lost >> j & 1 else 0.0
        if lost >> i & 1 and run.u[i] > -1000.0 and easing > -1e-4 * run.g[i]:
            return -1
    return lost


@jit
def _at_end_of_time(run: Record, monitor: Record) -> int:
    """The ending of a solution that still moves at END_OF_TIME, and so changes as a power of time, or more
    slowly still. A state that moves over ten times as long again has no limit but zero or infinity."""
    monitor.lost, recovering = 0, False
    call(run.log_jacobian, run.u, run.p, run.out)
    for i in range(run.n):
        monitor.mean[i] = run.u[i]
        # On a heteroclinic cycle a rare state is on its way back, though it may be rare again later.
        is_rare = ABSENT < run.u[i] < math.log(run.typical[i]) - 30.0
        recovering = recovering or (is_rare and run.out[i] > 0.0 and not is_balanced(run, i))
    integrate(run, 10.0 * END_OF_TIME, run.steps + 1000)
    for i in range(run.n):
        change, height = run.u[i] - monitor.mean[i], run.u[i] - math.log(run.typical[i])
        if run.u[i] == ABSENT:
            continue
        if height < -30.0 and change > 1e-3:
            recovering = True
        elif change > 1e-3 or (height > 30.0 and change > 1e-6):
            monitor.growing |= 1 << i
        elif change < -1e-3 or (height < -30.0 and change < -1e-6):
            monitor.lost |= 1 << i
    return UNBOUNDED if monitor.growing else EXHAUSTED if recovering else STEADY


@jit
def _run_window(run: Record, summary: Record, table: Array, monitor: Record, steps: int) -> int:
    """Take up to `steps` steps, and return how the solve ended, or MOVING."""
    for step in range(steps):
        if step % 4 == 0:
            before, monitor.equilibrium = monitor.equilibrium, _capturing_equilibrium(run, summary, table)
            if monitor.equilibrium >= 0 and monitor.equilibrium == before:
                return STEADY
        if (step % 16 == 0 or _is_falling_fast(run)) and monitor.equilibrium < 0:
            monitor.lost = _vanishing_at_rest(run)
            if monitor.lost >= 0:
                return STEADY
        if run.t >= END_OF_TIME:
            return _at_end_of_time(run, monitor)
        ending = advance(run, END_OF_TIME)
        if ending != MOVING:
            return ending
        update_window(run, monitor)
        if record_return(run, monitor):
            monitor.span = find_period(run, summary, monitor)
            if monitor.span:
                return CYCLE
    return MOVING


@jit
def follow_to_attractor(run: Record, summary: Record, table: Array, monitor: Record, outcome: Record) -> None:
    """Integrate onward in ever longer windows until the solve has an ending, and record the outcome."""
    first, window, ending = run.steps, FIRST_WINDOW, MOVING
    monitor.section, monitor.equilibrium, monitor.span, monitor.growing = -1, -1, 0.0, 0
    for i in range(run.n):
        monitor.mean[i] = math.nan
    while ending == MOVING:
        open_window(run, monitor)
        ending = _run_window(run, summary, table, monitor, window)
        if ending == MOVING:
            monitor.lost = vanishing_on_average(run, summary, monitor)
            if monitor.lost >= 0 and run.steps - first >= run.patience:
                ending, monitor.span = UNSETTLED, (run.t - monitor.t) / 2
            elif run.steps - first >= run.max_steps:
                ending = EXHAUSTED
            choose_section(run, monitor)
            window = min(window + window // 2, LAST_WINDOW)
    if ending == STEADY and monitor.equilibrium >= 0:
        record_steady(run, table[monitor.equilibrium].x, ~table[monitor.equilibrium].present, outcome)
    else:
        ending = ending_of_drift(run, monitor, ending) if ending == STEADY else ending
        _record_outcome(run, ending, monitor.lost if ending <= UNSETTLED else 0, monitor.span, outcome)
        outcome.growing = monitor.growing


@jit
def _only_outcome(run: Record, summary: Record, table: Array) -> int:
    """The index of the only stable equilibrium, if nothing suggests another attractor; otherwise -1.

    Where nothing suggests a cycle, the capture radii are also widened.
    """
    if not summary.complete or present_states(run) != (1 << run.n) - 1:
        return -1
    only, stable = -1, 0
    for k in range(summary.count):
        if table[k].damping <= 0.0:
            return -1
        if is_stable(run, table[k], -1):
            only, stable = k, stable + 1
    for k in range(summary.count):
        table[k].radius = max(table[k].radius, 0.1 * table[k].spacing)
    return only if stable == 1 else -1


@jit
def _keep_if_new(run: Record, outcomes: Array, count: int) -> int:
    """Return how many outcomes there are once `outcomes[count]` is kept or dropped."""
    found = outcomes[count]
    new = STEADY <= found.ending <= UNBOUNDED
    for k in range(count):
        other = outcomes[k]
        same = other.lost == found.lost and (other.ending == UNBOUNDED) == (found.ending == UNBOUNDED)
        if same and found.ending == STEADY and other.ending == STEADY:
            for i in range(run.n):
                same = same and abs(other.x[i] - found.x[i]) <= 1e-3 * found.x[i]
        new = new and not same
    if not new:
        found.ending = EMPTY
    return count + new


@jit
def _start_probe(run: Record, summary: Record, table: Array, probe: int) -> bool:
    """Start near an unstable focus, near a collapse, or with all states plentiful; False if not needed."""
    x = run.u_trial
    if probe < summary.count:
        wanted = table[probe].damping <= 0.0
        for i in range(run.n):
            x[i] = table[probe].x[i] * (0.6 + 0.1 * i)
    elif probe < summary.count + run.n:
        wanted = summary.collapsible >> (probe - summary.count) & 1
        for i in range(run.n):
            x[i] = 1e-9 * summary.scale[i] if i == probe - summary.count else run.typical[i]
    else:
        wanted = not summary.complete
        for i in range(run.n):
            x[i] = 30.0 * run.typical[i]
    if wanted:
        initialise(run, x)
    return bool(wanted)


@jit
def _cycle_resists_invasion(run: Record, monitor: Record, cycle: Record, absent: int) -> bool:
    """Whether a remnant of each absent state shrinks over one period of a cycle. A first period lets the life
    stages of a species reach their stable proportions."""
    for i in range(run.n):
        run.u[i] = LOG_REMNANT if absent >> i & 1 else math.log(cycle.x[i])
    restart(run)
    integrate(run, run.t + cycle.period, run.steps + run.max_steps)
    for i in range(run.n):
        monitor.mean[i] = run.u[i]
    integrate(run, run.t + cycle.period, run.steps + run.max_steps)
    shrinks = True
    for i in range(run.n):
        shrinks = shrinks and bool(not absent >> i & 1 or run.u[i] <= monitor.mean[i])
    return shrinks


@jit
def _find_attractors(run: Record, summary: Record, table: Array, monitor: Record, outcomes: Array) -> None:
    count = 1
    for k in range(summary.count):
        if count < len(outcomes) and is_stable(run, table[k], -1):
            record_steady(run, table[k].x, ~table[k].present, outcomes[count])
            count = _keep_if_new(run, outcomes, count)
    for probe in range(summary.count + run.n + 1):
        if count == len(outcomes) or not _start_probe(run, summary, table, probe):
            continue
        absent, found = ~present_states(run) & ((1 << run.n) - 1), outcomes[count]
        known = False
        for k in range(count):
            known = known or (absent != 0 and outcomes[k].lost == absent)
        if not known:
            follow_to_attractor(run, summary, table, monitor, found)
            oscillates = found.ending in (CYCLE, UNSETTLED)
            if absent and not (oscillates and _cycle_resists_invasion(run, monitor, found, absent)):
                found.ending = EMPTY
            count = _keep_if_new(run, outcomes, count)


@jit_entry
def solve_flow_outcomes(
    work: tuple[Array, Array, Array, Array], parameters: Array, starts: Array, shortcut: bool, outcomes: Array
) -> None:
    """Put each start's outcome in `outcomes[row, 0]`, and other attractors in any further columns.

    With `shortcut`, a lone stable equilibrium is taken as the outcome without following the start. With no
    columns at all, only the equilibria are found; `work` keeps those of the last row. Equilibria are not
    sought in the real domain, or when `run.starts` is zero.
    """
    run, summary, table, monitor = work[0][0], work[1][0], work[2], work[3][0]
    for row in range(len(parameters)):
        changed = row == 0
        for i in range(parameters.shape[1]):
            changed = changed or run.p[i] != parameters[row, i]
            run.p[i] = parameters[row, i]
        if changed and run.starts and not run.real:
            search_equilibria(run, summary, table)
        if outcomes.shape[1] == 0:
            continue
        run.steps = 0
        initialise(run, starts[row])
        only = _only_outcome(run, summary, table) if shortcut else -1
        if only >= 0:
            record_steady(run, table[only].x, ~table[only].present, outcomes[row, 0])
        else:
            follow_to_attractor(run, summary, table, monitor, outcomes[row, 0])
            if outcomes.shape[1] > 1:
                _find_attractors(run, summary, table, monitor, outcomes[row])
        outcomes[row, 0].work = run.steps + run.iterations // 3

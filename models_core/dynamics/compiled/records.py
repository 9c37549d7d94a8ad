"""The record types that compiled code works on, and the call into a model's kernels."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from models_core.definition.model import MAX_PARAMETERS, MAX_STATES
from models_core.dynamics.cache import jit_entry

Record = Any
Array = Any

VECTOR_WIDTH = 32
# Numba would compile a function once more for a literal 0 as its argument.
ZERO: Any = np.int64(0)
ABSENT = -np.inf
MAX_EQUILIBRIA = 384
# The longest cycles sought: in returns to a section for a flow, and in iterations for a map.
MAX_LOOPS, MAX_PERIOD = 16, 64
KEPT_RETURNS, KEPT_ITERATES = 2 * MAX_LOOPS + 1, 2 * MAX_PERIOD + 1

# The endings of a solve. UNSETTLED: it is clear which states persist, but the motion has not repeated.
# STALLED: no step succeeds. EXHAUSTED: the step limit was reached. EMPTY marks an unused record.
EMPTY, STEADY, CYCLE, UNSETTLED, UNBOUNDED, STALLED, EXHAUSTED = range(7)
MOVING = EMPTY

_N = MAX_STATES
_VECTOR = (np.float64, (_N,))
_MATRIX = (np.float64, (_N, _N))

# The state of the solver.
RUN = np.dtype(
    [
        # The system: kernel addresses, number of states, parameters, and a typical size for each state.
        ("rates", np.int64),
        ("growth", np.int64),
        ("log_jacobian", np.int64),
        ("step", np.int64),  # This is zero in continuous time.
        ("real", np.bool_),
        ("guarded", np.bool_),  # Whether `max`, `min` or `abs` puts corners in the rates.
        ("n", np.int64),
        ("p", np.float64, (MAX_PARAMETERS,)),
        ("levels", np.float64, (MAX_PARAMETERS,)),  # A schedule computes `p` from these.
        ("typical", *_VECTOR),
        # The fields of `SolverSettings`.
        ("tolerance", np.float64),
        ("starts", np.int64),
        ("patience", np.int64),
        ("max_steps", np.int64),
        # Time, logarithms and per-capita rates, at the end of the last step and at its start.
        ("t", np.float64),
        ("u", *_VECTOR),
        ("g", *_VECTOR),
        ("t_before", np.float64),
        ("u_before", *_VECTOR),
        ("g_before", *_VECTOR),
        ("h", np.float64),
        ("stiff", np.bool_),
        ("steps", np.int64),
        ("iterations", np.int64),
        ("collapse", *_VECTOR),
        # The position at the last check for progress, and the time elapsed since then.
        ("u_checked", *_VECTOR),
        ("t_elapsed", np.float64),
        # The extremes of each `u`, and the integral of each state, since `reset_statistics`.
        ("low", *_VECTOR),
        ("t_low", *_VECTOR),
        ("high", *_VECTOR),
        ("total", *_VECTOR),
        # Scratch space.
        ("u_trial", *_VECTOR),
        ("g_trial", *_VECTOR),
        ("vector", *_VECTOR),
        ("stages", *_MATRIX),
        ("matrix", *_MATRIX),
        ("pivots", np.int64, (_N,)),
        ("out", np.float64, (_N * (_N + 2),)),
    ],
    align=True,
)

EQUILIBRIUM = np.dtype(
    [
        ("present", np.int64),
        ("x", *_VECTOR),
        # The largest real part of an eigenvalue among the present states, and each absent state's growth rate
        # when rare. Either is exactly zero if it is within rounding error of zero.
        ("leading", np.float64),
        ("invasion", *_VECTOR),
        # The least damping ratio, -re/|λ|, of the complex eigenvalues: 1 if there are none.
        ("damping", np.float64),
        ("index", np.int64),
        # The relative error that rounding could cause in `x`. It is large near a bifurcation.
        ("error", np.float64),
        # Relative distances: to the nearest other equilibrium, and within which a solution is captured.
        ("spacing", np.float64),
        ("radius", np.float64),
    ],
    align=True,
)

SEARCH_SUMMARY = np.dtype(
    [
        ("count", np.int64),
        # Whether the list passes the index test, has no continuum or collapsible state, and is not full.
        ("complete", np.bool_),
        ("continuum", np.bool_),
        # The states that can reach zero in finite time.
        ("collapsible", np.int64),
        # Each state's least positive value at any equilibrium, against which "small" is measured.
        ("scale", *_VECTOR),
    ],
    align=True,
)

OUTCOME = np.dtype(
    [
        ("ending", np.int64),
        ("lost", np.int64),
        # The states that grow for ever. Once they are named, the other fields hold the long run of the rest.
        ("growing", np.int64),
        ("t", np.float64),
        ("period", np.float64),
        # The cost in solver steps. Three Newton iterations take about as long as one step.
        ("work", np.int64),
        ("x", *_VECTOR),
        ("low", *_VECTOR),
        ("high", *_VECTOR),
        ("mean", *_VECTOR),
        ("collapse", *_VECTOR),
    ],
    align=True,
)

# Evidence on what a solution is doing in the long run.
MONITOR = np.dtype(
    [
        # The Poincaré section, as a state and its level, and the latest returns to it, newest first.
        ("section", np.int64),
        ("level", np.float64),
        ("count", np.int64),
        ("times", np.float64, (KEPT_RETURNS,)),
        ("returns", np.float64, (KEPT_RETURNS, _N)),
        # The conclusions so far: the states lost and growing, the period, and the capturing equilibrium.
        ("lost", np.int64),
        ("growing", np.int64),
        ("span", np.float64),
        ("equilibrium", np.int64),
        # Each state's latest peak and trough, and its statistics over the current window of steps.
        ("peak", *_VECTOR),
        ("trough", *_VECTOR),
        ("t", np.float64),
        ("extrema", *_VECTOR),
        ("rise", *_VECTOR),
        ("fall", *_VECTOR),
        ("mean", *_VECTOR),
    ],
    align=True,
)

# The further state needed to iterate a map.
ORBIT = np.dtype(
    [
        # The time before this iteration of the map, and the step size and method to start it with.
        ("elapsed", np.float64),
        ("h", np.float64),
        ("stiff", np.bool_),
        # A ring buffer of the latest iterates.
        ("count", np.int64),
        ("history", np.float64, (KEPT_ITERATES, _N)),
        # Perturbations as columns, and the logarithm of how much each has grown.
        ("tangent", *_MATRIX),
        ("log_growth", *_VECTOR),
        # The maximum of each `u` since this was last reset.
        ("top", *_VECTOR),
        # A point and, over some iterations from it, the maxima, the change in `u` and the Jacobian.
        ("here", *_VECTOR),
        ("peak", *_VECTOR),
        ("change", *_VECTOR),
        ("slope", *_MATRIX),
        # Scratch space.
        ("origin", *_VECTOR),
        ("shift", *_VECTOR),
        ("power", *_MATRIX),
        ("sum", *_MATRIX),
        ("early", *_MATRIX),
        ("late", *_MATRIX),
        ("term", *_MATRIX),
        ("product", *_MATRIX),
    ],
    align=True,
)


def _call(typing: Any, address: Any, state: Any, parameters: Any, out: Any) -> Any:
    """Call the kernel at an address. Numba can cache code that takes an address, but not a function."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arrays = zip(signature.args[1:], values[1:], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        shape = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(values[0], shape.as_pointer()), pointers)

    return types.void(address, state, parameters, out), generate


call: Any = intrinsic(_call)


@jit_entry
def call_kernel(address: int, states: Array, parameters: Array, out: Array) -> None:
    """Call a kernel at each row of `states`. `parameters` has a row for each, or one for all."""
    for row in range(len(states)):
        call(address, states[row], parameters[row % len(parameters)], out[row])

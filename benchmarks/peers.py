"""The anchoveta's baseline, written by hand for each tool that the engine is measured against."""

from collections.abc import Callable
from typing import Any

import heyoka
import numpy as np
import xpplab
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

Floats = NDArray[np.float64]

START = (1.3, 0.7, 0.05)
HORIZON = 300.0
# The fewest guesses that we found to give the right answers all over the benchmark's map.
GUESSES = [(0.25, 0.2, 0.6), (0.1, 0.2, 0.6), (0.02, 0.5, 0), (0.02, 0, 1.4), (0.25, 0.03, 0.5)]


def per_head(f: Any, z: Any, a: Any, mu3: Any, capacity: float = 0.6) -> list[Any]:
    return [
        1.2 * (1 - f / capacity) - (2 * z + 0.7 * a) / (0.8 + f) - 0.02,
        1.55 * f / (0.8 + f) - 0.9 * a / (0.8 + z) - 0.03,
        0.5 * f / (0.8 + f) + 0.7 * z / (0.8 + z) - mu3,
    ]


def rates(state: Floats, mu3: float, capacity: float = 0.6) -> list[float]:
    f, z, a = state.tolist()
    growth = per_head(f, z, a, mu3, capacity)
    return [f * growth[0], z * growth[1], a * growth[2]]


def heyoka_batch(tolerance: float) -> Callable[[Floats], Floats]:
    """Compiled beforehand, in logarithms, with the batch size that heyoka recommends."""
    logs, lanes = heyoka.make_vars("f", "z", "a"), heyoka.recommended_simd_size()
    start = np.log(START)[:, None] * np.ones(lanes)
    equations = list(zip(logs, per_head(*map(heyoka.exp, logs), heyoka.par[0]), strict=True))
    solver = heyoka.taylor_adaptive_batch(equations, start, pars=np.zeros((1, lanes)), tol=tolerance)

    def solve(mu3: Floats) -> Floats:
        ends = np.empty((len(mu3), 3))
        for first in range(0, len(mu3), lanes):
            solver.set_time(0.0)
            solver.state[:], solver.pars[0] = start, mu3[first : first + lanes]
            solver.propagate_until(HORIZON)
            ends[first : first + lanes] = solver.state.T
        return np.exp(ends)

    return solve


def scipy_loop(mu3: Floats) -> Floats:
    def end(value: float) -> Floats:
        found = solve_ivp(lambda _, x: rates(x, value), (0, HORIZON), START, "LSODA", rtol=1e-8, atol=1e-14)
        return found.y[:, -1]

    return np.array([end(value) for value in mu3])


def stable_equilibria(mu3: float, capacity: float) -> dict[str, Floats]:
    """Those that `fsolve` finds, by region."""
    found = {}
    for guess in GUESSES:
        x, _, converged, _ = fsolve(rates, guess, (mu3, capacity), full_output=True)
        if converged != 1 or x.min() < -1e-9:
            continue
        here = np.array(rates(x, mu3, capacity))
        jacobian = [(rates(x + nudge, mu3, capacity) - here) / 1e-7 for nudge in 1e-7 * np.eye(3)]
        if np.linalg.eigvals(jacobian).real.max() < 0:
            found["predator-loss" if x[2] < 1e-6 else "prey-loss" if x[1] < 1e-6 else "coexistence"] = x
    return found


def reached(mu3: float, capacity: float, stable: dict[str, Floats]) -> str:
    """Eigenvalues cannot say which of several the start reaches, so it is followed until near one."""
    u = np.log(START)
    while len(stable) > 1:
        growth = solve_ivp(
            lambda _, u: per_head(*np.exp(u).tolist(), mu3, capacity), (0, 100), u, "LSODA", rtol=1e-7
        )
        u = growth.y[:, -1]
        stable = {
            region: x for region, x in stable.items() if np.allclose(np.exp(u), x, 0.02, 2e-5)
        } or stable
    return next(iter(stable), "undetermined")


def auto_continuation() -> Callable[[], list[float]]:
    """AUTO, handed the coexistence equilibrium, going up and switching branches."""
    model = xpplab.Model.from_text(
        "f'=f*(1.2*(1-f/0.6)-(2*z+0.7*a)/(0.8+f)-0.02)\n"
        "z'=z*(1.55*f/(0.8+f)-0.9*a/(0.8+z)-0.03)\n"
        "a'=a*(0.5*f/(0.8+f)+0.7*z/(0.8+z)-mu3)\n"
        "par mu3=0.25\ninit f=0.32968823,z=0.13972344,a=0.44099344\ndone\n"
    )

    def follow() -> list[float]:
        model.auto.reset()
        diagram = model.auto.equilibria("mu3", ds=0.002, dsmax=0.01, nmax=400, parmin=0.01, parmax=0.6)
        return sorted(
            {round(point.value, 5) for point in diagram.special() if point.type in ("LP", "BP", "HB")}
        )

    return follow

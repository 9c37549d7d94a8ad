"""Whether a cycle is born gently or by a jump."""

from collections.abc import Callable

import numpy as np

from models_core.dynamics.system import Floats


def is_soft(jacobian: Callable[[Floats], Floats], point: Floats) -> bool:
    """Whether the first Lyapunov coefficient is negative at a Hopf point.

    The formula is the invariant one in Kuznetsov, Elements of Applied Bifurcation Theory. The
    second and third derivatives are differences of the exact Jacobian.
    """
    gap, identity = 1e-3, np.eye(len(point))

    def differences(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        return lambda u: np.stack([function(u + e) - function(u - e) for e in gap * identity], -1) / (2 * gap)

    first, second = jacobian(point), differences(jacobian)(point)
    third = differences(differences(jacobian))(point)
    values, vectors = np.linalg.eig(first)
    k = np.argmin(np.where(values.imag > 0, np.abs(values.real), np.inf))
    right, left = vectors[:, k], np.linalg.inv(vectors)[k]
    shift = np.linalg.solve(first, second @ right @ right.conj())
    overtone = np.linalg.solve(2j * values[k].imag * identity - first, second @ right @ right)
    cubic = (
        third @ right @ right @ right.conj() - 2 * second @ right @ shift + second @ right.conj() @ overtone
    )
    return bool((left @ cubic).real < 0)

"""Describes an equilibrium for the result: its eigenvalues, type and Routh-Hurwitz conditions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from models_core.definition.record import finite
from models_core.definition.result import Condition, Equilibrium, EquilibriumType, Stability
from models_core.dynamics.system import Floats, System


def absent_of(system: System, point: Any) -> list[int]:
    return [i for i in range(len(system.states)) if not point["present"] >> i & 1]


def leading_rate(system: System, point: Any) -> float:
    """The largest real part of an eigenvalue, which is exactly zero at a bifurcation."""
    return float(max([point["leading"], *point["invasion"][absent_of(system, point)]]))


@np.errstate(invalid="ignore")
def describe_equilibrium(system: System, parameters: Floats, point: Any) -> Equilibrium:
    """The description of `point`, an EQUILIBRIUM record from `find_equilibria`."""
    x, leading = np.array(point["x"][: len(system.states)]), leading_rate(system, point)
    jacobian = system.jacobian(x, parameters)
    # An infinite slope belongs to a state at zero, and so sits in a triangular part of the matrix.
    infinite = np.isinf(np.diag(jacobian))
    regular = np.nan_to_num(jacobian[~infinite][:, ~infinite], posinf=0, neginf=0)
    values = np.r_[np.linalg.eigvals(regular), np.diag(jacobian)[infinite]].astype(complex)
    if system.is_discrete:
        values = (1 + values)[np.lexsort((-values.imag, -np.abs(1 + values)))]
        growth = _with_neutral(np.abs(values) - 1, leading == 0) + 1j * values.imag
    else:
        neutral = 0 in [point["leading"], *point["invasion"][absent_of(system, point)]]
        values.real = _with_neutral(values.real, neutral)
        values = growth = values[np.lexsort((-values.imag, -values.real))]
    polynomial = np.poly(values).real[1:].astype(float)
    conditions = [] if system.is_discrete or infinite.any() else _routh_hurwitz(polynomial)
    if conditions and leading == 0 and values.imag[0]:
        # A pair on the imaginary axis makes the last determinant zero, but for rounding.
        conditions[-2] = Condition(name=conditions[-2].name, value=0, holds=False)
    return Equilibrium(
        state=system.values(x),
        eigenvalues=[(finite(value.real), float(value.imag)) for value in values],
        stability=stability_of(leading),
        type=_type(growth),
        polynomial=[finite(a) for a in polynomial],
        routh_hurwitz=conditions,
    )


def _with_neutral(rates: Floats, neutral: bool) -> Floats:
    """The growth rates, with the smallest made exactly zero if the search found a neutral direction."""
    return np.where(neutral & (np.abs(rates) <= np.abs(rates).min() * (1 + 1e-9)), 0, rates)


def stability_of(leading: float) -> Stability:
    return "unstable" if leading > 0 else "stable" if leading < 0 else "non-hyperbolic"


def _type(values: NDArray[np.complex128]) -> EquilibriumType:
    if np.any(values == 0):
        return "degenerate"
    if np.any(values.real == 0):
        return "centre"
    if values.real.min() < 0 < values.real.max():
        return "saddle-focus" if values.imag.any() else "saddle"
    return "focus" if values.imag.any() else "node"


def _routh_hurwitz(polynomial: Floats) -> list[Condition]:
    """The Hurwitz determinants up to the last but one, then the last coefficient."""
    size = len(polynomial)
    a = np.r_[1.0, polynomial]
    indices = 2 * np.arange(size) - np.arange(size)[:, None] + 1
    hurwitz = np.where((indices >= 0) & (indices <= size), a[np.clip(indices, 0, size)], 0.0)
    names = {1: "a1", 2: "a1·a2 − a3"}
    values = {names.get(k, f"H{k}"): np.linalg.det(hurwitz[:k, :k]) for k in range(1, size)}
    values[f"a{size}"] = a[size]
    return [Condition(name=name, value=finite(v), holds=bool(v > 0)) for name, v in values.items()]

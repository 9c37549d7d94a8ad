"""Tests whether a flow is Hamiltonian, and finds the function that it conserves."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy
from scipy.integrate import cumulative_trapezoid

from models_core.definition.record import Values
from models_core.dynamics.system import Floats
from models_core.workbench import roots
from models_core.workbench.algebra import Expr, exact, simplest, time_limited
from models_core.workbench.closed_forms import substitutions
from models_core.workbench.context import Context
from models_core.workbench.findings import Conservation, Surface
from models_core.workbench.intervals import enclose, side
from models_core.workbench.requests import Hamiltonian

Pairs = tuple[tuple[int, int], ...]

SECONDS, GRID = 6, 121


def hamiltonian(context: Context, request: Hamiltonian) -> Conservation:
    """Try every pairing of the states. A yes is proved as an identity, and a no has a counterexample."""
    points = np.array([[float(f"{v:.3g}") for v in x] for x in roots.scattered_starts(context, 128)])
    slopes = context.jacobian(points)
    sound = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(context.rates(points)).all(axis=1)
    points, slopes = points[sound], slopes[sound]
    trace = sympy.Add(*(row[i] for i, row in enumerate(context.partials)))
    divergence = time_limited(partial(simplest, trace), SECONDS)
    found: dict[str, Any] = {"answer": "no" if len(points) else "unknown"}
    for pairs in _pairings(tuple(range(len(context.states)))) if len(points) else ():
        if witness := _witness(context, pairs, points, slopes):
            found.setdefault("witness", witness)
        elif proof := _prove(context, pairs, sympy.S.One):
            names = [(context.states[q], context.states[p]) for q, p in pairs]
            found = {"answer": "yes", "pairs": names, **proof}
            break
        else:
            found = {"answer": "unknown"}
            break
    if (
        found["answer"] == "no"
        and len(context.states) == 2
        and (factor := _factor(context, points)) is not None
    ):
        proof = _prove(context, ((0, 1),), factor)
        if proof.get("function") is not None:
            found |= {"factor": context.algebra.text(factor), **proof}
    if (function := found.pop("function", None)) is not None:
        found["function"] = context.algebra.text(function)
    if function is not None or (found["answer"] == "yes" and len(context.states) == 2):
        found["levels"] = _levels(context, function)
    text = context.algebra.text(trace if divergence is None else divergence)
    return Conservation(divergence=text, **found, **context.header())


def _pairings(states: Sequence[int], *, first: bool = True) -> Iterator[Pairs]:
    """Every way to pair the states. Reversing all pairs only negates H, so the first keeps its order."""
    if not states:
        yield ()
    for other in states[1:]:
        for rest in _pairings([state for state in states[1:] if state != other], first=False):
            yield ((states[0], other), *rest)
            yield from () if first else [((other, states[0]), *rest)]


def _gradient(pairs: Pairs, rates: Sequence[Any]) -> list[Any]:
    """The gradient that H would have under this pairing."""
    entries = {q: -rates[p] for q, p in pairs} | {p: rates[q] for q, p in pairs}
    return [entries[i] for i in range(len(rates))]


def _witness(context: Context, pairs: Pairs, points: Floats, slopes: Floats) -> Values | None:
    """A point at which the second derivatives of H would surely not be symmetric."""
    hessians = np.stack(_gradient(pairs, list(slopes.swapaxes(0, 1))), axis=1)
    gaps = np.abs(hessians - hessians.swapaxes(1, 2))
    shares = gaps.max(axis=(1, 2)) / np.abs(slopes).max(axis=(1, 2)).clip(1e-300)
    for k in [k for k in (0, int(shares.argmax())) if shares[k] > 0]:
        i, j = np.unravel_index(gaps[k].argmax(), gaps[k].shape)
        gap = _gradient(pairs, [row[j] for row in context.partials])[i]
        gap -= _gradient(pairs, [row[i] for row in context.partials])[j]
        values = context.case.parameters | context.named(points[k])
        if side(enclose(gap, {context.algebra.symbols[n]: enclose(exact(v), {}) for n, v in values.items()})):
            return context.named(points[k])
    return None


def _prove(context: Context, pairs: Pairs, factor: Expr) -> dict[str, Any]:
    """The parameters assumed and the function H, for the most general case proved; empty if none is."""
    x = context.symbols

    def is_closed(gradient: list[Expr]) -> bool:
        entries = ((i, j) for i in range(len(x)) for j in range(i))
        return all(_is_zero(gradient[i].diff(x[j]) - gradient[j].diff(x[i])) for i, j in entries)

    for values in substitutions(context):
        gradient = _gradient(pairs, [factor * context.algebra.read(tree, values) for tree in context.trees])
        if time_limited(partial(is_closed, gradient), SECONDS):
            function = time_limited(partial(_integral, context, gradient), SECONDS)
            return {"given": list(values), "function": function}
    return {}


def _is_zero(e: Expr) -> bool:
    return bool(not e.has(sympy.Float) and (sympy.expand(e) == 0 or sympy.simplify(e) == 0))


def _integral(context: Context, gradient: list[Expr]) -> Expr | None:
    """The function with this gradient, if SymPy finds one that passes differentiation and has a value."""
    function, tree = sympy.S.Zero, context.algebra.tree
    for x, slope in zip(context.symbols, gradient, strict=True):
        function += sympy.integrate(sympy.expand(sympy.simplify(slope - function.diff(x))), x, conds="none")
    if not all(
        _is_zero(function.diff(x) - slope) for x, slope in zip(context.symbols, gradient, strict=True)
    ):
        return None
    points = roots.scattered_starts(context, 64)
    # SymPy's integral of 1/x is ln(x), which has no value on the other side of zero.
    signed = [e for e in function.atoms(sympy.log) if (context.values([tree(e.args[0])], points) < 0).any()]
    function = function.xreplace({e: sympy.log(abs(e.args[0])) for e in signed})
    values = context.values([tree(function)], points)
    return function if np.isfinite(values).any() else None


def _factor(context: Context, points: Floats) -> Expr | None:
    """A factor xᵃ·yᵇ that seems to make the divergence zero, as 1/(x·y) does for Lotka-Volterra."""
    points = points[(points > 0).all(axis=1)]
    if len(points) < 8:
        return None
    terms = np.c_[context.rates(points) / points, np.trace(context.jacobian(points), axis1=1, axis2=2)]
    terms /= np.abs(terms).max(axis=1, keepdims=True).clip(1e-300)
    powers = np.linalg.lstsq(terms[:, :2], -terms[:, 2])[0]
    if np.abs(terms @ [*powers, 1]).max() > 1e-9:
        return None
    exponents = [exact(power).limit_denominator(100) for power in powers]
    return sympy.Mul(*(x**a for x, a in zip(context.symbols, exponents, strict=True)))


def _levels(context: Context, function: Expr | None) -> Surface:
    """H around the start and the nearest equilibria. Without a formula, it is integrated over the grid."""
    points, errors = roots.find_roots(context, roots.scattered_starts(context, 256))
    points = points[(errors < 1e-3) | (not roots.is_continuum(errors))]
    nearest = points[np.argsort((np.abs(points - context.start) / context.scale).max(axis=1))[:3]]
    nearest = nearest[(np.abs(nearest) < 20 * context.scale).all(axis=1)]
    reach = np.maximum(np.abs(np.vstack([nearest, context.start])).max(axis=0), context.scale)
    ends: Mapping[str, float] = context.named(reach)
    spans = {name: [-end, end] if context.model.is_real else [2 * end] for name, end in ends.items()}
    axes = [context.axis_for(name, spans[name], GRID) for name in context.axes()]
    if function is not None:
        values = context.values([context.algebra.tree(function)], context.mesh(axes, context.start))
        return context.surface(axes, context.start, values)
    order = [context.states.index(axis.name) for axis in axes]
    rates = context.rates(context.mesh(axes, context.start))
    gradient = _gradient(((0, 1),), list(np.moveaxis(rates, -1, 0)))
    across = cumulative_trapezoid(gradient[order[0]][:, GRID // 2], axes[0].values(), initial=0)
    up = cumulative_trapezoid(gradient[order[1]], axes[1].values(), axis=1, initial=0)
    return context.surface(axes, context.start, across[:, None] + up - up[:, [GRID // 2]])

"""Finds the branches of equilibria along a parameter, and their bifurcations as zeros of test functions.

The test functions and the first Lyapunov coefficient are those of Kuznetsov (2004), Elements of Applied
Bifurcation Theory, 3rd edition, Springer.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, groupby, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse.csgraph import connected_components

from models_core.definition.record import Axis, drawable
from models_core.definition.sections import Branch, TippingPoint
from models_core.dynamics.continuation import LENGTH, Curve
from models_core.dynamics.equilibrium_search import find_equilibria
from models_core.dynamics.narrow_ranges import narrow_ranges
from models_core.dynamics.system import Floats, System

SEARCHES = 24
FOLD, HOPF, FLIP, FIRST_INVADER = range(4)


def bifurcations(system: System, parameters: Floats, axis: Axis) -> tuple[list[Branch], list[TippingPoint]]:
    """The branches and tipping points over a range, however small a part of it they lie in."""
    if system.period:
        return [], []
    branches, found = _along_axis(system, parameters, axis)
    for narrow in narrow_ranges(system, parameters, axis):
        closer, points = _along_axis(system, parameters, narrow)
        if points:
            found = [point for point in found if not narrow.low < point.value < narrow.high] + points
            branches = [part for branch in branches for part in _parts_outside(branch, narrow)] + closer
    return branches, sorted(found, key=lambda point: point.value)


def _parts_outside(branch: Branch, axis: Axis) -> Iterator[Branch]:
    """The stretches of a branch that reach outside the axis, each with its first point inside."""
    outside = [not axis.low < value < axis.high for value in branch.values]
    for kept, steps in groupby(range(len(outside) - 1), key=lambda k: outside[k] or outside[k + 1]):
        if kept:
            indices = list(steps)
            part = slice(indices[0], indices[-1] + 2)
            states = {name: values[part] for name, values in branch.states.items()}
            yield Branch(stable=branch.stable, values=branch.values[part], states=states)


def _along_axis(system: System, parameters: Floats, axis: Axis) -> tuple[list[Branch], list[TippingPoint]]:
    """The branches and tipping points, from searches along the axis and wherever a state enters."""
    own = axis.share(np.clip(parameters[system.parameters.index(axis.name)], axis.low, axis.high))
    shares = [*((np.arange(SEARCHES) + 0.382) / SEARCHES), 1e-4, 1 - 1e-4, own]
    curves: list[Curve] = []
    branches: list[Branch] = []
    found: list[TippingPoint] = []
    while shares:
        share = float(np.clip(shares.pop(0), 1e-9, 1 - 1e-9))
        for curve in _new_curves(system, parameters, axis, share, curves):
            tests = _TestFunctions(curve)
            for point in tests.tipping_points():
                if not any(_same(axis, point, other) for other in found):
                    found.append(point)
                    shares += [axis.share(point.value) + side * 1e-6 for side in (-1, 1) if point.states]
            branches += tests.branches()
    return branches, _without_mirror_images(axis, found) if system.unit else found


def _new_curves(
    system: System, base: Floats, axis: Axis, share: float, curves: list[Curve]
) -> Iterator[Curve]:
    parameters = base.copy()
    parameters[system.parameters.index(axis.name)] = axis.at(share)
    for point in find_equilibria(system, parameters)[1]:
        present = np.flatnonzero(point["x"]).tolist()
        seed = np.r_[np.log(point["x"][present]), share * LENGTH]
        if not any(curve.present == present and curve.holds(seed) for curve in curves):
            curves.append(Curve(system, base, axis, present))
            curves[-1].follow(seed)
            yield curves[-1]


def _without_mirror_images(axis: Axis, found: list[TippingPoint]) -> list[TippingPoint]:
    """Keep one of each set of mirror-image points, and drop the fold that coincides with a pitchfork."""
    kept: list[TippingPoint] = []
    for point in sorted(found, key=lambda point: (point.kind != "pitchfork", not point.stable)):
        kinds = (point.kind, "pitchfork") if point.kind in ("fold", "transcritical") else (point.kind,)
        if not any(other.kind in kinds and _coincide(axis, point, other) for other in kept):
            kept.append(point)
    return kept


def _coincide(axis: Axis, one: TippingPoint, other: TippingPoint) -> bool:
    # A relative tolerance is useless around zero, so a range that spans it gets an absolute one.
    margin = 1e-7 * (axis.high - axis.low) * (axis.low < 0 and not axis.log)
    return bool(np.isclose(one.value, other.value, 1e-5, margin))


def _same(axis: Axis, one: TippingPoint, other: TippingPoint) -> bool:
    mine, theirs = (list(point.state.values()) for point in (one, other))
    return one.kind == other.kind and _coincide(axis, one, other) and np.allclose(mine, theirs, 1e-5, 0)


def _finite(matrix: Floats, **replacements: Any) -> Floats:
    """`np.nan_to_num`, which on a small matrix costs as much as the eigenvalues, only where it is needed."""
    return matrix if np.isfinite(matrix).all() else np.nan_to_num(matrix, **replacements)


class _TestFunctions:
    """Functions along a curve that change sign at its bifurcations.

    They are the determinant (fold), the product of the sums of pairs of eigenvalues (Hopf), and the growth
    rate of each absent species when rare (transcritical). A map's multipliers are the eigenvalues plus one:
    there the product of a pair crosses 1 (torus), or one multiplier crosses -1 (flip).
    """

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        middle = curve.points[len(curve.points) // 2]
        self.invaders = self._invaders(middle)
        # Slow rates are measured in this, so that a short unit of time does not make them pass for rounding.
        rates = np.r_[self._eigenvalues(middle), np.diag(self._jacobian(middle))]
        self.pace = float(min(np.abs(rates).max(), 1)) or 1.0
        self.rows = [(point, *self._measure(point)) for point in curve.points]

    def _jacobian(self, point: Floats) -> Floats:
        jacobian = self.curve.system.jacobian(np.exp(self.curve.logs(point)), self.curve.parameters(point))
        return _finite(jacobian, posinf=1e100, neginf=-1e100)

    def _invaders(self, point: Floats) -> list[list[int]]:
        """The absent states, in groups that feed each other."""
        absent = np.setdiff1d(range(len(self.curve.system.states)), self.curve.present)
        if not len(absent):
            return []
        feeds = self._jacobian(point)[absent][:, absent] > 0
        count, groups = connected_components(feeds, connection="strong")
        return [absent[groups == group].tolist() for group in range(count)]

    def _eigenvalues(self, point: Floats) -> NDArray[Any]:
        return np.linalg.eigvals(_finite(self.curve.log_jacobian(point)[1]))

    def _measure(self, point: Floats) -> tuple[Floats, bool]:
        """The test functions, and whether the point is stable."""
        values = self._eigenvalues(point)
        # Each sum is relative, so that a centre's rounding errors can be told from a real crossing.
        sums = [(a + b) / (abs(a) + abs(b) + 1e-300) for a, b in combinations(values, 2)]
        rates, flip = values.real, 1.0
        if self.curve.system.is_discrete:
            sums = [(a * b - 1) / (abs(a * b) + 1) for a, b in combinations(1 + values, 2)]
            rates, flip = np.abs(1 + values) - 1, np.prod(2 + values).real
        jacobian = self._jacobian(point) if self.invaders else np.empty(0)
        blocks = [jacobian[group][:, group] for group in self.invaders]
        invasion = [
            np.linalg.eigvals(block).real.max() if len(block) > 1 else block[0, 0] for block in blocks
        ]
        tests = np.array([values.prod().real, math.prod(sums).real, flip, *invasion])
        tests[FOLD] /= self.pace ** len(values)
        tests[FIRST_INVADER:] /= self.pace
        return tests, max([*rates, *invasion]) < 0

    def _along(self, share: float, start: Floats, end: Floats, test: int, sign: float = 1.0) -> float:
        return float(sign * self._measure(self.curve.between(start, end, share))[0][test])

    def _fold(self, start: Floats, end: Floats) -> Floats:
        """The point where the determinant is zero. Another curve may cross there and capture the corrector,
        so the bracket is first narrowed from both sides."""
        for _ in range(10):
            before, after = (self._along(side, start, end, FOLD) for side in (0, 1))
            share = before / (before - after)
            ends = [self.curve.between(start, end, np.clip(share + side, 0, 1)) for side in (-0.2, 0.2)]
            if self._measure(ends[0])[0][FOLD] * self._measure(ends[1])[0][FOLD] >= 0:
                break
            start, end = ends
        return self.curve.between(start, end, brentq(self._along, 0, 1, (start, end, FOLD), xtol=1e-13))

    def _find_double_crossings(self) -> None:
        """Add a point wherever a test function crosses zero twice within one step."""
        tests = np.array([row[1] for row in self.rows])
        sizes, extra = np.abs(tests), []
        lowest = (sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] < sizes[2:])
        near = 1.5 * sizes[1:-1] < np.maximum(sizes[:-2], sizes[2:])
        for (k, test), side in product(np.argwhere(lowest & near & (tests[:-2] * tests[2:] > 0)), (0, 1)):
            ends = self.rows[k + side][0], self.rows[k + side + 1][0]
            arguments = (*ends, test, np.sign(tests[k + 1, test]))
            least = minimize_scalar(self._along, bounds=(0, 1), args=arguments)
            if least.fun < -1e-13:
                extra.append((k + side + least.x, self.curve.between(*ends, least.x)))
        for position, point in sorted(extra, key=lambda entry: -entry[0]):
            self.rows.insert(int(position) + 1, (point, *self._measure(point)))

    def tipping_points(self) -> list[TippingPoint]:
        """The bifurcations on the curve. Each is also added to `rows`, so that the branches meet there."""
        self._find_double_crossings()
        found, rows = [], self.rows[:1]
        rises = np.diff([row[0][-1] for row in self.rows])
        for k, ((start, before, _), (end, after, stable)) in enumerate(pairwise(self.rows)):
            reverses = bool(rises[max(k - 1, 0)] * rises[min(k + 1, len(rises) - 1)] < 0)
            crossed = ((before > 0) != (after > 0)) & (np.maximum(abs(before), abs(after)) > 1e-13)
            tests = np.flatnonzero(crossed).tolist()
            shares = [brentq(self._along, 0, 1, (start, end, test), xtol=1e-13) for test in tests]
            for share, test in sorted(zip(shares, tests, strict=True)):
                point = self._fold(start, end) if test == FOLD else self.curve.between(start, end, share)
                sides = [self._measure(self.curve.between(start, end, share + d))[1] for d in (-1e-3, 1e-3)]
                if 0 < point[-1] < LENGTH and (tip := self._describe(point, test, start, end, any(sides))):
                    # At the corner of a guard the tangents jump, and only the steps around it show the turn.
                    cornered = test == FOLD and reverses and self.curve.system.structure.guarded
                    folds = cornered and tip.kind == "transcritical"
                    found.append(tip.model_copy(update={"kind": "fold"}) if folds else tip)
                rows += [(point, before, side) for side in sides]
            rows.append((end, after, stable))
        self.rows = rows
        return found

    def _describe(
        self, point: Floats, test: int, start: Floats, end: Floats, stable: bool
    ) -> TippingPoint | None:
        curve = self.curve
        state = curve.system.values(np.exp(curve.logs(point)))
        tip = partial(TippingPoint, value=curve.value(point), state=state, stable=stable)
        if test >= FIRST_INVADER:
            names = [curve.system.states[i] for i in self.invaders[test - FIRST_INVADER]]
            return tip(kind="transcritical", states=names)
        if test == FOLD:
            turns = curve.tangent(start, end - start)[-1] * curve.tangent(end, end - start)[-1] < 0
            if curve.system.unit and self._is_symmetric(point):
                return tip(kind="pitchfork")
            return tip(kind="fold" if turns else "transcritical")
        if test == FLIP:
            return tip(kind="flip", period=2.0)
        if curve.system.is_discrete:
            angles = [np.angle(m) for m in 1 + self._eigenvalues(point) if abs(abs(m) - 1) < 1e-6 * m.imag]
            return tip(kind="torus", period=float(2 * np.pi / angles[0])) if angles else None
        # Two real eigenvalues of opposite sign also add up to zero, and that changes nothing.
        pair = [value for value in self._eigenvalues(point) if abs(value.real) < 1e-6 * value.imag]
        if not pair:
            return None
        soft = _is_supercritical(lambda u: curve.log_jacobian(np.r_[u, point[-1]])[1], point[:-1])
        return tip(kind="hopf", onset="soft" if soft else "hard", period=float(2 * np.pi / pair[0].imag))

    def _is_symmetric(self, point: Floats) -> bool:
        """Whether the rates lack a quadratic term along the direction that has turned neutral."""
        middle = self.curve.log_jacobian(point)[1]
        left, _, right = np.linalg.svd(middle)
        offset = np.r_[1e-3 * right[-1], 0]
        ahead, behind = (self.curve.log_jacobian(point + side * offset)[1] for side in (1, -1))
        quadratic = left[:, -1] @ (ahead - behind) @ right[-1] / 2e-3
        others = np.abs(middle).max() + np.abs(ahead + behind - 2 * middle).max() / 1e-6
        return bool(abs(quadratic) < 1e-5 * others)

    def branches(self) -> Iterator[Branch]:
        for stable, rows in groupby(self.rows, key=lambda row: row[2]):
            points = [row[0] for row in rows]
            states = self.curve.system.to_model(np.exp([self.curve.logs(point) for point in points]).T)
            if len(points) > 1:
                yield Branch(
                    stable=stable,
                    values=[self.curve.value(point) for point in points],
                    states=dict(zip(self.curve.system.states, drawable(states), strict=True)),
                )


def _is_supercritical(jacobian: Callable[[Floats], Floats], point: Floats) -> bool:
    """Whether a Hopf point is soft: its first Lyapunov coefficient, by the invariant formula, is negative.
    The second and third derivatives are central differences of the exact Jacobian."""
    gap, identity = 1e-3, np.eye(len(point))

    def differences(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        return lambda u: np.stack([function(u + e) - function(u - e) for e in gap * identity], -1) / (2 * gap)

    first, second = jacobian(point), differences(jacobian)(point)
    third = differences(differences(jacobian))(point)
    values, vectors = np.linalg.eig(first)
    k = np.argmin(np.where(values.imag > 0, np.abs(values.real), np.inf))
    right, left = vectors[:, k], np.linalg.inv(vectors)[k]
    shift = np.linalg.solve(first, second @ right @ right.conj())
    harmonic = np.linalg.solve(2j * values[k].imag * identity - first, second @ right @ right)
    cubic = third @ right @ right @ right.conj() - 2 * second @ right @ shift
    cubic += second @ right.conj() @ harmonic
    return bool((left @ cubic).real < 0)

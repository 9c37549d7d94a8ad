"""The context of one analysis: its model as NumPy functions, and the notes gathered for its finding."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from models_core.definition.case import Case
from models_core.definition.expression import Node, Number, Operation, evaluate
from models_core.definition.record import Axis, Values
from models_core.definition.result import Notice
from models_core.dynamics.singularities import singularity
from models_core.dynamics.system import Floats
from models_core.language import Text, say
from models_core.workbench.algebra import Algebra, Expr
from models_core.workbench.findings import Series, SolutionCurve, Surface
from models_core.workbench.requests import Request

# A state this large has blown up.
HUGE = 1e100

Given = Mapping[str, ArrayLike]
Mask = NDArray[np.bool_]


class Context:
    """A request's model, start and notes. Arrays of points have the states along their last axis."""

    def __init__(self, request: Request, case: Case) -> None:
        self.request, self.case, self.model = request, case, case.model
        self.states = list(case.model.states)
        self.start = self.point({})
        self.trees = [case.model.tree(state.rate) for state in case.model.states.values()]
        self.ranges: dict[str, tuple[float, float]] = getattr(request, "ranges", {})
        self.notes: dict[str, Notice] = {}

    def point(self, values: Mapping[str, float]) -> Floats:
        """The start, with some states changed."""
        return np.array([values.get(name, self.case.initial[name]) for name in self.states], dtype=float)

    def points(self, states: Iterable[Mapping[str, float]]) -> Floats:
        return np.array([self.point(values) for values in states]).reshape(-1, len(self.states))

    def named(self, x: Floats) -> Values:
        return dict(zip(self.states, (x + 0.0).tolist(), strict=True))

    @cached_property
    def scale(self) -> Floats:
        """A typical size of each state."""
        return np.where(self.start != 0, np.abs(self.start), np.abs(self.start).max() or 1.0)

    @cached_property
    def algebra(self) -> Algebra:
        parameters = self.case.parameters
        positive = [name for name, value in parameters.items() if value > 0]
        return Algebra([*parameters, *self.states], positive)

    @cached_property
    def symbols(self) -> list[Expr]:
        return [self.algebra.symbols[name] for name in self.states]

    @cached_property
    def partials(self) -> list[list[Expr]]:
        """The Jacobian as SymPy expressions, by rows."""
        rates = [self.algebra.read(tree) for tree in self.trees]
        return [[sympy.powsimp(rate.diff(x)) for x in self.symbols] for rate in rates]

    @cached_property
    def _partial_trees(self) -> list[Node]:
        return [self.algebra.tree(slope) for row in self.partials for slope in row]

    def values(self, trees: Sequence[Node], x: Floats, changes: Given | None = None) -> Floats:
        """The values of formulas at points, along the last axis. `changes` set parameters or other names."""
        known = {"pi": np.pi, **self.case.parameters, **(changes or {})}
        known |= {name: x[..., i] for i, name in enumerate(self.states)}
        out = np.empty((*x.shape[:-1], len(trees)))
        for i, tree in enumerate(trees):
            out[..., i] = evaluate(tree, known)
        return out

    def rates(self, x: Floats, changes: Given | None = None) -> Floats:
        return self.values(self.trees, x, changes)

    def jacobian(self, x: Floats, changes: Given | None = None) -> Floats:
        return self.values(self._partial_trees, x, changes).reshape(*x.shape, len(self.states))

    def divisors(self, trees: Sequence[Node]) -> list[Node]:
        """What these formulas divide by, or take the logarithm of."""
        pairs = [pair for tree in trees for pair in domain_conditions(tree)]
        return list(dict.fromkeys(base for base, power in pairs if self.values([power], self.start)[0] < 0))

    def clip(self, x: Floats) -> Floats:
        return x if self.model.is_real else np.maximum(x, 0)

    def step(self, x: Floats, changes: Given | None = None) -> Floats:
        """A map's next value. A population that would fall under zero becomes zero."""
        return self.clip(self.rates(x, changes))

    def orbit(self, x: Floats, steps: int) -> Floats:
        """The start and its images, [step, …, state]."""
        path = [x]
        for _ in range(steps):
            path.append(self.step(path[-1]))
        return np.array(path)

    def change(self, x: Floats) -> Floats:
        """The rates of a flow, or a map's change in one step. Either is zero at an equilibrium."""
        return self.step(x) - x if self.model.is_discrete else self.rates(x)

    def axes(self, count: int = 2) -> list[str]:
        return getattr(self.request, "axes", None) or self.states[:count]

    def axis_for(self, name: str, levels: ArrayLike, count: int) -> Axis:
        """The analyst's range for a state, or else one that holds these levels with room to spare."""
        if name in self.ranges:
            return Axis(name=name, low=self.ranges[name][0], high=self.ranges[name][1], count=count)
        seen = np.asarray(levels, dtype=float)
        seen = np.append(seen[np.abs(seen) < HUGE], self.case.initial[name])
        low, high = (seen.min(), seen.max()) if self.model.is_real else (0.0, seen.max())
        room = 0.25 * (high - low) if high - low > 1e-6 * abs(high) else abs(high) or 1.0
        low -= room * self.model.is_real
        return Axis(name=name, low=float(f"{low:.9g}"), high=float(f"{high + room:.9g}"), count=count)

    def mesh(self, axes: Sequence[Axis], held: Floats) -> Floats:
        """Points [i, j, …, state] over the axes, with the other states as in `held`."""
        grids = np.meshgrid(*(axis.values() for axis in axes), indexing="ij")
        points = np.tile(held, (*grids[0].shape, 1))
        for axis, grid in zip(axes, grids, strict=True):
            points[..., self.states.index(axis.name)] = grid
        return points

    def held_values(self, axes: Sequence[Axis], held: Floats) -> Values:
        return {name: x for name, x in self.named(held).items() if all(name != axis.name for axis in axes)}

    def surface(self, axes: Sequence[Axis], held: Floats, values: Floats) -> Surface:
        rows = [series(row) for row in values.reshape(axes[0].count, -1)]
        y = axes[1] if axes[1:] else None
        return Surface(x=axes[0], y=y, held=self.held_values(axes, held), values=rows)

    def solution_curve(self, t: Floats, x: Floats, last: Floats | None = None) -> SolutionCurve:
        """The finite part of a solution [time, state], with a note if it stopped early, at `last`."""
        sound = is_finite(x)
        count = len(t) if sound.all() else max(1, int(sound.argmin()))
        states = dict(zip(self.states, (x[:count].T + 0.0).tolist(), strict=True))
        self._note_floor(x[:count])
        if count == len(t):
            return SolutionCurve(t=t.tolist(), states=states, ending="horizon")
        when, case = float(f"{t[count - 1]:.4g}"), replace(self.case, initial=self.named(x[0]))
        fault = singularity(case, self.named(x[count - 1] if last is None else last))
        blown = not fault and (np.abs(x[count]) >= HUGE).any()
        if fault:
            self.note(fault.code, fault.explained(when))
        elif blown:
            text = say("Blow-up: a solution grows without bound, and stops at time {t}.", t=when)
            self.note("blow-up", text)
        else:
            self.note("undefined", say("A solution cannot be followed past time {t}.", t=when))
        return SolutionCurve(t=t[:count].tolist(), states=states, ending="blow-up" if blown else "undefined")

    def _note_floor(self, x: Floats) -> None:
        """Note any state that was held at zero, since the analyst may have meant it to go negative."""
        falls = self.rates(x[:-1]) < 0 if self.model.is_discrete else (x == 0) & (self.rates(x) < 0)
        if falls.any() and not self.model.is_real:
            text = say(
                "Held at zero, where the equations alone would go below it: {states}. If a state is not a "
                "population, edit the model and let its states be any real number.",
                states=[name for i, name in enumerate(self.states) if falls[:, i].any()],
            )
            self.note("collapse", text)

    @contextmanager
    def without_notes(self) -> Iterator[None]:
        """Discard the notes made meanwhile, for solutions that the analyst did not ask for one by one."""
        notes = dict(self.notes)
        yield
        self.notes = notes

    def note(self, code: str, text: Text) -> None:
        """Add a note to the finding, unless it has one with this code."""
        self.notes.setdefault(code, Notice(code=code, message=text.en, text=text))

    def header(self) -> dict[str, Any]:
        """The fields that every finding has. Call it last, so that it has all the notes."""
        return {
            "analysis": self.request.analysis,
            "options": self.request.model_dump(mode="json", exclude=set(Request.model_fields)),
            "model": self.model,
            "preset": self.case.preset,
            "parameters": self.case.parameters,
            "initial": self.case.initial,
            "horizon": self.case.horizon,
            "notes": list(self.notes.values()),
        }


def is_finite(x: Floats) -> Mask:
    """For each point, whether all its states are numbers that have not blown up."""
    return np.asarray((np.abs(x) < HUGE).all(axis=-1))


def series(values: Floats) -> Series:
    """The values rounded to nine digits, with None for those that are not finite."""
    return [float(f"{value:.9g}") if abs(value) < np.inf else None for value in values.tolist()]


def domain_conditions(node: Node) -> Iterator[tuple[Node, Node]]:
    """The pairs of base and exponent that decide where a formula is defined.

    A divisor has the exponent −1. A logarithm's argument has −½, since both must be above zero.
    """
    if not isinstance(node, Operation):
        return
    for part in node.operands:
        yield from domain_conditions(part)
    first, last = node.operands[0], node.operands[-1]
    match node.operator:
        case "/":
            yield last, Number("-1")
        case "tan":
            yield Operation("cos", (first,)), Number("-1")
        case "ln" | "log":
            yield first, Number("-0.5")
        case "sqrt":
            yield first, Number("0.5")
        case "^" if not (isinstance(last, Number) and float(last.digits).is_integer()):
            yield first, last

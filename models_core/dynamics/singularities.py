"""Diagnoses a solution that stopped at a division by zero, or at an undefined root or logarithm."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from models_core.definition.case import Case
from models_core.definition.expression import Node, Operation, evaluate
from models_core.language import Text, say

Fault = Literal["division-by-zero", "undefined"]


class Singularity(NamedTuple):
    code: Fault
    state: str

    def explained(self, t: float) -> Text:
        t = float(f"{t:.4g}")
        if self.code == "division-by-zero":
            return say("At time {t}, the equation of {state} divides by zero.", t=t, state=self.state)
        return say(
            "At time {t}, the equation of {state} takes a root or a logarithm of zero or less.",
            t=t,
            state=self.state,
        )


def singularity(case: Case, states: Mapping[str, float]) -> Singularity | None:
    """The singularity at which a solution stopped, if any; a blow-up is not one. A solver stops just short of
    a zero, so a value counts as zero once it is a tiny fraction of its starting value."""
    if not np.abs(list(states.values())).max() < 1e15 * max(1, *map(abs, case.initial.values())):
        return None
    parameters = case.parameters | (case.timetable.values(case.parameters) if case.timetable else {})
    here, start = parameters | dict(states), parameters | case.initial
    for name, state in case.model.states.items():
        for code, part in _restricted_parts(case.model.tree(state.rate), case.parameters | dict(states)):
            value, before = evaluate(part, here), np.nan_to_num(evaluate(part, start), posinf=0, neginf=0)
            least = (1e-12 if case.model.is_discrete else 1e-4) * np.abs(before)
            if np.any((np.abs(value) if code == "division-by-zero" else value) <= least):
                return Singularity(code, name)
    return None


def _restricted_parts(node: Node, values: Mapping[str, float]) -> Iterator[tuple[Fault, Node]]:
    """The divisors in a formula, and the parts that must not be negative, innermost first."""
    if not isinstance(node, Operation):
        return
    for part in node.operands:
        yield from _restricted_parts(part, values)
    first, last = node.operands[0], node.operands[-1]
    exponent = float(evaluate(last, values)) if node.operator == "^" else 1
    if node.operator == "/" or exponent < 0:
        yield "division-by-zero", last if node.operator == "/" else first
    if node.operator in ("ln", "log", "sqrt") or exponent % 1:
        yield "undefined", first

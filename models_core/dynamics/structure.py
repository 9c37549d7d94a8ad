"""What the form of a model's equations says, whatever the values of its parameters."""

from functools import lru_cache
from typing import NamedTuple

from models_core.definition.expression import Node, Operation, names_in
from models_core.definition.model import Model


class Structure(NamedTuple):
    """`guarded` says that `max`, `min` or `abs` puts corners in the rates. The others are bit masks: `trends`
    are the states that no other affects, and `counters` those that affect no other."""

    guarded: bool
    trends: int
    counters: int


def structure_of(model: Model) -> Structure:
    return _structure(tuple((name, model.tree(state.rate)) for name, state in model.states.items()))


@lru_cache(maxsize=64)
def _structure(rates: tuple[tuple[str, Node], ...]) -> Structure:
    states = {name for name, _ in rates}
    inputs = {name: (names_in(tree) & states) - {name} for name, tree in rates}
    # A lone state has nothing to be a trend or a counter of.
    counters = states.difference(*inputs.values()) if len(states) > 1 else set()
    return Structure(
        guarded=any(_has_guard(tree, states) for _, tree in rates),
        trends=sum(1 << i for i, name in enumerate(inputs) if not inputs[name] and len(states) > 1),
        counters=sum(1 << i for i, name in enumerate(inputs) if name in counters),
    )


def _has_guard(node: Node, states: set[str]) -> bool:
    if not isinstance(node, Operation):
        return False
    if node.operator in ("max", "min", "abs"):
        return bool(names_in(node) & states)
    return any(_has_guard(part, states) for part in node.operands)

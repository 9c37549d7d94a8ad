"""The fished stocks of a scenario: each catch, and the value of a lever that takes a given amount of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.definition import expression
from models_core.definition.case import Case
from models_core.definition.expression import Node
from models_core.definition.schedule import Floats

# These are states and parameters by name, each a number or an array with one for each future.
NamedValues = Mapping[str, Any]

# A catch that is not proportional to its lever is sought up to this many times the lever's range.
_MAX_FISHING = 16
_HALVINGS = 60


@dataclass(frozen=True, eq=False)
class FishedStock:
    """A fished state, the formula of its catch, and the levers that take that catch.

    An amount of *fishing* puts all levers on one scale. It is 0 at a lever's `closed` value, and 1 when the
    lever is its `reach` away from that, at the far end of its range.
    """

    state: str
    formula: Node
    closed: dict[str, Node]
    reach: dict[str, float]

    @property
    def levers(self) -> list[str]:
        return list(self.closed)

    def catch(self, values: NamedValues) -> Floats:
        """Return the catch per unit of time, which is never negative and stops when the stock is gone."""
        return np.where(values[self.state] > 0, np.maximum(self.raw_catch(values), 0), 0.0)

    def raw_catch(self, values: NamedValues) -> Any:
        return expression.evaluate(self.formula, values)

    def setting(self, lever: str, fishing: Any, values: NamedValues) -> Any:
        """Return a lever's value at an amount of fishing."""
        return expression.evaluate(self.closed[lever], values) + fishing * self.reach[lever]

    def fishing(self, lever: str, setting: Any, values: NamedValues) -> Any:
        return np.maximum((setting - self.setting(lever, 0, values)) / self.reach[lever], 0)

    def fishing_for(self, lever: str, wanted: Floats, values: NamedValues) -> Floats:
        """Return the amount of fishing that takes a wanted catch, or comes nearest to it."""

        def taken(fishing: Any) -> Any:
            return self.raw_catch({**values, lever: self.setting(lever, fishing, values)})

        least, usual = taken(0), taken(1)
        needed = (wanted > least) & (usual > least)
        guess = np.where(needed, (wanted - least) / (usual - least), 0.0)
        curved = needed & ~(np.abs(taken(guess) - wanted) <= 1e-9 * wanted + 1e-14 * usual)
        if not curved.any():
            return guess
        low, high = np.zeros_like(guess), np.full_like(guess, _MAX_FISHING)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = taken(middle) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(curved, high, guess)


def fished_stocks(case: Case) -> dict[str, FishedStock]:
    """Return each stock whose catch can be computed, under the first of the levers that share that catch.

    Example:
        >>> from models_core import resolve
        >>> [(stock.state, stock.levers) for stock in fished_stocks(resolve({"model": "logistic"})).values()]
        [('x', ['F', 'H'])]
    """
    model, known = case.model, case.parameters | case.initial
    found: dict[tuple[str, Node], FishedStock] = {}
    for lever in model.levers:
        catch, ends = model.parameters[lever].catch, model.parameters[lever].range
        if not catch or not ends or model.evaluate(catch.formula, known) is None:
            continue
        key = catch.state, model.tree(catch.formula)
        stock = found.setdefault(key, FishedStock(*key, {}, {}))
        closed = float(model.evaluate(catch.closed, known) or 0)
        stock.closed[lever] = model.tree(catch.closed)
        stock.reach[lever] = _reach(stock, lever, closed, ends, known)
    return {stock.levers[0]: stock for stock in found.values()}


def stocks_by_lever(case: Case) -> dict[str, FishedStock]:
    return {lever: stock for stock in fished_stocks(case).values() for lever in stock.levers}


def _reach(
    stock: FishedStock, lever: str, closed: float, ends: tuple[float, float], known: NamedValues
) -> float:
    """Return a lever's reach. It is negative if lowering the lever takes fish, as with a mesh size."""
    size = max(abs(end - closed) for end in ends)
    with np.errstate(all="ignore"):
        lower, level = (stock.raw_catch({**known, stock.state: 1.0, lever: v}) for v in (ends[0], closed))
    return ends[0] - closed if ends[0] < closed and lower > level else size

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

# A catch that is not proportional to its lever is sought up to this many times the lever's useful range.
_MAX_FISHING = 16
_HALVINGS = 60


@dataclass(frozen=True, eq=False)
class FishedStock:
    """A fished state, the formula of its catch, and the levers that take that catch."""

    state: str
    formula: Node
    levers: list[str]

    def catch(self, values: NamedValues) -> Floats:
        """Return the catch per unit of time, which is never negative and stops when the stock is gone."""
        return np.where(values[self.state] > 0, np.maximum(self.raw_catch(values), 0), 0.0)

    def raw_catch(self, values: NamedValues) -> Any:
        return expression.evaluate(self.formula, values)


@dataclass(frozen=True)
class Scale:
    """How amounts of fishing map to a lever: 0 is its `closed` value, and 1 lies `reach` away from that.

    The reach is negative if lowering the lever takes more fish. `most` is the greatest amount possible.
    """

    closed: Node
    reach: float
    most: float = np.inf


@dataclass(frozen=True, eq=False)
class ScaledStock(FishedStock):
    """A fished stock whose levers are all moved on one scale, the amount of *fishing*."""

    scales: dict[str, Scale]

    def setting(self, lever: str, fishing: Any, values: NamedValues) -> Any:
        """Return a lever's value at an amount of fishing."""
        scale = self.scales[lever]
        return expression.evaluate(scale.closed, values) + np.minimum(fishing, scale.most) * scale.reach

    def fishing(self, lever: str, setting: Any, values: NamedValues) -> Any:
        return np.maximum((setting - self.setting(lever, 0, values)) / self.scales[lever].reach, 0)

    def fishing_for(self, lever: str, wanted: Floats, values: NamedValues) -> Floats:
        """Return the amount of fishing that takes a wanted catch, or comes nearest to it."""

        def taken(fishing: Any) -> Any:
            return self.raw_catch({**values, lever: self.setting(lever, fishing, values)})

        least, usual, most = taken(0), taken(1), self.scales[lever].most
        needed = (wanted > least) & (usual > least)
        guess = np.where(needed, np.minimum((wanted - least) / (usual - least), most), 0.0)
        curved = needed & ~(np.abs(taken(guess) - wanted) <= 1e-9 * wanted + 1e-14 * usual)
        if not curved.any():
            return guess
        low, high = np.zeros_like(guess), np.full_like(guess, min(most, _MAX_FISHING))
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
        catch = model.parameters[lever].catch
        if not catch or any(model.evaluate(text, known) is None for text in (catch.formula, catch.closed)):
            continue
        key = catch.state, model.tree(catch.formula)
        found.setdefault(key, FishedStock(*key, [])).levers.append(lever)
    return {stock.levers[0]: stock for stock in found.values()}


def stocks_by_lever(case: Case) -> dict[str, FishedStock]:
    return {lever: stock for stock in fished_stocks(case).values() for lever in stock.levers}

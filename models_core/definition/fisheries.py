"""What a model's catch formulas say about its fishing levers, without solving its equations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.definition.expression import names_in
from models_core.definition.model import Model
from models_core.definition.record import Values

# A lever is tried this share of the way into its range, where a cap such as min(H, x) does not yet bind.
_SLIGHTLY = 1e-3


@dataclass(frozen=True)
class RateOrQuota:
    """A fishery whose catch is a sum: `rates` take a share of the stock, and `quotas` a fixed amount."""

    state: str
    rates: list[str]
    quotas: list[str]


def closed_value(model: Model, lever: str, values: Values) -> float | None:
    """The lever's value with no fishing. None if it takes no catch, or a value that it needs is missing."""
    catch = model.parameters[lever].catch if lever in model.parameters else None
    value = model.evaluate(catch.closed, values) if catch else None
    return None if value is None else float(value)


def rates_and_quotas(model: Model, values: Values) -> Iterator[RateOrQuota]:
    """Yield each fishery in which a quota adds to the catch of a rate.

    Levers that multiply each other, such as an effort and a protected share, are not such alternatives.
    """
    for levers in () if model.is_real else model.fisheries:
        closed = {n: x for n in levers if (x := closed_value(model, n, values)) is not None}
        if len(closed) > 1 and (found := _split(model, closed, values | _usual_states(model))):
            yield found


def _split(model: Model, closed: Values, values: Values) -> RateOrQuota | None:
    catch = model.parameters[next(iter(closed))].catch
    assert catch
    tried = {name: x + _SLIGHTLY * (_far_end(model, name, x) - x) for name, x in closed.items()}
    # A protected share or an escapement keeps its own value, and scales the catch of the others.
    parts = [n for n in closed if catch_direction(model, n, values) > 0]

    def caught(*names: str, stock: float = 1) -> float:
        levels = {name: tried[name] if name in names else closed[name] for name in parts}
        return _catch(model, catch.formula, values | levels | {catch.state: stock * values[catch.state]})

    alone = {name: caught(name) for name in parts}
    adds_up = np.isclose(caught(*parts), sum(alone.values()), rtol=1e-3, atol=0)
    if not (adds_up and caught() == 0 and all(x > 0 for x in alone.values())):
        return None
    quotas = [name for name in parts if caught(name, stock=2) < 1.4 * alone[name]]
    rates = [name for name in parts if name not in quotas]
    return RateOrQuota(catch.state, rates, quotas) if rates and quotas else None


def catch_direction(model: Model, lever: str, values: Values) -> int:
    """Return 1 if more of a fishing lever means more fishing, -1 if less, and 0 if the model does not say.

    It does not say if the lever acts only through the dynamics, as a tax does, and has no `catch.closed`.
    """
    parameter = model.parameters[lever]
    assert parameter.catch and parameter.range
    catch, (low, high) = parameter.catch, parameter.range
    if lever in names_in(model.tree(catch.formula)):
        # Another lever may be closed, so each is put mid-range. The stock is made to exceed any escapement.
        trial = values | _usual_states(model)
        trial |= {name: sum(model.parameters[name].range or ()) / 2 for name in model.levers}
        trial[catch.state] += 2 * (abs(high) + sum(abs(trial[name]) for name in model.levers))
        at_low, at_high = (_catch(model, catch.formula, trial | {lever: end}) for end in (low, high))
        if at_high < at_low or at_low < at_high:
            return 1 if at_low < at_high else -1
    elif catch.closed == "0":
        return 0
    closed = closed_value(model, lever, values)
    if closed is None:
        return 1
    is_above = closed > values[lever] or (closed == values[lever] and closed > (low + high) / 2)
    return -1 if is_above else 1


def _far_end(model: Model, lever: str, closed: float) -> float:
    return max(model.parameters[lever].range or (0, 1), key=lambda end: abs(end - closed))


def _usual_states(model: Model) -> Values:
    return {name: state.initial or 1.0 for name, state in model.states.items()}


def _catch(model: Model, formula: str, values: Mapping[str, Any]) -> float:
    """The formula's value, or NaN if it has none."""
    with np.errstate(all="ignore"):
        value = model.evaluate(formula, values)
    return np.nan if value is None else float(value)

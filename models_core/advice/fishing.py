"""What a fishing lever means: where it closes, which way it fishes harder, and how far it matters.

All three come from the model's behaviour, so that advice depends neither on a lever's declared range nor on
whether more of it means more fishing, as with effort, or less, as with a protected share or a tax.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.msy import bisect, long_run_yield
from models_core.advice.study import Flags, Study, once_per_study
from models_core.definition.case import Case
from models_core.definition.expression import names_in
from models_core.definition.record import Axis, Values
from models_core.dynamics.system import Floats

# A yield under this share of the greatest counts as no fishing.
_NO_YIELD = 1e-7
# A crash is looked for up to this many doublings beyond the MSY, and each extension of a scan adds as many.
_DOUBLINGS = 6
_MOST_EXTENSIONS = 8


def study_of(case: Case) -> Study:
    """Return the study of a case, with the closed value filled in for any lever that zero does not close."""
    study = Study(case)
    if not (found := {lever: x for lever in study.fished if (x := _undeclared_closure(study, lever))}):
        return study
    parameters = dict(case.model.parameters)
    for lever, level in found.items():
        catch = study.fished[lever].model_copy(update={"closed": repr(level)})
        parameters[lever] = parameters[lever].model_copy(update={"catch": catch})
    model = case.model.model_copy(update={"parameters": parameters})
    return Study(replace(case, model=model, inferred_closed=found))


def _undeclared_closure(study: Study, lever: str) -> float | None:
    """Return the level that stops the catch, if the model gives none and more of the lever fishes less."""
    catch, axis, model = study.fished[lever], study.case.axis(lever, 17), study.model
    if catch.closed != "0":
        return None
    if lever in names_in(model.tree(catch.formula)):
        # The stock is made large, so that an escapement within the range leaves a catch at both ends.
        values: dict[str, Any] = study.case.parameters | {n: x or 1.0 for n, x in study.case.initial.items()}
        values |= {catch.state: values[catch.state] + 2 * abs(axis.high), lever: np.array([0, axis.high])}
        at_zero, at_top = model.evaluate(catch.formula, values)
        if not at_top < at_zero:
            return None
    levels = np.unique(np.r_[0, np.maximum(axis.values(), 0), axis.high * 2.0 ** np.arange(1, 25)])
    scan = long_run_yield(study, lever, {lever: levels})
    most = np.nanmax(scan.yields, initial=0)

    def is_fishing(levels: Floats) -> Flags:
        found = long_run_yield(study, lever, {lever: levels})
        return ~((found.yields <= _NO_YIELD * most) & (found.biomass != 0))

    fishing = is_fishing(levels)
    if not (most > 0 and fishing[0]):
        return None
    if fishing.all():
        rises = scan.biomass[levels == axis.high] > scan.biomass[0]
        return axis.high if rises.any() else None
    first = fishing.argmin()
    return float(f"{bisect(is_fishing, levels[[first - 1]], levels[[first]], 30)[0]:.5g}")


@once_per_study
def direction(study: Study, lever: str) -> int:
    """Return 1 if raising the lever fishes harder, and -1 if lowering it does."""
    closed, axis = study.closed(lever), study.case.axis(lever, 2)
    if not axis.low < closed < axis.high:
        return 1 if closed <= axis.low else -1
    steps = np.array([[axis.low], [axis.high]]) - closed
    yields = long_run_yield(study, lever, {lever: closed + steps * 0.25 ** np.arange(8)}).yields
    below, above = np.nan_to_num(yields).max(axis=1)
    return -1 if below > max(above, 0) else 1


@once_per_study
def origin(study: Study, lever: str) -> float:
    """Return the level from which a lever's fishing is measured.

    It is the closed level, unless that is a huge number that only stands for "enough to stop the catch".
    """
    closed, high = study.closed(lever), study.case.axis(lever, 2).high
    return min(closed, 8 * high) if high > 0 else closed


def amount(study: Study, lever: str, levels: ArrayLike) -> Floats:
    """Return how far levels of a lever lie from no fishing, counted towards more fishing."""
    return np.asarray(direction(study, lever) * (np.asarray(levels) - origin(study, lever)))


def level(study: Study, lever: str, amounts: ArrayLike) -> Floats:
    """Return the levels of a lever at amounts of fishing. One that may not be negative stops at zero."""
    levels = origin(study, lever) + direction(study, lever) * np.asarray(amounts)
    return np.asarray(levels if study.model.is_signed(lever) else np.maximum(levels, 0))


def scaled(study: Study, levers: Mapping[str, ArrayLike], factors: float | Floats) -> dict[str, Floats]:
    """Return fishing levers with their fishing multiplied by the factors."""
    return {name: level(study, name, amount(study, name, x) * factors) for name, x in levers.items()}


def open_levers(study: Study, levers: Values) -> list[str]:
    """Return the fishing levers that are not closed at these levels."""
    return [name for name in study.fished if amount(study, name, levers[name]) > 0]


@once_per_study
def fishing_axis(study: Study, lever: str) -> Axis:
    """Return a range of a fishing lever that shows its MSY and the stock's crash.

    It is the declared range if that does. Otherwise it runs from no fishing to just beyond them.
    """
    declared = study.case.axis(lever, 2)
    near, far = np.sort(amount(study, lever, [declared.low, declared.high]))
    amounts = far * 2.0 ** np.arange(-_DOUBLINGS, _DOUBLINGS - 1)
    more = 2.0 ** np.arange(1, _DOUBLINGS + 1)
    for _ in range(_MOST_EXTENSIONS):
        scan = long_run_yield(study, lever, {lever: level(study, lever, np.r_[0, amounts])})
        yields, gone = np.nan_to_num(scan.yields[1:]), scan.biomass[1:] == 0
        best = int(yields.argmax())
        # Where another lever of the same catch already takes the most, there is no peak to look for.
        if scan.biomass[0] == 0 or not far > 0 or (yields[0] > 0 and scan.yields[0] >= yields[best]):
            return declared
        if best == 0 and (yields[0] > 0 or gone[0]):
            amounts = np.r_[amounts[0] / more[::-1], amounts]
        elif best >= len(amounts) - _DOUBLINGS and not gone[best:].any() and not _is_flat(yields):
            amounts = np.r_[amounts, amounts[-1] * more]
        else:
            break
    else:
        return declared
    crashes = np.flatnonzero(gone[best : best + _DOUBLINGS + 1])
    if yields[best] <= 0 or not (len(crashes) or np.any(scan.yields[1 + best :] < 0.999 * yields[best])):
        return declared
    top = amounts[best + crashes[0]] if len(crashes) else 2 * amounts[best]
    if near <= amounts[best] / 2 and far / 16 <= top <= far:
        return declared
    low, high = np.sort(level(study, lever, [0, top if len(crashes) else 2 * top]))
    return Axis(name=lever, low=low, high=high, count=2)


def _is_flat(yields: Floats) -> bool:
    """Return whether the last doubling of the fishing hardly changed the yield."""
    return bool(abs(yields[-1] - yields[-2]) <= 1e-3 * yields.max())


def search_axis(study: Study, lever: str, count: int) -> Axis:
    """Return the range over which advice looks at a lever: the analyst's, if there is one.

    A fishing lever can otherwise always go as far as no fishing, whatever range the model declares.
    """
    if lever not in study.fished or lever in (study.case.scenario.ranges or {}):
        return study.case.axis(lever, count)
    axis = fishing_axis(study, lever)
    low, high = sorted([origin(study, lever), axis.high if direction(study, lever) > 0 else axis.low])
    return Axis(name=lever, low=low, high=high, count=count, log=axis.log and low > 0)

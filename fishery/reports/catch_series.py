"""What each fishery of a scenario catches over time, and what it caught in the years of its fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fishery.reports import calendar, catches, conditions, words
from models_core import Result
from models_core.definition import Catch, History, timetable_of

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class FisheryCatch:
    """The catch of one fishery, which is named by its first `lever`.

    `factor` turns the model's yield into `unit`. `past` is the catch recorded in each year of the history.
    """

    lever: str
    catch: Catch
    name: str
    unit: str
    factor: float
    past: Sequence[float | None]


def history(result: Result) -> History | None:
    """The fitted years before a scenario, as long as it starts where they end."""
    fit = conditions.estimate(result)
    return fit.history if fit and calendar.start_year(result) is not None else None


def fisheries(result: Result) -> list[FisheryCatch]:
    """Each fishery whose catch is defined, once."""
    model, found = result.model, []
    levers = catches.fisheries(model)
    for lever in levers:
        catch, record = catches.by_lever(model)[lever], catches.recorded(result, lever)
        if model.evaluate(catch.formula, result.parameters | result.initial) is None:
            continue
        name = words.fill(_("Catch: {stock}"), stock=catches.fishery_name(model, lever))
        name = name if len(levers) > 1 else _("Catch")
        past = record.value if record and history(result) else []
        unit, factor = catches.unit(result, lever), catches.scale(result, lever)
        found.append(FisheryCatch(lever, catch, name, unit, factor, past))
    return found


def rates(result: Result, fishery: FisheryCatch) -> Floats:
    """The rate of catch at each time of the trajectory. It is NaN where the formula has no value."""
    times = np.array(result.trajectory.t)
    # At a switch of the schedule the new level holds, on whichever side rounding has put the time.
    return _rates(result, fishery, times, times + 1e-9 * result.horizon)


def means(result: Result, fishery: FisheryCatch, length: float) -> tuple[Floats, Floats]:
    """The edges of each whole stretch of time of this `length`, and the mean rate of catch in each."""
    times = np.array(result.trajectory.t)
    edges: Floats = length * np.arange(int(times[-1] / length + 1e-9) + 1, dtype=np.float64)
    grid: Floats = np.union1d(np.r_[times, result.timeline.t if result.timeline else []], edges)
    middles = (grid[:-1] + grid[1:]) / 2
    taken = _rates(result, fishery, grid[:-1] if result.model.is_discrete else middles, middles)
    return edges, np.diff(np.interp(edges, grid, np.r_[0, np.cumsum(taken * np.diff(grid))])) / length


def _rates(result: Result, fishery: FisheryCatch, times: Floats, schedule_times: Floats) -> Floats:
    model, state, trajectory = result.model, fishery.catch.state, result.trajectory
    values = {name: np.full(len(times), value) for name, value in result.parameters.items()}
    if changes := conditions.changes(result):
        values |= timetable_of(changes).values(result.parameters, schedule_times)
    values |= {name: np.interp(times, trajectory.t, course) for name, course in trajectory.states.items()}
    with np.errstate(all="ignore"):
        taken = model.evaluate(fishery.catch.formula, values) + np.zeros(len(times))
        if model.is_discrete and not model.is_real:
            # In the step that empties a stock, its fisheries share what there is.
            rivals = [one.catch.formula for one in fisheries(result) if one.catch.state == state]
            wanted = sum(model.evaluate(formula, values) for formula in rivals)
            lacking = np.minimum(model.evaluate(model.states[state].rate, values), 0)
            taken = np.where(lacking < 0, taken * np.clip(1 + lacking / wanted, 0, 1), taken)
        if not model.is_real:
            is_gone = (values[state] <= 0) | (times >= result.collapse.get(state, np.inf))
            taken = np.where(is_gone, 0, np.maximum(taken, 0))
        taken = taken * fishery.factor
    return np.where(np.isfinite(taken), taken, np.nan)

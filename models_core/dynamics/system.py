"""A model's compiled equations, and the settings that control a solve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.model import Model, Parameter
from models_core.definition.record import Floats
from models_core.definition.schedule import Timetable
from models_core.dynamics.compiled.equilibria import THOROUGH_STARTS
from models_core.dynamics.compiled.records import RUN, call_kernel
from models_core.dynamics.kernels import kernels_of, unit_of
from models_core.dynamics.structure import Structure, structure_of


@dataclass(frozen=True)
class SolverSettings:
    """The accuracy and the limits of one solve.

    `tolerance` is the relative error of a step, and `starts` roughly the number of Newton starts with all
    states present. After `patience` steps, a motion that has not repeated is judged by its averages.
    """

    tolerance: float
    starts: int
    patience: int
    max_steps: int


QUICK = SolverSettings(tolerance=1e-5, starts=5, patience=4_000, max_steps=150_000)
MODERATE = SolverSettings(tolerance=1e-8, starts=60, patience=40_000, max_steps=150_000)
THOROUGH = SolverSettings(tolerance=1e-10, starts=THOROUGH_STARTS, patience=400_000, max_steps=2_000_000)


@dataclass(frozen=True)
class System:
    """A compiled model and its schedule. Arrays follow the order of `states` and `parameters`.

    The engine works only with positive states, so in the real domain it is given exp(asinh(x/unit)) for each
    x. `rows` and `to_internal` convert to that form, and `values` and `to_model` convert back.

    `typical` is the size of each state around which equilibria are sought, and against which it is rare.
    """

    model: Model
    states: tuple[str, ...]
    parameters: tuple[str, ...]
    typical: tuple[float, ...]
    kernels: Mapping[str, Any]
    structure: Structure
    unit: float | None = None
    timetable: Timetable | None = None

    @property
    def is_discrete(self) -> bool:
        return "step" in self.kernels

    @property
    def period(self) -> float | None:
        """The period of the schedule, if it repeats."""
        return self.timetable.period if self.timetable else None

    @property
    def map_period(self) -> float | None:
        """The time that one iteration covers if the long run is a map, and None if it is a flow."""
        return self.period or (1.0 if self.is_discrete else None)

    def long_run(self) -> "System":
        """The system from the time at which the schedule's one-off changes are over."""
        if not self.timetable or (self.period and not self.timetable.first):
            return self
        return replace(self, timetable=self.timetable.long_run() if self.period else None)

    def holding(self, held: NDArray[np.bool_]) -> "System":
        """The system of the other states, in which the `held` ones are further parameters, after the rest."""
        names = [name for name, is_held in zip(self.states, held, strict=True) if is_held]
        states = {name: state for name, state in self.model.states.items() if name not in names}
        parameters = self.model.parameters | dict.fromkeys(names, Parameter(value=1.0))
        system = system_of(self.model.model_copy(update={"states": states, "parameters": parameters}))
        return replace(
            system, typical=tuple(np.array(self.typical)[~held].tolist()), timetable=self.timetable
        )

    def schedule_array(self, end: float = np.inf) -> Floats:
        """The timetable as rows of end time, scales and shifts; without one, a row ending at `end`."""
        table, count = self.timetable, len(self.parameters)
        schedule = np.zeros((len(table.scale) if table else 1, 1 + 2 * count))
        schedule[:, 0], schedule[:, 1 : 1 + count] = table.edges[1:] if table else end, 1
        if table:
            columns = np.array([1 + self.parameters.index(name) for name in table.names])
            schedule[:, columns], schedule[:, columns + count] = table.scale, table.shift
        return schedule

    def averaged(self, parameters: Floats) -> Floats:
        """The long-run mean of each parameter under the schedule."""
        schedule, count = self.long_run().schedule_array(1.0), len(self.parameters)
        mean = np.diff(schedule[:, 0], prepend=0) @ schedule[:, 1:] / schedule[-1, 0]
        return np.asarray(parameters * mean[:count] + mean[count:])

    def to_internal(self, x: Floats) -> Floats:
        return np.exp(np.arcsinh(x / self.unit)) if self.unit else x

    @np.errstate(all="ignore")
    def to_model(self, x: Floats) -> Floats:
        return self.unit * np.sinh(np.log(x)) if self.unit else x

    def rows(
        self, parameters: Mapping[str, ArrayLike], start: Mapping[str, ArrayLike]
    ) -> tuple[Floats, Floats]:
        """Arrays of parameters and of starts, one row a scenario, from numbers and arrays that broadcast."""
        columns = [parameters[name] for name in self.parameters] + [start[name] for name in self.states]
        table = np.empty((*np.broadcast_shapes(*{np.shape(column) for column in columns}), len(columns)))
        for place, column in enumerate(columns):
            table[..., place] = column
        table = table.reshape(-1, len(columns))
        split = len(self.parameters)
        return table[:, :split].astype(float), self.to_internal(table[:, split:].astype(float))

    def solver_record(self, settings: SolverSettings, parameters: ArrayLike = 0.0) -> NDArray[np.void]:
        """A new RUN record for compiled code, in an array of length one."""
        if settings not in self._blank_runs:
            self._blank_runs[settings] = self._blank_run(settings).tobytes()
        run = np.frombuffer(bytearray(self._blank_runs[settings]), RUN)
        run["p"][0, : len(self.parameters)] = parameters
        return run

    @cached_property
    def _blank_runs(self) -> dict[SolverSettings, bytes]:
        return {}

    def _blank_run(self, settings: SolverSettings) -> NDArray[np.void]:
        run = np.zeros(1, RUN)
        for name in self.kernels.keys() - {"vector_rates"}:
            run[name] = self.kernels[name].address
        for name, value in vars(settings).items():
            run[name] = value
        run["n"], run["real"] = len(self.states), bool(self.unit)
        run["guarded"] = self.structure.guarded
        run["typical"][0, : len(self.states)] = self.typical
        return run

    def rates(self, x: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """The rates and their Jacobian at each row of `x`, given as the model's own states.
        `parameters` is one set of values, or a row for each."""
        size, out = len(self.states), self._call("rates", x, parameters)
        return out[:, :size], out[:, size : size + size**2].reshape(-1, size, size)

    def jacobian(self, x: Floats, parameters: Floats) -> Floats:
        """The Jacobian at an internal state. A derivative that is undefined at zero is given its limit."""
        x = self.to_model(x)
        jacobian = self.rates(x[None], parameters)[1][0]
        for row, column in zip(*np.isnan(jacobian).nonzero(), strict=True):
            near = np.where((np.arange(len(x)) == column) & (x == 0), 1e-100, x)
            jacobian[row, column] = self.rates(near[None], parameters)[1][0, row, column]
        return np.asarray(jacobian)

    def log_jacobian(self, u: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """The per-capita rates at the logarithms `u`, and their derivatives with respect to `u`."""
        size = len(u)
        out = self._call("log_jacobian", u[None], parameters)[0]
        return out[:size], out[2 * size :].reshape(size, size)

    def names(self, mask: int) -> list[str]:
        return [name for i, name in enumerate(self.states) if mask >> i & 1]

    def values(self, x: Floats) -> dict[str, float]:
        return dict(zip(self.states, self.to_model(x[: len(self.states)]).tolist(), strict=True))

    def _call(self, kernel: str, states: Floats, parameters: Floats) -> Floats:
        out = np.empty((len(states), states.shape[1] * (states.shape[1] + 2)))
        rows = np.ascontiguousarray(parameters[None] if parameters.ndim == 1 else parameters)
        call_kernel(self.kernels[kernel].address, np.ascontiguousarray(states), rows, out)
        return out


def system_of(model: Model, timetable: Timetable | None = None) -> System:
    """The compiled system of a model returned by `Model.choose`, taken from the cache if it is there."""
    typical = tuple(1.0 if model.is_real else state.initial or 1.0 for state in model.states.values())
    states, parameters, kernels = tuple(model.states), tuple(model.valued), kernels_of(model)
    return System(model, states, parameters, typical, kernels, structure_of(model), unit_of(model), timetable)

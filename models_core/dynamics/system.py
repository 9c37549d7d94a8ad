"""A model's equations, compiled."""

import hashlib
import importlib.util
import sys
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models_core.definition.model import Model
from models_core.dynamics import cache
from models_core.dynamics.compiled.records import RUN, call_kernel
from models_core.dynamics.compiled.roots import THOROUGH_STARTS

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Care:
    """How hard to work on one solve.

    `tolerance` is the relative error of a step, and `starts` about the number of Newton starts
    for all states together. After `patience` steps a motion that has not repeated is judged by its averages;
    at `budget` steps the solve gives up.
    """

    tolerance: float
    starts: int
    patience: int
    budget: int


QUICK = Care(tolerance=1e-5, starts=5, patience=4_000, budget=150_000)
BRISK = Care(tolerance=1e-8, starts=60, patience=40_000, budget=150_000)
THOROUGH = Care(tolerance=1e-10, starts=THOROUGH_STARTS, patience=400_000, budget=2_000_000)


@dataclass(frozen=True)
class System:
    """Arrays of states and parameters follow the order of `states` and `parameters`."""

    states: tuple[str, ...]
    parameters: tuple[str, ...]
    typical: tuple[float, ...]
    kernels: Mapping[str, Any]

    def rows(
        self, parameters: Mapping[str, ArrayLike], start: Mapping[str, ArrayLike]
    ) -> tuple[Floats, Floats]:
        """Parameters and starts with a row a scenario, from numbers and arrays that broadcast."""
        columns = [parameters[name] for name in self.parameters] + [start[name] for name in self.states]
        table = np.stack([column.ravel() for column in np.broadcast_arrays(*columns)], axis=1)
        split = len(self.parameters)
        return table[:, :split].astype(float), table[:, split:].astype(float)

    def run(self, care: Care, parameters: ArrayLike = 0.0) -> NDArray[np.void]:
        """The record that compiled code works on, in an array of one."""
        run = np.zeros(1, RUN)
        for name in ("rates", "growth", "slopes"):
            run[name] = self.kernels[name].address
        for name, value in vars(care).items():
            run[name] = value
        run["n"] = len(self.states)
        run["typical"][0, : len(self.states)] = self.typical
        run["p"][0, : len(self.parameters)] = parameters
        return run

    def jacobian(self, x: Floats, parameters: Floats) -> Floats:
        """At a state of zero, a derivative that has only a limit gets that limit, or infinity."""
        size = len(x)
        jacobian = self._call("rates", x, parameters)[size : size + size**2].reshape(size, size)
        for row, column in np.argwhere(np.isnan(jacobian)):
            near = np.where(np.arange(size) == column, np.maximum(x, 1e-100), x)
            jacobian[row, column] = self._call("rates", near, parameters)[(1 + row) * size + column]
        return jacobian

    def slopes(self, u: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """The rates per head at the logarithms `u`, and their derivatives by `u`."""
        size = len(u)
        out = self._call("slopes", u, parameters)
        return out[:size], out[2 * size :].reshape(size, size)

    def names(self, mask: int) -> list[str]:
        return [name for i, name in enumerate(self.states) if mask >> i & 1]

    def values(self, x: Floats) -> dict[str, float]:
        return dict(zip(self.states, x[: len(self.states)].tolist(), strict=True))

    def _call(self, kernel: str, state: Floats, parameters: Floats) -> Floats:
        out = np.empty(len(state) * (len(state) + 2))
        call_kernel(self.kernels[kernel].address, state, parameters, out)
        return out


_kernels: dict[str, dict[str, Any]] = {}
_compiling = threading.Lock()


def system_of(model: Model) -> System:
    """Compile the model, whose forms are chosen, or take it from the cache."""
    key = _key(model)
    if key not in _kernels:
        with _compiling:
            if key not in _kernels:
                _kernels[key] = _load(model, key)
    typical = tuple(state.initial or 1.0 for state in model.states.values())
    return System(tuple(model.states), _parameters(model), typical, _kernels[key])


def is_loaded(model: Model) -> bool:
    return _key(model) in _kernels


def _parameters(model: Model) -> tuple[str, ...]:
    return tuple(name for name, parameter in model.parameters.items() if parameter.value is not None)


def _key(model: Model) -> str:
    rates = [(name, state.rate) for name, state in model.states.items()]
    return hashlib.sha256(repr((rates, model.terms, _parameters(model))).encode()).hexdigest()[:24]


def _load(model: Model, key: str) -> dict[str, Any]:
    path = cache.folder() / f"kernels_{key}.py"
    if not path.exists():
        _write(model, path)
    spec = importlib.util.spec_from_file_location(f"subienda_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return {name: cache.kernel(getattr(module, name)) for name in ("rates", "growth", "slopes", "lanes")}


def _write(model: Model, path: Path) -> None:
    # SymPy takes half a second to import, which only the first use of a model should pay.
    from models_core.dynamics.symbolic import kernel_source

    rates = [model.tree(state.rate) for state in model.states.values()]
    source = kernel_source(rates, list(model.states), _parameters(model))
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
        file.write(source)
    Path(file.name).replace(path)

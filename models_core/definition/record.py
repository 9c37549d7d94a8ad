"""The base class and the helpers shared by all parts of a result."""

import math
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Behaviour = Literal["steady", "cycle", "irregular", "unbounded", "undetermined"]
Values = dict[str, float]
Floats = NDArray[np.float64]


@cache
def software() -> str:
    try:
        return f"Subienda {version('subienda')}"
    except PackageNotFoundError:
        return "Subienda"


def finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def drawable(values: Floats) -> list[Any]:
    """An array as nested lists, rounded to six digits, which is enough for a figure and saves space."""
    return [drawable(value) if np.ndim(value) else float(f"{value:.6g}") for value in values]


class Record(BaseModel):
    """A part of a result. It must be strict JSON, so an undefined number is null, never NaN or infinite."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Axis(Record):
    """Evenly spaced values of a parameter or state, or evenly spaced in their logarithm."""

    name: str
    low: float
    high: float
    count: int
    log: bool = False

    def values(self) -> Floats:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, self.count)

    def at(self, share: float) -> float:
        """The value at a share of the way from `low` to `high`."""
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + share * (self.high - self.low))

    def share(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class Raster(Record):
    """Small integers on a grid, stored as (value, length) runs in row order."""

    shape: tuple[int, int]
    runs: list[tuple[int, int]]

    @classmethod
    def of(cls, cells: NDArray[np.generic]) -> Self:
        flat = cells.ravel().astype(int)
        starts = np.flatnonzero(np.r_[True, flat[1:] != flat[:-1]])
        lengths = np.diff(np.r_[starts, flat.size])
        runs = list(zip(flat[starts].tolist(), lengths.tolist(), strict=True))
        return cls(shape=(cells.shape[0], cells.shape[1]), runs=runs)

    def cells(self) -> NDArray[np.int64]:
        """The grid as an array, indexed [i, j] for the i-th x and the j-th y."""
        values, lengths = zip(*self.runs, strict=True)
        return np.repeat(values, lengths).reshape(self.shape)

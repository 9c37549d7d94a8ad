"""The plane of a region map: its two axes, and the values that are held fixed across it."""

import hashlib
from dataclasses import replace
from typing import Any, Self

import numpy as np

import models_core
from models_core import resolve
from models_core.definition import Axis, Case, Change, MapSection, Raster, Record, Region, Values

WHOLE = slice(None)


class Plane(Record):
    """Everything that a region map depends on, so that equal planes can share one map.

    `parameters` omits the two on the axes. The exception is one with a lasting change: its axis is the level
    at which it ends, and `parameters` has the level at which it starts. `schedule` never names an effort.

    With a `limit`, the map marks where a species is under it within the region `target`. A stored plane may
    have neither, and then shows regions alone.
    """

    model: str | models_core.Model
    preset: str | None
    forms: dict[str, str]
    parameters: Values
    initial: Values
    x: Axis
    y: Axis
    schedule: list[Change] = []
    limit: float | None = None
    target: Region | None = None

    @classmethod
    def through(cls, case: Case, x: Axis, y: Axis) -> Self:
        """The plane with these axes that passes through a scenario."""
        # An optional parameter enters no equation, but may say what no fishing is.
        given = [name for name in case.model.parameters if name in case.parameters]
        held = [name for name in given if name not in (x.name, y.name) or name in case.opening]
        return cls(
            model=case.scenario.model,
            preset=case.preset,
            forms={name: next(iter(form.choices)) for name, form in case.model.forms.items()},
            parameters={name: case.used[name] for name in held},
            initial=case.initial,
            x=x,
            y=y,
            schedule=case.changes,
            limit=case.objective.limit,
            target=case.target,
        )

    @property
    def key(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def section(self, across: slice = WHOLE, up: slice = WHOLE) -> MapSection:
        """Compute the map, or a rectangle of it."""
        xs, ys = self.x.values()[across], self.y.values()[up]
        found = models_core.region_map(
            self.model,
            {self.x.name: xs, self.y.name: ys},
            parameters=self.parameters,
            initial=self.initial,
            preset=self.preset,
            forms=self.forms,
            schedule=[change.model_dump() for change in self.schedule],
            limit=self.limit,
            target=self.target,
        )
        shown, codes = np.unique(found.codes, return_inverse=True)
        regions = [found.regions[code] for code in shown]
        x, y = (
            axis.model_copy(update={"low": float(values[0]), "high": float(values[-1]), "count": len(values)})
            for axis, values in ((self.x, xs), (self.y, ys))
        )
        named: list[Any] = [region if region in models_core.REGIONS else None for region in regions]
        cells = Raster.of(codes.reshape(found.codes.shape))
        below = None if found.below_limit is None else Raster.of(found.below_limit)
        return MapSection(
            x=x, y=y, regions=named, codes=cells, several=Raster.of(found.several), below_limit=below
        )


def has_maps(model: models_core.Model) -> bool:
    return not model.is_real and len(model.valued) > 1


def map_names(case: Case) -> tuple[str, str] | None:
    """The two parameters of a scenario's region map, or None if its model has no maps."""
    return case.map_names() if has_maps(case.model) else None


def preset_scenario(case: Case) -> dict[str, Any]:
    """A scenario with the same model, preset and forms, and nothing else changed."""
    return {"model": case.scenario.model, "preset": case.preset, "forms": case.scenario.forms}


def fixed_axis(case: Case, name: str, count: int) -> Axis:
    """An axis that includes the parameter's value, and keeps its ends while a slider moves that value."""
    axis = case.axis(name, count)
    if case.model.parameters[name].range or name in (case.scenario.ranges or {}):
        return axis
    preset = resolve(preset_scenario(case))
    usual = replace(case, parameters=preset.parameters).axis(name, count)
    return usual if usual.low <= case.parameters[name] <= usual.high else axis

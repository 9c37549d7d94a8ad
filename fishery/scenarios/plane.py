"""What a region map depends on: two axes, and everything else about a scenario."""

import hashlib
from dataclasses import replace
from typing import Any, Self

import numpy as np

import models_core
from models_core import resolve
from models_core.definition import Axis, Case, Change, MapSection, Raster, Record, Values

WHOLE = slice(None)


class Plane(Record):
    """`parameters` leaves out the two on the axes, so scenarios that differ only in those share a plane.

    An axis is the level at which a parameter ends. If a lasting change takes it there, `parameters` keeps
    the value that it starts from. `schedule` has no efforts.
    """

    model: str | models_core.Model
    preset: str | None
    forms: dict[str, str]
    parameters: Values
    initial: Values
    x: Axis
    y: Axis
    schedule: list[Change] = []

    @classmethod
    def through(cls, case: Case, x: Axis, y: Axis) -> Self:
        held = [name for name in case.model.valued if name not in (x.name, y.name) or name in case.opening]
        return cls(
            model=case.scenario.model,
            preset=case.preset,
            forms={name: next(iter(form.choices)) for name, form in case.model.forms.items()},
            parameters={name: case.used[name] for name in held},
            initial=case.initial,
            x=x,
            y=y,
            schedule=case.changes,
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
        )
        shown, codes = np.unique(found.codes, return_inverse=True)
        regions = [found.regions[code] for code in shown]
        x, y = (
            axis.model_copy(update={"low": float(values[0]), "high": float(values[-1]), "count": len(values)})
            for axis, values in ((self.x, xs), (self.y, ys))
        )
        return MapSection.model_validate(
            {
                "x": x,
                "y": y,
                "regions": [region if region in models_core.REGIONS else None for region in regions],
                "codes": Raster.of(codes.reshape(found.codes.shape)),
                "several": Raster.of(found.several),
            }
        )


def has_maps(model: models_core.Model) -> bool:
    return not model.is_real and len(model.valued) > 1


def map_names(case: Case) -> tuple[str, str] | None:
    """The two parameters of its map, if it can have one."""
    return case.map_names() if has_maps(case.model) else None


def preset_scenario(case: Case) -> dict[str, Any]:
    """The scenario that this one started from."""
    return {"model": case.scenario.model, "preset": case.preset, "forms": case.scenario.forms}


def steady_axis(case: Case, name: str, count: int) -> Axis:
    """An axis that holds the parameter's value, and stays still while that value moves along it."""
    axis = case.axis(name, count)
    if case.model.parameters[name].range or name in (case.scenario.ranges or {}):
        return axis
    preset = resolve(preset_scenario(case))
    usual = replace(case, parameters=preset.parameters).axis(name, count)
    return usual if usual.low <= case.parameters[name] <= usual.high else axis

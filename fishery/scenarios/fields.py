"""What the scenario forms take from a model's definition: choices, presets and sliders."""

import math
from collections.abc import Iterable

from fishery.reports.words import named
from fishery.site.numbers import write_number
from models_core import Model
from models_core.definition import Parameter, Preset


def parameter_choices(model: Model, names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, named(model, name)) for name in names]


def preset_of(model: Model, name: str | None) -> Preset:
    """The named preset or, for a model without presets, an empty one."""
    return model.presets[name] if name else Preset(label=model.label)


def slider(parameter: Parameter) -> dict[str, object]:
    """The attributes of a lever's slider. A logarithmic slider runs over the exponent."""
    low, high = parameter.range or (0, 1)
    log = parameter.log and low > 0
    ends = (math.log10(low), math.log10(high)) if log else (low, high)
    step = 10 ** math.floor(math.log10((ends[1] - ends[0]) / 100))
    return {
        "min": f"{ends[0]:g}",
        "max": f"{ends[1]:g}",
        "step": f"{step:g}",
        "log": log,
        "most": high,
        "low": write_number(low),
        "high": write_number(high),
    }

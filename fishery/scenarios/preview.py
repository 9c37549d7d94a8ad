"""The verdict and the map beside the form. Neither waits for the compiler, nor for the other."""

import logging
import threading
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

from django.core.cache import cache
from django.utils.translation import get_language

import models_core
from fishery import reports
from fishery.scenarios.fields import words
from fishery.scenarios.models import UNDETERMINED
from fishery.scenarios.plane import Plane, steady_axis
from models_core.definition.case import Case
from models_core.validation import resolve

log = logging.getLogger(__name__)

MAP_CELLS = 257
MAP_KEPT_SECONDS = 24 * 3600

_compiling = threading.Lock()
# A map can take seconds, so most of the server's threads must stay free for verdicts and pages.
_mapping = threading.BoundedSemaphore(2)


def outlook(scenario: Mapping[str, Any]) -> dict[str, object]:
    """The verdict on a valid scenario, with the map that it lies on and its place there."""
    case = resolve(scenario)
    if not _is_ready(case):
        return {"preparing": True}
    try:
        verdict = models_core.preview(case.scenario)
    except models_core.ComputationError as error:
        return {"failure": words(error.message)}
    preset, plane = resolve(_untouched(case)).parameters, _plane(case)
    return {
        "verdict": verdict,
        "region": verdict.region or UNDETERMINED,
        "lost": [words(case.model.states[name].label) for name in verdict.lost],
        "levers": [
            {"name": name, "value": case.parameters[name], "preset": preset[name]}
            for name in dict.fromkeys([*case.model.levers, *(case.map_names() or ())])
        ],
        "plane": plane,
        "place": plane and [axis.share(case.parameters[axis.name]) for axis in (plane.x, plane.y)],
    }


def chart(scenario: Mapping[str, Any]) -> dict[str, object]:
    """The region map of a valid scenario, without its point."""
    case = resolve(scenario)
    if (plane := _plane(case)) is None:
        return {}
    key = f"chart.{plane.key}.{get_language()}"
    if drawn := cache.get(key):
        return drawn
    if not (_is_ready(case) and _mapping.acquire(blocking=False)):
        return {"waiting": True}
    try:
        section = plane.section()
    except (models_core.ComputationError, models_core.InvalidScenario):
        return {"plane": plane}
    finally:
        _mapping.release()
    drawn = {
        "plane": plane,
        "picture": b64encode(reports.map_svg(case.model, section).encode()).decode(),
        "frame": reports.map_frame(case.model, section),
        "regions": [words(models_core.region_name(region)) for region in section.regions],
    }
    cache.set(key, drawn, MAP_KEPT_SECONDS)
    return drawn


def _plane(case: Case) -> Plane | None:
    names = case.map_names()
    return Plane.through(case, *(steady_axis(case, name, MAP_CELLS) for name in names)) if names else None


def _untouched(case: Case) -> dict[str, Any]:
    return {"model": case.model.name, "preset": case.preset, "forms": case.scenario.forms}


def _is_ready(case: Case) -> bool:
    """If the model is not compiled yet, start on that in the background."""
    if models_core.is_prepared(case.scenario):
        return True
    if _compiling.acquire(blocking=False):
        threading.Thread(target=_compile, args=[_untouched(case)], daemon=True).start()
    return False


def _compile(scenario: Mapping[str, Any]) -> None:
    try:
        models_core.assess({**scenario, "analyses": []})
    except Exception:
        log.exception("The model %s could not be prepared", scenario["model"])
    finally:
        _compiling.release()

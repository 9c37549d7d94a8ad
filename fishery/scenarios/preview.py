"""The live verdict and region map beside the scenario form. Neither waits for a model to compile."""

import logging
import threading
from base64 import b64encode
from collections.abc import Collection, Mapping
from typing import Any

from django.core.cache import cache
from django.utils.translation import get_language

import models_core
from fishery import reports
from fishery.jobs import confined
from fishery.scenarios import standing
from fishery.scenarios.models import region_code
from fishery.scenarios.plane import Plane, fixed_axis, map_names, preset_scenario
from fishery.site.language import localized
from models_core import resolve
from models_core.definition import Case

log = logging.getLogger(__name__)

# A cell under a repeating schedule costs from five to fifty times as much.
MAP_CELLS, SEASONAL_CELLS = 257, 129
MAP_CACHE_SECONDS = 24 * 3600

_compile_lock = threading.Lock()
# A map can take seconds, so most of the server's threads must stay free for verdicts and pages.
_map_slots = threading.BoundedSemaphore(2)


def outlook(scenario: Mapping[str, Any], closed: Collection[str] = ()) -> dict[str, object]:
    """The template context for a valid scenario's verdict, with its map's plane and its place on it.

    `closed` are the levers that the form is not showing.
    """
    case = resolve(scenario)
    if not _is_ready(case):
        return {"preparing": True}
    try:
        verdict = models_core.preview(case.scenario)
    except models_core.ComputationError as error:
        return {"failure": localized(error.message)}
    preset, plane = resolve(preset_scenario(case)).parameters, _plane(case)
    return {
        "verdict": verdict,
        "region": region_code(case.model, verdict),
        "is_seasonal": _is_seasonal(case),
        "only_pressures_grow": case.model.are_pressures(verdict.growing),
        "lasting": list(case.opening),
        "standing": standing.badge(case, verdict),
        "reasons": standing.sentences(case, verdict),
        "catches": list(standing.catches(case, verdict)),
        "levers": [
            {"name": name, "value": case.parameters[name], "preset": preset[name]}
            for name in dict.fromkeys([*case.model.levers, *(map_names(case) or ())])
            if name not in closed or name in case.opening
        ],
        "plane": plane,
        "place": plane and [axis.share(case.parameters[axis.name]) for axis in (plane.x, plane.y)],
    }


def chart(scenario: Mapping[str, Any]) -> dict[str, object]:
    """The template context for a valid scenario's region map, which the page marks with the point."""
    case = resolve(scenario)
    if (plane := _plane(case)) is None:
        return {}
    key = f"chart.{plane.key}.{get_language()}"
    if context := cache.get(key):
        return context
    if not (_is_ready(case) and _map_slots.acquire(blocking=False)):
        return {"waiting": True}
    try:
        section = plane.section()
    except (models_core.ComputationError, models_core.InvalidScenario):
        return {"plane": plane}
    finally:
        _map_slots.release()
    context = {
        "plane": plane,
        "lasting": [axis.name for axis in (plane.x, plane.y) if axis.name in case.opening],
        "picture": b64encode(reports.map_svg(case.model, section).encode()).decode(),
        "frame": reports.map_frame(case.model, section),
        "regions": [localized(models_core.region_name(region)) for region in section.regions],
    }
    cache.set(key, context, MAP_CACHE_SECONDS)
    return context


def _plane(case: Case) -> Plane | None:
    names, cells = map_names(case), SEASONAL_CELLS if _is_seasonal(case) else MAP_CELLS
    return Plane.through(case, *(fixed_axis(case, name, cells) for name in names)) if names else None


def _is_seasonal(case: Case) -> bool:
    return bool(case.timetable and case.timetable.period)


def _is_ready(case: Case) -> bool:
    """Whether the model is compiled. If it is not, compiling starts in the background."""
    if models_core.is_prepared(case.scenario):
        return True
    if _compile_lock.acquire(blocking=False):
        threading.Thread(target=_compile, args=[preset_scenario(case), case.model.name], daemon=True).start()
    return False


def _compile(scenario: Mapping[str, Any], name: str) -> None:
    try:
        confined.prepare(scenario)
        models_core.assess({**scenario, "analyses": []})
    except Exception:
        log.exception("The model %s could not be prepared", name)
    finally:
        _compile_lock.release()

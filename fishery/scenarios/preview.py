"""The verdict under a slider, which never waits for the compiler."""

import logging
import threading
from collections.abc import Mapping
from typing import Any

import models_core
from fishery.scenarios.fields import words
from fishery.scenarios.models import UNDETERMINED
from models_core.validation import resolve

log = logging.getLogger(__name__)

_compiling = threading.Lock()


def outlook(scenario: Mapping[str, Any]) -> dict[str, object]:
    """What the panel beside the form shows for a valid scenario."""
    case = resolve(scenario)
    untouched = {key: scenario[key] for key in ("model", "preset", "forms") if key in scenario}
    if not models_core.is_prepared(case.scenario):
        if _compiling.acquire(blocking=False):
            threading.Thread(target=_compile, args=[untouched], daemon=True).start()
        return {"preparing": True}
    try:
        verdict = models_core.preview(case.scenario)
    except models_core.ComputationError as error:
        return {"failure": words(error.message)}
    preset = resolve(untouched).parameters
    return {
        "verdict": verdict,
        "region": verdict.region or UNDETERMINED,
        "lost": [words(case.model.states[name].label) for name in verdict.lost],
        "levers": [
            {"name": name, "value": case.parameters[name], "preset": preset[name]}
            for name in case.model.levers
        ],
    }


def _compile(scenario: Mapping[str, Any]) -> None:
    try:
        models_core.assess({**scenario, "analyses": []})
    except Exception:
        log.exception("The model %s could not be prepared", scenario["model"])
    finally:
        _compiling.release()

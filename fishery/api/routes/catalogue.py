"""The catalogue of published models."""

from typing import Any

from django.http import Http404, HttpRequest
from ninja import Router

import models_core
from fishery.api.replies import list_of, or_refused

router = Router(tags=["models"])


@router.get("", response=or_refused(200, list_of("model", models_core.Model)))
def list_models(request: HttpRequest) -> Any:
    """Every model, with its states, parameters, levers, forms and presets."""
    return {"count": len(models_core.models()), "items": list(models_core.models().values())}


@router.get("/{name}", response=or_refused(200, models_core.Model, 404))
def get_model(request: HttpRequest, name: str) -> Any:
    if name not in models_core.models():
        raise Http404
    return models_core.models()[name]

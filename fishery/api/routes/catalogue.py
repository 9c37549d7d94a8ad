from typing import Any

from django.http import Http404, HttpRequest
from ninja import Router, Schema

import models_core
from fishery.api.schemas import or_refused

router = Router(tags=["models"])


class ModelList(Schema):
    count: int
    items: list[models_core.Model]


@router.get("", response=or_refused(200, ModelList))
def list_models(request: HttpRequest) -> Any:
    """Every model, with its states, parameters, levers, forms and presets."""
    return {"count": len(models_core.models()), "items": list(models_core.models().values())}


@router.get("/{name}", response=or_refused(200, models_core.Model, 404))
def get_model(request: HttpRequest, name: str) -> Any:
    if name not in models_core.models():
        raise Http404
    return models_core.models()[name]

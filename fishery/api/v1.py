"""The API's first version, put together."""

from typing import Any

from django.http import HttpRequest
from ninja import NinjaAPI, Swagger
from ninja.security import HttpBearer
from pydantic.json_schema import models_json_schema

from fishery.accounts.models import User
from fishery.api import tokens
from fishery.api.errors import handle_errors
from fishery.api.routes import batches, catalogue, fits, own_models, projects, work
from fishery.work.kinds import installed_kinds
from models_core import Result


class Token(HttpBearer):
    """Authentication by token. A browser's session is not accepted, so no other site can misuse it."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := tokens.owner_of(token):
            request.user = user
        return user


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Any) -> str:
        """Name an operation after its view alone, as generated clients must not see a move of module."""
        return operation.view_func.__name__

    def get_openapi_schema(self, *args: Any, **kwargs: Any) -> Any:
        """Build the OpenAPI document, adding the types that no route declares to Ninja."""
        schema = super().get_openapi_schema(*args, **kwargs)
        shapes: list[Any] = [Result, *(kind.body for kind in installed_kinds())]
        _refs, extra = models_json_schema(
            [(shape, "validation") for shape in shapes],
            ref_template="#/components/schemas/{model}",
        )
        schema["components"]["schemas"] = extra["$defs"] | schema["components"]["schemas"]
        return schema


api = Api(
    title="Subienda API",
    version="1",
    description="Submit scenarios and fetch their results. Make a token on your account's page.",
    urls_namespace="api-v1",
    auth=Token(),
    docs=Swagger(settings={"validatorUrl": None}),
)
handle_errors(api)
api.add_router("/own-models", own_models.router)
for kind in installed_kinds():
    api.add_router(f"/{kind.plural}", work.router_for(kind))
api.add_router("/batches", batches.router)
api.add_router("/fits", fits.router)
api.add_router("/models", catalogue.router)
api.add_router("/projects", projects.router)

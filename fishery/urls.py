from django.urls import include, path

from fishery.operations.health import health
from fishery.work.kinds import installed_kinds

urlpatterns = [
    path("healthz", health, name="health"),
    path("", include("fishery.site.urls")),
    path("", include("fishery.accounts.urls")),
    *(path(f"{kind.address}/", include(f"fishery.{kind.app}.urls")) for kind in installed_kinds()),
    path("comparisons/", include("fishery.comparisons.urls")),
    path("policies/", include("fishery.policies.urls")),
    path("models/", include("fishery.equations.urls")),
    path("projects/", include("fishery.teams.urls")),
    path("audit/", include("fishery.audit.urls")),
    path("", include("fishery.api.urls")),
]

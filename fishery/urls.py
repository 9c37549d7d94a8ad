from django.urls import include, path

urlpatterns = [
    path("", include("fishery.site.urls")),
    path("", include("fishery.accounts.urls")),
    path("scenarios/", include("fishery.scenarios.urls")),
    path("maps/", include("fishery.maps.urls")),
    path("comparisons/", include("fishery.comparisons.urls")),
    path("batches/", include("fishery.batches.urls")),
    path("", include("fishery.api.urls")),
]

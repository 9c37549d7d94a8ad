from django.urls import include, path

urlpatterns = [
    path("", include("fishery.site.urls")),
    path("", include("fishery.accounts.urls")),
    path("scenarios/", include("fishery.scenarios.urls")),
]

from django.urls import path

from fishery.equations.models import OwnModel
from fishery.equations.views import browse, compose
from fishery.work import pages

app_name = "equations"
urlpatterns = [
    path("", browse.listing, name="list"),
    path("new/", compose.new, name="new"),
    path("import/", compose.upload, name="import"),
    path("<uuid:pk>/", browse.detail, name="detail"),
    *pages.project_routes(OwnModel),
    path("<uuid:pk>/<int:number>/", browse.detail, name="version"),
    path("<uuid:pk>/<int:number>/edit/", compose.edit, name="edit"),
    path("<uuid:pk>/<int:number>/model.json", browse.export, name="export"),
]

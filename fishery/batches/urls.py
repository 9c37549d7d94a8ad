from django.urls import path

from fishery.batches.models import Batch
from fishery.batches.views import browse, compose, downloads
from fishery.teams import work_views

app_name = "batches"
urlpatterns = [
    path("", browse.listing, name="list"),
    path("new/", compose.new, name="new"),
    path("new/<slug:model>/", compose.ranges, name="ranges"),
    path("uploads/<uuid:pk>/", compose.check, name="check"),
    path("templates/<slug:model>.xlsx", downloads.template, name="template"),
    path("scenarios.<slug:kind>", downloads.stored, name="export"),
    path("<uuid:pk>/", browse.detail, name="detail"),
    path("<uuid:pk>/cancel/", browse.cancel, name="cancel"),
    *work_views.routes(Batch),
    path("<uuid:pk>/report.<slug:kind>", downloads.report, name="report"),
    path("<uuid:pk>/summary.<slug:kind>", downloads.summary, name="summary"),
    path("<uuid:pk>/scenarios.<slug:kind>", downloads.inputs, name="inputs"),
]

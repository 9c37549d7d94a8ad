from django.urls import path

from fishery.batches import downloads, views
from fishery.batches.kind import kind
from fishery.work import pages

app_name = "batches"
urlpatterns = [
    *pages.routes(kind),
    path("new/", views.new, name="new"),
    path("new/<slug:model>/", views.ranges, name="ranges"),
    path("uploads/<uuid:pk>/", views.check, name="check"),
    path("templates/<slug:model>.xlsx", downloads.template, name="template"),
    path("scenarios.<slug:extension>", downloads.stored, name="export"),
]

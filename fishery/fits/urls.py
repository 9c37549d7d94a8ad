from django.urls import path

from fishery.fits import views
from fishery.fits.kind import kind
from fishery.work import pages

app_name = "fits"
urlpatterns = [
    *pages.routes(kind),
    path("new/", views.new, name="new"),
    path("example.csv", views.example, name="example"),
    path("uploads/<uuid:pk>/", views.columns, name="columns"),
    path("uploads/<uuid:pk>/options/", views.options, name="options"),
    path("<uuid:pk>/copy/", views.copy, name="copy"),
    path("<uuid:pk>/use/", views.use, name="use"),
]

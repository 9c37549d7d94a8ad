from django.urls import path

from fishery.scenarios import views
from fishery.scenarios.kind import kind
from fishery.work import pages

app_name = "scenarios"
urlpatterns = [
    *pages.routes(kind),
    path("new/", views.choose, name="choose"),
    path("new/<str:model>/", views.new, name="new"),
    path("new/<str:model>/preview/", views.preview, name="preview"),
    path("new/<str:model>/map/", views.chart, name="chart"),
    path("<uuid:pk>/copy/", views.copy, name="copy"),
    path("<uuid:pk>/follow/<slug:kind>/", views.follow, name="follow"),
]

from django.urls import path

from fishery.maps import views
from fishery.maps.kind import kind
from fishery.work import pages

app_name = "maps"
urlpatterns = [*pages.routes(kind), path("new/", views.new, name="new")]

from django.urls import path

from fishery.work import pages
from fishery.workbench import views
from fishery.workbench.kind import kind

app_name = "workbench"
urlpatterns = [*pages.routes(kind), path("new/", views.new, name="new")]

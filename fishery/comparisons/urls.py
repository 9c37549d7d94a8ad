from django.urls import path

from fishery.comparisons import views

app_name = "comparisons"
urlpatterns = [
    path("", views.detail, name="detail"),
    path("report.<slug:extension>", views.report, name="report"),
]

from django.urls import path

from fishery.audit import views

app_name = "audit"
urlpatterns = [path("", views.listing, name="list")]

from django.urls import path

from fishery.teams import views

app_name = "teams"
urlpatterns = [
    path("", views.listing, name="list"),
    path("new/", views.new, name="new"),
    path("<uuid:pk>/", views.detail, name="detail"),
    path("<uuid:pk>/rename/", views.rename, name="rename"),
    path("<uuid:pk>/members/", views.set_role, name="members"),
    path("<uuid:pk>/members/<int:user>/remove/", views.remove, name="remove"),
]

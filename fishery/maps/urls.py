from django.urls import path

from fishery.maps import views

app_name = "maps"
urlpatterns = [
    path("", views.listing, name="list"),
    path("new/", views.new, name="new"),
    path("<uuid:pk>/", views.detail, name="detail"),
    path("<uuid:pk>/cancel/", views.cancel, name="cancel"),
    path("<uuid:pk>/picture.svg", views.picture, name="picture"),
    path("<uuid:pk>/<slug:layout>.csv", views.table, name="table"),
]

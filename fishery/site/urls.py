"""The addresses of the home page, the language switch and the logo."""

from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from fishery.site import views

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="scenarios:list"), name="home"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("logo", views.logo, name="logo"),
]

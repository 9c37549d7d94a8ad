"""The addresses of the log-in and account pages."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from fishery.accounts import views

app_name = "accounts"
urlpatterns = [
    path("login/", LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", views.profile, name="profile"),
    path("account/password/", views.change_password, name="password"),
    path("analysts/", views.analysts, name="list"),
    path("analysts/new/", views.add, name="add"),
    path("analysts/<int:pk>/", views.edit, name="edit"),
    path("analysts/<int:pk>/password/", views.reset, name="reset"),
]

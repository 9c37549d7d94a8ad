from django.contrib.auth.decorators import login_not_required
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt

from fishery.api import views
from fishery.api.errors import not_found
from fishery.api.v1 import api

routes, _app, namespace = api.urls
for route in routes:
    # They ask for a token in place of a session.
    route.callback.login_required = False  # type: ignore[union-attr]

token_pages = [
    path("new/", views.new_token, name="new-token"),
    path("<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
urlpatterns = [
    path("account/tokens/", include((token_pages, "api"))),
    path("api/v1/", (routes, _app, namespace)),
    re_path(r"^api/", login_not_required(csrf_exempt(not_found))),
]

"""Requiring a login, for whole pages and for htmx requests."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django_htmx.http import HttpResponseClientRedirect


class AccountRequired(LoginRequiredMiddleware):
    """Sends anonymous users to the log-in page, unless the view is marked `login_not_required`."""

    def handle_no_permission(self, request: Any, view_func: Callable[..., Any]) -> Any:
        if not request.htmx:
            return super().handle_no_permission(request, view_func)
        # A plain redirect would put the log-in page inside the fragment that was being refreshed.
        page = request.htmx.current_url_abs_path or "/"
        return HttpResponseClientRedirect(redirect_to_login(page, settings.LOGIN_URL).url)

"""The logged-in user, and the check for administrators."""

from typing import cast

from django.contrib.auth.decorators import user_passes_test
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from fishery.accounts.models import User


def analyst(request: HttpRequest) -> User:
    """The logged-in user. The middleware has already refused anonymous requests."""
    return cast(User, request.user)


def _require_administrator(user: object) -> bool:
    if not (isinstance(user, User) and user.is_staff):
        raise PermissionDenied
    return True


administrators_only = user_passes_test(_require_administrator)

import secrets
from itertools import count

from axes.utils import reset
from django.contrib.auth.forms import SetPasswordForm

from fishery.accounts.models import User


def create_first_administrator() -> tuple[str, str] | None:
    """The name and random password of a new administrator, or None if there already is one."""
    if User.objects.filter(is_staff=True).exists():
        return None
    names = (f"admin{number if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    password = secrets.token_urlsafe(12)
    User.objects.create_user(name, password=password, is_staff=True)
    return name, password


def reset_password(form: SetPasswordForm) -> None:
    """Set the new password and lift any lock-out, which is usually why it was asked for."""
    reset(username=form.save().username)

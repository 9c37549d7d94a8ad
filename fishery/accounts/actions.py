"""Everything that changes an account."""

import secrets
from itertools import count

from axes.utils import reset
from django.contrib.auth.forms import SetPasswordForm
from django.db import transaction
from django.dispatch import Signal
from django.forms import ModelForm

from fishery.accounts.models import User

# This is sent inside the change's transaction. The audit log listens to it, as accounts cannot import audit.
account_changed = Signal()


def create_first_administrator() -> tuple[str, str] | None:
    """Create an administrator and return the name and random password, or None if there already is one."""
    if User.objects.filter(is_staff=True).exists():
        return None
    names = (f"admin{number if number > 1 else ''}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    password = secrets.token_urlsafe(12)
    User.objects.create_user(name, password=password, is_staff=True)
    return name, password


@transaction.atomic
def add(administrator: User | None, form: ModelForm) -> User:
    account = form.save()
    account_changed.send(account, by=administrator, action="add-account", access=_access(account))
    return account


@transaction.atomic
def edit(administrator: User, form: ModelForm) -> None:
    account = form.save()
    if {"is_staff", "is_active"} & set(form.changed_data):
        account_changed.send(account, by=administrator, action="change-access", access=_access(account))


@transaction.atomic
def reset_password(administrator: User, form: SetPasswordForm) -> None:
    """Set the new password and lift any lock-out, which is usually why it was asked for."""
    reset(username=form.save().username)
    account_changed.send(form.user, by=administrator, action="reset-password")


def _access(account: User) -> str:
    if not account.is_active:
        return "deactivated"
    return "administrator" if account.is_staff else "analyst"

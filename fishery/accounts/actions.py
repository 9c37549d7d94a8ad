import secrets
from itertools import count

from axes.utils import reset
from django.contrib.auth.forms import SetPasswordForm
from django.db import transaction
from django.forms import ModelForm

from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action


def create_first_administrator() -> tuple[str, str] | None:
    """The name and random password of a new administrator, or None if there already is one."""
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
    record(administrator, Action.ADD_ACCOUNT, account.username, access=_access(account))
    return account


@transaction.atomic
def edit(administrator: User, form: ModelForm) -> None:
    account = form.save()
    if {"is_staff", "is_active"} & set(form.changed_data):
        record(administrator, Action.CHANGE_ACCESS, account.username, access=_access(account))


@transaction.atomic
def reset_password(administrator: User, form: SetPasswordForm) -> None:
    """Set the new password and lift any lock-out, which is usually why it was asked for."""
    reset(username=form.save().username)
    record(administrator, Action.RESET_PASSWORD, form.user.username)


def _access(account: User) -> str:
    if not account.is_active:
        return "deactivated"
    return "administrator" if account.is_staff else "analyst"

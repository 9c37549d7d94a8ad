"""The pages of a user's own account, and those where administrators manage the others."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fishery.accounts import actions
from fishery.accounts.access import administrators_only, analyst
from fishery.accounts.forms import AnalystForm, NewAnalystForm, OwnAccountForm
from fishery.accounts.models import User


def profile(request: HttpRequest) -> HttpResponse:
    form = OwnAccountForm(request.POST or None, instance=analyst(request))
    password, template = reverse("accounts:password"), "accounts/profile.html"
    title = _("My account")
    return _form_page(request, form, title, "scenarios:list", password_url=password, template=template)


def change_password(request: HttpRequest) -> HttpResponse:
    def save(form: PasswordChangeForm) -> None:
        update_session_auth_hash(request, form.save())

    form = PasswordChangeForm(analyst(request), request.POST or None)
    return _form_page(request, form, _("Change the password"), "accounts:profile", save)


@administrators_only
def analysts(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/list.html", {"analysts": User.objects.order_by("username")})


@administrators_only
def add(request: HttpRequest) -> HttpResponse:
    form, save = NewAnalystForm(request.POST or None), partial(actions.add, analyst(request))
    return _form_page(request, form, _("Add an analyst"), "accounts:list", save)


@administrators_only
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    if account == request.user:
        return redirect("accounts:profile")
    form = AnalystForm(request.POST or None, instance=account)
    password = reverse("accounts:reset", args=[pk])
    save = partial(actions.edit, analyst(request))
    return _form_page(request, form, account.username, "accounts:list", save, password_url=password)


@administrators_only
def reset(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    if account == request.user:
        return redirect("accounts:password")
    title = _("New password for %(name)s") % {"name": account.username}
    form = SetPasswordForm(account, request.POST or None)
    save = partial(actions.reset_password, analyst(request))
    return _form_page(request, form, title, "accounts:list", save)


def _form_page(
    request: HttpRequest,
    form: BaseForm,
    title: str,
    back: str,
    save: Callable[[Any], object] = lambda form: form.save(),
    password_url: str = "",
    template: str = "accounts/form.html",
) -> HttpResponse:
    """Show a form or, once it is valid, save it and go to the address named `back`."""
    if form.is_valid():
        save(form)
        messages.success(request, _("The changes were saved."))
        return redirect(back)
    context = {"form": form, "title": title, "back": reverse(back), "password_url": password_url}
    return render(request, template, context)

"""The forms that add and edit accounts."""

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.utils.translation import gettext_lazy as _

from fishery.accounts.models import User

LABELS = {"is_staff": _("Administrator"), "is_active": _("May log in")}
HELP = {
    "username": _("Letters, digits and @ . + - _ only, with no spaces."),
    "is_staff": _("Administrators add analysts and set their passwords."),
    "is_active": _("Clear this when someone leaves. Their scenarios are kept."),
}


class NewAnalystForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "is_staff"]
        labels = LABELS
        help_texts = HELP


class AnalystForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "is_staff", "is_active"]
        labels = LABELS
        help_texts = HELP


class OwnAccountForm(forms.ModelForm):
    """A user's own account. It omits their rights, so the service cannot lose its last administrator."""

    class Meta:
        model = User
        fields = ["first_name", "last_name"]

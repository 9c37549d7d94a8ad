from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fishery.accounts.models import User
from fishery.teams.models import Project, Role


class NameForm(forms.Form):
    name = forms.CharField(label=_("Name of the project"), max_length=100)


class AccountField(forms.ModelChoiceField):
    def label_from_instance(self, user: Any) -> str:
        return f"{user} ({user.username})" if user.get_full_name() else user.username


class MemberForm(forms.Form):
    user = AccountField(User.objects.filter(is_active=True).order_by("username"), label=_("Account"))
    role = forms.ChoiceField(label=_("Role"), choices=Role, initial=Role.ANALYST)

    def without_members_of(self, project: Project) -> "MemberForm":
        field: Any = self.fields["user"]
        field.queryset = field.queryset.exclude(memberships__project=project)
        return self


class PlaceForm(forms.Form):
    """The project that some work goes in, among those open to the user."""

    def __init__(self, user: User, data: Any = None, project: object = None) -> None:
        super().__init__(data, initial={"project": project})
        self.projects = Project.open_to(user)
        self.fields["project"] = forms.ModelChoiceField(
            self.projects,
            label=_("Project"),
            required=False,
            empty_label=_("No project (private)"),
            error_messages={"invalid_choice": _("You may not add work to that project. Choose another.")},
        )

    @property
    def project(self) -> Project | None:
        return self.cleaned_data["project"]

    @property
    def is_shown(self) -> bool:
        return bool(self.errors) or self.projects.exists()

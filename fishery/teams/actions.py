"""Everything that changes a project or its members."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from fishery.accounts.models import User
from fishery.audit.log import record
from fishery.audit.models import Action
from fishery.teams.models import Project, Role


class LastOwner(Exception):
    """The change would leave a project without an owner. The message is in the active language."""


@transaction.atomic
def create(user: User, name: str) -> Project:
    project = Project.objects.create(name=name)
    project.memberships.create(user=user, role=Role.OWNER)
    record(user, Action.CREATE_PROJECT, project, member=user.username, role=Role.OWNER)
    return project


@transaction.atomic
def rename(user: User, project: Project, name: str) -> None:
    require_manager(user, project)
    if name != (before := project.name):
        project.name = name
        project.save()
        record(user, Action.RENAME_PROJECT, project, before=before)


@transaction.atomic
def set_role(user: User, project: Project, member: User, role: str) -> None:
    """Add a member, or change their role. Raises `LastOwner`."""
    before = _locked_role(project, member)
    require_manager(user, project)
    if role == before:
        return
    if before == Role.OWNER:
        _require_another_owner(project, member)
    project.memberships.update_or_create(user=member, defaults={"role": role})
    action = Action.CHANGE_ROLE if before else Action.ADD_MEMBER
    record(user, action, project, member=member.username, role=role, before=before)


@transaction.atomic
def remove(user: User, project: Project, member: User) -> None:
    """Remove a member, whose work stays in the project. Anybody may leave. Raises `LastOwner`."""
    role = _locked_role(project, member)
    if member != user:
        require_manager(user, project)
    if role == Role.OWNER:
        _require_another_owner(project, member)
    if role:
        project.memberships.filter(user=member).delete()
        record(user, Action.REMOVE_MEMBER, project, member=member.username, role=role)


def require_manager(user: User, project: Project) -> None:
    if not project.is_managed_by(user):
        raise PermissionDenied


def _locked_role(project: Project, member: User) -> str | None:
    """Read a member's role under a lock, so that two owners who leave at once do so in turn."""
    Project.objects.select_for_update(no_key=True).get(pk=project.pk)
    return project.memberships.filter(user=member).values_list("role", flat=True).first()


def _require_another_owner(project: Project, member: User) -> None:
    if not project.memberships.filter(role=Role.OWNER, user__is_active=True).exclude(user=member).exists():
        raise LastOwner(_("A project needs an owner. Make somebody else an owner first."))

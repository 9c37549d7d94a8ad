"""Projects, and the role of each member."""

import uuid

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from fishery.accounts.models import User


class Role(models.TextChoices):
    VIEWER = "viewer", pgettext_lazy("role", "Viewer")
    ANALYST = "analyst", pgettext_lazy("role", "Analyst")
    OWNER = "owner", pgettext_lazy("role", "Owner")


class Project(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=100)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name", "created_at"]
        constraints = [models.CheckConstraint(condition=~Q(name=""), name="project_has_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("teams:detail", args=[self.pk])

    @classmethod
    def joined_by(cls, user: User) -> models.QuerySet["Project"]:
        return cls.objects.filter(memberships__user=user)

    @classmethod
    def open_to(cls, user: User) -> models.QuerySet["Project"]:
        """The projects in which the user may add and change work."""
        return cls.objects.filter(memberships__user=user, memberships__role__in=[Role.ANALYST, Role.OWNER])

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["Project"]:
        """The projects whose members a user sees. Administrators see all, to replace a lost owner."""
        return cls.objects.all() if user.is_staff else cls.joined_by(user)

    def is_managed_by(self, user: User) -> bool:
        return user.is_staff or self.memberships.filter(user=user, role=Role.OWNER).exists()


class Membership(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="membership_once"),
            models.CheckConstraint(condition=Q(role__in=Role.values), name="membership_known_role"),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.role}"

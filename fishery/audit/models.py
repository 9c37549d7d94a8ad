from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import pgettext_lazy


class Action(models.TextChoices):
    """The kinds of event. Their codes are stored, and so must never change."""

    LOG_IN = "log-in", pgettext_lazy("audit", "Log-in")
    FAILED_LOG_IN = "failed-log-in", pgettext_lazy("audit", "Failed log-in")
    SUBMIT = "submit", pgettext_lazy("audit", "Work submitted")
    SUBMIT_SCENARIO = "submit-scenario", pgettext_lazy("audit", "Scenario submitted")
    SUBMIT_BATCH = "submit-batch", pgettext_lazy("audit", "Batch submitted")
    SUBMIT_MAP = "submit-map", pgettext_lazy("audit", "Map submitted")
    SUBMIT_FIT = "submit-fit", pgettext_lazy("audit", "Fit submitted")
    SUBMIT_ADVICE = "submit-advice", pgettext_lazy("audit", "Catch advice requested")
    SUBMIT_ANALYSIS = "submit-analysis", pgettext_lazy("audit", "Analysis submitted")
    SAVE_MODEL = "save-model", pgettext_lazy("audit", "Model saved")
    CANCEL = "cancel", pgettext_lazy("audit", "Cancellation")
    DOWNLOAD = "download", pgettext_lazy("audit", "Download")
    ARCHIVE = "archive", pgettext_lazy("audit", "Archived")
    RESTORE = "restore", pgettext_lazy("audit", "Restored")
    MOVE = "move", pgettext_lazy("audit", "Change of project")
    CREATE_PROJECT = "create-project", pgettext_lazy("audit", "Project created")
    RENAME_PROJECT = "rename-project", pgettext_lazy("audit", "Project renamed")
    ADD_MEMBER = "add-member", pgettext_lazy("audit", "Member added")
    CHANGE_ROLE = "change-role", pgettext_lazy("audit", "Role changed")
    REMOVE_MEMBER = "remove-member", pgettext_lazy("audit", "Member removed")
    ADD_ACCOUNT = "add-account", pgettext_lazy("audit", "Account added")
    CHANGE_ACCESS = "change-access", pgettext_lazy("audit", "Account's access changed")
    RESET_PASSWORD = "reset-password", pgettext_lazy("audit", "Password reset")


class Event(models.Model):
    """An entry in the log, which is never edited or deleted. It keeps the names that things had then."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Null for a command, or a log-in tried with an unknown name.",
    )
    action = models.CharField(max_length=30)
    subject = models.TextField(default="")
    path = models.TextField(default="", help_text="The subject's address, which holds its id.")
    detail = models.JSONField(
        default=dict, help_text="Any of project, member, role, before, count and access."
    )
    search_text = models.TextField(default="")
    ip = models.CharField(max_length=100, default="")
    by_api = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.label} {self.subject}".strip()

    @property
    def label(self) -> str:
        return str(Action(self.action).label)

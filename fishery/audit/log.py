"""Writing the log. Actions call `record`; log-ins, accounts and downloads are logged without it."""

from contextvars import ContextVar
from typing import Any

from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from fishery.accounts.actions import account_changed
from fishery.accounts.models import User
from fishery.audit.models import Action, Event
from fishery.site.folding import fold

current_request: ContextVar[HttpRequest | None] = ContextVar("current_request", default=None)


def record(user: User | None, action: Action, subject: Any = "", path: str = "", **detail: Any) -> None:
    """Add an event to the log. Call it inside the action's transaction, so both are stored or neither."""
    request = current_request.get()
    if hasattr(subject, "get_absolute_url"):
        path = subject.get_absolute_url()
    detail = {key: str(value) for key, value in detail.items() if value is not None}
    Event.objects.create(
        user=user,
        action=action,
        subject=str(subject),
        path=path,
        detail=detail,
        search_text=fold(" ".join([str(subject), path, *detail.values()])),
        ip=request.META.get("REMOTE_ADDR", "")[:100] if request else "",
        by_api=request is not None and request.path.startswith("/api/"),
    )


@receiver(user_logged_in)
def _note_log_in(user: User, **kwargs: Any) -> None:
    record(user, Action.LOG_IN)


@receiver(user_login_failed)
def _note_failed_log_in(credentials: dict[str, str], **kwargs: Any) -> None:
    # A name that is no account's is not kept: it is often a password, typed in the wrong box.
    record(User.objects.filter(username=credentials.get("username")).first(), Action.FAILED_LOG_IN)


@receiver(account_changed)
def _note_account(sender: User, by: User | None, action: str, access: str | None = None, **_: Any) -> None:
    record(by, Action(action), sender.username, access=access)

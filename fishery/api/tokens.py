"""Making, checking and revoking tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from fishery.accounts.models import User
from fishery.api.models import Token

PREFIX = "subienda_"
# A script that polls must not cause a write with every request.
USE_NOTED_EVERY = timedelta(minutes=10)


def create(owner: User, label: str = "") -> str:
    """Make a token and return its secret, which is not stored and so cannot be shown again."""
    secret = PREFIX + secrets.token_hex(24)
    Token.objects.create(owner=owner, label=label, digest=_digest(secret), ending=secret[-4:])
    return secret


def revoke(token: Token) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def owner_of(secret: str) -> User | None:
    valid = Token.objects.filter(digest=_digest(secret), revoked_at=None, owner__is_active=True)
    if (token := valid.select_related("owner").first()) is None:
        return None
    if token.last_used_at is None or token.last_used_at < timezone.now() - USE_NOTED_EVERY:
        Token.objects.filter(pk=token.pk).update(last_used_at=timezone.now())
    return token.owner


def _digest(secret: str) -> str:
    # The secret is 192 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()

"""The user account."""

from django.contrib.auth.models import AbstractUser


class User(AbstractUser):
    """An analyst. `is_staff` marks an administrator, who also manages the accounts."""

    def __str__(self) -> str:
        return self.get_full_name() or self.username

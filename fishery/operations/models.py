"""The stored secret key."""

from django.db import models


class SecretKey(models.Model):
    """The key that web servers on different machines share. A migration makes its only row."""

    value = models.CharField(max_length=100)

    def __str__(self) -> str:
        return "secret key"

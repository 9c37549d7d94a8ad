from django.db import models


class SecretKey(models.Model):
    """One row, made by a migration: the key that web servers on different machines share."""

    value = models.CharField(max_length=100)

    def __str__(self) -> str:
        return "secret key"

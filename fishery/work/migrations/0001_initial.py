import uuid

from django.conf import settings
from django.db import migrations, models
from django.utils import timezone

FIELDS = [
    ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
    ("name", models.TextField()),
    ("content", models.BinaryField()),
    ("created_at", models.DateTimeField(default=timezone.now)),
    ("owner", models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")),
]


class Migration(migrations.Migration):
    """Takes over the table of uploads from the batches app, and leaves the database as it is."""

    dependencies = [("batches", "0002_give_up_uploads")]
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[migrations.CreateModel("Upload", FIELDS, {"db_table": "batches_upload"})]
        )
    ]

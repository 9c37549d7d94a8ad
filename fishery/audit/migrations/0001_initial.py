import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("action", models.CharField(max_length=30)),
                ("subject", models.TextField(default="")),
                (
                    "path",
                    models.TextField(default="", help_text="The subject's address, which holds its id."),
                ),
                (
                    "detail",
                    models.JSONField(
                        default=dict, help_text="Any of project, member, role, before, count and access."
                    ),
                ),
                ("search_text", models.TextField(default="")),
                ("ip", models.CharField(default="", max_length=100)),
                ("by_api", models.BooleanField(default=False)),
                (
                    "user",
                    models.ForeignKey(
                        help_text="Null for a command, or a log-in tried with an unknown name.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
    ]

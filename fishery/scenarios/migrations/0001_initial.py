import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("teams", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                (
                    "priority",
                    models.SmallIntegerField(default=0, help_text="Higher runs first; then the oldest."),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("leased_until", models.DateTimeField(null=True)),
                ("failure", models.JSONField(default=dict, help_text="Why it failed, by language.")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(null=True)),
                ("archived_at", models.DateTimeField(blank=True, null=True)),
                ("scenario_json", models.TextField()),
                ("name", models.TextField()),
                ("model", models.CharField(max_length=100)),
                ("preset", models.CharField(max_length=100)),
                (
                    "region",
                    models.CharField(default="", help_text="Empty until there is a verdict.", max_length=30),
                ),
                ("search_text", models.TextField()),
                (
                    "owner",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="teams.project",
                    ),
                ),
                (
                    "summary_json",
                    models.TextField(default="{}", help_text="The parts of the result that a batch lists."),
                ),
                ("result_json", models.TextField(default="")),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["status", "-priority", "created_at"], name="submission_queue"),
                    models.Index(
                        fields=[
                            "-created_at",
                            "id",
                            "owner",
                            "project",
                            "archived_at",
                            "status",
                            "model",
                            "region",
                            "search_text",
                        ],
                        name="submission_list",
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("status__in", ["queued", "running", "done", "failed", "cancelled"])
                        ),
                        name="submission_known_status",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "running"), _negated=True),
                            ("leased_until__isnull", False),
                            _connector="OR",
                        ),
                        name="submission_running_is_leased",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "done"), _negated=True),
                            models.Q(("result_json", ""), _negated=True),
                            _connector="OR",
                        ),
                        name="submission_done_has_result",
                    ),
                ],
            },
        ),
    ]

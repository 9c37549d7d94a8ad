import secrets

from django.db import migrations, models


def generate(apps, _editor):
    apps.get_model("operations", "SecretKey").objects.create(value=secrets.token_urlsafe(50))


class Migration(migrations.Migration):
    initial = True

    operations = [
        migrations.CreateModel(
            name="SecretKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("value", models.CharField(max_length=100)),
            ],
        ),
        migrations.RunPython(generate, migrations.RunPython.noop),
    ]

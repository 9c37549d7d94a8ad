from django.db import migrations, models

from models_core import FitResult


def grade_stored_fits(apps, schema_editor):
    fits = apps.get_model("fits", "Fit").objects.using(schema_editor.connection.alias)
    for pk in list(fits.exclude(result_json="").values_list("pk", flat=True)):
        fits.filter(pk=pk).update(grade=FitResult.model_validate_json(fits.get(pk=pk).result_json).grade)


class Migration(migrations.Migration):
    dependencies = [("fits", "0001_initial")]
    operations = [
        migrations.AddField(
            "fit", "grade", models.CharField(default="", help_text="Empty until it is done.", max_length=10)
        ),
        migrations.RunPython(grade_stored_fits, migrations.RunPython.noop),
    ]

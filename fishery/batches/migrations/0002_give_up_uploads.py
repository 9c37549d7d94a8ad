from django.db import migrations


class Migration(migrations.Migration):
    """The table stays, for the work app to take over."""

    dependencies = [("batches", "0001_initial")]
    operations = [migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel("Upload")])]

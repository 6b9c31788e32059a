import uuid

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0003_uploads"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalutility",
            name="first_period",
            field=models.DateField(
                blank=True,
                help_text="If another system billed the earlier ones. No run will bill them again.",
                null=True,
                verbose_name="first period billed here",
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="first_period",
            field=models.DateField(
                blank=True,
                help_text="If another system billed the earlier ones. No run will bill them again.",
                null=True,
                verbose_name="first period billed here",
            ),
        ),
        migrations.AddField(
            model_name="utility",
            name="link_key",
            field=models.UUIDField(default=uuid.uuid4, editable=False),
        ),
    ]

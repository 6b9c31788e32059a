import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_email_request"),
        ("core", "0003_uploads"),
        ("customers", "0002_social_channel"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="payment",
            name="a_reference_counts_once",
        ),
        migrations.AlterField(
            model_name="finding",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AlterField(
            model_name="hold",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AlterField(
            model_name="payment",
            name="state",
            field=models.CharField(
                choices=[
                    ("applied", "Applied"),
                    ("unmatched", "Unmatched"),
                    ("deposit", "Deposit"),
                    ("returned", "Returned unpaid"),
                    ("refunded", "Refunded"),
                    ("withdrawn", "Withdrawn"),
                ],
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "withdrawn"), _negated=True),
                fields=("utility", "reference"),
                name="a_reference_counts_once",
            ),
        ),
    ]

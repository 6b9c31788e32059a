from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_scale"),
    ]

    operations = [
        migrations.AlterField(
            model_name="hold",
            name="stage",
            field=models.CharField(
                choices=[
                    ("bill", "Billing"),
                    ("rebill", "Rebilling"),
                    ("validate", "Validation"),
                    ("verify", "Verification"),
                    ("what_if", "What if"),
                    ("print", "Printing"),
                    ("reissue", "Cancellation and re-issue"),
                    ("settle", "Pending charges"),
                ],
                max_length=10,
                verbose_name="stage",
            ),
        ),
        migrations.AlterField(
            model_name="ledgerentry",
            name="account",
            field=models.CharField(
                choices=[
                    ("cash", "Cash and banks"),
                    ("receivable", "Receivable from customers"),
                    ("unmatched", "Unmatched payments"),
                    ("deposits", "Deposits held"),
                    ("tax", "Taxes payable"),
                    ("revenue", "Revenue"),
                    ("opening", "Opening balances"),
                ],
                max_length=12,
                verbose_name="account",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="credit",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cash", "Cash and banks"),
                    ("receivable", "Receivable from customers"),
                    ("unmatched", "Unmatched payments"),
                    ("deposits", "Deposits held"),
                    ("tax", "Taxes payable"),
                    ("revenue", "Revenue"),
                    ("opening", "Opening balances"),
                ],
                max_length=12,
                verbose_name="credit",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="debit",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cash", "Cash and banks"),
                    ("receivable", "Receivable from customers"),
                    ("unmatched", "Unmatched payments"),
                    ("deposits", "Deposits held"),
                    ("tax", "Taxes payable"),
                    ("revenue", "Revenue"),
                    ("opening", "Opening balances"),
                ],
                max_length=12,
                verbose_name="debit",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("payment", "Payment"),
                    ("match", "Payment matched"),
                    ("unmatch", "Payment taken off this account"),
                    ("return", "Payment returned unpaid"),
                    ("refund", "Refund"),
                    ("deposit", "Deposit received"),
                    ("deposit_applied", "Deposit applied to debt"),
                    ("deposit_returned", "Deposit given back"),
                    ("opening", "Opening balance"),
                    ("opening_undone", "Opening balance withdrawn"),
                    ("plan", "Payment plan"),
                    ("plan_end", "Payment plan ended"),
                ],
                max_length=16,
                verbose_name="kind",
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="kind",
            field=models.CharField(
                choices=[
                    ("bill", "Billing"),
                    ("rebill", "Rebilling"),
                    ("validate", "Validation"),
                    ("verify", "Verification"),
                    ("what_if", "What if"),
                    ("print", "Printing"),
                    ("reissue", "Cancellation and re-issue"),
                    ("settle", "Pending charges"),
                ],
                max_length=10,
                verbose_name="kind",
            ),
        ),
    ]

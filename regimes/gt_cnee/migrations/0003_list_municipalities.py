from typing import Any

from django.db import migrations

from regime_kit.rules import fold

NAMED = """
    SELECT c.utility_id, c.attributes ->> 'municipality'
    FROM customers_contract c JOIN core_utility u ON u.id = c.utility_id
    WHERE u.regime = 'gt_cnee' AND c.attributes ->> 'municipality' <> ''
    UNION
    SELECT p.utility_id, p.applies_to
    FROM tariffs_parameter p JOIN core_batch b ON b.id = p.batch_id
    WHERE b.regime = 'gt_cnee' AND b.status = 'in_force' AND p.utility_id IS NOT NULL
        AND p.name IN ('lighting_levy_rate', 'lighting_levy_flat')
    ORDER BY 1, 2
"""


def list_those_in_use(apps: Any, schema_editor: Any) -> None:
    municipality = apps.get_model("gt_cnee", "Municipality")
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(NAMED)
        names = {(utility, fold(name)): name for utility, name in cursor.fetchall()}
    municipality.objects.bulk_create(municipality(utility_id=key[0], name=name) for key, name in names.items())


class Migration(migrations.Migration):
    dependencies = [
        ("gt_cnee", "0002_todays_distributor"),
        ("customers", "0004_meter_data"),
        ("tariffs", "0003_schedules"),
    ]

    operations = [migrations.RunPython(list_those_in_use, migrations.RunPython.noop)]

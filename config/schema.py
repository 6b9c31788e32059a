"""Giving an empty database its tables from the models, which takes a tenth of the time of replaying the migrations.

So a migration may change the schema and existing rows, but never add rows that a new database needs: `setup` does that.
"""

import pgtrigger
from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


@transaction.atomic
def create_if_empty() -> None:
    if connection.introspection.table_names():
        return
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
    pgtrigger.install()
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    for app, name in sorted(MigrationLoader(None).disk_migrations):
        recorder.record_applied(app, name)

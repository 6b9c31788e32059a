"""Backups, between the embedded database and a server."""

import json
import stat
import zipfile

from django.db import connection

from billing.models import Document
from tests.acts import run
from tests.processes import Operator, url_of_the_tests_database
from tests.regimes.mexico.example import certify, tax_data
from tests.regimes.mx_sur import example


def altered(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def test_a_server_is_restored_as_embedded_and_back_and_passes_verify(transactional_db, pliego, settings, tmp_path):
    certify(utility := example.supplier()), tax_data(utility), run(utility, "bill", "2023-02")
    seal = Document.objects.get().seal
    first = tmp_path / "first.zip"
    second = tmp_path / "second.zip"
    home = {"PLIEGO_HOME": str(settings.PLIEGO_HOME), "DATABASE_URL": url_of_the_tests_database()}
    Operator(pliego.environment | home, tmp_path)(f"backup --out {first}")
    assert stat.S_IMODE(first.stat().st_mode) == 0o600

    later = json.dumps({"format": 1, "migrations": [["billing", "9999_later"]]})
    (tmp_path / "cut.zip").write_bytes(first.read_bytes()[:-500])
    for path, cause in (
        (tmp_path / "cut.zip", "está dañado"),
        (altered(first, tmp_path / "a.zip", lambda name, old: later if name == "manifest.json" else old), "posterior"),
        (
            altered(first, tmp_path / "b.zip", lambda name, old: old + b"\nSELECT 1/0;" * (name == "database.sql")),
            "by zero",
        ),
    ):
        assert cause in pliego(f"restore {path}", 1)[1]
    pliego(f"restore {first}")
    assert "no está vacía" in pliego(f"restore {first}", 1)[1]
    # Sealing needs the certificate's key, and so the secret key that came with the backup.
    assert "Timbrados: 1." in pliego("stamp --utility SUR")[1]
    pliego(f"backup --out {second}")

    with connection.cursor() as cursor:
        cursor.execute("CREATE DATABASE restored")
        try:
            again = {"PLIEGO_HOME": str(tmp_path / "again"), "DATABASE_URL": url_of_the_tests_database("restored")}
            server = Operator(pliego.environment | again | {"PLIEGO_SECRET_KEY": "another"}, tmp_path)
            assert "otra clave secreta" in server(f"restore {second}")[1]
            server("verify --utility SUR")
            assert seal in server("export_data documents --utility SUR")[0]
        finally:
            cursor.execute("DROP DATABASE restored WITH (FORCE)")
    stored = [{each.name for each in (home / "files").glob("??/*")} for home in (settings.PLIEGO_HOME, server.home)]
    assert set() < stored[0] <= stored[1]

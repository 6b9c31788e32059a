"""Backups, between the embedded database and a server."""

import json
import stat
import zipfile

import pyrage
from django.db import connection

from billing.models import Document
from config.backup_encryption import encrypting, in_the_clear, recipients_of
from core.models import Milestone
from tests.acts import person, refused, run
from tests.processes import Operator, url_of_the_tests_database
from tests.regimes.mexico.example import certify, tax_data
from tests.regimes.mx_sur import example


def altered(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def test_a_server_is_restored_as_embedded_and_back_and_passes_verify(
    transactional_db, pliego, settings, tmp_path, client
):
    certify(utility := example.supplier()), tax_data(utility), run(utility, "bill", "2023-02")
    seal = Document.objects.get().seal
    first = tmp_path / "first.zip"
    second = tmp_path / "second.zip"
    client.force_login(person("analyst"))
    home = {"PLIEGO_HOME": str(settings.PLIEGO_HOME), "DATABASE_URL": url_of_the_tests_database()}
    Operator(pliego.environment | home, tmp_path)(f"backup --out {first}")
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    with zipfile.ZipFile(first) as archive:
        assert client.session.session_key.encode() not in archive.read("database.sql")
    assert Milestone.objects.get().name == "backup"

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
    key = pyrage.x25519.Identity.generate()
    identity = pliego.write("key.txt", f"# A comment, as age-keygen writes one.\n{key}\n")
    pliego(f"backup --out {second} --encrypt-to {key.to_public()}")
    assert not zipfile.is_zipfile(second)

    with connection.cursor() as cursor:
        cursor.execute("CREATE DATABASE restored")
        try:
            again = {"PLIEGO_HOME": str(tmp_path / "again"), "DATABASE_URL": url_of_the_tests_database("restored")}
            server = Operator(pliego.environment | again | {"PLIEGO_SECRET_KEY": "another"}, tmp_path)
            assert "otra clave secreta" in server(f"restore {second} --identity {identity}")[1]
            server("verify --utility SUR")
            assert seal in server("export_data documents --utility SUR")[0]
        finally:
            cursor.execute("DROP DATABASE restored WITH (FORCE)")
    stored = [{each.name for each in (home / "files").glob("??/*")} for home in (settings.PLIEGO_HOME, server.home)]
    assert set() < stored[0] <= stored[1]


def test_an_encrypted_backup_opens_only_whole_and_with_its_key(tmp_path):
    key, other = (pyrage.x25519.Identity.generate() for _ in range(2))
    path, identity = tmp_path / "backup", tmp_path / "key.txt"
    with path.open("wb") as file, encrypting(file, recipients_of([str(key.to_public())])) as stream:
        stream.write(content := bytes(range(256)) * 4000)
    identity.write_text(str(key))
    with in_the_clear(path, identity) as clear:
        assert clear.read_bytes() == content
    with refused("is encrypted"), in_the_clear(path, None):
        pass
    whole = path.read_bytes()
    for stored, given in ((whole[:-70_000], key), (whole, other), (whole, "no key")):
        path.write_bytes(stored), identity.write_text(str(given))
        with refused("that key does not open it"), in_the_clear(path, identity):
            pass
    with refused("starts with age1"):
        recipients_of(["secret"])

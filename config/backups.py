"""A backup is a ZIP file: a manifest, the database as SQL from pg_dump, the stored files, and the secret key.

The dump is one snapshot, and a stored file is never changed or removed. So, the files being copied after the dump, a
backup is whole even while the site runs.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.crypto import salted_hmac
from psycopg.conninfo import make_conninfo

from config.backup_encryption import encrypting, in_the_clear, recipients_of
from config.embedded import server
from config.health import known_migrations
from core.models import Milestone
from core.storage import file_store
from core.values.messages import Message, Refused

FORMAT = 1
MANIFEST = "manifest.json"
DATABASE = "database.sql"
FILES = "files/"
KEY = "secret_key"
CONNECTION = ("dbname", "user", "host", "port", "service", "passfile", "sslmode", "sslrootcert", "sslcert", "sslkey")
# Whoever held a backup could take over the sessions in it.
DUMP_OPTIONS = (
    "--no-owner",
    "--no-privileges",
    "--exclude-table-data=django_session",
    "--exclude-table-data=pliego_cache",
)
# pg_dump 17 and later write it, and older servers do not know it.
TOO_NEW = b"SET transaction_timeout = 0;\n"


def write(out: Path, *, encrypt_to: Sequence[str] = ()) -> list[Message]:
    """It appears whole or not at all, readable by its owner alone. Returns what was wrong with the stored files."""
    recipients = recipients_of(encrypt_to)
    applied = sorted(MigrationRecorder(connection).applied_migrations())
    if not applied:
        raise Refused(Message("The database is not set up. Run the setup command first."))
    if out.exists():
        raise Refused(Message("%(file)s exists. A backup replaces no file.", file=str(out)))
    manifest = {"format": FORMAT, "made_at": timezone.now().isoformat(), "migrations": applied}
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out.parent, prefix=".backup-") as folder:
        (draft := Path(folder) / "draft").touch(mode=0o600)
        with (
            draft.open("wb") as file,
            encrypting(file, recipients) if recipients else nullcontext(file) as stream,
            ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as archive,
        ):
            archive.writestr(MANIFEST, json.dumps(manifest | {"key": _fingerprint(settings.SECRET_KEY)}))
            with _client("pg_dump", *DUMP_OPTIONS, stdout=subprocess.PIPE) as dump:
                _add(archive, DATABASE, dump.stdout)
            faults = list(_add_files(archive))
            if not settings.PLIEGO_KEY_IS_GIVEN:
                archive.writestr(KEY, settings.SECRET_KEY)
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(out)
    # A backup is often made just before an upgrade, of a database that does not have this table yet.
    if Milestone._meta.db_table in connection.introspection.table_names():
        Milestone.reach(Milestone.BACKUP)
    return faults


def _add(archive: ZipFile, name: str, stream: IO[bytes]) -> None:
    with archive.open(name, "w", force_zip64=True) as member:
        shutil.copyfileobj(stream, member)


def _add_files(archive: ZipFile) -> Iterator[Message]:
    for sha256 in file_store.every_digest():
        try:
            with file_store.stream_of(sha256) as stream:
                _add(archive, FILES + sha256, stream)
        except Refused as refusal:
            yield from refusal.messages


def restore(path: Path, *, identity: Path | None = None) -> list[Message]:
    """Into an empty database, which gets all of it or nothing. Returns warnings."""
    if connection.introspection.table_names():
        raise Refused(
            Message("The database is not empty. Restore into a new PLIEGO_HOME, or a new database, before any setup.")
        )
    try:
        with in_the_clear(path, identity) as clear, ZipFile(clear) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            _refuse_later(manifest, path)
            if damaged := archive.testzip():
                raise BadZipFile(damaged)
            key = archive.read(KEY).decode() if KEY in archive.namelist() else ""
            _restore_files(archive)
            _restore_database(archive)
    except (BadZipFile, KeyError, ValueError, EOFError, zlib.error) as error:
        cause = Message("%(file)s is damaged, or is no backup of Pliego: %(error)s", file=str(path), error=str(error))
        raise Refused(cause) from error
    if key and not settings.PLIEGO_KEY_IS_GIVEN:
        (settings.PLIEGO_HOME / KEY).write_text(key)
        # This process goes on to encrypt what an earlier version left in the clear.
        settings.SECRET_KEY = key
    elif manifest["key"] not in map(_fingerprint, (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)):
        return [
            Message(
                "The backup was made under another secret key. Put that one in PLIEGO_SECRET_KEY or "
                "PLIEGO_OLD_SECRET_KEYS, or upload any invoicing certificate again."
            )
        ]
    return []


def _refuse_later(manifest: dict[str, Any], path: Path) -> None:
    if manifest["format"] > FORMAT or {tuple(each) for each in manifest["migrations"]} - known_migrations():
        raise Refused(
            Message("%(file)s is from a later Pliego, or one with more regimes. Install that first.", file=str(path))
        )


def _restore_files(archive: ZipFile) -> None:
    with tempfile.NamedTemporaryFile() as copy:
        for name in (each for each in archive.namelist() if each.startswith(FILES) and each != FILES):
            with archive.open(name) as member, open(copy.name, "wb") as stream:
                shutil.copyfileobj(member, stream)
            if FILES + file_store.keep(Path(copy.name)) != name:
                raise BadZipFile(name)


def _restore_database(archive: ZipFile) -> None:
    """The commit is sent last, so a restore that is cut short leaves nothing."""
    options = ("--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1")
    with (
        archive.open(DATABASE) as dump,
        _client("psql", *options, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as psql,
        suppress(BrokenPipeError),
    ):
        psql.stdin.write(b"BEGIN;\n" + dump.read(4096).replace(TOO_NEW, b""))
        shutil.copyfileobj(dump, psql.stdin)
        psql.stdin.write(b"\nCOMMIT;\nANALYZE;\n")
        psql.stdin.close()


def _fingerprint(key: str) -> str:
    return salted_hmac("pliego.backup", "key", secret=key, algorithm="sha256").hexdigest()[:16]


@contextmanager
def _client(name: str, *options: str, **streams: Any) -> Iterator[Any]:
    """One of PostgreSQL's programs, connected as Django is. The password goes in its environment."""
    if connection.settings_dict.get("IS_POOLED"):
        # Both programs change their session's settings, which the pooler would then hand to the site.
        raise Refused(Message("For a backup or a restore, set DATABASE_URL to the server itself, not to its pooler."))
    given = connection.get_connection_params()
    place = {name: given[name] for name in CONNECTION if given.get(name)}
    words = [_program(name), "--no-password", *options, "--dbname", make_conninfo(**place)]
    variables = os.environ | ({"PGPASSWORD": given["password"]} if given.get("password") else {})
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(words, env=variables, stderr=errors, **streams)
        try:
            yield process
            process.wait()
        finally:
            process.kill()
        if process.wait():
            errors.seek(0)
            raise Refused(Message("%(place)s: %(cause)s", place=name, cause=errors.read(2000).decode(errors="replace")))


def _program(name: str) -> str:
    """The system's own, which can speak TLS, unless it is older than the server or than the dumps' `\\restrict`."""
    if connection.settings_dict["ENGINE"] != "config.embedded" and (found := shutil.which(name)):
        probe = ["--no-psqlrc", "--help=commands"] if name == "psql" else ["--version"]
        said = subprocess.run([found, *probe], capture_output=True, text=True, check=False).stdout
        version = re.search(r"\) (\d+)", said)
        major = connection.get_database_version()[0]
        if "\\restrict" in said or (name == "pg_dump" and version and int(version[1]) >= major):
            return found
    return str(server.binaries() / name)

"""The product as an operator runs it: real processes, the embedded database, and a real Redis and worker."""

import csv
import io
import json
import re
import signal
import stat
import subprocess
import tempfile
import urllib.request
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection

from tests.acts import program
from tests.processes import Operator, running
from tests.regimes.mx_sur import example


@pytest.fixture
def pliego(clean_environment, tmp_path):
    return Operator(clean_environment, tmp_path)


def test_commands_keep_to_their_exit_statuses_and_leave_nothing_running(pliego):
    assert "Ejecute antes el comando setup" in pliego("verify --utility SUR", 1)[1]
    pliego.load_example()
    pliego("run_billing --utility SUR --period 2023-13", 2)
    assert "No existe la empresa «X»" in pliego("verify --utility X", 1)[1]
    good = pliego.write("good.csv", "name,valid_from,value\numa,2030-01-01,1\n")
    bad = pliego.write("bad.csv", "name,valid_from,value\numa,2030-01-01,x\n")
    errors = pliego(f"import_data parameters {bad} {{here}}/absent.csv {good} --utility SUR", 1)[1]
    for expected in ("bad.csv, fila 2, columna «value»: «x» no es un número.", "absent.csv", "good.csv: nuevos, 1"):
        assert expected in errors

    both = [pliego.start("manage.py", "run_billing", "--utility=SUR", "--period=2023-02") for _ in range(2)]
    assert [(process.communicate(timeout=120)[0], process.returncode) for process in both] == [("", 3)] * 2
    rows = list(csv.DictReader(io.StringIO(pliego("export_data lines --utility SUR")[0])))
    assert [(row["concept"], row["amount"]) for row in rows] == list(example.BILL.items())
    assert (
        "punto 9"
        in pliego(f"make_report cuarto --utility SUR --service S1 --attach assignment {good} --out {{here}}/r.zip")[1]
    )
    assert "08-oficio-de-asignacion/01-good.csv" in zipfile.ZipFile(pliego.folder / "r.zip").namelist()
    pliego("verify --utility SUR")
    assert not pliego.database_is_up
    assert stat.S_IMODE((pliego.home / "secret_key").stat().st_mode) == 0o600


def test_a_run_goes_through_a_real_redis_and_a_real_worker(pliego):
    redis, log = program("redis-server", "valkey-server"), pliego.folder / "worker.log"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        command = [redis, "--port", "0", "--unixsocket", folder / "redis", "--save", "", "--dir", folder]
        stack.enter_context(running(subprocess.Popen(command, stdout=subprocess.DEVNULL)))
        pliego.load_example()
        pliego.environment |= {"REDIS_URL": f"redis+socket://{folder}/redis", "PLIEGO_CHUNK_SIZE": "1"}
        output = stack.enter_context(log.open("w"))
        words = ["-m", "celery", "-A", "config", "worker", "--concurrency=2", "--loglevel=INFO"]
        stack.enter_context(running(pliego.start(*words, stdout=output, stderr=output)))
        pliego("run_billing --utility SUR --period 2023-02", 3)
        assert "F-000001,invoice,L1,2023-02" in (exported := pliego("export_data documents --utility SUR")[0])
        assert example.TOTAL in exported
    assert len(re.findall(r"work_chunk\[.*\] succeeded", log.read_text())) == 2
    assert not pliego.database_is_up


def test_the_demo_serves_with_debug_off_and_can_be_repeated_after_a_kill(pliego):
    # A home this long cannot hold a Unix socket.
    pliego.home = pliego.home / ("long " * 25)
    pliego.environment["PLIEGO_HOME"] = str(pliego.home)
    with running(pliego.start("manage.py", "demo", "--port", "0", stdout=subprocess.PIPE)) as demo:
        printed = ""
        while "http://" not in printed:
            printed += (line := demo.stdout.readline())
            assert line, printed
        site, opener = (
            re.search(r"http://\S+", printed)[0],
            urllib.request.build_opener(urllib.request.ProxyHandler({})),
        )
        assert "Iniciar sesión" in opener.open(site).read().decode()
        assert opener.open(f"{site}static/pliego/pages.css").status == 200
        with pytest.raises(urllib.error.HTTPError) as missing:
            opener.open(f"{site}nothing/")
        assert "Esa página no existe" in missing.value.read().decode()
        demo.send_signal(signal.SIGKILL)
    documents = pliego("export_data documents --utility DEMO-SUR")[0]
    again = pliego("demo --no-serve")[0]
    assert pliego("export_data documents --utility DEMO-SUR")[0] == documents
    passwords = [set(re.findall(r"demo-\w+ +([0-9a-f]{16})", text)) for text in (printed, again)]
    assert len(passwords[0] | passwords[1]) == 12
    assert {path.suffix for path in (pliego.home / "samples").iterdir()} == {".pdf", ".zip", ".xlsx", ""}
    assert not pliego.database_is_up


# Django's own migrations and models disagree on the key of one table, which Pliego does not use.
SCHEMA = """
    SELECT concat_ws(' ', table_name, column_name, data_type, character_maximum_length, numeric_precision,
                     numeric_scale, is_nullable, column_default, is_identity)
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'auth_group_permissions'
    UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION SELECT pg_get_triggerdef(oid) || pg_get_functiondef(tgfoid) FROM pg_trigger WHERE NOT tgisinternal
    UNION SELECT app || name FROM django_migrations
"""


def test_a_new_database_is_just_as_the_migrations_would_leave_it(db, pliego):
    pliego("setup")
    script = "import json, sys; from django.db import connection; c = connection.cursor(); c.execute(sys.stdin.read())"
    shell = pliego.start(
        *("manage.py", "shell", "-v0", "-c", f"{script}; print(json.dumps(c.fetchall()))"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    with connection.cursor() as cursor:
        cursor.execute(SCHEMA)
        migrated = {text for (text,) in cursor.fetchall()}
    assert len(migrated) > 1000
    assert {text for (text,) in json.loads(shell.communicate(SCHEMA)[0])} ^ migrated == set()


@pytest.mark.django_db
def test_the_migrations_are_up_to_date_and_the_checks_pass(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    call_command("check", fail_level="WARNING")
    assert "No changes detected" in capsys.readouterr().out

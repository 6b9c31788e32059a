"""Something outside stops, or the site is restarted. Each is tried against the real thing, on loopback."""

import os
import signal
import socket
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psycopg
import pytest
import requests
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from billing.delivery import outbox
from billing.models import Document, Email, Run
from billing.runs import lifecycle
from core import tasks
from core.models import Milestone, Upload, User
from core.storage import vault
from core.storage.database import held_apart
from customers.models import Contract, Customer
from tests.acts import person, program, run, words
from tests.core.access.world import token_of
from tests.processes import free_address, redis_in, running, until, url_of_the_tests_database
from tests.regimes.gt_cnee import example


@contextmanager
def silent_server():
    """It takes connections and never says a word. Gives its port, and the connections that it has taken."""
    taken = []

    def listen():
        while server.fileno() > 0:
            try:
                taken.append(server.accept()[0])
            except OSError:
                return

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=listen, daemon=True).start()
        yield server.getsockname()[1], taken
        server.shutdown(socket.SHUT_RDWR)
        for each in taken:
            each.close()


def town():
    gt = example.distributor()
    for code in "AB":
        example.user(gt, code, email=f"{code}@example.com")
        example.read(gt, {"2014-01-05": 0, "2014-02-05": 400, "2014-03-05": 800}, f"M{code}")
    example.bill(gt)
    return gt


def march(gt):
    return lifecycle.plan(utility=gt, kind="bill", period=date(2014, 3, 1), issue_date=date(2014, 3, 20))


def test_a_worker_of_one_slot_bills_while_mail_and_the_daily_work_hang(transactional_db, pliego):
    town()
    with ExitStack() as stack:
        redis = stack.enter_context(redis_in(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))))
        port, taken = (silence := stack.enter_context(ExitStack())).enter_context(silent_server())
        pliego.environment |= {
            "DATABASE_URL": url_of_the_tests_database(),
            "REDIS_URL": redis,
            "EMAIL_URL": f"smtp://127.0.0.1:{port}",
        }
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        stack.enter_context(running(pliego.start("-m", "celery", "-A", "config", "worker", "--concurrency=1", **quiet)))
        stack.callback(silence.close)
        pliego.python(
            "from billing.tasks import send_waiting_emails as a; from core.tasks import start_daily_work as b;"
            "[each.delay() for each in (a, b) * 5]"
        )
        until(lambda: len(taken) == 2)
        pliego("run_billing --utility GT --period 2014-03 --issue-date 2014-03-20")
        # Neither has timed out yet, and asking five times has started no more of them.
        assert (Document.objects.count(), len(taken)) == (4, 2)
        assert not Email.objects.exclude(attempts=0).exists()


def test_with_no_redis_serve_takes_up_what_a_restart_cut_and_mail_holds_up_nothing(transactional_db, pliego, settings):
    gt = town()
    settings.MEDIA_ROOT = pliego.home / "files"
    boss = person("boss", gt, "manager")
    cut = march(gt)
    upload = Upload.objects.create(
        utility=gt, author=boss, kind="contracts", channel="browser", language="es", files=["c.csv"], stage="loading"
    )
    default_storage.save(f"uploads/{upload.pk}-0", SimpleUploadedFile("c.csv", example.contract("NEW").encode()))
    address = free_address()
    elsewhere = {name: pliego.folder / f"not-{name}" for name in ("HOME", "XDG_RUNTIME_DIR")}
    with ExitStack() as stack:
        port, taken = (silence := stack.enter_context(ExitStack())).enter_context(silent_server())
        for name, folder in elsewhere.items():
            folder.mkdir()
            pliego.environment[name] = str(folder)
        pliego.environment |= {"DATABASE_URL": url_of_the_tests_database(), "EMAIL_URL": f"smtp://127.0.0.1:{port}"}
        site = stack.enter_context(running(pliego.start("manage.py", "serve", "--bind", address, "--workers", "2")))
        stack.callback(silence.close)
        until(lambda: Run.objects.get(pk=cut.pk).status == "done" and Contract.objects.filter(code="NEW").exists())
        until(lambda: taken)
        web = stack.enter_context(requests.Session())
        web.trust_env = False
        web.headers["Authorization"] = f"Bearer {token_of(boss, gt)}"
        asked = until(lambda: web.post(f"http://{address}/api/v1/runs/", json={"kind": "verify"}).json())
        until(lambda: Run.objects.get(pk=asked["id"]).status == "done")
        assert not Email.objects.exclude(attempts=0).exists()
        assert Upload.objects.get().stage == "finished"
        written = [each for folder in elsewhere.values() for each in folder.iterdir() if each.name != ".cache"]
        assert written == []
        site.send_signal(signal.SIGTERM)


def test_a_dead_mail_server_costs_one_message_its_try_and_not_all(db, settings):
    gt = town()
    with silent_server() as (port, _taken):
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", port, 0.1
        list(outbox.send_all(gt, gt.today()))
    assert sorted(Email.objects.values_list("attempts", flat=True)) == [0, 1]


def test_the_daily_work_of_one_utility_does_not_run_twice_at_once(flat):
    with held_apart(f"daily work {flat.pk}", waits=False):
        tasks.daily_work(flat.pk)
    assert not Milestone.objects.exists()
    tasks.daily_work(flat.pk)
    assert Milestone.objects.get().name == "daily_work"


EXPORTED = """
import psycopg
from django.db import Error, connection
from core.exports import EXPORTS, Selection
from core.models import Utility

def exported():
    try:
        return len(list(EXPORTS["documents"].rows(Selection(utility=Utility.objects.get()))))
    except (Error, psycopg.Error) as error:
        return type(error.__cause__ or error).__name__

print(*(exported() for _ in range(20)))
connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = False
print(exported())
"""


def test_behind_pgbouncer_exports_and_setup_work_and_a_backup_says_why_it_does_not(transactional_db, pliego):
    town()
    own = connection.get_connection_params()
    host, port = free_address().split(":")
    # PgBouncer will not run as root, and another user cannot enter the embedded database's folder.
    as_nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    as_nobody += ["--inh-caps=+dac_override", "--ambient-caps=+dac_override"]
    server = (
        f"host={own['host']} port={own.get('port', 5432)} user={own['user']} password='{own.get('password') or 'x'}'"
    )
    ini = pliego.write(
        "pgbouncer.ini",
        f"[databases]\n* = {server}\n[pgbouncer]\nlisten_addr = {host}\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n",
    )
    command = [*(as_nobody if os.geteuid() == 0 else ()), program("pgbouncer", "/usr/sbin/pgbouncer"), "--quiet", ini]
    with running(subprocess.Popen(command)):
        until(lambda: socket.socket().connect_ex((host, int(port))) == 0)
        pliego.environment["DATABASE_URL"] = f"postgres://{own['user']}@{host}:{port}/{own['dbname']}"
        pliego.environment.pop("PGOPTIONS", None)
        pliego("setup")
        # Two transactions at once give the pool two sessions, which it then hands out in turn.
        with ExitStack() as both:
            for _ in range(2):
                both.enter_context(psycopg.connect(pliego.environment["DATABASE_URL"], options="")).execute("SELECT 1")
        # The control: with cursors kept on the server, as with no pooler, the same export fails.
        assert pliego.python(EXPORTED).split() == [*["2"] * 20, "InvalidCursorName"]
        assert "al servidor mismo" in pliego("backup --out {here}/b.zip", status=1)[1]


class Bucketless(BaseHTTPRequestHandler):
    """As S3 answers for a bucket that does not exist, unless the path starts with /there/."""

    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        is_there = self.path.startswith("/there/")
        body = b"" if is_there or self.command == "HEAD" else b"<Error><Code>NoSuchBucket</Code></Error>"
        self.send_response({"PUT": 200, "DELETE": 204}.get(self.command, 404) if is_there else 404)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    protocol_version = "HTTP/1.1"
    do_HEAD = do_PUT = do_DELETE = answer

    def log_message(self, *args):
        pass


@pytest.mark.parametrize(("bucket", "is_ready"), [("there", True), ("gone", False)])
def test_ready_needs_the_bucket(db, client, settings, monkeypatch, bucket, is_ready):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Bucketless) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        options = {"endpoint_url": f"http://127.0.0.1:{server.server_port}", "region_name": "us-east-1"}
        options |= {"bucket_name": bucket, "access_key": "sample", "secret_key": "sample"}
        settings.STORAGES = settings.STORAGES | {
            "default": {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}
        }
        assert client.get("/ready/").json()["files"] is is_ready
        server.shutdown()


class FullStore(FileSystemStorage):
    def _save(self, name, content):
        Path("/dev/full").write_bytes(b"x")


def test_a_full_store_is_explained_and_loads_nothing(flat, english, settings):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": f"{__name__}.FullStore"}}
    office = english(boss := person("boss", flat, "manager"))

    def file():
        return SimpleUploadedFile("c.csv", b"contract,customer,tax_id,tariff,start\nN,N,N,A,2023-01-01\n")

    bearer = {"Authorization": f"Bearer {token_of(boss, flat)}"}
    answer = office.post("/api/v1/uploads/", {"kind": "contracts", "file": file()}, headers=bearer)
    assert (answer.status_code, "store is full" in answer.json()["detail"]) == (507, True)
    page = office.post("/admin/core/batch/import/?kind=contracts", {"utility": flat.pk, "chosen": file()})
    assert (page.status_code, "store is full" in words(page)) == (507, True)
    assert (Upload.objects.count(), Customer.objects.count()) == (0, 3)
    assert office.get("/ready/").status_code == 503


@pytest.mark.parametrize("depth", [30, 900, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"kind":', "}")])
def test_deeply_nested_json_is_refused(flat, client, depth, opening, closing):
    headers = {"Authorization": f"Bearer {token_of(person('boss', flat, 'manager'), flat)}", "Idempotency-Key": "k"}
    for address in ("runs", "payments", "contracts"):
        body = opening * depth + "1" + closing * depth
        assert client.post(f"/api/v1/{address}/", body, "application/json", headers=headers).status_code == 400


def test_an_old_secret_key_may_start_with_a_dollar(pliego, settings):
    settings.SECRET_KEY = "$" + "old" * 20
    pliego.environment |= {"PLIEGO_SECRET_KEY": "new" * 20, "PLIEGO_OLD_SECRET_KEYS": f"{settings.SECRET_KEY},other"}
    assert (
        pliego.python(f"from core.storage import vault; print(vault.decrypt({vault.encrypt(b'kept')!r}))")
        == "b'kept'\n"
    )


def test_metrics_need_their_token_and_count_what_waits(db, client, settings, english):
    gt = town()
    example.user(gt, "UNREAD")
    example.read(gt, {"2014-01-05": 0}, "MUNREAD")
    run(gt, "bill", "2014-02", on="2014-02-20")
    Email.objects.update(queued_at=timezone.now() - timedelta(hours=2))
    assert client.get("/metrics/").status_code == 404
    settings.PLIEGO_METRICS_TOKEN = "secret"
    assert client.get("/metrics/", headers={"Authorization": "Bearer wrong"}).status_code == 401
    families = text_string_to_metric_families(client.get("/metrics/", headers={"Authorization": "Bearer secret"}).text)
    values = {each.name: each.value for family in families for each in family.samples}
    assert (values["pliego_held_bills"], values["pliego_emails_queued"], values["pliego_runs_in_progress"]) == (1, 2, 0)
    assert 7200 <= values["pliego_email_wait_seconds"] < 7800
    assert "pliego_backup_age_seconds" not in values
    said = words(english(User.objects.create_superuser("root")).get("/system/"))
    assert "Time since the last backup It has never happened" in said
    assert "Emails waiting to be sent 2 GT" in said

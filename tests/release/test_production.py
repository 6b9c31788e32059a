"""gunicorn, a worker and beat, on a PostgreSQL server and Redis; and what they log."""

import json
import logging
import subprocess
import tempfile
from contextlib import ExitStack

import pytest
import requests
from django.core.files.storage import InMemoryStorage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction
from django.db.migrations.recorder import MigrationRecorder

from billing.models import Document
from config.logs import JsonLines
from core.models import Batch, Upload, User
from core.storage import file_store
from tests.acts import person, program
from tests.core.access.world import token_of
from tests.processes import free_address, running, until, url_of_the_tests_database
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_sur import example

SITE = {"PLIEGO_SITE_URL": "https://pliego.example", "PLIEGO_SECRET_KEY": "$" + "0123456789abcdef" * 4}
PROXIED = {"Host": "pliego.example", "X-Forwarded-Proto": "https"}


def test_the_stack_bills_and_logs_nothing_personal(transactional_db, pliego):
    token = token_of(person("ana.ruiz", utility := example.supplier(), "manager"), utility)
    address = free_address()
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
        web = stack.enter_context(requests.Session())
        command = [
            program("redis-server"),
            "--port",
            "0",
            "--unixsocket",
            f"{folder}/redis",
            "--save",
            "",
            "--dir",
            folder,
        ]
        redis = stack.enter_context(running(subprocess.Popen(command, stdout=subprocess.DEVNULL)))
        web.trust_env = False
        pliego.environment |= SITE | {
            "DATABASE_URL": url_of_the_tests_database(),
            "REDIS_URL": f"redis+socket://{folder}/redis",
        }
        log = stack.enter_context((pliego.folder / "log").open("w"))
        celery = ("-m", "celery", "-A", "config", "--quiet")
        for words in (
            ("manage.py", "serve", "--bind", address, "--workers", "2"),
            (*celery, "worker", "--concurrency=1", "--loglevel=INFO"),
            (*celery, "beat", "--loglevel=INFO"),
        ):
            stack.enter_context(running(pliego.start(*words, stdout=subprocess.DEVNULL, stderr=log)))
        assert "no issues" in pliego("check --deploy --fail-level WARNING")[0]

        def ask(path, method="GET", headers=PROXIED | {"Authorization": f"Bearer {token}"}, **more):
            return web.request(method, f"http://{address}{path}", headers=headers, allow_redirects=False, **more)

        assert set(until(lambda: ask("/ready/", headers={})).json()) == {
            "ok",
            "database",
            "migrations",
            "files",
            "broker",
        }
        assert ask("/login/", headers={"Host": "pliego.example"}).headers["Location"] == "https://pliego.example/login/"
        assert "max-age" in ask("/static/pliego/pages.css").headers["Strict-Transport-Security"]
        assert ask("/api/v1/runs/", "POST", json={"kind": "bill", "period": "2023-02"}).ok
        (document,) = until(lambda: ask("/api/v1/documents/").json()["results"])
        assert document["total"] == example.TOTAL
        assert ask(f"/api/v1/documents/{Document.objects.get().pk}/pdf/").content.startswith(b"%PDF")
        ask("/api/v1/customers/?tax_id=HMU100101AB1"), ask("/Hoteles/")
        redis.terminate(), redis.wait()
        assert ask("/health/").status_code == 200
        assert ask("/ready/").status_code == 503
        assert not ask("/ready/").json()["broker"]
        # A worker with no broker is slow to leave.
        stack.enter_context(running(subprocess.Popen(command, stdout=subprocess.DEVNULL)))
    text = (pliego.folder / "log").read_text()
    lines = [json.loads(each) for each in text.splitlines() if each.startswith("{")]
    assert {("api:documents-pdf", 200), (None, 404)} <= {(each.get("route"), each.get("status")) for each in lines}
    assert {"celery.beat", "celery.app.trace"} <= {each["logger"] for each in lines}
    assert [secret for secret in ("Hoteles", "HMU100101AB1", "ana.ruiz", token) if secret in text] == []


def test_a_log_line_keeps_neither_a_librarys_values_nor_an_errors_text(db, client, caplog):
    for _ in range(2):
        client.post("/login/", {"username": "ana.ruiz", "password": "wrong"})
    person("ana.ruiz")
    try:
        with transaction.atomic():
            User.objects.create(username="ana.ruiz")
    except IntegrityError:
        logging.getLogger("billing.runs.lifecycle").exception("Chunk %s failed", 7)
    lines = [JsonLines().format(each) for each in caplog.records]
    assert "ana.ruiz" in caplog.text
    assert "ana.ruiz" not in "".join(lines)
    assert "127.0.0.1" not in "".join(lines)
    last = json.loads(lines[-1])
    assert (last["message"], last["error"]["type"], last["error"]["cause"]["code"]) == (
        "Chunk 7 failed",
        "IntegrityError",
        "23505",
    )


def test_a_database_that_lacks_a_migration_is_not_ready(db, client):
    assert client.get("/ready/").status_code == 200
    MigrationRecorder.Migration.objects.filter(app="billing").delete()
    assert client.get("/ready/").json() == {"ok": False, "database": True, "migrations": False, "files": True}


@pytest.fixture
def remote_store(settings):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    assert isinstance(default_storage, InMemoryStorage)


def test_files_need_no_local_disk(remote_store, gt, english):
    distribution.user(gt)
    client = english(person("ana", gt, "analyst"))
    for value in ("x", "7"):
        content = f"meter,date,register,value\nMU,2014-01-05,kwh,{value}\n".encode()
        url = client.post(
            "/admin/core/batch/import/?kind=readings",
            {"chosen": SimpleUploadedFile("a.csv", content), "utility": gt.pk},
        ).url
        assert client.get(f"{url}errors/").status_code == (200 if value == "x" else 302)
    client.post(url, {"confirm": "", "turn": 1})
    kept = Batch.objects.get(kind="readings").sha256
    assert file_store.fetch(kept) == content
    assert kept in file_store.every_digest()
    assert len(default_storage.listdir("uploads")[1]) == Upload.objects.count() == 2

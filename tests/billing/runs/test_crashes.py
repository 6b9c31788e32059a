"""Real processes, killed at the worst moment: with a chunk's lines written and its numbers not yet taken."""

import os
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
import redis
from django.conf import settings
from django.db import connection
from django.db.models import Sum

from billing.documents.numbering import open_series
from billing.models import Document, LedgerEntry, Run
from config.embedded import server
from tests.acts import load, program, run
from tests.processes import Operator, running, url_of_the_tests_database
from tests.regimes.gt_cnee import example

pytestmark = pytest.mark.crash

CONTRACTS = 8
BILL = "run_billing --utility GT --period 2014-02 --issue-date 2014-02-20"


@pytest.fixture
def pliego(transactional_db, clean_environment, tmp_path):
    """On the tests' own database, with four chunks to bill."""
    utility = example.distributor()
    rows = [example.contract(f"U{n}").splitlines() for n in range(CONTRACTS)]
    load("contracts", "\n".join([rows[0][0], *(row for _, row in rows)]), utility)
    read = (f"MU{n},2014-0{month}-05,kwh,{month * 400}" for n in range(CONTRACTS) for month in (1, 2))
    load("readings", "\n".join(["meter,date,register,value", *read]), utility)
    open_series(utility)
    more = {"DATABASE_URL": url_of_the_tests_database(), "PLIEGO_CHUNK_SIZE": "2", "PLIEGO_PROCESSES": "2"}
    return Operator(clean_environment | more | {"PGOPTIONS": "", "PLIEGO_PATIENCE": "1"}, tmp_path)


@pytest.fixture
def broker(pliego):
    with ExitStack() as stack:
        socket = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))) / "redis"
        command = [program("redis-server", "valkey-server"), "--port", "0", "--unixsocket", socket, "--save", ""]
        stack.enter_context(running(subprocess.Popen(command, stdout=subprocess.DEVNULL)))
        until(socket.exists)
        pliego.environment["REDIS_URL"] = f"redis+socket://{socket}"
        yield stack.enter_context(redis.Redis(unix_socket_path=str(socket)))


@contextmanager
def worker(pliego, *options):
    words = ("-m", "celery", "-A", "config", "worker", "--concurrency=1", "--without-mingle", "--without-gossip")
    with pliego.start(*words, *options, stdout=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextmanager
def series_held():
    """Gives a function that returns once that many chunks are waiting for their numbers."""
    own = {name: value for name, value in connection.get_connection_params().items() if isinstance(value, str | int)}
    holder = psycopg.connect(**own)
    holder.execute("SELECT FROM billing_series FOR UPDATE")

    def waiting():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
                " AND query LIKE 'UPDATE billing_series%' AND datname = current_database()"
            )
            return cursor.fetchone()[0]

    try:
        yield lambda count=1: until(lambda: waiting() >= count)
    finally:
        holder.close()


def children(process):
    return [int(each) for each in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def ended(process):
    errors = process.communicate(timeout=90)[1]
    assert "Traceback" not in errors or process.returncode == 0, errors
    return process.returncode


def assert_sound():
    assert sorted(Document.objects.values_list("sequence", flat=True)) == list(range(1, CONTRACTS + 1))
    assert Document.objects.values("contract").distinct().count() == CONTRACTS
    assert LedgerEntry.objects.aggregate(sum=Sum("amount"))["sum"] == 0
    # 15.07 + 400 × 1.80206, and 12% VAT.
    assert {str(each) for each in Document.objects.values_list("total", flat=True)} == {"824.20"}
    checked = run(Document.objects.first().utility, "verify")
    assert (checked.documents, checked.faults) == (CONTRACTS, 0)


def test_a_killed_command_is_simply_repeated_and_its_helper_stops(pliego):
    with series_held() as reached:
        command = pliego.start("manage.py", *BILL.split())
        reached(2)
        command.kill()
    # Its output ends only when the helper, which shares it, has gone too.
    ended(command)
    assert Document.objects.count() == 2
    pliego(BILL)
    assert_sound()


def test_a_killed_helper_costs_the_command_nothing(pliego):
    with series_held() as reached:
        command = pliego.start("manage.py", *BILL.split())
        reached(2)
        os.kill(*children(command), signal.SIGKILL)
    assert ended(command) == 0
    assert_sound()


def test_a_run_outlives_a_killed_pool_process_a_killed_worker_and_an_emptied_redis(pliego, broker):
    with series_held() as reached, worker(pliego) as first:
        command = pliego.start("manage.py", *BILL.split())
        reached()
        (doomed,) = children(first)
        os.kill(doomed, signal.SIGKILL)
        until(lambda: set(children(first)) - {doomed})
    assert Document.objects.count() == 0
    assert broker.llen("celery") > 0
    broker.flushall()
    with worker(pliego):
        assert ended(command) == 0
    assert_sound()


@pytest.mark.skipif(settings.DATABASES["default"]["ENGINE"] != "config.embedded", reason="it restarts the server")
def test_a_worker_goes_on_after_postgresql_crashes_and_the_command_says_that_it_lost_it(pliego, broker):
    data = settings.PLIEGO_HOME / "postgres/data"
    with worker(pliego):
        with series_held() as reached:
            command = pliego.start("manage.py", *BILL.split())
            reached()
            connection.cursor().execute("CHECKPOINT")
            connection.close()
            server._run("pg_ctl", "restart", "--mode=immediate", "--wait", "-D", data, "--log", data / "server.log")
        assert ended(command) == 1
        until(lambda: Run.objects.get().status == "done")
    assert_sound()


def test_printing_waits_in_its_own_queue_for_a_worker_that_takes_it(pliego, broker):
    with worker(pliego, "--queues=celery"):
        pliego(BILL)
        command = pliego.start("manage.py", "print_bills", "--utility=GT", "--period=2014-02", f"--out={pliego.folder}")
        until(lambda: broker.llen("print") > 1)
    with worker(pliego, "--queues=print"):
        assert ended(command) == 0
    assert len(list(pliego.folder.glob("GT-2014-02-sin-ruta-*.pdf"))) == 1

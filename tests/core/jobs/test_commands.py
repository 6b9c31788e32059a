"""The product as an operator runs it: real processes, the embedded database, and a real Redis and worker."""

import csv
import io
import re
import stat
import subprocess
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

from tests.acts import program
from tests.processes import running
from tests.regimes.mx_sur import example


def test_commands_keep_to_their_exit_statuses_and_leave_nothing_running(pliego):
    assert "Ejecute antes el comando setup" in pliego("verify --utility SUR", 1)[1]
    pliego.load_example()
    pliego("run_billing --utility SUR --period 2023-13", 2)
    assert "No existe la empresa «X»" in pliego("verify --utility X", 1)[1]
    good = pliego.write("good.csv", "name,valid_from,value\numa,2030-01-01,140\n")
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
    redis = program("redis-server", "valkey-server")
    log = pliego.folder / "worker.log"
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

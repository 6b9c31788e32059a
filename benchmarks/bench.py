"""A throwaway installation to measure: an embedded server, with a database for each state that is measured."""

import atexit
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import django
from django.db import connection

PROJECT = Path(__file__).resolve().parent.parent
HOME = Path(tempfile.mkdtemp(prefix="pliego-bench-"))
ROUNDS = 3


class Taken(NamedTuple):
    seconds: float
    # Of the largest process.
    megabytes: int
    # Of all its processes.
    processor_seconds: float = 0


def start() -> None:
    atexit.register(shutil.rmtree, HOME, ignore_errors=True)
    for name in [name for name in os.environ if name.startswith(("PLIEGO_", "PG", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(PLIEGO_HOME=str(HOME), DJANGO_SETTINGS_MODULE="config.settings", PLIEGO_LANGUAGE="en")
    os.environ["PLIEGO_HOSTS"] = "testserver"
    django.setup()
    connection.ensure_connection()


def sql(statement: str, *parameters: object) -> list[tuple]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else []


def use(database: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = database


def fork(database: str, *, of: str = "template0") -> None:
    """Goes on in a new database, which starts as a copy of another."""
    use("postgres")
    sql(f"CREATE DATABASE {database} TEMPLATE {of} STRATEGY FILE_COPY")
    use(database)


def drop(database: str) -> None:
    use("postgres")
    sql(f"DROP DATABASE {database} WITH (FORCE)")


def settle() -> None:
    """As after a night with nothing to do, so that no measure pays for the writes before it."""
    sql("VACUUM ANALYZE")
    sql("CHECKPOINT")


def environment(**more: str) -> dict[str, str]:
    settings = connection.settings_dict
    return {**os.environ, "DATABASE_URL": f"postgres://pliego@/{settings['NAME']}?host={settings['HOST']}", **more}


def pliego(line: str, *, status: int = 0, **more: str) -> Taken:
    """A whole command, in a process of its own."""
    with tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        spent = _of_children()
        command = [sys.executable, "manage.py", *line.split()]
        process = subprocess.Popen(command, cwd=PROJECT, env=environment(**more), stdout=said, stderr=said)
        peaks = {}
        while process.poll() is None:
            peaks |= _peaks(process.pid)
            time.sleep(0.05)
        if process.returncode != status:
            said.seek(0)
            sys.exit(f"{line} failed:\n{said.read()[-2000:]}")
        return Taken(time.perf_counter() - began, max(peaks.values(), default=0), _of_children() - spent)


def _of_children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


@contextmanager
def server_time() -> Iterator[Callable[[], float]]:
    """Gives, afterwards, the processor seconds of the database sessions that ended inside it."""
    ((session,),) = sql("SELECT pg_backend_pid()")

    def stated(pid: object) -> list[str]:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()

    def of_ended_sessions() -> float:
        return sum(map(int, stated(stated(session)[1])[13:15])) / os.sysconf("SC_CLK_TCK")

    before = of_ended_sessions()
    yield lambda: spent
    time.sleep(0.5)
    spent = of_ended_sessions() - before


def _peaks(pid: int) -> dict[int, int]:
    """In megabytes, of a process and its children."""
    try:
        status, children = (Path(f"/proc/{pid}/{name}").read_text() for name in ("status", f"task/{pid}/children"))
        found = {pid: int(status.split("VmHWM:")[1].split()[0]) // 1024}
    except (OSError, IndexError):
        return {}
    return found | {each: peak for child in children.split() for each, peak in _peaks(int(child)).items()}


@contextmanager
def running(*command: object, **more: str) -> Iterator[subprocess.Popen[bytes]]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        map(str, command), cwd=PROJECT, env=environment(**more), stdout=quiet, stderr=quiet
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turn(*trials: tuple[str, Callable[[], float]]) -> list[float]:
    """The median seconds of each work, done on a new copy of its database.

    They take turns, so that a machine whose speed drifts slows them all alike.
    """
    taken: list[list[float]] = [[] for _ in trials]
    for _ in range(ROUNDS):
        for own, (database, work) in zip(taken, trials, strict=True):
            fork("trial", of=database)
            own.append(work())
            drop("trial")
    return [statistics.median(each) for each in taken]


def fact(name: str, value: str) -> None:
    print(f"  {name:58}{value:>12}", flush=True)


def ratio(name: str, value: float, *, most: float | None = None, least: float | None = None) -> None:
    is_met = value <= most if most else value >= (least or 0)
    target = f"at most {most}" if most else f"at least {least}"
    print(f"  {name:58}{value:12.2f}   {target}: {'met' if is_met else 'MISSED'}", flush=True)

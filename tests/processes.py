"""Running the product as processes of its own."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import requests
from django.db import connection

from tests.acts import PROJECT, program
from tests.regimes.mx_sur import example


class Operator:
    project = PROJECT
    script = "manage.py"

    def __init__(self, environment, folder):
        self.environment = environment
        self.folder = folder
        self.home = Path(environment["PLIEGO_HOME"])

    def start(self, *words, **streams):
        streams = streams or {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, *words], cwd=self.project, env=self.environment, text=True, **streams)

    def __call__(self, line, status=0):
        process = self.start(self.script, *line.format(here=self.folder).split())
        out, err = process.communicate(timeout=120)
        assert process.returncode == status, err
        assert "Traceback" not in err, err
        return out, err

    def python(self, script):
        """What the script prints."""
        process = self.start(self.script, "shell", "--no-imports", "-v0", "-c", script)
        out, err = process.communicate(timeout=120)
        assert process.returncode == 0, err
        return out

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def load_example(self):
        self("setup")
        self(f"import_data utilities {self.write('u.csv', example.UTILITIES.format(code='SUR'))}")
        mda = self.write("SIN_MDA.csv", example.prices(1000))
        mtr = self.write("SIN_MTR.csv", example.prices(1200))
        self(f"import_data prices {mda} {mtr}")
        contracts = example.contract() + example.contract(contract="L2").splitlines()[1]
        kinds = {"parameters": example.PARAMETERS, "contracts": contracts, "settlements": example.settlements()}
        for kind, text in (kinds | {"market_charges": example.CHARGES}).items():
            self(f"import_data {kind} {self.write(f'{kind}.csv', text)} --utility SUR")

    @property
    def database_is_up(self):
        return (self.home / "postgres/data/postmaster.pid").exists()


@contextmanager
def running(process):
    with process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(timeout=60)


def url_of_the_tests_database(name=None):
    own = connection.get_connection_params()
    place = f"host={own['host']}&port={own.get('port', 5432)}"
    return f"postgres://{own['user']}:{own.get('password', '')}@/{name or own['dbname']}?{place}"


def until(is_so):
    for _ in range(600):
        with suppress(requests.ConnectionError):
            if found := is_so():
                return found
        time.sleep(0.1)
    raise TimeoutError


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def redis_in(folder):
    """Gives its address."""
    command = [program("redis-server"), "--port", "0", "--unixsocket", f"{folder}/redis", "--save", "", "--dir", folder]
    with running(subprocess.Popen(command, stdout=subprocess.DEVNULL)):
        until(Path(folder, "redis").exists)
        yield f"redis+socket://{folder}/redis"

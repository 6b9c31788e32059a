"""The demo, from a wheel that is installed away from the checkout."""

import io
import os
import re
import signal
import subprocess
import sys
import urllib.request

import pytest
from pypdf import PdfReader

from tests.acts import PROJECT, text_of
from tests.processes import running


@pytest.fixture
def installed(pliego, tmp_path):
    """With the dependencies that the tests have, and nothing from a registry."""
    options = [
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        "--disable-pip-version-check",
    ]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, "--target", tmp_path / "site", PROJECT], check=True
    )
    pliego.project = tmp_path
    pliego.script = tmp_path / "site/bin/pliego"
    pliego.environment |= {"PYTHONPATH": str(tmp_path / "site"), "PATH": os.defpath}
    return pliego


def test_the_demo_bills_prints_and_serves_and_can_be_repeated_after_a_kill(installed):
    pliego = installed
    # A home this long cannot hold a Unix socket.
    pliego.home = pliego.home / ("long " * 25)
    pliego.environment["PLIEGO_HOME"] = str(pliego.home)
    with running(pliego.start(pliego.script, "demo", "--port", "0", stdout=subprocess.PIPE)) as demo:
        printed = ""
        while "http://" not in printed:
            printed += (line := demo.stdout.readline())
            assert line, printed
        site = re.search(r"http://\S+", printed)[0]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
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
    assert len(passwords[0] | passwords[1]) == 16
    assert {path.suffix for path in (pliego.home / "samples").iterdir()} == {".pdf", ".zip", ".xlsx", ".xml", ""}
    printed = (pliego.home / "samples/mx-F-000001.pdf").read_bytes()
    fonts = PdfReader(io.BytesIO(printed)).pages[0]["/Resources"]["/Font"].values()
    assert "CFDI de prueba" in text_of(printed)
    assert all("Inter" in each["/BaseFont"] for each in fonts)
    assert not pliego.database_is_up

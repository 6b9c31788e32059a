"""Generated requests, valid and not, against a real server. With THOROUGH=1 there are many more."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from api.throttling import ByAddress, ByToken
from billing.models import Document, Payment
from customers.models import Contract, Customer, Reading
from tests.acts import load
from tests.regimes.gt_cnee import example


@pytest.mark.exhaustive
def test_no_generated_request_causes_a_server_error(live_server, transactional_db, api, tmp_path, monkeypatch):
    for throttle in (ByToken, ByAddress):
        monkeypatch.setattr(throttle, "rate", "100000/minute", raising=False)
    utility = example.distributor()
    example.user(utility)
    example.read(utility, {"2014-01-05": 0, "2014-02-05": 400})
    example.bill(utility)
    load("payments", "contract,date,amount,reference\nU,2014-03-01,10,A", utility)
    # Real values for the paths, so that requests get past a 404.
    rows = {"customers": Customer, "contracts": Contract, "readings": Reading, "documents": Document}
    config = ["[parameters]", '"path.code" = "GT"']
    for name, model in {**rows, "payments": Payment}.items():
        config += ["[[operations]]", f'include-path-regex = "^/api/v1/{name}/"']
        config += [f'parameters = {{ "path.id" = {model.objects.last().pk} }}']
    (tmp_path / "schemathesis.toml").write_text("\n".join(config))
    phases, examples = ("coverage,fuzzing", "100") if os.environ.get("THOROUGH") else ("fuzzing", "8")
    command = [
        *(Path(sys.executable).parent / "schemathesis", "run", f"{live_server.url}/api/schema/"),
        *("--checks", "not_a_server_error,response_schema_conformance", "--phases", phases),
        *("--max-examples", examples, "--seed", "1", "--generation-database", "none", "--suppress-health-check", "all"),
        *("--header", f"Authorization: Bearer {api(utility).secret}"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False, env={"NO_PROXY": "*"})
    assert result.returncode == 0, result.stdout

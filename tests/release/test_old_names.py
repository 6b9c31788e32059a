"""What `core/old_names/table.toml` promises a program written against an earlier release."""

import importlib
import subprocess
import sys
from datetime import date
from unittest.mock import patch

import pytest

from billing.rating.rater import RATERS, Rater
from billing.runs import lifecycle
from billing.values.billing_period import BillingPeriod
from core.old_names.table import MODULES
from core.output import pdf
from core.values.messages import Message
from tests.acts import PROJECT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def test_an_old_name_is_the_new_thing_and_warns_its_user():
    old = importlib.import_module("billing.rating")
    with pytest.warns(DeprecationWarning, match="billing.rating.Subject is now .*BillingPeriod") as seen:
        assert old.Subject is BillingPeriod
    assert seen[0].filename == __file__


def test_a_name_that_never_was_is_still_an_error():
    assert not hasattr(importlib.import_module("core.money"), "absent")
    assert not hasattr(importlib.import_module("billing.runs"), "absent")


def test_no_old_module_is_a_file():
    assert [name for name in MODULES if (PROJECT / f"{name.replace('.', '/')}.py").exists()] == []


def test_a_patch_of_an_old_name_reaches_the_code_and_is_undone(monkeypatch):
    original = pdf.joined_pdf
    with patch("core.pdf.joined_pdf", "patched"), patch("billing.runs.STALLED_AFTER", "patched"):
        assert pdf.joined_pdf == "patched"
        assert lifecycle.STALLED_AFTER == "patched"
    assert pdf.joined_pdf is original
    monkeypatch.setattr(importlib.import_module("core.pdf"), "joined_pdf", "patched")
    monkeypatch.undo()
    assert pdf.joined_pdf is original


def test_old_pure_modules_need_no_django_and_give_all_their_names_to_a_star():
    script = (
        "import sys; from billing.accounts.settling import *; from billing.rating import Line;"
        "from core.money import rounded; assert Entry and standing_on and total_of; assert 'django' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=PROJECT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "billing.accounts.settling is now billing.accounts.allocation" in done.stderr


class Undivided(Rater):
    """As 1.0.0 had a rater serve the portal and audits."""

    concepts = {}
    page_template = "own.html"
    measured_parameters = ("calorific_value",)

    def prepare(self, *, utility, subjects, revision):
        raise NotImplementedError

    def pages(self, contract):
        return [*super().pages(contract), (Message("Own"), f"/own/{contract}/")]

    def last_measured(self, contract):
        return date(2024, 1, 31)


def test_what_an_old_rater_overrides_reaches_its_parts():
    rater = Undivided()
    assert rater.portal.pages(7) == [(Message("Own"), "/own/7/")]
    assert rater.portal.last_measured(7) == date(2024, 1, 31)
    assert rater.invoice_layout.page_template == "own.html"
    assert rater.auditor.measured_parameters == ("calorific_value",)
    assert RATERS["flat"].portal.pages(7) == ()


def test_a_raters_old_members_give_those_of_its_own_parts():
    gas = RATERS["mx_gas"]
    assert gas.pdf_template == "mx_gas/document_pdf.html"
    assert gas.measured_parameters == ("calorific_value",)
    assert RATERS["water"].history_unit(None) == "m³"

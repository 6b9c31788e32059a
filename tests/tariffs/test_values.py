from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from core.exports import EXPORTS, Selection
from core.imports.approval import decide
from core.imports.revisions import latest_revision
from core.models import Batch
from core.regimes import REGIMES
from core.storage import file_store
from core.values.messages import Refused
from tariffs import books
from tariffs.models import Parameter
from tests.acts import flat_utility, load, person, refusal
from tests.regimes.mx_sur import example

HEADER = "name,valid_from,value,valid_until\n"


def value(utility, day, name="tax", revision=None):
    found = books.parameters(utility, revision or latest_revision()).at(name, "", date.fromisoformat(day))
    return found and str(found.value)


def test_a_value_holds_until_the_next_or_its_last_day_and_never_comes_back(flat):
    load("parameters", f"{HEADER}tax,2023-06-01,0.2,2023-06-30", flat)
    days = ("2022-12-31", "2023-05-31", "2023-06-01", "2023-06-30", "2023-07-01")
    assert [value(flat, day) for day in days] == [None, "0.10", "0.2", "0.2", None]


def test_a_correction_supersedes_and_the_old_value_stays_at_its_revision(flat):
    before = latest_revision()
    load("parameters", f"{HEADER}tax,2023-01-01,0.12,", flat)
    assert (value(flat, "2023-02-01"), value(flat, "2023-02-01", revision=before)) == ("0.12", "0.10")


def test_a_value_with_a_wrong_date_can_be_withdrawn(flat):
    load("parameters", f"{HEADER}tax,2023-06-01,0.2,", flat)
    load("parameters", "name,valid_from,value,withdraw\ntax,2023-06-01,0.2,sí", flat)
    assert value(flat, "2023-07-01") == "0.10"


def test_an_own_value_wins_over_a_shipped_one_for_that_utility_alone(db):
    border = example.bare_supplier("A")
    inland = example.bare_supplier("B")
    load("parameters", f"{HEADER}vat,2020-01-01,0.08,2023-12-31", border)
    found = [value(border, "2023-06-01", "vat"), value(border, "2024-06-01", "vat"), value(inland, "2023-06-01", "vat")]
    assert found == ["0.08", "0.16", "0.16"]
    assert value(flat_utility(), "2023-06-01", "vat") is None


def test_every_shipped_value_has_a_source_and_ships_once(db):
    REGIMES["mx_sur"].install()
    count = Parameter.objects.count()
    REGIMES["mx_sur"].install()
    assert Parameter.objects.exclude(source="").count() == count > 200


def test_the_same_file_again_changes_nothing_even_after_a_correction(flat):
    text = f"{HEADER}tax,2023-01-01,0.11,\n"
    first = load("parameters", text, flat).batch
    load("parameters", f"{HEADER}tax,2023-01-01,0.12,", flat)
    again = load("parameters", text, flat)
    assert again.repeated
    assert again.batch == first
    assert value(flat, "2023-02-01") == "0.12"
    assert file_store.fetch(first.sha256) == text.encode()


def test_a_dry_run_and_a_bare_header_store_no_value(flat):
    assert load("parameters", f"{HEADER}tax,2023-01-01,0.5,", flat, dry_run=True).batch.changed == 1
    assert load("parameters", HEADER, flat).batch.added == 0
    assert value(flat, "2023-02-01") == "0.10"


def test_a_misspelt_optional_column_is_reported(flat):
    batch = load("parameters", "name,valid_from,value,valid_untill\ntax,2023-01-01,0.1,2023-02-01", flat).batch
    assert batch.warnings[0]["values"] == {"columns": "valid_untill"}


def test_two_values_for_one_day_are_refused(flat):
    assert "row 3: it repeats row 2" in refusal("parameters", f"{HEADER}tax,2024-01-01,1,\ntax,01/01/2024,2,", flat)


def test_the_price_list_export_gives_what_is_in_force_that_day(flat):
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-06-01,11", flat)
    rows = EXPORTS["charges"].rows(Selection(utility=flat, day=date(2023, 6, 1)))
    assert [row[:3] for row in rows] == [("A", "fixed", 11), ("A", "power", Decimal("1.25"))]


class TestApproval:
    @pytest.fixture
    def draft(self, flat):
        return load("parameters", f"{HEADER}tax,2023-06-01,0.2,", flat, author=person("author", flat, "manager")).batch

    def test_a_draft_counts_only_once_a_second_manager_approves(self, flat, draft):
        outsider = person("outsider", flat_utility("OTHER"), "manager")
        for user in (draft.author, person("analyst", flat, "analyst"), outsider):
            with pytest.raises(Refused, match="other than its author"):
                decide(batch=draft, user=user, approve=True, now=timezone.now())
        assert value(flat, "2023-07-01") == "0.10"
        decide(batch=draft, user=person("second", flat, "manager"), approve=True, now=timezone.now())
        assert value(flat, "2023-07-01") == "0.2"

    def test_a_rejected_draft_never_counts(self, flat, draft):
        decide(batch=draft, user=draft.author, approve=False, now=timezone.now())
        with pytest.raises(Refused, match="already been decided"):
            decide(batch=draft, user=person("second", flat, "manager"), approve=True, now=timezone.now())
        assert value(flat, "2023-07-01") == "0.10"

    def test_the_database_refuses_self_approval_and_any_change_to_what_was_reviewed(self, flat, draft):
        for attempt in (
            lambda: Batch.objects.filter(pk=draft.pk).update(status="in_force", revision=999, decided_by=draft.author),
            lambda: Batch.objects.filter(status="in_force").update(revision=None, status="rejected"),
            lambda: Parameter.objects.update(value=9),
            lambda: Parameter.objects.all().delete(),
            lambda: Parameter.objects.create(
                batch=draft, utility=flat, name="tax", valid_from=date(2024, 1, 1), value=9
            ),
        ):
            with pytest.raises(DatabaseError), transaction.atomic():
                attempt()


def test_decimals_split_off_into_the_source_are_refused(flat):
    assert "«04» may be the decimals" in refusal(
        "parameters", "name,valid_from,value,source\ntax,2024-01-01,84,04", flat
    )

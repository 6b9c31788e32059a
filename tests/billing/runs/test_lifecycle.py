import threading
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.core.management import call_command
from django.db import IntegrityError, OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from billing.documents import issuance
from billing.models import Chunk, Document, Email, Hold, Run, Series
from billing.rating import rater
from billing.runs import chunks, lifecycle
from billing.runs.tasks import dispatch, resume_stalled_runs
from core.imports import approval
from core.imports.revisions import latest_revision
from core.values.messages import Refused
from customers.models import Customer
from tests.acts import amounts, at_once, flat_utility, held, load, person, run
from tests.regimes.gt_cnee import example

HEADER = "contract,customer,tax_id,tariff,start,contracted_kw\n"


def numbers():
    return sorted(Document.objects.values_list("number", flat=True))


def plan(utility, kind="bill"):
    planned = lifecycle.plan(utility=utility, kind=kind, period=date(2023, 1, 1), issue_date=date(2023, 2, 1))
    return [
        lambda pk=pk: lifecycle.work(pk, now=timezone.now()) for pk in lifecycle.reopen(planned, now=timezone.now())
    ]


def test_a_repeated_run_issues_nothing_more(flat, settings):
    settings.PLIEGO_CHUNK_SIZE = 2
    first = run(flat, "bill", "2023-01")
    second = run(flat, "bill", "2023-01", on="2024-01-16")
    assert (first.documents, first.total, second.documents, second.unchanged) == (3, Decimal("41.25"), 0, 3)
    assert numbers() == ["F-000001", "F-000002", "F-000003"]


def test_runs_on_both_sides_of_utc_midnight_give_one_bill_dated_the_local_day(db, time_machine):
    flat_utility("A", contracts=1), flat_utility("B", contracts=1)
    for hour, codes in ((17, "A"), (19, "AB")):
        time_machine.move_to(datetime(2023, 2, 28, hour, tzinfo=ZoneInfo("America/Guatemala")))
        for code in codes:
            call_command("run_billing", "--utility", code, "--period", "2023-01")
    assert list(Document.objects.values_list("issue_date", flat=True)) == [date(2023, 2, 28)] * 2


def test_each_utility_has_its_own_series(flat):
    run(flat, "bill", "2023-01")
    run(flat_utility("OTHER", 1), "bill", "2023-01")
    assert Document.objects.get(utility__code="OTHER").number == "F-000001"


def test_a_preview_gives_the_totals_and_changes_nothing(flat):
    load("contracts", f"{HEADER}unpriced,X,X,B,2023-01-01,1", flat)
    preview = run(flat, "bill", "2023-01", preview=True)
    assert (preview.documents, preview.held, preview.total) == (3, 1, Decimal("41.25"))
    assert (Document.objects.count(), Hold.objects.count()) == (0, 0)


def test_a_contract_that_makes_the_rater_raise_is_held_and_its_chunk_goes_on(flat):
    load("contracts", f"{HEADER}no-kw,X,X,A,2023-01-01,\nhuge,Y,Y,A,2023-01-01,999999999999999", flat)
    assert run(flat, "bill", "2023-01").documents == 3
    assert "TypeError" in held(flat)["no-kw"]
    assert "more than 14 digits" in held(flat)["huge"]


def test_a_period_is_not_billed_before_it_ends(flat):
    assert run(flat, "bill", "2023-01", on="2023-01-30").held == 3
    assert run(flat, "bill", "2023-01", on="2023-01-31").documents == 3
    assert (held(flat), Hold.objects.count()) == ({}, 3)


def test_an_exception_closes_when_the_contract_is_no_longer_due(flat):
    load("contracts", f"{HEADER}unpriced,X,X,B,2023-01-01,1", flat)
    run(flat, "bill", "2023-01")
    run(flat, "bill", "2023-01")
    assert Hold.objects.count() == 1
    load("contracts", f"{HEADER}unpriced,X,X,B,2023-02-01,1", flat)
    run(flat, "bill", "2023-01")
    assert held(flat) == {}


@pytest.mark.parametrize("kind", ["bill", "rebill", "verify"])
def test_a_chunk_takes_a_fixed_number_of_queries(db, kind):
    counts = []
    for utility in (flat_utility("FEW", 2), flat_utility("MANY", 60)):
        if kind != "bill":
            run(utility, "bill", "2023-01")
            load("parameters", "name,valid_from,value\ntax,2023-01-01,0.2", utility)
        with CaptureQueriesContext(connection) as queries:
            assert run(utility, kind, "2023-01").documents == utility.contract_set.count()
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_chunk_that_fails_after_taking_numbers_leaves_no_gap_and_can_be_resumed(flat, settings, monkeypatch):
    settings.PLIEGO_CHUNK_SIZE = 1
    real = issuance.take_numbers
    failures = iter([False, True, False])

    def failing(*args):
        taken = real(*args)
        if next(failures, False):
            raise OSError("disk full")
        return taken

    monkeypatch.setattr(issuance, "take_numbers", failing)
    with pytest.raises(Refused, match="disk full"):
        run(flat, "bill", "2023-01")
    assert (numbers(), Run.objects.get().status) == (["F-000001", "F-000002"], "failed")
    dispatch(Run.objects.get())
    assert (numbers()[-1], Run.objects.get().status) == ("F-000003", "done")


def test_beat_queues_again_only_a_run_that_has_gone_quiet(flat):
    plan(flat)
    resume_stalled_runs()
    assert numbers() == []
    Run.objects.update(active_at=timezone.now() - timedelta(minutes=11))
    resume_stalled_runs()
    assert len(numbers()) == 3


@pytest.mark.django_db(transaction=True)
class TestAtOnce:
    @pytest.fixture
    def meeting(self, monkeypatch):
        """Holds each of two chunks just before it issues, until the other gets there too or clearly cannot."""
        barrier = threading.Barrier(2)

        def issue(**kwargs):
            try:
                barrier.wait(timeout=1)
            except threading.BrokenBarrierError:
                barrier.abort()
            issuance.issue(**kwargs)

        monkeypatch.setattr(chunks, "issue", issue)
        return barrier

    @pytest.mark.parametrize("guarded", [True, False], ids=["guarded", "control"])
    def test_two_chunks_get_distinct_consecutive_numbers(self, settings, meeting, monkeypatch, guarded):
        def read_then_write(utility, counts):
            series = Series.objects.get(utility=utility, kind="invoice")
            meeting.wait(timeout=5)
            Series.objects.filter(pk=series.pk).update(last_number=series.last_number + 5)
            return {"invoice": ((n, f"F-{n:06}") for n in range(series.last_number + 1, series.last_number + 6))}

        if not guarded:
            monkeypatch.setattr(issuance, "take_numbers", read_then_write)
        settings.PLIEGO_CHUNK_SIZE = 5
        at_once(*plan(flat_utility(contracts=10)))
        assert not meeting.broken
        assert numbers() == [f"F-{n:06}" for n in range(1, 11 if guarded else 6)]
        assert ("one_document_a_number" in "".join(Chunk.objects.values_list("error", flat=True))) != guarded

    @pytest.mark.parametrize("guarded", [True, False], ids=["guarded", "control"])
    def test_a_chunk_delivered_twice_is_worked_once_and_sends_one_email_a_bill(self, meeting, monkeypatch, guarded):
        (chunk,) = plan(flat_utility())
        worked = []
        Customer.objects.update(email="a@example.com")
        monkeypatch.setitem(lifecycle.WORK, "bill", lambda own: worked.append(own) or chunks.bill(own))
        if not guarded:
            monkeypatch.setattr(lifecycle, "_claimed", lambda unfinished, waits: unfinished.first())
        assert at_once(chunk, chunk) == [None, None]
        assert (len(worked), len(numbers()), Email.objects.count()) == (1 if guarded else 2, 3, 3)
        assert lifecycle.tally_of(Run.objects.get()).documents == 3

    @pytest.mark.parametrize("guarded", [True, False], ids=["guarded", "control"])
    @pytest.mark.parametrize("change", ["correction", "approval"])
    def test_a_change_during_a_chunk_waits_for_the_next_one(self, settings, monkeypatch, change, guarded):
        """The guard is that a chunk reads all its inputs at the revision that its documents record."""
        settings.PLIEGO_CHUNK_SIZE = 1
        utility = example.distributor()
        for code in "AB":
            example.user(utility, code)
            example.read(utility, {"2014-01-05": 0, "2014-02-05": 400}, f"M{code}")
        dearer = "tariff,concept,valid_from,value\nBTS,energy,2014-02-01,2"
        draft = load("charges", dearer, utility, author=person("a")).batch
        manager = person("m", utility, "manager")
        changes = {
            "correction": [
                lambda: load(
                    "readings", "meter,date,register,value\nMA,2014-02-05,kwh,500\nMB,2014-02-05,kwh,500", utility
                )
            ],
            "approval": [lambda: approval.decide(batch=draft, user=manager, approve=True, now=timezone.now())],
        }[change]

        def rate_all(*, revision, **asked):
            if changes:
                assert not isinstance(*at_once(changes.pop()), Exception)
            return rater.rate_all(**asked, revision=revision if guarded else latest_revision())

        monkeypatch.setattr(chunks, "rate_all", rate_all)
        example.bill(utility)
        changed = {"correction": "901.03", "approval": "800.00"}[change]
        energy = [amounts(contract__code=code)["energy"] for code in "AB"]
        assert (energy, run(utility, "verify").faults > 0) == (["720.82" if guarded else changed, changed], not guarded)

    def test_two_runs_bill_once(self, meeting):
        utility = flat_utility()
        at_once(*plan(utility), *plan(utility))
        assert (len(numbers()), Series.objects.get(kind="invoice").last_number) == (3, 3)
        assert set(Run.objects.values_list("status", flat=True)) == {"done"}

    def test_without_the_lock_the_unique_key_still_refuses_a_second_invoice(self, meeting, monkeypatch):
        monkeypatch.setattr(chunks, "_locked", lambda contracts: contracts)
        utility = flat_utility()
        at_once(*plan(utility), *plan(utility))
        assert len(numbers()) == 3
        assert IntegrityError.__name__ in Run.objects.get(status="failed").chunks.get().error

    @pytest.mark.parametrize(("guarded", "notes"), [(True, 3), (False, 6)], ids=["guarded", "control"])
    def test_two_rebillings_issue_each_note_once(self, monkeypatch, request, guarded, notes):
        utility = flat_utility()
        run(utility, "bill", "2023-01", on="2023-02-01")
        load("parameters", "name,valid_from,value\ntax,2023-01-01,0.2", utility)
        request.getfixturevalue("meeting")
        if not guarded:
            monkeypatch.setattr(chunks, "_locked", lambda contracts: contracts)
        at_once(*plan(utility, "rebill"), *plan(utility, "rebill"))
        assert Document.objects.filter(kind="debit_note").count() == notes

    def test_a_lost_connection_is_tried_again(self, monkeypatch):
        utility = flat_utility()
        failures = [OperationalError("server closed the connection")]

        def issue(**kwargs):
            if failures:
                raise failures.pop()
            issuance.issue(**kwargs)

        monkeypatch.setattr(chunks, "issue", issue)
        run(utility, "bill", "2023-01")
        assert amounts()["fixed"] == "30.00"


def test_a_period_that_has_not_begun_is_previewed_but_not_issued(flat, english):
    client = english(person("analyst", flat, "analyst"))
    preview = client.post("/admin/billing/run/add/", {"utility": flat.pk, "kind": "bill", "period": "2199-01"}).url
    assert "has not begun" in client.post(preview, {"issue": ""}).text
    assert Run.objects.get().is_preview

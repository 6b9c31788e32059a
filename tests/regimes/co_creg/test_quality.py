from collections import Counter
from datetime import date
from fractions import Fraction

import pytest

from core.values.periods import Period
from core.values.wording import say
from customers.models import ServiceRequest
from regimes.co_creg import quality
from regimes.co_creg.remuneration.records import study_of
from regimes.co_creg.rules.quality import INDICATORS, Standard
from reports.framework import REPORTS
from tariffs.formulas import Name
from tests.acts import load, refusal, request, words
from tests.regimes.co_creg.example import bill, enter, used, user

CALLS = """reference,date,seconds,answered_by,returned
1,2025-02-03,30,operator,
2,2025-02-03,31,operator,
3,2025-02-14,20,machine,
4,2025-02-14,21,contestador,
5,2025-02-15,5,none,yes
6,2025-02-16,5,abandonada,no
7,2025-02-17,5,none,no
8,2025-02-18,1,operator,
"""


@pytest.fixture
def served(co):
    """Four users and their invoices, eight calls, and eight claims, all in February 2025."""
    for code in "UVWX":
        user(co, code)
        used(co, 10, f"M{code}")
    user(co, "gone", end="2024-12-31", metering="interval")
    bill(co)
    load("calls", CALLS, co)
    for kind, channel, days, outcome in (
        ("other_claim", "email", 2, "rejected"),
        ("suspension_claim", "social", 5, "upheld"),
        ("meter_claim", "phone", 9, "upheld"),
        ("billing_claim", "portal", 2, "partly_upheld"),
        ("billing_claim", "counter", 1, "rejected"),
        ("appeal", "letter", 60, "upheld"),
        ("appeal", "email", 60, "rejected"),
        ("information", "email", 20, "done"),
    ):
        closed = date.fromordinal(date(2025, 2, 1).toordinal() + days)
        opened = request(co, kind, "U", "2025-02-01")
        ServiceRequest.objects.filter(pk=opened.pk).update(
            channel=channel, state="closed", outcome=outcome, closed_date=closed
        )
    return co


def test_the_six_indicators_come_from_claims_invoices_and_the_call_log(served):
    def found():
        tally = quality.tallies(served, Period.month_of(date(2025, 2, 1)))[date(2025, 2, 1)]
        return {code: each.of(tally) for code, each in INDICATORS.items()}

    assert found() == {"complaints": 75, "answers": 50, "calls": 37.5, "abandoned": 12.5, "digital": 3, "billing": 25}
    load("calls", CALLS.replace("abandonada,no", "abandonada,yes"), served)
    assert (found()["abandoned"], found()["calls"]) == (25, 37.5)
    assert "only an abandoned call" in refusal("calls", CALLS.replace("30,operator,", "30,operator,yes"), served)


def test_the_count_missed_lowers_the_margin_for_twelve_months_from_february(served):
    # 75 is just within 95% of 79, and 25 is not within 95% of 26. 2024 has no data, so four are missed.
    enter(
        served,
        quality_base__complaints=79,
        quality_base__billing=26,
        quality_target__calls=40,
        quality_target__digital=3,
    )
    verdicts = quality.evaluate(served, 2025).verdicts
    assert [each.indicator.code for each in verdicts if each.is_missed] == ["calls", "billing"]

    def adjustment(year, month):
        return study_of(served).market("", date(year, month, 1)).value(Name("ACS"))

    assert adjustment(2026, 2) == 1
    enter(served, ACS_step="0.1")
    assert [adjustment(*each) * 10 for each in ((2026, 1), (2026, 2), (2027, 1))] == [6, 8, 8]
    assert quality.evaluate(served, 2026).verdicts[0].target == 79 * Fraction("0.9")


@pytest.mark.parametrize(
    ("upheld", "invoices", "reason"),
    [
        (95, 1000, "Met"),
        (96, 1000, "Missed"),
        (0, 0, "Missed: no data"),
        (1, 1000, "Missed: an outlier against the base year"),
    ],
)
def test_a_missing_or_outlying_indicator_counts_as_missed(upheld, invoices, reason):
    base = [Counter(upheld=95 + 10 * (month % 2), invoices=1000) for month in range(12)]
    verdict = Standard(base, {}, {}, Fraction("0.05")).judge(
        INDICATORS["billing"], [Counter(upheld=upheld, invoices=invoices)]
    )
    assert (say(verdict.reason), verdict.is_missed) == (reason, reason != "Met")


def test_a_quarter_is_due_ten_days_after_it_ends_and_stays_public_for_two_years(served, client, time_machine):
    owed = REPORTS["commercial_quality"].obligations(utility=served, today=date(2025, 4, 2))
    assert [(each.subject, str(each.due_date), each.is_upcoming) for each in owed] == [
        ("2025-T1", "2025-04-10", False),
        ("2025-T2", "2025-07-10", True),
    ]
    assert say(owed[0].missing[0]) == "The call log has nothing for 2025-03."
    for day, is_shown in (("2025-03-31", False), ("2025-04-01", True), ("2027-04-01", True), ("2027-07-01", False)):
        time_machine.move_to(f"{day}T18:00:00Z")
        assert (
            "Llamadas contestadas a tiempo (%) 37,5" in words(client.get("/co_creg/public/CO/quality/"))
        ) == is_shown


def test_a_call_log_may_have_times_and_a_call_may_be_withdrawn(co):
    def in_time():
        return quality.tallies(co, Period.month_of(date(2025, 2, 1)))[date(2025, 2, 1)]["in_time"]

    header = "reference,date,seconds,answered_by,withdraw"
    load("calls", f"{header}\n1,2025-02-03 10:22:01,00:00:25,operator,\n2,2025-02-03 23:59,00:01:05,operator,", co)
    assert in_time() == 1
    load("calls", f"{header}\n1,2025-02-03,25,operator,yes", co)
    assert in_time() == 0

"""Readings, swaps, intervals and validation, which are the core's, tried on Guatemalan bills."""

import csv
import io
from collections import defaultdict
from datetime import date, datetime, timedelta
from fractions import Fraction

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, strategies as st

from billing.models import Document, DocumentLine, Finding
from core.values.periods import Period
from core.values.provenance import Origin
from customers import cycles
from customers.facts import ContractFacts, MeterFacts
from customers.metering import registers
from customers.metering.usage import Read
from customers.models import Acceptance, Contract, IntervalDay, Meter, Reading, ReadingCycle
from tests.acts import SHARED_DATA, amounts, held, load, needs_shared_data, notices, person, refusal, run, words
from tests.regimes.gt_cnee.example import bill, contract, distributor, read, user

HOURLY = {"tariff": "MTH", "contracted_kw": "700", "metering": "interval"}
USUAL = {"2013-10-05": 0, "2013-11-05": 310, "2013-12-05": 610, "2014-01-05": 920}


def used(concept="energy", **document):
    lines = DocumentLine.objects.filter(
        concept=concept, **{f"document__{name}": value for name, value in document.items()}
    )
    return [f"{quantity.normalize():f}" for quantity in lines.values_list("quantity", flat=True)]


@pytest.fixture
def review(gt, english):
    """Posts to the page of the one contract's use, for February."""
    client = english(person("analyst", gt, "analyst"))

    def post(action, reason="Checked on site"):
        url = f"/use/{Contract.objects.get().pk}/?period=2014-02"
        key = client.get(url).context["periods"][0][0].key
        return words(client.post(url, {action: "", "key": key, "reason": reason}, follow=True))

    post.client = client
    return post


class TestRegisters:
    def test_a_dial_rolls_over(self, gt):
        user(gt, meter_digits="3")
        read(gt, {"2014-01-05": "999.93", "2014-02-05": "009.11"})
        bill(gt)
        assert used() == ["9.18"]

    @given(st.integers(0, 9999), st.lists(st.integers(0, 999), min_size=1, max_size=5), st.integers(1, 400))
    def test_the_use_is_what_the_dial_advanced_however_often_it_turns(self, first, advances, multiplier):
        days = [date(2014, 1, 1) + timedelta(10 * n) for n in range(len(advances) + 1)]
        dials = {day: {"kwh": Read((first + sum(advances[:n])) % 10_000, Origin(1))} for n, day in enumerate(days)}
        facts = ContractFacts(1, "c", days[0], None, {}, (), (MeterFacts(1, "m", 4, multiplier, None, None, False),))
        usage = registers.measure(facts, {1: dials}, Period(days[0], days[-1]), needed=["kwh"], limit=10)
        assert usage.total == sum(advances) * multiplier
        assert not any(finding.holds for finding in usage.findings)

    @pytest.mark.parametrize("digits", ["5", ""])
    def test_a_fall_that_no_rollover_explains_is_held(self, gt, digits):
        user(gt, meter_digits=digits)
        read(gt, {"2014-01-05": 1310, "2014-02-05": 1300})
        bill(gt)
        assert "fell from 1310 to 1300 on 2014-02-05" in held(gt)["U"]

    def test_a_swap_adds_both_meters_and_does_not_end_the_period(self, gt, review):
        user(gt)
        read(gt, {"2014-01-05": 8400})
        form = {
            "meter": "NEW",
            "installed": "2014-01-20",
            "old_kwh": "8450",
            "new_kwh": "100000",
            "meter_digits": "5",
            "comment": "Broken",
        }
        url = f"/admin/customers/meter/{Meter.objects.get().pk}/swap/"
        assert "does not fit a dial of 5 digits" in review.client.post(url, form).text
        assert Meter.objects.count() == 1
        review.client.post(url, form | {"new_kwh": "0", "seals": "P-1"})
        read(gt, {"2014-02-05": 70}, "NEW")
        assert (bill(gt, "2014-01").documents, bill(gt).documents, used()) == (0, 1, ["120"])

    def test_a_meter_is_at_one_contract_at_a_time_and_is_not_replaced_by_accident(self, gt):
        user(gt)
        assert "meter MU is at contract U on those days" in refusal("contracts", contract("V", meter="MU"), gt)
        assert "record a swap" in refusal("contracts", contract(meter="OTHER"), gt)

    def test_a_correction_supersedes_and_rebills_both_periods(self, gt):
        user(gt)
        read(gt, {"2014-01-05": 0, "2014-02-05": 100, "2014-03-05": 200})
        bill(gt)
        bill(gt, "2014-03")
        read(gt, {"2014-02-05": 90})
        run(gt, "rebill", on="2014-03-21")
        assert (used(kind="credit_note"), used(kind="debit_note")) == (["-10"], ["10"])
        assert (Reading.objects.count(), run(gt, "verify").faults) == (4, 0)

    def test_a_reading_that_turns_up_inside_a_billed_period_bills_nothing_twice(self, gt):
        user(gt)
        read(gt, {"2014-01-05": 0, "2014-03-05": 200})
        bill(gt, "2014-03")
        read(gt, {"2014-02-05": 90})
        assert (bill(gt).documents, run(gt, "rebill", on="2014-03-21").documents, used()) == (0, 0, ["200"])

    def test_a_missed_reading_is_held_until_a_later_period_covers_it(self, gt):
        user(gt)
        user(gt, "TWO", cycle="bimonthly")
        user(gt, "NEVER")
        user(gt, "GONE", end="2014-01-04")
        for meter in ("MU", "MTWO", "MGONE"):
            read(gt, {"2014-01-05": 0}, meter)
        bill(gt)
        assert held(gt) == {"U": "No reading closes a period in this month."}
        read(gt, {"2014-03-05": 200})
        bill(gt, "2014-03")
        bill(gt)
        assert set(held(gt)) == {"TWO"}

    def test_a_register_that_the_tariff_needs_is_named(self, gt):
        user(gt, tariff="BTDP", contracted_kw="20")
        read(gt, {"2014-01-05": 0, "2014-02-05": 100})
        bill(gt)
        assert held(gt) == {"U": "Meter MU has no kw_max reading on 2014-02-05."}

    def test_a_chunk_takes_a_fixed_number_of_queries(self, db):
        counts = []
        for code, size in (("FEW", 1), ("MANY", 12)):
            utility = distributor(code)
            for number in range(size):
                user(utility, str(number))
                read(utility, {"2014-01-05": 0, "2014-02-05": 100}, f"M{number}")
            with CaptureQueriesContext(connection) as queries:
                assert bill(utility).documents == size
            counts.append(len(queries))
        assert counts[0] == counts[1]


class TestValidation:
    @pytest.mark.parametrize(
        ("kwh", "limit", "holds", "text"),
        [
            (0, None, False, "No use was recorded"),
            (3100, None, False, "Use was 100 a day, far from the usual 10."),
            (3101, None, True, "far from the usual"),
            (1551, "5", True, "far from the usual"),
        ],
    )
    def test_unusual_use_warns_and_holds_only_past_the_limit(self, gt, kwh, limit, holds, text):
        user(gt)
        read(gt, USUAL | {"2014-02-05": 920 + kwh})
        if limit:
            load("parameters", f"name,valid_from,value\nuse_limit,2014-01-01,{limit}", gt)
        run(gt, "validate", "2014-02")
        assert Finding.objects.get().holds == holds
        assert text in Finding.objects.get().reason
        bill(gt)
        assert text in (held(gt)["U"] if holds else notices())
        assert Finding.objects.count() == holds

    def test_an_accepted_use_is_billed_until_it_changes(self, gt, review):
        user(gt)
        read(gt, USUAL | {"2014-02-05": 9920})
        run(gt, "validate", "2014-02")
        assert "Give the reason" in review("accept", " ")
        review("accept")
        assert (Acceptance.objects.get().reason, Finding.objects.count(), bill(gt).documents) == (
            "Checked on site",
            0,
            1,
        )
        read(gt, {"2014-02-05": 9921})
        assert run(gt, "rebill", on="2014-03-01").held == 1

    @pytest.mark.parametrize("wrong", [{}, {"2014-02-05": 9920}], ids=["missing", "misread"])
    def test_an_estimate_follows_the_usual_use_and_the_next_reading_settles_it(self, gt, review, wrong):
        user(gt)
        read(gt, USUAL | wrong)
        review("estimate", "Gate locked")
        bill(gt)
        assert "an estimate" in notices()
        assert Reading.objects.filter(is_estimate=True).get().reason == "Gate locked"
        read(gt, {"2014-03-05": 1500})
        bill(gt, "2014-03")
        assert used() == ["310", "270"]

    def test_a_gap_cannot_be_accepted_nor_estimated_from_nothing(self, gt, review):
        user(gt)
        read(gt, {"2014-01-05": 0})
        assert "cannot be accepted" in review("accept")
        assert "no earlier use to estimate from" in review("estimate")

    def test_a_typed_correction_needs_its_reason(self, gt, review):
        user(gt)
        read(gt, USUAL)
        url = review.client.get(f"/use/{Contract.objects.get().pk}/").context["readings"][0][1]
        assert "This field is required" in review.client.post(url, {"value": "900"}).text
        review.client.post(url, {"value": "900", "comment": "Photo of the dial"})
        assert (Reading.objects.last().value, Reading.objects.last().reason) == (900, "Photo of the dial")


def february(header="meter,start,kwh", changed=None, shift=0):
    """One kWh each quarter-hour, but for the stamps in `changed`; None leaves one out."""
    stamps = (
        f"{datetime.fromisoformat('2014-02-01') + timedelta(minutes=15 * (n + shift)):%Y-%m-%d %H:%M}"
        for n in range(28 * 96)
    )
    values = ((stamp, (changed or {}).get(stamp, 1)) for stamp in stamps)
    return "\n".join([header, *(f"MU,{stamp},{value}" for stamp, value in values if value is not None)])


class TestIntervals:
    @pytest.fixture(autouse=True)
    def hourly(self, gt):
        user(gt, **HOURLY, start="2014-02-01")

    def bands(self):
        return [used(concept)[0] for concept in ("energy_punta", "energy_intermedia", "energy_valle", "max_power")]

    def test_intervals_fall_in_the_band_of_their_start(self, gt):
        load("intervals", february(changed={"2014-02-03 17:45": 2, "2014-02-03 22:00": 3}), gt)
        bill(gt, day=28)
        assert self.bands() == ["448", "1345", "898", "12"]  # 16, 48 and 32 quarter-hours a day
        assert IntervalDay.objects.count() == 28

    def test_kw_stamped_at_the_end_gives_a_quarter_as_much(self, gt):
        load("intervals", february("meter,end,kw", {"2014-02-03 18:00": 2}, shift=1), gt)
        bill(gt, day=28)
        assert self.bands() == ["112", "336.25", "224", "2"]

    def test_bands_are_dated(self, gt):
        load("parameters", "name,scope,valid_from,value\nband_start,PUNTA,2014-02-15,17.5", gt)
        load("intervals", february(), gt)
        bill(gt, day=28)
        assert self.bands()[:2] == ["476", "1316"]

    def test_a_gap_and_a_spike_are_held_and_estimated_from_a_like_day(self, gt, review):
        load(
            "intervals", february(changed={"2014-02-10 09:00": None, "2014-02-03 09:00": 2, "2014-02-20 01:00": 11}), gt
        )
        bill(gt, day=28)
        assert held(gt) == {"U": "Quarter-hours missing: 1, the first on 2014-02-10 at 09:00."}
        assert "Demand each quarter-hour" in review("estimate")
        bill(gt, day=28)
        assert self.bands() == ["448", "1346", "896", "8"]
        assert "an estimate" in notices()

    def test_a_spike_past_the_limit_is_held(self, gt):
        load("intervals", february(changed={"2014-02-20 01:00": 11}), gt)
        bill(gt, day=28)
        assert held(gt) == {"U": "Demand spiked to 44 kW on 2014-02-20 at 01:00. It seldom passes 4 kW."}

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ("meter,start,kwh\nMU,2014-02-01 00:00,1\nMU,2014-02-01T06:00Z,2", "row 3: it repeats row 2"),
            ("meter,start,kwh\nMU,2014-02-01 00:05,1", "not on a quarter of an hour"),
            ("meter,start,kwh\nMU,2014-02-01,1", "is not a date and time"),
            ("meter,fecha,kwh\nMU,2014-02-01 00:00,1", "starts or ends"),
            ("meter,start,kwh,kw\nMU,2014-02-01 00:00,1,4", "just one of these columns: kwh, kw"),
            ("start,kwh\n2014-02-01 00:00,1", "no meter column"),
            ("meter,start,kwh\nMU,2/1/2014 00:00,1\nMU,2/2/2014 00:00,1", "may have the month first"),
        ],
        ids=lambda value: value[-20:],
    )
    def test_what_could_be_misread_is_refused(self, gt, text, message):
        assert message in refusal("intervals", text, gt)


@pytest.mark.parametrize("newest_first", [False, True])
def test_days_on_which_clocks_change_have_92_and_100_quarter_hours(db, newest_first):
    utility = distributor(time_zone="America/Tijuana")
    user(utility, **HOURLY)
    quarters = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]
    stamps = [f"2024-11-03 {each}" for each in (*quarters[:8], *quarters[4:])] + [
        f"2026-03-08 {each}" for each in (*quarters[:8], *quarters[12:])
    ]
    rows = [f"MU,{stamp},{number}" for number, stamp in enumerate(stamps)]
    load("intervals", "\n".join(["meter,start,kwh", *(reversed(rows) if newest_first else rows)]), utility)
    assert [day.kwh for day in IntervalDay.objects.order_by("date")] == [list(range(100)), list(range(100, 192))]
    assert "skipped that time" in refusal("intervals", "meter,start,kwh\nMU,2026-03-08 02:15,1", utility)


def test_a_cycle_read_on_day_31_does_not_drift_and_its_sheet_comes_back_as_readings(gt, english, time_machine):
    user(gt, route="R1")
    read(gt, {"2014-01-31": 50})
    ReadingCycle.objects.update(day=31)
    cycle = ReadingCycle.objects.get()
    assert [cycles.next_reading(cycle, date(2014, month, 1)).day for month in (2, 3, 4)] == [28, 31, 30]
    time_machine.move_to("2014-02-10 18:00 +0000")
    response = english(person("analyst", gt, "analyst")).get(f"/admin/customers/readingcycle/{cycle.pk}/sheet/")
    book = openpyxl.load_workbook(io.BytesIO(response.getvalue()))
    out = io.BytesIO()
    book.active["D2"] = 80
    book.save(out)
    time_machine.move_to("2014-02-28 18:00 +0000")
    load("readings", out.getvalue(), gt)
    bill(gt, day=28)
    assert used() == ["30"]


@needs_shared_data
@pytest.mark.parametrize(
    ("name", "zone", "stamp", "month"),
    [
        ("load15_steel_2018_feb_apr.csv", "America/Guatemala", "end", "2018-03"),
        ("load15_ucsd_EastCampus.csv", "America/Los_Angeles", "start", "2019-03"),
        ("load15_ucsd_SocialScience.csv", "America/Los_Angeles", "start", "2019-03"),
    ],
)
def test_real_meters_bill_on_mth_as_their_own_rows_add_up(db, name, zone, stamp, month):
    """Against sums made straight from the file's text, at MTH's charges as CNEE-43-2014 publishes them."""
    path = SHARED_DATA / "meters" / name
    energy = defaultdict(Fraction)
    peak = 0
    reactive = 0
    for when, active, inductive, *_ in list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1:]:
        (first, second, _) = when.split()[0].split("/")
        (hour, minute) = map(int, when.split()[1].split(":"))
        if int(second if stamp == "end" else first) == 3:
            hour, per_hour = ((hour * 60 + minute - 15) // 60 % 24, 1) if stamp == "end" else (hour, 4)
            kwh = Fraction(active) / per_hour
            energy[
                "energy_punta" if 18 <= hour < 22 else "energy_intermedia" if 6 <= hour < 18 else "energy_valle"
            ] += kwh
            peak = max(peak, 4 * kwh)
            reactive = reactive + max(Fraction(inductive), 0) / per_hour
    charges = {
        "fixed": "2264.524558",
        "energy_punta": "1.061934",
        "energy_intermedia": "0.902564",
        "energy_valle": "0.907373",
    }
    charges |= {"max_power": "33.493485", "contracted_power": "40.947338"}
    quantities = {"fixed": 1, **energy, "max_power": peak, "contracted_power": 700}
    cents = {
        concept: int(quantities[concept] * Fraction(charge) * 100 + Fraction(1, 2))
        for concept, charge in charges.items()
    }
    factor = round(100 * sum(energy.values()) / (sum(energy.values()) ** 2 + reactive**2) ** 0.5)
    if factor < 90:
        cents["power_factor"] = (cents["contracted_power"] * (90 - factor) + 50) // 100
    cents["vat"] = (sum(cents.values()) * 12 + 50) // 100

    utility = distributor(time_zone=zone)
    load(
        "charges",
        "tariff,concept,valid_from,value\n" + "".join(f"MTH,{k},2018-01-01,{v}\n" for k, v in charges.items()),
        utility,
    )
    user(utility, **HOURLY, pf_notice="2013-01-01")
    load("intervals", path.read_bytes(), utility, options={"meter": "MU", "stamp": stamp})
    bill(utility, month, day=31)
    assert {concept: int(Fraction(amount) * 100) for concept, amount in amounts().items()} == cents
    assert not IntervalDay.objects.filter(gaps__gt=0).exists()
    assert Document.objects.get().span.days == 31

import json
from datetime import date, timedelta
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import Alert
from customers.field import routes
from customers.models import Disconnection, Meter, Reading, ReadingCycle, Visit
from tests.acts import at_once, carry_out_request, load, person, refusal, request, words
from tests.regimes.gt_cnee import example


def prepare(gt):
    example.user(gt, "A", route="R1", address="Calle 1")
    example.read(gt, {gt.today() - timedelta(days=60): 900, gt.today() - timedelta(days=30): 1000}, "MA")
    return person("reader", gt, "reader")


@pytest.fixture
def phone(gt, english):
    return english(prepare(gt))


def send(client, dials=None, **more):
    sent = {"key": uuid4(), "meter_id": Meter.objects.earliest("pk").pk, "seconds_ago": 0, "dials": json.dumps(dials)}
    return client.post("/field/visits/", sent | more)


def todays(gt):
    return list(Reading.objects.filter(date=gt.today()).order_by("pk").values_list("value", flat=True))


def test_a_route_gives_the_last_reading_and_the_usual_use(phone):
    (stop,) = phone.get(f"/field/routes/{ReadingCycle.objects.get().pk}/").json()["stops"]
    assert (stop["address"], stop["digits"], stop["state"]) == ("Calle 1", 5, "due")
    assert (stop["dials"][0]["last"], float(stop["dials"][0]["usual"])) == ("1000", 100)


def test_a_reader_sees_neither_anothers_route_nor_the_office(phone, gt):
    ReadingCycle.objects.update(reader=person("other", gt, "reader"))
    assert phone.get("/field/work/").json()["routes"] == []
    assert phone.get(f"/field/routes/{ReadingCycle.objects.get().pk}/").status_code == 404
    assert [phone.get(each).status_code for each in ("/routes/", "/counter/", "/contracts/new/")] == [403] * 3
    assert phone.get("/")["Location"] == "/field/"


def test_a_visit_to_another_utilitys_meter_is_not_taken(phone):
    example.user(example.distributor("OTHER"), "Z")
    assert send(phone, {"kwh": "5"}, meter_id=Meter.objects.get(serial="MZ").pk).status_code == 404
    assert not Visit.objects.exists()


def test_a_visit_sent_twice_at_once_is_stored_once(transactional_db, client):
    reader = prepare(gt := example.distributor())
    key = uuid4()

    def one():
        (own := type(client)()).force_login(reader)
        return send(own, {"kwh": "1100"}, key=key).json()["state"]

    assert at_once(one, one) == ["applied", "applied"]
    assert (Visit.objects.count(), todays(gt)) == (1, [1100])


def test_it_is_dated_when_it_was_made_and_never_in_the_future(phone, gt):
    send(phone, {"kwh": "1090"}, seconds_ago=3 * 86_400)
    send(phone, {"kwh": "1100"}, seconds_ago=-9 * 86_400)
    days = Reading.objects.filter(value__gt=1000).order_by("pk").values_list("date", flat=True)
    assert list(days) == [gt.today() - timedelta(days=3), gt.today()]


def test_a_reader_corrects_their_own_slip_but_not_the_offices_reading(phone, gt):
    assert [send(phone, {"kwh": each}).json()["state"] for each in ("1010", "1100")] == ["applied", "applied"]
    assert todays(gt) == [1010, 1100]
    example.read(gt, {gt.today() - timedelta(days=2): 1095}, "MA")
    answer = send(phone, {"kwh": "1096"}, seconds_ago=2 * 86_400).json()
    assert answer["state"] == "to_review"
    assert "another reading" in answer["problems"][0]


@pytest.mark.parametrize(
    ("dials", "cause"),
    [({"kwh": "990"}, "less than the last"), ({"kwh": "123456"}, "does not fit"), ({"m3": "1"}, "no such")],
)
def test_what_cannot_be_used_is_kept_for_a_supervisor(phone, gt, english, dials, cause):
    assert send(phone, dials).json()["state"] == "to_review"
    assert todays(gt) == []
    office = english(person("boss", gt, "manager"))
    assert "One reader's visit could not be recorded" in words(office.get("/admin/"))
    address = f"/admin/customers/visit/{Visit.objects.get().pk}/change/"
    assert cause in words(office.get(address))
    office.post(address)
    assert "could not be recorded" not in words(office.get("/admin/"))


@pytest.mark.parametrize("dials", [{"kwh": "1e3"}, {"kwh": 5}, {"kwh": "-1"}, ["1"], {"k\0": "1"}, None])
def test_what_no_phone_would_send_is_refused(phone, dials):
    assert send(phone, dials).status_code == 400
    assert not Visit.objects.exists()


def test_a_file_that_is_no_picture_does_not_cost_the_reading(phone, gt):
    send(phone, {"kwh": "1100"}, photo=SimpleUploadedFile("a.jpg", b"<script>"))
    assert (Visit.objects.get().photo, todays(gt)) == ("", [1100])


def test_a_reading_of_a_meter_that_was_swapped_meanwhile_does_not_go_to_the_new_one(phone, gt):
    load("meters", f"contract,meter,installed\nA,NEW,{gt.today() - timedelta(days=1)}", gt)
    assert "meter was changed" in send(phone, {"kwh": "1100"}).json()["problems"][0]
    assert todays(gt) == []


def test_progress_counts_what_is_read_blocked_and_left(phone, gt):
    example.user(gt, "B", route="R1")
    example.user(gt, "C", route="R1", cycle="bimonthly")
    example.user(gt, "D", route="R1")
    example.user(gt, "ENDED", route="R1", end="2014-01-01")
    example.read(gt, {gt.today() - timedelta(days=30): 5}, "MC")
    send(phone, {"kwh": "1100"})
    send(phone, obstacle="dog", meter_id=Meter.objects.get(serial="MB").pk)
    (progress,) = routes.progress_of(ReadingCycle.objects.all(), gt.today()).values()
    assert (progress.total, progress.read, progress.blocked, progress.left) == (4, 2, 1, 1)


def test_an_order_that_the_office_concluded_meanwhile_raises_an_alert(phone, gt):
    order = request(gt, "cut_off_for_misuse", "A", str(gt.today()))
    assert [each["order_id"] for each in phone.get("/field/work/").json()["orders"]] == [order.pk]
    assert "lacks a value" in send(phone, order_id=order.pk).json()["problems"][0]
    carry_out_request(order, str(gt.today()))
    assert send(phone, {"kwh": "1100"}, order_id=order.pk).json()["state"] == "to_review"
    assert (Disconnection.objects.count(), Alert.objects.count()) == (1, 2)
    assert phone.get("/field/work/").json()["orders"] == []


def test_an_order_with_no_access_stays_open(phone, gt):
    order = request(gt, "cut_off_for_misuse", "A", str(gt.today()))
    assert send(phone, order_id=order.pk, obstacle="locked").json()["state"] == "no_access"
    order.refresh_from_db()
    assert order.closed_date is None


def test_a_slip_is_not_the_last_reading_and_no_access_withdraws_it(phone, gt):
    def stop():
        return phone.get(f"/field/routes/{ReadingCycle.objects.get().pk}/").json()["stops"][0]

    send(phone, {"kwh": "1190"})
    assert (stop()["dials"][0]["last"], stop()["typed"], stop()["state"]) == ("1000", {"kwh": "1190"}, "read")
    send(phone, obstacle="dog")
    assert (stop()["typed"], stop()["state"]) == ({}, "no_access")
    assert [each.state for each in Visit.objects.order_by("pk")] == ["replaced", "no_access"]


def test_a_route_read_last_month_is_billed_for_that_month(gt):
    example.user(gt, "A", route="R1")
    example.read(gt, {"2014-12-31": 100}, "MA")
    (progress,) = routes.progress_of(list(ReadingCycle.objects.all()), date(2015, 1, 4)).values()
    assert (progress.read, progress.last_day) == (1, date(2014, 12, 31))


def test_a_meter_written_in_another_case_is_pointed_out(gt):
    example.user(gt, "A")
    assert "There is one written «MA»" in refusal("readings", "meter,date,register,value\nma,2014-01-05,kwh,1", gt)

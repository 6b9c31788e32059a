import re
from datetime import timedelta

import pytest
from django.core import mail
from django.db import DatabaseError, transaction
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.models import Document
from core.models import AccessRecord, AppDevice, Membership, User
from core.signin import second_factor
from customers.models import Customer, PortalAccess
from tests.acts import PASSWORD, flat_utility, person, run, words

NEW = "another-long-password"


def sign_in(client, name, password=PASSWORD):
    return client.post("/login/", {"username": name, "password": password}, follow=True)


def link_in(message):
    return re.search(r"http://testserver(\S+)", message.body)[1]


def test_five_failures_lock_an_account_for_a_while_and_no_other(flat, client, time_machine):
    for name in ("one", "two"):
        person(name)
    assert [sign_in(client, "one", "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    assert [sign_in(Client(), name).status_code for name in ("one", "two")] == [429, 200]
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert sign_in(client, "one").request["PATH_INFO"] == "/my/"


def test_an_email_address_signs_in_and_locks_in_any_case(db, client):
    person("Ana@example.com")
    assert sign_in(Client(), "ana@EXAMPLE.com").request["PATH_INFO"] == "/my/"
    for name in ("ana", "ANA", "aNa", "anA", "ANa"):
        sign_in(client, f"{name}@example.com", "wrong")
    assert sign_in(client, "Ana@example.com").status_code == 429


def test_a_reset_link_works_once_lifts_the_lock_and_tells_nobody_who_has_an_account(db, client):
    User.objects.create_user("one", "one@example.com", PASSWORD)
    for _ in range(5):
        sign_in(client, "one", "wrong")
    pages = [
        words(client.post("/password/reset/", {"email": f"{name}@example.com"}, follow=True))
        for name in ("ONE", "one", "no")
    ]
    assert (len(set(pages)), len(mail.outbox)) == (1, 1)
    form = client.get(link_in(mail.outbox[0]), follow=True).request["PATH_INFO"]
    client.post(form, {"new_password1": NEW, "new_password2": NEW})
    assert "venció" in Client().get(link_in(mail.outbox[0]), follow=True).text
    assert sign_in(client, "one", NEW).request["PATH_INFO"] == "/my/"


@pytest.fixture
def invite(flat):
    staff = Client()
    staff.force_login(person("analyst", flat, "analyst"))

    def send(address="one@example.com"):
        staff.post(f"/customers/{Customer.objects.get(tax_id='ID1').pk}/invite/", {"email": address})
        return link_in(mail.outbox[-1])

    return send


def test_an_invitation_makes_an_account_once(invite, client):
    link = invite()
    form = {"username": "one@example.com", "password1": NEW, "password2": NEW}
    assert client.post(link, form | {"password1": "short", "password2": "short"}).status_code == 200
    assert "FLAT-1" in client.post(link, form, follow=True).text
    assert Client().post(link, form | {"username": "second"}).status_code == 404
    assert (PortalAccess.objects.get().user.email, User.objects.count()) == ("one@example.com", 2)


def test_an_invitation_gives_nothing_to_an_account_that_only_has_the_address(invite, client):
    squatter = User.objects.create_user("one@example.com", "one@example.com")
    owner = person("owner")
    link = invite()
    client.force_login(owner)
    client.post(link)
    assert [each.user for each in PortalAccess.objects.all()] == [owner] != [squatter]


def test_an_invitation_lapses_when_altered_replaced_or_old(invite, client, time_machine):
    first = invite("wrong@example.com")
    second = invite()
    assert [client.get(each).status_code for each in (first, second, second[:-3] + "xx/")] == [404, 200, 404]
    time_machine.move_to(timezone.now() + timedelta(days=15))
    assert client.get(second).status_code == 404


def test_a_required_second_factor_guards_every_page_and_each_code_works_once(flat, client, time_machine):
    flat.requires_second_factor = True
    flat.save()
    person("analyst", flat, "analyst")
    sign_in(client, "analyst")
    for url in ("/admin/", "/admin/billing/document/", "/documents/", "/api/tokens/", "/password/"):
        assert client.get(url, follow=True).request["PATH_INFO"] == "/security/second-factor/"
    code = f"{totp(AppDevice.objects.get().bin_key):06}"
    recovery = client.post("/security/second-factor/", {"code": code}).context["codes"]
    assert client.get("/admin/").status_code == 200

    def passes(code):
        time_machine.move_to(timezone.now() + timedelta(seconds=5))
        fresh = Client()
        assert sign_in(fresh, "analyst").request["PATH_INFO"] == "/login/code/"
        assert fresh.get("/security/second-factor/").url.startswith("/login/code/")
        return fresh.post("/login/code/?next=//elsewhere.example/", {"code": code}).get("Location") == "/"

    assert [passes(each) for each in (code, recovery[0], recovery[0], "")] == [False, True, False, False]
    time_machine.move_to(timezone.now() + timedelta(minutes=2))
    assert passes(f"{totp(AppDevice.objects.get().bin_key):06}")


def test_an_administrator_lets_back_in_someone_who_lost_their_phone(flat, english):
    user = person("analyst", flat, "analyst")
    TOTPDevice.objects.create(user=user)
    form = {"username": "analyst", "is_active": "on", "lets_back_in": "on"}
    english(User.objects.create_superuser("root")).post(f"/admin/core/user/{user.pk}/change/", form)
    assert sign_in(Client(), "analyst").request["PATH_INFO"] == "/admin/"


def test_only_the_admins_frame_may_evaluate_and_no_page_runs_inline_script(flat, client, english):
    public = client.get("/login/")["Content-Security-Policy"]
    staff = english(person("analyst", flat, "analyst")).get("/requests/")["Content-Security-Policy"]
    assert "default-src 'self'" in public
    assert "unsafe" not in public
    assert re.search("script-src[^;]*", staff)[0] == "script-src 'self' 'unsafe-eval'"


def test_the_log_tells_each_utility_who_saw_or_took_its_own_documents(flat, english):
    other = flat_utility("OTHER")
    regulator = person("regulator", flat, "regulator")
    Membership.objects.create(user=regulator, utility=other, role="regulator")
    run(flat, "bill", "2023-01")
    client = english(regulator)
    document = Document.objects.earliest("pk")
    for url in (
        f"/documents/{document.pk}/",
        f"/documents/{document.pk}/pdf/",
        "/documents/?q=secret",
        "/documents/0/",
    ):
        client.get(url)
    assert list(AccessRecord.objects.filter(utility=flat).order_by("pk").values_list("action", "subject")) == [
        ("view", "document: F-000001"),
        ("download", "document: F-000001"),
        ("view", ""),
    ]
    assert list(AccessRecord.objects.filter(utility=other).values_list("path", flat=True)) == ["/documents/"]
    assert "document: F-000001" in english(person("manager", flat, "manager")).get("/admin/core/accessrecord/").text
    with pytest.raises(DatabaseError), transaction.atomic():
        AccessRecord.objects.all().delete()


def test_no_parameter_keeps_a_search_out_of_the_access_log(flat, english):
    search = "/admin/autocomplete/?app_label=customers&model_name=portalaccess&field_name=customer&progress"
    assert english(person("max", flat, "manager")).get(search).json()["results"]
    assert AccessRecord.objects.filter(utility=flat, path__startswith="/admin/autocomplete/").count() == 1


def test_second_factors_are_not_stored_in_the_clear_and_outlive_a_change_of_key(db, settings, time_machine):
    old = TOTPDevice.objects.create(user=(user := person("analyst")))
    StaticDevice.objects.create(user=user).token_set.create(token="abcd2345")
    second_factor.seal_all()
    assert old.key not in TOTPDevice.objects.get().key
    assert "abcd2345" not in StaticToken.objects.get().token

    def passes(code):
        time_machine.move_to(timezone.now() + timedelta(minutes=2))
        return bool(second_factor.check(user, code or f"{totp(old.bin_key):06}"))

    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "new" * 20, [settings.SECRET_KEY]
    second_factor.seal_all()
    settings.SECRET_KEY_FALLBACKS = []
    assert passes("")
    settings.SECRET_KEY = "lost" * 20
    assert [passes(each) for each in ("", StaticToken.objects.get().token, "abcd2345")] == [False, False, True]

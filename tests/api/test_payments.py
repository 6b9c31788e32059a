import pytest

from api import tokens
from billing.models import Payment
from core.models import Membership
from tests.acts import flat_utility, pay, person

PAYMENT = {"contract": "FLAT-1", "date": "2023-03-01", "amount": "262144.01", "reference": "A"}


@pytest.fixture
def call(flat, client):
    manager = person("manager", flat, "manager")
    secret = tokens.create(user=manager, utility=flat, name="Bank", scopes=["payments:write", "payments:read"])
    client.cookies["django_language"] = "en"

    def post(secret=secret, **changes):
        return client.post(
            "/api/v1/payments/", PAYMENT | changes, "application/json", headers={"authorization": f"Bearer {secret}"}
        )

    post.secret = secret
    post.manager = manager
    return post


def test_a_payment_counts_once_and_keeps_its_cent(call):
    first = call()
    again = call()
    other = call(amount="5")
    assert [each.status_code for each in (first, again, other)] == [201, 200, 409]
    assert (first.json()["amount"], first.json()["receipt"], first.json()) == ("262144.01", "R-000001", again.json())
    assert call(contract="nobody", reference="B").json()["state"] == "unmatched"


def test_a_bad_payment_is_refused(call):
    changes = [
        *({"amount": each} for each in (1.1, "1.001", "-1", "10%", "1,500", "$5", "1e2")),
        *({"date": each} for each in ("2123-01-01", "03/04/2023", "1900-01-01", "2021-12-31")),
        {"contract": "nobody", "date": "2021-12-31"},
        {"reference": "\0"},
        {"currency": "USD"},
    ]
    assert ([each for each in changes if call(**each).status_code != 400], Payment.objects.count()) == ([], 0)


def test_a_token_needs_its_scope_its_users_role_and_sees_one_utility(call, flat, client):
    other = flat_utility("OTHER")
    Membership.objects.create(user=call.manager, utility=other, role="manager")
    pay(other, "OTHER-1", "2023-03-01", 1)
    assert client.get("/api/v1/payments/", headers={"authorization": f"Bearer {call.secret}"}).json()["results"] == []
    reader = tokens.create(user=call.manager, utility=flat, name="Reader", scopes=["payments:read"])
    assert [call(secret).status_code for secret in (reader, "wrong")] == [403, 401]
    Membership.objects.filter(utility=flat).update(role="regulator")
    assert call().status_code == 403

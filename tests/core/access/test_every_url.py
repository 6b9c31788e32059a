"""One walk over every URL, as a stranger and as each role of another utility or customer."""

from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.urls import get_resolver, reverse

from core.models import User
from customers.models import Contract, PortalAccess
from tests.acts import person
from tests.core.access.rules import routes, rules
from tests.core.access.world import furnished, member, token_of
from tests.regimes.gt_cnee import example

# What is not for the public, nor for another of their customers. Nothing of theirs at all is for another utility.
PERSONAL = ("Cliente THEIRS", "Usuario THEIRS", "Draft THEIRS", "manager-THEIRS", "THEIRS-GT@")


DEAD_ENDS = ("/login/", "/admin/login/", "/admin/", "/")


class Visitor:
    def __init__(self, user=None, utility=None, secrets=("THEIRS",)):
        self.user = user
        self.secrets = secrets
        self.client = Client()
        self.headers = {"authorization": f"Bearer {token_of(user, utility)}"} if utility else {}

    def open(self, method, path, data):
        if self.user and not getattr(self.client.cookies.get("sessionid"), "value", ""):
            self.client.force_login(self.user)
        response = getattr(self.client, method)(path, data, headers=self.headers)
        # Signing in and the home page are walked by themselves, so a redirect to either ends there.
        while response.status_code == 302 and (path := urlsplit(response.url).path) not in DEAD_ENDS:
            response = self.client.get(response.url, headers=self.headers)
        response.said = response.getvalue().decode(errors="replace")
        response.ended_at = path
        return response


def who_to_try(name, rule, visitors, *, is_first_ask):
    if name.startswith("admin:"):
        # There an analyst sees nothing that a manager does not, and one door shuts out all the other roles.
        return ("manager", "regulator", "neighbour") if is_first_ask else ("manager",)
    # A public page asks for no role.
    return ("manager", "neighbour") if rule.kind == "public" else visitors


@pytest.mark.exhaustive
def test_no_url_lacks_a_rule_and_none_shows_or_takes_anothers_data(db, settings):
    ours = furnished("OURS")
    (_, theirs, *_) = furnished("THEIRS")
    example.user(theirs, "N", customer="Vecino")
    neighbour = person("neighbour")
    PortalAccess.objects.create(user=neighbour, customer=Contract.objects.get(code="N").customer)
    stranger = Visitor()
    named = {user.username: user for user in User.objects.all()}
    visitors = {
        "manager": Visitor(named["manager-OURS"], ours[1]),
        **{
            role: Visitor(member(role, ours, role), ours[1])
            for role in ("analyst", "compliance", "regulator", "cashier")
        },
        "customer": Visitor(named["customer-OURS"]),
        # With a token left over from a role that they no longer have.
        "neighbour": Visitor(neighbour, theirs, PERSONAL),
    }
    owners = {"manager": Visitor(named["manager-THEIRS"], theirs), "customer": Visitor(named["customer-THEIRS"])}
    stated = rules()
    found = dict(routes(get_resolver()))
    faults = []
    assert [name for name in found if name not in stated] == []

    # The sidebar is the same on every page, and takes half the time of each.
    whole = settings.UNFOLD
    bare = settings.UNFOLD | {"SIDEBAR": {"navigation": []}}
    for name, template in found.items():
        settings.UNFOLD = whole if name == "admin:index" else bare
        rule = stated[name]
        path = template.format(*rule.args) if template else reverse(name, args=rule.args)
        posted = {"format": 1, "resource": 0} if name.endswith("_export") else {"utility": theirs.pk}
        asks = [("get", {}), *(("get", query) for query in rule.queries), ("post", posted)]
        for method, data in asks:
            response = stranger.open(method, path, data)
            is_let_in = response.status_code != 401 and not response.ended_at.endswith("/login/")
            if (is_let_in and rule.kind != "public") or any(secret in response.said for secret in PERSONAL):
                faults.append(("stranger", method, path, response.status_code))
            for who in who_to_try(name, rule, visitors, is_first_ask=(method, data) == asks[0]):
                visitor = visitors[who]
                response = visitor.open(method, path, data)
                secrets = PERSONAL if rule.kind == "public" else visitor.secrets
                # A page may repeat the address or search that it was given.
                said = response.said.replace(path, "").replace("=THEIRS-", "")
                is_refused = response.status_code in (401, 403, 404, 405) or response.ended_at in DEAD_ENDS
                if any(secret in said for secret in secrets) or (rule.kind == "theirs" and not is_refused):
                    faults.append((who, method, path, data, response.status_code))
        if rule.kind == "theirs" and rule.owner:
            response = owners[rule.owner].open("post" if name.startswith("email_") else "get", path, {})
            if response.status_code != 200:
                faults.append(("owner", path, response.status_code))
    assert faults == [], "\n".join(map(str, faults))

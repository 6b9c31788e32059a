"""The pages that grow with a utility, as a manager and a customer open them."""

import statistics
from functools import partial

from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks import bench, households
from billing.models import Document
from core.models import Membership, User, Utility
from customers.models import PortalAccess

LISTS = {
    "customers/contract": ("H0000777", "maría"),
    "customers/customer": ("garcia",),
    "customers/meter": ("M0000777",),
    "customers/reading": ("M0000777",),
    "customers/readingcycle": (),
    "billing/document": ("F-000777", "H0000777", "juarez"),
    "billing/ledgerentry": ("H0000777",),
    "billing/payment": ("H0000777",),
    "billing/movement": (),
    "billing/email": (),
}
REPEATS = 3


def opened() -> dict[str, tuple[float, int]]:
    """Each page's median seconds, and its queries."""
    with transaction.atomic():
        # A tenth of them pay.
        bench.sql(households.PAYMENTS.format(since=households.issue_date(0), until="2014-02-26"))
    manager = User.objects.create_user("manager")
    customer = User.objects.create_user("customer")
    Membership.objects.create(user=manager, utility=Utility.objects.get(), role="manager")
    PortalAccess.objects.create(user=customer, customer_id=777)
    bench.settle()
    own = Document.objects.get(contract=777).pk
    lists = [f"/admin/{name}/{query}" for name, sought in LISTS.items() for query in ("", *(f"?q={q}" for q in sought))]
    paths = {
        manager: ["/admin/", *lists, "/counter/?q=M0000777", "/customers/777/", "/documents/"],
        customer: ["/my/", "/documents/", f"/documents/{own}/", "/accounts/777/777/", "/accounts/777/777/use/"],
    }
    found = {}
    for user, own_paths in paths.items():
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        for path in own_paths:
            with CaptureQueriesContext(connection) as queries:
                if client.get(path, follow=True).status_code != 200:
                    raise SystemExit(f"{path} did not open.")
                count = len(queries)
            times = [bench.seconds(partial(client.get, path, follow=True)) for _ in range(REPEATS)]
            name = path.removeprefix("/admin/").replace(f"documents/{own}/", "documents/N/") or "home"
            found[name if user is manager else f"portal {name}"] = statistics.median(times), count
    return found

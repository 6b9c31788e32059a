"""Twenty customers at once in the portal, during a run and while PDFs are made, against the same twenty alone."""

import socket
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle

import requests
from django.conf import settings
from django.test import Client

from benchmarks import bench, households, runs
from billing.models import Document
from core.models import User
from customers.models import PortalAccess

CUSTOMERS = 20
DOWNLOADERS = 2
SECONDS = 15


class Visitor:
    def __init__(self, site: str, number: int) -> None:
        user = User.objects.create_user(f"customer{number}")
        PortalAccess.objects.create(user=user, customer_id=number)
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        self.site = site
        self.web = requests.Session()
        self.web.trust_env = False
        self.web.cookies.set(settings.SESSION_COOKIE_NAME, client.cookies[settings.SESSION_COOKIE_NAME].value)
        invoice = Document.objects.get(contract=number).pk
        self.pages = ["/my/", "/documents/", f"/documents/{invoice}/", f"/accounts/{number}/{number}/use/"]
        self.pdf = f"/documents/{invoice}/pdf/"

    def browse(self, paths: Sequence[str], until: float) -> list[float]:
        """The seconds that each page took. The next is asked for at once."""
        times = []
        for path in cycle(paths):
            if (began := time.perf_counter()) > until:
                break
            self.web.get(self.site + path, timeout=120).raise_for_status()
            times.append(time.perf_counter() - began)
        return times


def _slow_page(customers: Sequence[Visitor], downloaders: Sequence[Visitor] = ()) -> float:
    """The 95th percentile, in seconds."""
    until = time.perf_counter() + SECONDS
    with ThreadPoolExecutor(len(customers) + len(downloaders)) as pool:
        downloads = [pool.submit(each.browse, [each.pdf], until) for each in downloaders]
        times = [seconds for own in pool.map(lambda each: each.browse(each.pages, until), customers) for seconds in own]
        for each in downloads:
            each.result()
    return statistics.quantiles(times, n=20)[-1]


def _wait_for(is_so: Callable[[], object]) -> None:
    for _ in range(600):
        with suppress(OSError):
            if is_so():
                return
        time.sleep(0.1)
    raise SystemExit("The site or the run did not start.")


def measure(count: int) -> None:
    runs.first_run(count)
    bench.fork("visited", of=f"billed_{count}")
    households.read(1)
    bench.settle()
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    visitors = [Visitor(f"http://{address}", number + 1) for number in range(CUSTOMERS + DOWNLOADERS)]
    customers, downloaders = visitors[:CUSTOMERS], visitors[CUSTOMERS:]
    pliego = (sys.executable, "manage.py")
    march = ("--utility", "GT", "--period", "2014-03", "--issue-date", households.issue_date(1))
    february = ("--utility", "GT", "--period", "2014-02", "--out", bench.HOME / "visited")
    # Mail is another matter, and the first run left much of it to send.
    bench.sql("UPDATE billing_email SET state = 'sent'")
    with bench.running(*pliego, "serve", "--bind", address, PLIEGO_HOSTS="127.0.0.1"):
        _wait_for(lambda: customers[0].web.get(f"http://{address}/health/", timeout=60).ok)
        # So that every process has loaded its templates and WeasyPrint.
        _slow_page(customers, downloaders)
        alone = _slow_page(customers)
        with (
            bench.running(*pliego, "run_billing", *march) as run,
            bench.running(*pliego, "print_bills", *february) as printing,
        ):
            _wait_for(Document.objects.filter(issue_date=households.issue_date(1)).exists)
            busy = _slow_page(customers, downloaders)
            if run.poll() is not None or printing.poll() is not None:
                raise SystemExit("The run or the printing ended before the customers left. Use more contracts.")
    bench.drop("visited")
    bench.fact(f"95th percentile of a page, {CUSTOMERS} customers alone", f"{alone * 1000:.0f} ms")
    bench.fact("the same during a run, printing and downloads", f"{busy * 1000:.0f} ms")
    bench.ratio("busy ÷ alone", busy / alone, most=3)

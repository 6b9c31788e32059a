"""The whole `print_bills` command, in processor time a household, against WeasyPrint alone on the same HTML."""

import statistics
import time
from collections.abc import Callable

from benchmarks import bench, households
from billing.documents import presentation
from billing.models import Document
from core.output.pdf import joined_pdf

MOST_CONTRACTS = 10_000
SAMPLED = 40


def _processor_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def billed(count: int) -> None:
    """A new database with three months' bills, most of them paid."""
    households.found("printed", count)
    for month in range(3):
        households.bill(month)
        households.read(month + 1)
        households.pay(month + 1)
    bench.settle()


def measure(count: int) -> None:
    billed(count := min(count, MOST_CONTRACTS))
    invoices = list(Document.objects.select_related("utility").order_by("-pk")[:SAMPLED])
    pages = [presentation.html_of(each) for each in invoices]
    joined_pdf(pages[:1])
    # Half before the command and half after it, because a shared machine's speed drifts.
    alone = [_processor_seconds(lambda page=page: joined_pdf([page])) for page in pages[::2]]
    with bench.server_time() as server:
        bulk = bench.pliego(f"print_bills --utility GT --period 2014-04 --out {bench.HOME / 'printed'}")
    alone += [_processor_seconds(lambda page=page: joined_pdf([page])) for page in pages[1::2]]
    baseline = statistics.median(alone)
    each = (bulk.processor_seconds + server()) / count
    presentation.pdf_of_all(invoices)
    emailed = statistics.median(_processor_seconds(lambda one=one: presentation.pdf_of(one)) for one in invoices)
    bench.fact("WeasyPrint alone", f"{baseline * 1000:.0f} ms")
    bench.fact(f"print_bills on {count:,}, a household, with PostgreSQL's share", f"{each * 1000:.1f} ms")
    bench.ratio("WeasyPrint alone ÷ print_bills", baseline / each, least=10)
    bench.fact("invoices a second", f"{count / bulk.seconds:.0f}")
    bench.fact("its largest process", f"{bulk.megabytes} MB")
    bench.fact("one PDF by itself, as for an email", f"{emailed * 1000:.0f} ms")

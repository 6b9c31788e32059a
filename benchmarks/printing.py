"""A household's PDF, from its row to its bytes, against WeasyPrint alone with the same fonts and parsed styles."""

import statistics
from functools import partial
from operator import truediv

from benchmarks import bench, households
from billing.documents import presentation
from billing.models import Document
from core.output.pdf import joined_pdf

CONTRACTS = 200
REPEATS = 150


def measure(count: int) -> None:
    households.found("printed", CONTRACTS)
    for month in range(3):
        households.bill(month)
        households.read(month + 1)
        households.pay(month + 1)
    invoices = Document.objects.select_related("utility").order_by("-pk")
    presentation.pdf_of(invoices[0])
    whole = []
    alone = []
    for pk in invoices.values_list("pk", flat=True)[:REPEATS]:
        whole.append(bench.seconds(lambda pk=pk: presentation.pdf_of(invoices.get(pk=pk))))
        alone.append(bench.seconds(partial(joined_pdf, [presentation.html_of(invoices.get(pk=pk))])))
    bench.fact("WeasyPrint alone", f"{statistics.median(alone) * 1000:.0f} ms")
    # Pair by pair, because a shared machine's speed drifts by more than the difference.
    bench.ratio("Pliego ÷ WeasyPrint alone", statistics.median(map(truediv, whole, alone)), most=1.2)
    bulk = bench.pliego(f"print_bills --utility GT --period 2014-04 --out {bench.HOME / 'printed'}")
    bench.fact("print_bills, invoices a second", f"{CONTRACTS / bulk.seconds:.1f}")
    bench.fact("its largest process", f"{bulk.megabytes} MB")

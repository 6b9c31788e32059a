"""The demo's CFDI: a generated certificate, test stamps, and sample files."""

from pathlib import Path

from django.db.models import Q
from django.utils import timezone

from regime_kit.app import Customer, Stage, Utility, Voucher, stamping, write_file
from regimes.mexico.cfdi.setup import Settings, set_up

POSTCODE = "06000"


def rehearse(stage: Stage) -> None:
    """Once the contracts are loaded."""
    given = Settings(tax_regime="601", postcode=POSTCODE, generate=True, provider="rehearsal")
    set_up(stage.utility, given, now=timezone.now())
    named = Customer.objects.filter(utility=stage.utility, has_generic_id=False).order_by("pk")
    stage.load(
        "tax_data",
        "tax_id tax_regime postcode use",
        [
            (each.tax_id, *(("601", POSTCODE, "G03") if len(each.tax_id) == 12 else ("605", POSTCODE, "S01")))
            for each in named
        ],
    )


def write_samples(utility: Utility, samples: Path, prefix: str) -> None:
    stamping.drain(utility)
    stamped = Voucher.objects.filter(utility=utility, state=Voucher.State.STAMPED).order_by("pk")
    for name, which in (
        ("factura", Q(document__kind="invoice")),
        ("nota-de-credito", Q(document__kind="credit_note")),
        ("nota-de-cargo", Q(document__kind="debit_note")),
        ("pago", Q(document=None)),
    ):
        if found := stamped.filter(which).first():
            write_file(samples / f"{prefix}-cfdi-{name}.xml", found.xml.encode())

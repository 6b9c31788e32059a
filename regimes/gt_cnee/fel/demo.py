"""The demo's FEL: test certifications, and sample files."""

from pathlib import Path

from regime_kit.app import Stage, Utility, Voucher, pdf_of, stamping, write_file
from regimes.gt_cnee.fel.setup import set_up
from regimes.gt_cnee.models import FelIssuer

# The made-up municipalities borrow the codes of real ones.
PLACES = (("Villa Muestra", "0101"), ("San Ejemplo", "0102"))


def rehearse(stage: Stage) -> None:
    utility = stage.utility
    issuer = FelIssuer(
        utility=utility,
        name=utility.name,
        trade_name=utility.name,
        address=utility.address,
        postcode="01001",
        municipality="Villa Muestra",
        department="Guatemala",
        certifier=FelIssuer.REHEARSAL,
    )
    set_up(issuer)
    stage.load("municipalities", "name sat_code", PLACES)


def write_samples(utility: Utility, samples: Path) -> None:
    stamping.drain(utility)
    certified = Voucher.objects.filter(utility=utility, state=Voucher.State.STAMPED).order_by("pk")
    for name, kind in (("FACT", "invoice"), ("NCRE", "credit_note")):
        if (found := certified.filter(document__kind=kind).first()) and found.document:
            write_file(samples / f"gt-fel-{name}.xml", found.xml.encode())
            write_file(samples / f"gt-fel-{name}.pdf", pdf_of(found.document))

"""The `tax_data` import kind."""

from collections.abc import Sequence

from django.db import transaction

from regime_kit.app import AUTHORITIES, Customer, Hold, ImportKind, Load, Regime, Row, Voucher, stamp_soon, vouchers
from regime_kit.rules import Column, Message, Refused, Text
from regimes.mexico.cfdi import catalogue
from regimes.mexico.cfdi.authority import Cfdi
from regimes.mexico.models import Taxpayer

FIELDS = ("name", "tax_regime", "postcode", "use")
TAX_REGIME = Column(
    "tax_regime", Message("Tax regime"), catalogue.choice_of(catalogue.REGIMES), headers="régimen|régimen fiscal"
)
POSTCODE = Column("postcode", Message("Postcode"), Text(5), headers="cp|código postal|domicilio fiscal|postal code|zip")


def is_mexican(regime: str) -> bool:
    return isinstance(AUTHORITIES.get(regime), Cfdi)


class TaxData(ImportKind):
    name = "tax_data"
    title = Message("Customers' tax data")
    merges_rows = True

    def serves(self, regime: str) -> bool:
        return is_mexican(regime)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            Column("tax_id", Message("Tax id"), Text(20), headers="rfc"),
            TAX_REGIME,
            POSTCODE,
            Column(
                "use",
                Message("Use of the CFDI"),
                catalogue.choice_of(catalogue.USES),
                headers="uso|uso cfdi|uso de cfdi",
            ),
            Column(
                "name",
                Message("Name before the SAT"),
                Text(300),
                required=False,
                headers="nombre|nombre fiscal|razón social",
                help=Message("If empty, the customer's name, without the kind of company."),
            ),
        )

    def load(self, load: Load) -> None:
        for rows in load.distinct_parts(lambda row: _compact(row["tax_id"]), 5000):
            named = Customer.objects.filter(
                utility=load.utility, has_generic_id=False, tax_id__in=[_compact(row["tax_id"]) for row in rows]
            )
            customers = {each.tax_id: each for each in named}
            fresh = []
            stored = Taxpayer.objects.as_of(load.revision).filter(customer__in=named)
            known = {each.customer_id: {name: getattr(each, name) for name in FIELDS} for each in stored}
            for row in rows:
                if (customer := customers.get(_compact(row["tax_id"]))) is None:
                    load.fail(row, "tax_id", _unknown(load, row))
                elif self._is_sound(load, row, customer):
                    before = known.get(customer.pk)
                    given = row.get("name") or (before and "name" not in row and before["name"])
                    row["name"] = (
                        catalogue.clean_text(given, 300).upper() if given else catalogue.fiscal_name(customer.name)
                    )
                    if load.compare(customer.tax_id, before, after := {name: row[name] for name in FIELDS}):
                        fresh.append(Taxpayer(batch=load.batch, customer=customer, **after))
            Taxpayer.objects.bulk_create(fresh)
            held = Hold.objects.filter(utility=load.utility, voucher__customer__in=[each.customer for each in fresh])
            if vouchers.try_again(Voucher.objects.filter(pk__in=held.values("voucher"))):
                transaction.on_commit(lambda: stamp_soon(load.utility.pk))

    def _is_sound(self, load: Load, row: Row, customer: Customer) -> bool:
        faults = len(load.faults)
        for column, check in (
            ("postcode", lambda: row.update(postcode=catalogue.clean_postcode(row["postcode"]))),
            ("tax_regime", lambda: catalogue.check_regime(row["tax_regime"], customer.tax_id)),
            ("use", lambda: catalogue.check_use(row["use"], row["tax_regime"])),
        ):
            try:
                check()
            except Refused as refusal:
                load.fail(row, column, refusal.messages[0])
        return len(load.faults) == faults


def _compact(tax_id: str) -> str:
    return tax_id.upper().replace(" ", "").replace("-", "")


def _unknown(load: Load, row: Row) -> Message:
    if _compact(row["tax_id"]) in load.utility.rules.generic_tax_ids:
        return Message("a generic RFC takes no tax data: it always has regime 616, use S01 and the issuer's postcode.")
    return Message("no customer has the RFC «%(text)s».", text=row["tax_id"])

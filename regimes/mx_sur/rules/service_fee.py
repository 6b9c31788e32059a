"""§3.4 to §3.6: the service fee, which rises each month to urge the customer towards a qualified supplier."""

from decimal import Decimal

from regime_kit.rules import Explanation, Input, Line, Message, months_between
from regimes.mx_sur.rules import names
from regimes.mx_sur.rules.inputs import Month, Records

# Tabla 1. By §3.6 the last value also holds for every later month.
FIR = (Decimal("0.20"), Decimal("0.40"), Decimal("0.80"), Decimal("1.00"))


def month_of_service(records: Records) -> int:
    return months_between(records.service_start, records.served.start) + 1


def service_fee(month: Month, *, day_ahead: Line, real_time: Line) -> Line:
    n = month_of_service(month.records)
    factor = FIR[min(n, len(FIR)) - 1]
    energy = day_ahead.amount + real_time.amount

    def explain() -> Explanation:
        source = Message(
            "Tabla 1, for month %(n)s of a service that began on %(day)s.", n=n, day=month.records.service_start
        )
        return Explanation(
            Message("The energy charge times the regularisation incentive factor for this month of the service."),
            "({MDA} + {MTR}) × {FIR}",
            [
                Input("MDA", names.CONCEPTS["energy_mda"], day_ahead.amount, "MXN", names.FROM_THIS_BILL),
                Input("MTR", names.CONCEPTS["energy_mtr"], real_time.amount, "MXN", names.FROM_THIS_BILL),
                Input("FIR", Message("Regularisation incentive factor"), factor, source=source),
            ],
            readings=[
                Message("Months are calendar months, counted from the service's first, even if that is partial.")
            ],
        )

    return Line.of(
        concept="service_fee",
        clause=names.clause("3.4–3.6"),
        quantity=energy,
        unit="MXN",
        rate=factor,
        exact=energy * factor,
        explain=explain,
    )

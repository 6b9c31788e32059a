"""The demo distributor's collections and counter: late payers, a cut-off, a plan, a deposit and some requests."""

from datetime import date, timedelta
from decimal import Decimal

from regime_kit.app import (
    Contract,
    CustomerAccount,
    Incoming,
    Notice,
    ServiceRequest,
    Stage,
    User,
    deposits,
    enter,
    notices,
    outbox,
    plans,
    workflow,
)
from regime_kit.rules import add_months

SOURCE = "Valor de muestra"
DEBTORS = ("H-002", "H-004", "H-005", "H-007")
LATE_PAYER = "H-001"
# Type, contract, channel, days ago, description.
REQUESTS = (
    ("billing_claim", "H-001", "portal", 3, "La última factura trae intereses. ¿De qué días son?"),
    ("outage_claim", "C-001", "phone", 40, "Sin suministro durante nueve horas."),
    ("meter_test", "H-029", "counter", 9, "La última lectura parece equivocada."),
    ("move_out", "H-008", "email", 1, "Entrega la vivienda y pide su factura final."),
)


def set_policies(stage: Stage, since: date) -> None:
    days = {"billing_claim": 15, "outage_claim": 15, "meter_test": 7, "reconnection": 1, "deposit_return": 5}
    rows = [
        ("approval_limit", "", 500),
        ("deposit_cap", "BTS", 900),
        ("BTS_capital", "", "1.70"),
        *(("deadline_business_days", kind, count) for kind, count in days.items()),
    ]
    stage.load(
        "parameters", "name scope value valid_from source standing", [(*row, since, SOURCE, "sample") for row in rows]
    )
    stage.load("outages", "contract reference control_start kwh", [(LATE_PAYER, "Semestre anterior", since, "2.5")])


def play(stage: Stage, today: date) -> None:
    utility = stage.utility
    analyst = User.objects.filter(username="demo-analyst").first()

    def account(code: str) -> CustomerAccount:
        contract = Contract.objects.get(utility=utility, code=code)
        return CustomerAccount(contract, contract.customer)

    def opened(kind: str, code: str, channel: str, ago: int, text: str) -> ServiceRequest:
        return workflow.open_request(
            utility=utility,
            type_code=kind,
            contract=account(code).contract,
            channel=channel,
            description=text,
            received=today - timedelta(ago),
            author=analyst,
        )

    stage.load(
        "payments",
        "contract date amount reference payer",
        [("H-O03", today, "215.40", "B-SIN-1", "Pagador de muestra")],
    )
    deposit = Incoming("H-008", today, Decimal(400), "C-MUESTRA-1", "cash")
    deposits.take(account("H-008"), deposit, today=today, author=analyst)
    list(notices.collect(utility, today - timedelta(10)))
    first = add_months(today, 1)
    plans.agree(account("H-007"), count=6, first_due=first, reason="Muestra", day=today, today=today, author=analyst)
    for notice in Notice.objects.filter(utility=utility, contract__code__in=("H-004", "H-005")):
        notices.record_delivery(notice, how="En mano, en el domicilio", day=notice.date, today=today)
    order = opened("cut_off", "H-004", "internal", 6, "Tres facturas vencidas.")
    workflow.conclude(
        order, outcome="done", resolution="Corte en la acometida.", day=today - timedelta(5), author=analyst
    )
    for each in REQUESTS:
        opened(*each)
    record = {"contract": "C-002", "amount": "1250.00", "reason": "Reposición de medidor dañado (muestra)"}
    enter("one_offs", record, utility=utility, author=analyst, comment="")
    list(outbox.send_all(utility, today))

"""The demo's home with solar panels, on a tariff that the distributor wrote itself."""

from datetime import date

from regime_kit.app import SAMPLE, Stage
from regime_kit.rules import add_months

CONTRACT = "S-001"
ROWS = (
    ("fixed", "", "Cargo fijo", "months", "mes"),
    ("net_use", "working", "Consumo menos inyección", "kwh - kwh_export", "kWh"),
    ("energy", "", "Energía neta", "max(0, net_use - previous[credit_kwh])", "kWh"),
    ("network", "", "Uso de la red", "kwh", "kWh"),
    ("credit_kwh", "balance", "Crédito de energía", "max(0, previous[credit_kwh] - net_use)", "kWh"),
)
PRICES = (("fixed", "15"), ("energy", "1.35"), ("network", "0.40"))
# The dials of the energy taken and exported. Its credit grows for two months, and is spent in the third.
DIALS = ((1000, 2000), (1210, 2290), (1400, 2530), (1790, 2650))


def move_in(stage: Stage, first_month: date) -> None:
    opened = add_months(first_month, -1).replace(day=5)
    dated = "tariff valid_from source standing"
    since = ("BTSA", first_month, *SAMPLE)
    stage.load("schedule", f"concept kind label quantity unit {dated}", [(*row, *since) for row in ROWS])
    stage.load("charges", f"concept value {dated}", [(*price, *since) for price in PRICES])
    contract = (CONTRACT, "Autoproductor de muestra", "3000000-9", "BTSA", "2013-01-01", "MS-001", "Villa Muestra")
    stage.load(
        "contracts", "contract customer tax_id tariff start meter municipality", [contract], name="self_producer"
    )
    stage.load("credits", "contract name date value", [(CONTRACT, "credit_kwh", opened, 40)])
    readings = [
        ("MS-001", add_months(opened, ahead), register, value)
        for ahead, dials in enumerate(DIALS)
        for register, value in zip(("kwh", "kwh_export"), dials, strict=True)
    ]
    stage.load("readings", "meter date register value", readings, name="self_producer_readings")

"""The demo distributor's pliego: the figures of 2014, taken as samples for today, and INDE's contribution."""

import csv
from collections.abc import Iterator
from datetime import date

from regime_kit.app import SAMPLE, Stage
from regime_kit.rules import Period
from regimes.gt_cnee.parameters import CATALOGUE, INDE
from regimes.gt_cnee.rules.tariffs import SOCIAL

# The one whose figures these are.
QUARTER = Period(date(2014, 2, 1), date(2014, 5, 1))
OWN = {
    ("lighting_levy_rate", "Villa Muestra"): "0.13",
    ("lighting_levy_flat", "San Ejemplo"): "30",
    ("lamp_hours", ""): "12",
    # The template's is a whole distributor's, which these few customers could never recover.
    ("MR", ""): "-170000",
    ("PEST", SOCIAL): "0.98",
    ("CF0", SOCIAL): "13.60",
    ("NHU", SOCIAL): "380",
    ("FCRedBT", SOCIAL): "1",
    ("FCRedMT", SOCIAL): "1",
    ("FAMT", SOCIAL): "0.92",
    ("PPST_social", ""): "56",
    ("AT_social", ""): "-0.05",
    ("MR_social", ""): "-450",
    ("FAPot_social", ""): "0.8",
    ("FPPBTP_social", ""): "1.16",
    ("FPPMTP_social", ""): "1.06",
}


def _values() -> Iterator[tuple[str, str, str]]:
    with CATALOGUE.templates["CNEE-43-2014"].open(encoding="utf-8") as stream:
        stated = {
            (row["name"], row["scope"]): row["value"] for row in csv.DictReader(stream) if row["part"] == "parameter"
        }
    return ((name, scope, value) for (name, scope), value in (stated | OWN).items())


def enter(stage: Stage, since: date) -> None:
    dated = "valid_from source standing"
    stage.load("municipalities", "name sat_code", [("Villa Muestra", "0101"), ("San Ejemplo", "0102")])
    stage.load("pliego", f"part name scope value {dated}", [("parameter", *row, since, *SAMPLE) for row in _values()])
    template = INDE.read()
    (row,) = template["rows"]
    stage.load("schedule", f"tariff {' '.join(row)} {dated}", [(SOCIAL, *row.values(), since, *SAMPLE)], name="inde")
    prices = [(SOCIAL, *price, since, *SAMPLE) for price in template["prices"].items()]
    stage.load("charges", f"tariff concept value {dated}", prices, name="inde_prices")

"""Network losses, and a zone's day-ahead energy shared among its loads. The amounts follow from `example`."""

from fractions import Fraction

from billing.documents.presentation import pdf_of
from billing.documents.replay import Replay
from billing.models import Document
from core.values.money import exact_sum
from tests.acts import amounts, held, load, notices, person, refusal, run, text_of, words
from tests.regimes.mx_sur import example
from tests.regimes.mx_sur.example import BILL, DAYS

ZONE = "LOS CABOS"
# With 5% of losses, 29.1 MWh settle as 30.555.
WITH_LOSSES = BILL | {
    "energy_mtr": "7866.00",  # 6.555 × 1,200
    "service_fee": "6373.20",  # 31,866 × 0.20
    "other_costs": "73.50",  # 70 × 1.05
    "vat": "9167.52",  # 57,297.00 × 0.16
}


def hourly(header, row, days=DAYS):
    return "\n".join([header, *(row.format(day=day, hour=hour) for day in days for hour in range(1, 25))])


def in_a_zone(utility, **metered):
    """Loads that state no day-ahead energy of their own, in a zone that bought 1 MWh an hour."""
    example.load_prices(node=ZONE)
    for code, mwh in metered.items():
        load("contracts", example.contract(contract=code, service=code, node="Los Cabos"), utility)
        rows = hourly("contract,date,hour,settlement,metered_mwh", f"{code},{{day}},{{hour}},0,{mwh}")
        load("settlements", rows, utility)
    load("zone_quantities", hourly("zona,fecha,hora,liquidación,mwh mda", "Los Cabos,{day},{hour},0,1"), utility)


def test_a_loss_factor_raises_real_time_energy_and_other_costs_alone_and_both_energies_show(db, english):
    utility = example.supplier(loss_factor="1.05")
    run(utility, "bill", "2023-02")
    assert amounts() == WITH_LOSSES
    invoice = Document.objects.get()
    for shown in (
        text_of(pdf_of(invoice)),
        words(english(person("a", utility, "analyst")).get(f"/documents/{invoice.pk}/")),
    ):
        assert "29,100 kWh" in shown
        assert "30,555 kWh" in shown
    assert "No network losses" not in notices()


def test_the_statements_settled_energy_wins_over_the_factor_and_comes_as_a_note(db):
    utility = example.supplier(loss_factor="1.05")
    run(utility, "bill", "2023-02")
    header = "contract,date,hour,settlement,mda_mwh,metered_mwh,settled_mwh"
    load("settlements", hourly(header, "L1,{day},{hour},1,0.5,0.6,0.64", DAYS[1:]), utility)
    run(utility, "rebill")
    # 24 × (0.64 − 0.63) MWh at 1,200.
    assert amounts(kind="debit_note")["energy_mtr"] == "288.00"
    assert "transmission" not in amounts(kind="debit_note")
    assert run(utility, "verify").faults == 0


def test_a_loss_factor_counts_from_its_day_and_the_days_before_are_named(sur):
    load("contracts", example.contract(valid_from="2023-02-28", loss_factor="1.05"), sur)
    run(sur, "bill", "2023-02")
    # 6,120 + 14.4 × 0.05 × 1,200.
    assert amounts()["energy_mtr"] == "6984.00"
    assert "No network losses are on record for 2023-02-27," in notices()


def test_a_loss_factor_written_as_a_share_is_refused(sur):
    assert "less than the minimum, 1" in refusal("contracts", example.contract(loss_factor="0.06"), sur)


def test_settled_energy_in_kwh_holds_the_bill(sur):
    header = "contract,date,hour,settlement,mda_mwh,metered_mwh,settled_mwh"
    load("settlements", hourly(header, "L1,{day},{hour},1,0.5,0.6,636", DAYS[1:]), sur)
    run(sur, "bill", "2023-02")
    assert "2023-02-28 is not on the scale" in held(sur)["L1"]


def test_a_negative_hour_holds_its_bill_and_no_other(sur):
    example.serve(sur, DAYS, code="L2")
    header = "contract,date,hour,settlement,mda_mwh,metered_mwh"
    assert load("settlements", f"{header}\nL2,2023-02-28,7,0,0.5,-0.1", sur).batch.warnings
    assert run(sur, "bill", "2023-02").documents == 1
    assert held(sur) == {"L2": "The energy of 2023-02-28 is negative in hour 7."}


def test_a_zones_energy_is_shared_by_settled_energy_and_the_shares_add_up(sur, settings, english):
    settings.PLIEGO_CHUNK_SIZE = 1
    in_a_zone(sur, Z1="0.3", Z2="0.6")
    run(sur, "bill", "2023-02")
    # A third and two thirds of 48 MWh at 1,000; and 14.4 − 16 MWh at 1,200.
    assert amounts(contract__code="Z1")["energy_mda"] == "16000.00"
    assert amounts(contract__code="Z2")["energy_mda"] == "32000.00"
    assert amounts(contract__code="Z1")["energy_mtr"] == "-1920.00"
    invoices = Document.objects.filter(contract__code__startswith="Z")
    first_hours = [Replay.around(each).faithful(each).detail.month.hours[0] for each in invoices]
    assert exact_sum(hour.mda_mwh for hour in first_hours) == Fraction(1)
    page = english(person("a", sur, "analyst")).get(f"/documents/{invoices[0].pk}/lines/1/")
    assert "The load's share of its zone" in words(page)


def test_a_neighbours_terms_change_the_share_by_a_note_and_the_invoice_still_verifies(sur):
    in_a_zone(sur, Z1="0.3", Z2="0.6")
    run(sur, "bill", "2023-02")
    load("contracts", example.contract(contract="Z2", service="Z2", node=ZONE, loss_factor="1.5"), sur)
    assert run(sur, "verify").faults == 0
    run(sur, "rebill")
    # 0.3 of 1.2 is a quarter.
    assert amounts(contract__code="Z1")["energy_mda"] == "12000.00"


def test_a_load_with_its_own_quantity_takes_it_off_the_zones_and_idle_loads_share_alike(sur):
    in_a_zone(sur, Z1="0", Z2="0")
    load("contracts", example.contract(contract="Z3", service="Z3", node=ZONE), sur)
    load("settlements", example.settlements(code="Z3"), sur)
    run(sur, "bill", "2023-02")
    bought = [amounts(contract__code=code)["energy_mda"] for code in ("Z1", "Z2", "Z3")]
    assert bought == ["12000.00", "12000.00", "24000.00"]


def test_a_share_waits_for_every_load_of_the_zone_and_for_the_zones_own_quantity(sur):
    in_a_zone(sur, Z1="0.3")
    load("contracts", example.contract(contract="Z2", service="Z2", node=ZONE), sur)
    load("settlements", hourly("contract,date,hour,settlement,metered_mwh", "L1,{day},{hour},1,0.6"), sur)
    run(sur, "bill", "2023-02")
    assert "the energy of Z2 is missing" in held(sur)["Z1"]
    assert "Neither the load nor its zone" in held(sur)["L1"]
    assert "«NOWHERE»" in refusal("zone_quantities", "zone,date,hour,settlement,mda_mwh\nNowhere,2023-02-27,1,0,1", sur)

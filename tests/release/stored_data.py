"""What a release's stored database holds beyond the rows that `furnished` gives every table."""

from datetime import date
from decimal import Decimal

from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.accounts import third_parties
from billing.fiscal import vouchers
from billing.ledger import closing
from billing.models import Document
from core.signin.second_factor import seal_all
from core.values.periods import Period
from tests.acts import load, pay, person, run
from tests.regimes.custom import example as own
from tests.regimes.gt_cnee.fel.example import enrol
from tests.regimes.mexico.example import stamped


def certified(distributor):
    enrol(distributor, certifier="rehearsal")
    vouchers.queue_earlier(distributor, Document.objects.filter(utility=distributor))
    stamped(distributor)


def own_tariffs():
    """A carried credit, a levy for a town, time bands, late interest, a note, a settlement and a closed month."""
    coop = own.cooperative(vat="0.1", late_interest="yes")
    load("parameters", "name,valid_from,value\nlate_interest_rate,2024-01-01,0.03", coop)
    own.write(coop, *own.SOLAR, own.line("fixed", "10"), own.line("levy", "above", "0.5", taxed="no", payee="Norte"))
    own.member(coop)
    load("credits", "contract,name,date,value\nU,credit,2024-01-10,5", coop)
    own.read(coop, kwh=(0, 100, 200, 300), kwh_export=(100, 250, 370, 370))

    own.write(coop, own.line("punta", "kwh[punta]", "2"), own.line("rest", "kwh[base]"), tariff="H")
    bands = "H,2024-01-01,all,00:00,base\nH,2024-01-01,weekday,18:00,punta"
    load("bands", f"tariff,valid_from,days,start,band\n{bands}", coop)
    own.member(coop, "H", tariff="H", metering="interval", start="2024-02-27", end="2024-02-29")
    hours = [f"{day} {hour:02}:00" for day in Period(date(2024, 2, 27), date(2024, 3, 1)) for hour in range(24)]
    load("intervals", own.table(*({"meter": "MH", "start": each, "kwh": 1} for each in hours)), coop)

    for month, day in (("2024-02", "2024-03-01"), ("2024-03", "2024-03-15"), ("2024-04", "2024-04-15")):
        assert not run(coop, "bill", month, on=day).held
    pay(coop, "U", "2024-04-20", "20")
    own.read(coop, first=4, kwh=(310,))
    assert run(coop, "rebill", on="2024-04-25").documents == 1
    third_parties.settle(coop, "Norte", Decimal(5), day=date(2024, 4, 30), reference="T-1", author=None)
    closing.close(coop, date(2024, 3, 1), today=date(2024, 5, 1), author=None)


def second_factor():
    TOTPDevice.objects.create(user=person("with-a-second-factor"))
    seal_all()

"""The guided start where a regime has no form of its own for prices. The journeys go through the others."""

from datetime import timedelta

from billing.models import Document
from core.models import Batch, User, Utility
from core.regimes import REGIMES
from core.values.wording import say
from tests.acts import PASSWORD, words


def test_gas_asks_for_all_that_its_first_bill_lacks_in_one_draft(db, english):
    REGIMES["mx_gas"].install()
    owner = english(User.objects.create_superuser("owner", password=PASSWORD))
    named = {"name": "Gas del Norte", "regime": "mx_gas", "tax_id": "GMU100101AB1"}
    contacts = {"address": "Calle 1", "phones": "55 0000 0000", "emergency_phone": "800 000 0000"}
    assert "invoices must show it" in words(owner.post("/start/utility/", named | contacts | {"emergency_phone": ""}))
    form = owner.post("/start/utility/", named | contacts, follow=True).redirect_chain[-1][0]
    assert form.startswith("/contracts/new/")
    closing = Utility.objects.get().today().replace(day=1)
    supply = {"tariff": "DOM", "modality": "bundled", "use": "residential", "pressure_factor": "1", "meter": "G1"}
    typed = {"customer": "Uno", "tax_id": "XAXX010101000", "start": closing - timedelta(days=30), "dial_m3": "0"}
    assert owner.post(form, supply | typed, follow=True).request["PATH_INFO"] == "/start/readings/"
    lacking = owner.post("/start/readings/", {"date": closing, "dial_m3": "30"}, follow=True).context
    values = {f"value:{row['key']}": "0.037" if "calorific" in row["key"] else "50" for row in lacking["value_rows"]}
    draft = owner.post(lacking["values_url"], values | {"source": "Muestra"})["Location"]
    owner.post(draft, {"alone": ""})
    assert owner.post("/start/invoice/")["Location"] == f"/documents/{Document.objects.get().pk}/"
    assert Batch.objects.exclude(decided_by=None).count() == 1
    steps = owner.get("/checklist/").context["steps"]
    undone = {say(each.title) for each in steps if not each.is_done}
    assert "Late interest" in undone
    assert not undone & {"Price lists", "Parameters"}
    assert not any(each.is_needed and not each.is_done for each in steps)

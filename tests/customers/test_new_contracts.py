import pytest

from billing.models import OneOff
from customers import new_contracts
from customers.models import Contract, Customer, Reading, ServiceRequest
from tests.acts import at_once, carry_out_request, load, person, refusal, request, words
from tests.regimes.gt_cnee import example

TYPED = {"customer": "Nueva", "tax_id": "CF", "tariff": "BTS", "start": "2014-01-01", "meter": "N1"}


@pytest.fixture
def agent(gt, english):
    return english(person("agent", gt, "analyst"))


@pytest.mark.parametrize(
    ("codes", "following"),
    [
        ([], "000001"),
        (["A"], "000001"),
        (["H-0050", "H-0041"], "H-0051"),
        (["X.9", "X.10", "X.8"], "X.11"),
        (["H-01", "H-02", "S-7"], "H-03"),
        (["7", "(a)099"], "(a)100"),
    ],
)
def test_the_next_number_follows_the_utilitys_own(gt, codes, following):
    for code in codes:
        example.user(gt, code)
    assert new_contracts.next_code(gt) == following


def test_two_agents_at_once_get_two_numbers(transactional_db):
    gt = example.distributor()
    author = person("agent", gt, "analyst")
    jobs = [lambda n=n: new_contracts.open_contract(gt, TYPED | {"meter": n}, holder=None, author=author) for n in "XY"]
    assert sorted(contract.code for contract, _ in at_once(*jobs)) == ["000001", "000002"]


def test_saving_opens_the_contract_with_its_first_reading(agent):
    response = agent.post("/contracts/new/", TYPED | {"dial_kwh": "12", "phone": "5555-0100"})
    contract = Contract.objects.get()
    assert response["Location"] == f"/admin/customers/contract/{contract.pk}/change/"
    assert (contract.code, contract.customer.phone, Reading.objects.get().value) == ("000001", "5555-0100", 12)


def test_a_number_in_use_and_anothers_tax_id_are_refused_and_change_nothing(agent, gt):
    example.user(gt, "A", customer="Antigua", tax_id="1000000-3")
    assert "already a contract «A»" in words(agent.post("/contracts/new/", TYPED | {"contract": "A"}))
    assert "belongs to «Antigua»" in words(agent.post("/contracts/new/", TYPED | {"tax_id": "10000003"}))
    assert list(Customer.objects.values_list("name", "contracts__code")) == [("Antigua", "A")]


def test_a_picked_customer_with_a_generic_tax_id_is_not_made_twice(agent, gt):
    example.user(gt, "A", customer="Antigua", email="a@example.com")
    agent.post(f"/contracts/new/?customer={Customer.objects.get().pk}", TYPED)
    assert list(Customer.objects.values_list("name", "email").distinct()) == [("Antigua", "a@example.com")]
    assert Customer.objects.get().contracts.count() == 2


@pytest.mark.parametrize(
    ("regime", "tariff"), [("gt", "(BTS)"), ("co", "Stratum 1 (E1)"), ("gas", "Tariff"), ("sur", "DIT")]
)
def test_every_regime_has_a_short_form(request, english, regime, tariff):
    utility = request.getfixturevalue(regime)
    response = english(person("agent", utility, "analyst")).get("/contracts/new/")
    shown = [name for name, field in response.context["form"].fields.items() if not getattr(field, "is_folded", False)]
    assert len(shown) <= 14
    assert tariff in words(response)


def test_an_application_becomes_a_contract_and_an_order_that_starts_it(agent, gt):
    application = request(gt, "new_service", None, "2014-01-01", applicant="Nueva")
    agent.post(f"/contracts/new/?request={application.pk}", TYPED)
    application.refresh_from_db()
    assert (application.outcome, application.contract.code) == ("done", "000001")
    assert agent.post(f"/contracts/new/?request={application.pk}", TYPED | {"meter": "N2"}).status_code == 404
    order = ServiceRequest.objects.get(type="connection")
    carry_out_request(order, str(gt.today()), dial_kwh=7)
    assert (Contract.objects.get().start_date, Reading.objects.get().date) == (gt.today(), gt.today())


def test_a_phone_is_imported_kept_when_a_file_lacks_it_and_refused_when_a_spreadsheet_spoiled_it(gt):
    load("contracts", example.contract(celular="300 123 4567"), gt)
    load("contracts", example.contract(phone="", address="Otra"), gt)
    assert Customer.objects.get().phone == "300 123 4567"
    assert "reshaped by a spreadsheet" in refusal("contracts", example.contract(phone="5.73001E+11"), gt)


@pytest.mark.parametrize(
    "typed",
    [
        "55550141",
        "+502 5555 0141",
        "(502) 2222-3333",
        "avenida penon 12-34",
        "PEÑÓN 1234",
        "zona 7-b",
        "maria-jose@example.com",
        "MARÍA-JOSÉ",
        "maria jose nunez",
    ],
)
def test_the_counter_finds_a_caller(agent, gt, typed):
    particulars = {"phone": "5555-0141 / 2222 3333 ext 4", "address": "Avenida Peñón 12-34 zona 7 B"}
    example.user(gt, "A", customer="María José Núñez", email="maria-jose@example.com", **particulars)
    example.user(gt, "B", customer="Otro", phone="5555-0142", address="Avenida 9")
    assert agent.get("/counter/", {"q": typed})["Location"].startswith(
        f"/accounts/{Contract.objects.get(code='A').pk}/"
    )


def test_a_meter_or_a_number_in_another_case_is_the_same_one(agent, gt):
    example.user(gt, "A")
    assert "meter MA is at contract A" in words(agent.post("/contracts/new/", TYPED | {"meter": "ma"}))
    assert "already a contract «a»" in words(agent.post("/contracts/new/", TYPED | {"contract": "a"}))


def test_an_applications_line_fills_the_form(agent, gt):
    application = request(gt, "new_service", None, "2014-01-01", applicant="Nueva Paz, 5555-0100, n@example.com")
    initial = agent.get(f"/contracts/new/?request={application.pk}").context["form"].initial
    assert [initial[each] for each in ("customer", "phone", "email")] == ["Nueva Paz", "5555-0100", "n@example.com"]


def test_a_claims_credit_is_a_credit_and_is_offered_once(agent, gt):
    example.user(gt, "A")
    claim = request(gt, "other_claim", "A", "2014-01-01")
    address = f"/requests/{claim.pk}/credit/"
    assert agent.get(address).status_code == 404
    carry_out_request(claim, "2014-01-02")
    assert agent.post(address, {"amount": "-50", "taxed": "yes"}).status_code == 200
    agent.post(address, {"amount": "50", "taxed": "yes"})
    assert OneOff.objects.get().amount == -50
    assert address not in agent.get(f"/requests/{claim.pk}/").text

"""Two groups of utilities with a row in every table. Each name in a group holds its word, OURS or THEIRS."""

from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from api import tokens
from billing.fiscal import vouchers
from billing.models import Checkout, Document, Gateway, Proposal, Till
from billing.values.terms import Instalment, PlanTerms
from core.files.instructions import Instructions
from core.imports import uploads
from core.models import AccessRecord, Calendar, Membership, SavedMapping, Upload, User, Utility
from core.storage import file_store
from customers.models import Contract, Customer, PortalAccess, Visit
from regimes.mx_sur.models import PriceFetch
from reports import filing
from reports.audits import procedure
from reports.board import filing_status_of
from reports.framework import REPORTS
from tests.acts import account, load, person, picture, run
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mexico import example as cfdi
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example


def supplier(code):
    utility = example.supplier(code, customer=f"Cliente {code}")
    second = example.contract(contract=f"{code}-2", service=code, customer=f"Otro {code}", tax_id="OTR100101AB1")
    load("contracts", second, utility)
    run(utility, "bill", "2023-02")
    manager = person(f"manager-{code}", utility, "manager")
    load("parameters", f"name,valid_from,value,source\numa,2024-01-01,100,Draft {code}", utility, author=manager)
    PortalAccess.objects.create(user=person(f"customer-{code}"), customer=Customer.objects.get(name=f"Cliente {code}"))
    return utility


def furnished(code):
    utility = supplier(code)
    manager = User.objects.get(username=f"manager-{code}")
    load("charges", f"tariff,concept,valid_from,value,source\nDIT,fixed,2023-01-01,1,{code}", utility)
    load("demands", f"contract,period,kw,source\nL1,2023-02,900,{code}", utility)
    load("capacity_costs", f"contract,year,amount,source\nL1,2023,2000,{code}", utility)
    load("zone_quantities", "zone,date,hour,settlement,mda_mwh\n01AAA-115,2023-02-27,1,0,1", utility)
    cfdi.certify(utility), cfdi.tax_data(utility)
    vouchers.queue_earlier(utility, Document.objects.all()), cfdi.stamped(utility)
    Calendar.objects.filter(utility=utility)[0].days.create(date=date(2023, 1, 2), reason=code)
    PriceFetch.objects.create(utility=utility, first_date=date(2023, 1, 1), last_date=date(2023, 1, 2), author=manager)
    distribution.furnish(f"{code}-GT", manager)
    distributor = Utility.objects.get(code=f"{code}-GT")
    holder = Contract.objects.get(code=f"{code}-GT").customer
    PortalAccess.objects.create(user=User.objects.get(username=f"customer-{code}"), customer=holder)
    handle_money(account(f"{code}-GT"), manager)
    visit_a_meter(Contract.objects.get(code=f"{code}-GT"), manager)
    standing = filing_status_of(
        utility=distributor, report=REPORTS["adjustment"], subject="2014-01", today=date(2014, 5, 1)
    )
    package = filing.make_package(standing=standing, author=manager)
    filing.mark_filed(package=package, filed_date=standing.today, receipt=code, user=manager, today=standing.today)
    filing.attach_receipt(package=package, name=f"{code}.pdf", content=code.encode(), author=manager)
    SavedMapping.objects.create(
        utility=distributor, kind="readings", name=code, header=[code], instructions={}, options={}
    )
    for channel in ("browser", "api"):
        upload = Upload(utility=distributor, author=manager, kind="readings", channel=channel)
        uploads.receive(upload, [SimpleUploadedFile(f"{code}.csv", code.encode())], stage="checking")
    procedure.request(distributor, [("bills", f"{code}.csv", b"")], stated=Instructions(), author=manager)
    AccessRecord.objects.create(utility=utility, user=manager, action="view", subject=code, path="/")
    gas = gas_example.furnish(f"{code}-GAS", manager, User.objects.get(username=f"customer-{code}"))
    return utility, distributor, gas, retail.furnish(f"{code}-CO", manager)


def visit_a_meter(contract, manager):
    digest = file_store.keep(picture())
    Utility.objects.filter(pk=contract.utility_id).update(logo=digest, colour="#aa0000")
    place = {"utility": contract.utility, "contract": contract, "meter": contract.meters.get()}
    Visit.objects.create(
        **place,
        key=uuid4(),
        reader=manager,
        visited_at=timezone.now(),
        photo=digest,
        dials={"kwh": "1"},
        state="applied",
    )


def handle_money(own, manager):
    utility = own.utility
    Till.objects.create(utility=utility, cashier=manager, opened_at=timezone.now(), opening_cash=0)
    Gateway.objects.create(utility=utility, provider="pretend")
    theirs = {"utility": utility, "contract": own.contract, "customer": own.customer, "amount": 1, "author": manager}
    Checkout.objects.create(**theirs)
    Proposal.objects.create(**theirs, deed="write-off", arguments={"reason": utility.code}, status="waiting")
    terms = PlanTerms([Instalment(utility.today(), Decimal(1))], last_document_id=0)
    own.post("plan", utility.today(), Decimal(1), terms=terms.to_json())


def member(name, utilities, role):
    user = person(name)
    Membership.objects.bulk_create(Membership(user=user, utility=utility, role=role) for utility in utilities)
    return user


def token_of(user, utility):
    return tokens.create(user=user, utility=utility, name=user.username, scopes=list(tokens.SCOPES))

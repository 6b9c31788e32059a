"""What a user does, for tests to say in one line."""

import html
import io
import os
import re
import shutil
import textwrap
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.db import connections
from django.utils.html import strip_tags
from PIL import Image
from pypdf import PdfReader

from billing.accounts.account import CustomerAccount
from billing.models import Document, DocumentLine, Hold, Payment
from billing.runs import lifecycle
from billing.runs.command import carry_out
from core.files.instructions import Instructions
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.models import Batch, Membership, User, Utility
from core.values.messages import Refused
from core.values.periods import parse_month
from core.values.wording import say
from customers.models import Contract
from customers.requests import workflow

PROJECT = Path(__file__).parent.parent
SHARED_DATA = PROJECT.parent / "shared" / "data"
PASSWORD = "a-long-test-password"

needs_shared_data = pytest.mark.skipif(
    not SHARED_DATA.is_dir(), reason="the real public files are not beside the project"
)


def program(*names):
    """A program's path. A developer's machine may lack it; CI may not."""
    for name in names:
        if path := shutil.which(name):
            return path
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def load(kind, text, utility=None, *, name="file.csv", author=None, **options):
    content = text if isinstance(text, bytes) else (textwrap.dedent(text).strip() + "\n").encode()
    channel = Batch.Channel.BROWSER if author else Batch.Channel.COMMAND
    stated = Instructions(**{name: options.pop(name) for name in vars(Instructions()) if name in options})
    importer = Importer(
        kind=IMPORT_KINDS[kind], channel=channel, utility=utility, author=author, instructions=stated, **options
    )
    return importer.load_file(name, content)


def refusal(*args, **kwargs):
    """The English messages with which `load` refuses."""
    with pytest.raises(Refused) as caught:
        load(*args, **kwargs)
    return "\n".join(map(repr, caught.value.messages))


def run(utility, kind, period=None, on="2024-01-15", preview=False):
    planned = lifecycle.plan(
        utility=utility,
        kind=kind,
        period=period and parse_month(period),
        issue_date=date.fromisoformat(on),
        is_preview=preview,
    )
    list(carry_out(planned))
    return lifecycle.tally_of(planned)


def amounts(**document):
    """Summed by concept over the documents that match, as text."""
    totals = defaultdict(Decimal)
    for line in DocumentLine.objects.filter(**{f"document__{name}": value for name, value in document.items()}):
        totals[line.concept] += line.amount
    return {concept: str(amount) for concept, amount in totals.items()}


def held(utility):
    return {hold.contract.code: hold.reason for hold in Hold.objects.filter(utility=utility, closed_by=None)}


def account(code):
    contract = Contract.objects.get(code=code)
    return CustomerAccount(contract, contract.customer)


def pay(utility, code, day, amount, reference=None, method="transfer"):
    reference = reference or f"P{Payment.objects.count()}"
    load("payments", f"contract,date,amount,reference,method\n{code},{day},{amount},{reference},{method}", utility)
    return Payment.objects.get(utility=utility, reference=reference)


def on(day):
    """The arguments of something done on that day."""
    return {"day": date.fromisoformat(day), "today": date.fromisoformat(day), "author": None}


def request(utility, kind, code, day, **more):
    contract = code and Contract.objects.get(utility=utility, code=code)
    return workflow.open_request(
        utility=utility,
        type_code=kind,
        contract=contract,
        channel="phone",
        description="…",
        received=date.fromisoformat(day),
        author=None,
        **more,
    )


def carry_out_request(opened, day, **stated):
    outcome = workflow.outcomes_of(opened)[0]
    done = workflow.conclude(
        opened, outcome=outcome, resolution="", day=date.fromisoformat(day), author=None, stated=stated
    )
    return " ".join(map(say, done))


def refused(text):
    """Expects a refusal whose English message holds the text."""
    return pytest.raises(Refused, match=re.escape(text))


def person(name, utility=None, role=None):
    user = User.objects.create_user(name, password=PASSWORD)
    if role:
        Membership.objects.create(user=user, utility=utility, role=role)
    return user


def words(response):
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def picture(size=(300, 100), colour="orange", file_format="PNG"):
    written = io.BytesIO()
    Image.new("RGB", size, colour).save(written, file_format)
    return written.getvalue()


def notices(**document):
    return " ".join(say(notice) for notice in Document.objects.get(**document).notices)


def flat_utility(code="FLAT", contracts=3):
    """Each contract's month is 10.00 fixed + 2 kW × 1.25, and 10% tax: 13.75."""
    load("utilities", f"code,name,tax_id,regime\n{code},{code} Ltd,T-{code},flat")
    utility = Utility.objects.get(code=code)
    load("parameters", "name,valid_from,value\ntax,2023-01-01,0.10", utility)
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,10\nA,power,2023-01-01,1.25", utility)
    rows = "".join(f"{code}-{n},{code} customer {n},ID{n},A,2023-01-01,2\n" for n in range(1, contracts + 1))
    load("contracts", f"contract,customer,tax_id,tariff,start,contracted_kw\n{rows}", utility)
    return utility


def at_once(*jobs):
    """Each on its own connection. Returns their results, or the exceptions that they raised."""

    def apart(job):
        try:
            return job()
        except Exception as error:
            return error
        finally:
            connections.close_all()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(apart, jobs))

"""What an upgrade may not do to an issued document, and what a careless rater may not do to a run."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import connection
from django.utils import translation
from django.utils.translation import trans_real

from billing.documents.presentation import html_of
from billing.models import Document
from billing.rating.rater import RATERS
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.rule_versions import RuleChange
from core.values.wording import as_issued, say
from tests.acts import amounts, held, load, person, run, words

HALF_POWER = RuleChange(version=2, summary=Message("Power is billed at half."))
SAMPLE_RATES = "This bill uses sample rates, which are not the regulator's."


@pytest.fixture
def rewrite(monkeypatch):
    """Passes each of the flat regime's ratings through a function of it and its subject."""
    prepare = RATERS["flat"].prepare

    def install(change):
        def changed(**asked):
            rate = prepare(**asked)
            return lambda subject: change(rate(subject), subject)

        monkeypatch.setattr(RATERS["flat"], "prepare", changed)

    return install


def halved(rating):
    lines = [replace(each, amount=each.amount / 2) if each.concept == "power" else each for each in rating.lines]
    return replace(rating, lines=lines)


def twice(rating, subject):
    """A second line of `fixed`, of 3.00."""
    return replace(rating, lines=[rating.lines[0], replace(rating.lines[0], amount=Decimal("3.00")), *rating.lines[1:]])


def test_after_a_rule_is_corrected_an_old_bill_verifies_and_explains_and_rebill_offers_the_difference(
    flat, rewrite, monkeypatch, english
):
    run(flat, "bill", "2023-01")
    invoice = Document.objects.earliest("pk")
    client = english(person("ana", flat, "analyst"))
    monkeypatch.setattr(REGIMES["flat"], "rule_changes", [HALF_POWER])
    rewrite(lambda rating, subject: halved(rating) if subject.rules.includes(HALF_POWER) else rating)

    assert run(flat, "verify").faults == 0
    explanation = words(client.get(f"/documents/{invoice.pk}/lines/2/"))
    assert "2 × 1,25" in explanation
    assert "Power is billed at half." in explanation
    assert "An upgrade has corrected some billing rules" in words(client.get("/admin/"))

    run(flat, "rebill")
    assert amounts(corrects=invoice) == {"power": "-1.25"}
    assert invoice.rated_by.regime == 1
    assert Document.objects.get(corrects=invoice).rated_by.regime == 2
    assert run(flat, "verify").faults == 0
    assert "An upgrade has corrected" not in words(client.get("/admin/"))


def test_a_rule_changed_with_no_new_version_is_still_a_fault(flat, rewrite):
    run(flat, "bill", "2023-01")
    rewrite(lambda rating, subject: halved(rating))
    assert run(flat, "verify").faults == 3


def test_the_version_is_under_the_seal(flat):
    run(flat, "bill", "2023-01")
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE billing_document SET rules_version = '1.1'")
    assert run(flat, "verify").faults == 3


def test_a_notice_keeps_its_spanish_whatever_becomes_of_the_catalogue(flat, rewrite, monkeypatch):
    nested = Message("%(place)s: %(cause)s", place="A", cause=Message(SAMPLE_RATES))
    rewrite(lambda rating, subject: replace(rating, notices=[nested]))
    run(flat, "bill", "2023-01")
    invoice = Document.objects.earliest("pk")
    with translation.override("es"):
        printed = say(nested)
    assert "muestra" in printed

    monkeypatch.setattr(trans_real.translation("es"), "gettext", lambda text: "Otras palabras")
    monkeypatch.setattr("core.values.wording._first_catalogue", dict)
    assert printed in html_of(invoice)
    assert say(invoice.issued_notices[0]) == f"A: {SAMPLE_RATES}"


def test_a_notice_that_the_first_release_stored_with_no_spanish_gets_that_releases(monkeypatch):
    stored = {"text": "The load's energy exceeds the supplier's total on %(days)s.", "values": {"days": "X"}}
    with translation.override("es"):
        printed = say(stored)
        monkeypatch.setattr(trans_real.translation("es"), "gettext", lambda text: "Otras palabras")
        assert say(as_issued(stored)) == printed
    assert "suministrador" in printed


def test_two_lines_of_one_concept_are_compared_as_their_sum(flat, rewrite, english):
    rewrite(twice)
    load("one_offs", "contract,concept,amount,reason\nFLAT-1,other_charges,5,Visit", flat)
    run(flat, "bill", "2023-01")
    invoice = Document.objects.get(contract__code="FLAT-1")
    assert [str(line.amount) for line in invoice.lines.filter(concept="fixed")] == ["10.00", "3.00"]
    assert run(flat, "rebill").documents == 0
    client = english(person("ana", flat, "analyst"))
    assert "→ ¤3,00" in words(client.get(f"/documents/{invoice.pk}/lines/2/"))

    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,12", flat)
    run(flat, "rebill")
    note = Document.objects.get(corrects=invoice)
    assert amounts(pk=note.pk) == {"fixed": "2.00", "tax": "0.20"}
    assert "12 + 3" in words(client.get(f"/documents/{note.pk}/lines/1/"))
    assert run(flat, "verify").faults == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"concept": "toll"}, "«toll», an undeclared concept"), ({"clause": "§" * 81}, "is too long")],
)
def test_a_line_that_no_document_could_hold_holds_its_one_bill(flat, rewrite, changes, cause):
    def spoilt(rating, subject):
        lines = [replace(rating.lines[0], **changes)] if subject.contract.code == "FLAT-2" else rating.lines
        return replace(rating, lines=lines)

    rewrite(spoilt)
    assert run(flat, "bill", "2023-01").documents == 2
    assert cause in held(flat)["FLAT-2"]

import re

from billing.documents import presentation, public_link
from billing.models import Document
from tests.acts import account, load, person, run, words


def test_the_qr_code_opens_a_page_that_confirms_the_document_and_names_nobody(
    flat, client, english, settings, monkeypatch
):
    run(flat, "bill", "2023-01")
    settings.PLIEGO_SITE_URL = "https://example.com"
    coded = []
    monkeypatch.setattr(presentation, "qr_code", lambda text, title: coded.append(text))
    first, second, _ = Document.objects.order_by("pk")
    presentation.pdf_of(first)
    path = re.fullmatch(r"https://example\.com(/v/\d+/[A-Z2-7]{24}/)", *coded)[1]
    page = words(client.get(path))
    for text in ("auténtico", "F-000001", "15/01/2024", "¤13,75 XTS"):
        assert text in page
    assert not re.search("customer|FLAT-1|ID1", client.get(path).text)
    for wrong in (path.replace(f"/{first.pk}/", f"/{second.pk}/"), f"/v/{first.pk}/{first.seal}/", f"/v/0/{'A' * 24}/"):
        assert client.get(wrong).status_code == 404

    settings.SECRET_KEY = "another"
    load("parameters", "name,valid_from,value\ntax,2023-01-01,0.2", flat)
    run(flat, "rebill")
    assert "Una nota posterior lo corrige" in words(client.get(path))
    scanned = english(person("ana", flat, "analyst")).get("/counter/", {"q": public_link.address_of(first)})
    assert scanned.url == account("FLAT-1").url

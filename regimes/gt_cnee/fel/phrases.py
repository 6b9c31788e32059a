"""The phrases that a DTE bears (2.6), and their words."""

from regimes.gt_cnee.fel import amounts, dte
from regimes.gt_cnee.fel.builder import Phrase
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.models import FelIssuer

INCOME_TAX, WITHHOLDER, NO_VAT = 1, 2, 4
ORIGIN_HAS_NO_VAT = 22
WORDS = {
    **{(INCOME_TAX, each.value): each.label for each in FelIssuer.IncomeTax},
    (WITHHOLDER, 1): "Agente de Retención del IVA",
    (NO_VAT, ORIGIN_HAS_NO_VAT): "Factura origen no incluye IVA",
}


def phrases_for(issuer: FelIssuer, statement: amounts.Statement, kind: str, origin: Dte | None) -> list[Phrase]:
    is_direct = issuer.income_tax == FelIssuer.IncomeTax.DIRECT
    found = [Phrase(INCOME_TAX, issuer.income_tax, issuer.resolution if is_direct else "", issuer.resolution_date)]
    if issuer.withholds_vat:
        found.append(Phrase(WITHHOLDER, 1))
    if any(each.is_exempt for each in statement.items):
        if kind == dte.INVOICE and issuer.exemption:
            found.append(Phrase(NO_VAT, issuer.exemption))
        elif origin and not origin.tax(dte.VAT):
            found.append(Phrase(NO_VAT, ORIGIN_HAS_NO_VAT))
    return found


def words_of(document: Dte, issuer: FelIssuer) -> list[str]:
    found = []
    for each in document.every("Frase"):
        kind, scenario = int(each.get("TipoFrase")), int(each.get("CodigoEscenario"))
        own = issuer.exemption_words if scenario == issuer.exemption else f"Exenta o no afecta al IVA ({scenario})"
        words = WORDS.get((kind, scenario), own)
        if resolution := each.get("NumeroResolucion"):
            words += f" ({resolution} – {each.get('FechaResolucion')})"
        found.append(words)
    return found

"""The parts of the SAT's catalogues that are checked on entry.

Postcodes are satcfdi's copy. It lacks which regimes and uses go with which persons, so those are stated here, as
the SAT's catalogue of August 2026 has them.
"""

import re

from regime_kit.rules import Choice, Message, Refused

GENERIC_REGIME = "616"
NO_EFFECTS = "S01"
REFUNDS = "G02"
REGIMES = {
    "601": "General de Ley Personas Morales",
    "603": "Personas Morales con Fines no Lucrativos",
    "605": "Sueldos y Salarios",
    "606": "Arrendamiento",
    "607": "Enajenación o Adquisición de Bienes",
    "608": "Demás ingresos",
    "610": "Residentes en el Extranjero sin Establecimiento Permanente",
    "611": "Ingresos por Dividendos",
    "612": "Actividades Empresariales y Profesionales",
    "614": "Ingresos por intereses",
    "615": "Ingresos por obtención de premios",
    "616": "Sin obligaciones fiscales",
    "620": "Sociedades Cooperativas de Producción",
    "621": "Incorporación Fiscal",
    "622": "Actividades Agrícolas, Ganaderas, Silvícolas y Pesqueras",
    "623": "Opcional para Grupos de Sociedades",
    "624": "Coordinados",
    "625": "Plataformas Tecnológicas",
    "626": "Régimen Simplificado de Confianza",
}
OF_COMPANIES = {"601", "603", "620", "622", "623", "624"}
OF_BOTH = {"610", "626"}
# Those that may deduct a purchase.
IN_BUSINESS = OF_COMPANIES | {"606", "612", "621", "625", "626"}
USES = {"G03": "Gastos en general", "G01": "Adquisición de mercancías", NO_EFFECTS: "Sin efectos fiscales"}
# The kinds of company, which may follow one another, as in «S.A. de C.V., SOFOM, E.N.R.». Points are optional.
_KINDS = (
    *("S.A.P.I.B.", "S.A.P.I.", "S.A.B.", "S.A.S.", "S.A.", "S.P.R.", "S.C.L.", "S.C.P.", "S.C.S.", "S.C.", "S.N.C."),
    *("S. EN N.C.", "S. EN C. POR A.", "S. EN C.", "S. DE S.S.", "S. DE P.R.", "S. DE R.L.", "A.R.I.C."),
    *("A.C.", "I.A.P.", "I.B.P.", "A.B.P.", "A.R.", "SOFOM", "S.F.P."),
)
_QUALIFIERS = ("DE C.V.", "DE R.L.", "DE R.I.", "DE R.S.", "DE A.P.", "DE I.P.", "M.I.", "E.N.R.", "E.R.")


def _any_of(forms: tuple[str, ...]) -> str:
    return "|".join(re.sub(r"\.", r"\\.? ?", form.replace(". ", ".")) for form in forms)


_SOCIETY = re.compile(rf"(?:[ ,]+(?:{_any_of(_KINDS)})(?:[ ,]*(?:{_any_of(_QUALIFIERS)})){{0,3}}){{1,3}}$")


def choice_of(names: dict[str, str]) -> Choice:
    labels = {code: Message("%(label)s", label=f"{code} · {name}") for code, name in names.items()}
    return Choice(tuple(names), labels)


def clean_text(text: str, most: int) -> str:
    """The bar separates the fields of what is sealed, and XML takes no control characters."""
    return " ".join("".join(each if each.isprintable() and each != "|" else " " for each in text).split())[
        :most
    ].strip()


def fiscal_name(name: str) -> str:
    """The SAT keeps names in capitals, and without the kind of company."""
    return _SOCIETY.sub("", clean_text(name, 300).upper())


def clean_postcode(text: str) -> str:
    from satcfdi.catalogs import select

    # A spreadsheet drops the zero with which those of Mexico City start.
    if not re.fullmatch(r"(?!0+$)[0-9]{4,5}", text) or select("C756_c_CodigoPostal", text.zfill(5)) is None:
        raise Refused(Message("«%(text)s» is not in the SAT's catalogue of postcodes.", text=text))
    return text.zfill(5)


def check_regime(regime: str, tax_id: str) -> None:
    if regime not in OF_BOTH and (regime in OF_COMPANIES) != (len(tax_id) == 12):
        raise Refused(
            Message("regime %(regime)s is for companies, and %(id)s is a person's RFC.", regime=regime, id=tax_id)
            if regime in OF_COMPANIES
            else Message("regime %(regime)s is for persons, and %(id)s is a company's RFC.", regime=regime, id=tax_id)
        )


def check_use(use: str, regime: str) -> None:
    if use != NO_EFFECTS and regime not in IN_BUSINESS:
        raise Refused(Message("regime %(regime)s does not allow use %(use)s. Choose S01.", regime=regime, use=use))

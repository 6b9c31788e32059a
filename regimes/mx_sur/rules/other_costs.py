"""§4.1: the market's other charges and credits, shared day by day in proportion to settled energy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from regime_kit.rules import Explanation, Held, Input, Line, Message, Problem, Table, fold, name_days, rounded, squash
from regimes.mx_sur.rules import folios, names
from regimes.mx_sur.rules.changes import FOLIOS, SHARE_OVER_THE_WHOLE
from regimes.mx_sur.rules.inputs import MarketCharge, Month

VAT = "Impuesto al Valor Agregado"
# Tabla 2, which the text says is not exhaustive.
TABLA_2 = (
    "Vigilancia del Mercado",
    "Cámara de Compensación",
    "Déficit y superávit de los Contratos de Interconexión Legados (GI)",
    VAT,
    "Pago de Derechos Financieros de Transmisión en Subastas",
    "Distribución de Derechos Financieros de Transmisión de las Subastas",
    "Distribución de Derechos Financieros de Transmisión cancelados",
    "Exceso y faltante de cobros por congestión en el MDA",
    "Exceso y faltante de cobros por congestión en el MTR",
    "Sobrecobro por pérdidas marginales en el MDA",
    "Sobrecobro por pérdidas marginales en el MTR",
    "Servicios Conexos en el MDA",
    "Servicios Conexos en el MTR",
    "Costos de energía de desbalance en interconexiones internacionales",
    "Costos de energía de Confiabilidad en interconexiones internacionales",
    "Protocolo correctivo",
    "Garantía de Suficiencia de Ingresos en el MDA y MTR",
    "Contribución al pago de intercambios por confiabilidad",
    "Contribución al pago de Potencia en exceso",
)
_SPELLINGS = {squash(name): name for name in TABLA_2}
_VAT = re.compile(r"(i\.?v\.?a|vat|impuesto al valor agregado)\b")
_BILLED_ELSEWHERE = re.compile(
    r"((cargos?|pagos?|compras?|costos?|servicios?|tarifas?|reguladas?|publico|liquidacion|por|de|del|la|el) )*"
    r"(energia(?! de (desbalance|confiabilidad))|energy|potencia(?! en exceso)|capacidad|capacity|transmis+ion"
    r"|distribu[ct]ion(?! de (?!energia))|(operacion (del )?)?cenace$|regulad|ancillary$|[ab]0203"
    r"|(mercado para el )?balance de potencia|conexos no incluidos"
    r"|cels?\b|certificados? de energias? limpias?|obligacion(es)? de (cels?\b|energias? limpias?)|clean energy)"
)


@lru_cache(maxsize=1024)
def standard_name(concept: str) -> str:
    # VAT on a folio is VAT.
    if _VAT.match(fold(concept)):
        return VAT
    folio = folios.folio_in(concept)
    return folio.name if folio else _SPELLINGS.get(squash(concept), concept)


def is_known(concept: str) -> bool:
    folio = folios.folio_in(concept)
    return standard_name(concept) in TABLA_2 or bool(folio and folio.code in folios.OTHER_COSTS)


@lru_cache(maxsize=1024)
def is_billed_elsewhere(concept: str) -> bool:
    """Energy, capacity, CEL and the regulated tariffs have their own charges. Here they would be billed twice."""
    if is_known(concept):
        return False
    folio = folios.folio_in(concept)
    return bool(folio and folio.code in folios.BILLED_ELSEWHERE) or bool(_BILLED_ELSEWHERE.match(fold(concept)))


def charges_on(month: Month, day: date) -> list[MarketCharge]:
    """Rows stored before folios were known may be energy, or name one folio in several ways."""
    charges = month.records.market_charges.get(day, ())
    if not month.records.rules.includes(FOLIOS):
        return list(charges)
    latest = {}
    for charge in sorted(charges, key=lambda each: (each.settlement, each.origin.batch_id)):
        if not is_billed_elsewhere(charge.concept):
            name = standard_name(charge.concept)
            latest[squash(name)] = replace(charge, concept=name)
    return [charge for _, charge in sorted(latest.items())]


@dataclass(frozen=True, slots=True)
class Share:
    day: date
    charge: MarketCharge
    load_mwh: Decimal

    @property
    def amount(self) -> Fraction:
        return Fraction(self.charge.amount * self.load_mwh) / Fraction(self.charge.supplier_mwh)


def shares_of(month: Month) -> list[Share]:
    """Raises `Held` if one is more than the whole."""
    shares = [
        Share(day, charge, mwh) for day, mwh in month.daily_settled_mwh.items() for charge in charges_on(month, day)
    ]
    over = {share.day for share in shares if share.load_mwh > share.charge.supplier_mwh}
    if over and month.records.rules.includes(SHARE_OVER_THE_WHOLE):
        cause = Message("The load's energy exceeds the supplier's total on %(days)s.", days=name_days(over))
        cure = Message("Check that both are in MWh, losses included. Correct the wrong one, and run again.")
        raise Held(Problem(cause, cure, "market_charges"))
    return shares


def by_concept(shares: Sequence[Share]) -> dict[str, Fraction]:
    totals: dict[str, Fraction] = {}
    spelling: dict[str, str] = {}
    for share in shares:
        name = spelling.setdefault(squash(share.charge.concept), share.charge.concept)
        totals[name] = totals.get(name, Fraction(0)) + share.amount
    return totals


def vat_passed_through(shares: Sequence[Share]) -> Decimal:
    """Tabla 2 lists VAT itself. That part of the line is not taxed again."""
    return rounded(by_concept(shares).get(VAT, 0))


def other_costs(month: Month, shares: Sequence[Share]) -> Line:
    totals = by_concept(shares)

    def explain() -> Explanation:
        origins = [share.charge.origin for share in shares]
        supplied = sum({share.day: share.charge.supplier_mwh for share in shares}.values(), Decimal(0))
        header = [Message("Day"), Message("Concept"), Message("Settlement"), Message("Supplier's amount")]
        header += [Message("Load (MWh)"), Message("Supplier (MWh)"), Message("Amount"), Message("Source")]
        rows = [
            (s.day, c.concept, c.settlement, c.amount, s.load_mwh, c.supplier_mwh, s.amount, c.origin)
            for s in shares
            for c in [s.charge]
        ]
        return Explanation(
            Message(
                "For each day and concept, the supplier's amount times the load's share of that day's energy. "
                "The values below are the month's totals: the sum is worked row by row, in the daily table."
            ),
            "Σ (A × Q ÷ S)",
            [
                Input(
                    "A", Message("Supplier's amounts, all days"), sum(s.charge.amount for s in shares), "MXN", origins
                ),
                names.settled_energy(month),
                Input("S", Message("Supplier's energy, all days"), supplied, "MWh", origins),
            ],
            [
                Table(Message("By concept"), (Message("Concept"), Message("Amount")), list(totals.items())),
                Table(Message("Day by day"), header, rows),
            ],
            [names.LOSSES_READING] if month.has_losses else [],
        )

    return Line.of(
        concept="other_costs",
        clause=names.clause("4.1"),
        quantity=month.settled_mwh,
        unit="MWh",
        rate=sum(totals.values(), Fraction(0)) / Fraction(month.settled_mwh) if month.settled_mwh else None,
        exact=sum(totals.values(), Fraction(0)),
        explain=explain,
    )


def notices(month: Month, shares: Sequence[Share]) -> list[Message]:
    found = []
    if empty := set(month.served) - {share.day for share in shares}:
        found.append(
            Message(
                "No other costs are on record for %(days)s. Any that arrive will be billed in a note.",
                days=name_days(empty),
            )
        )
    stored = (charge for day in month.served for charge in month.records.market_charges.get(day, ()))
    if twice := sorted({standard_name(each.concept) for each in stored if is_billed_elsewhere(each.concept)}):
        found.append(
            Message("Left out of other costs, as they have lines of their own: %(names)s.", names=", ".join(twice))
        )
    return found

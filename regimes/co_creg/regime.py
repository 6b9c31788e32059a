"""The regime's identity."""

import re
from datetime import date
from pathlib import Path

from stdnum.co import nit

from core.messages import Message, Refused
from core.regimes import OFFICES, CalendarRule, Regime, public_holidays
from regimes.co_creg.rules.terms import DRAFT, STYLE, TARIFFS
from reports.models import Regulator
from tariffs.shipping import ship_parameters

CODE, ANYONE = "co_creg", "222222222222"
DATA = Path(__file__).parent / "data"


class Retail(Regime):
    code = CODE
    title = Message("Colombia: regulated retail (CREG)")
    clause_map = Path(__file__).parent / "data" / "clauses.toml"
    currency = "COP"
    style = STYLE
    time_zone = "America/Bogota"
    tax_id_name = "NIT/CC"
    tariffs = tuple(TARIFFS)
    generic_tax_ids = frozenset({ANYONE})
    calendars = {OFFICES: CalendarRule(Message("Offices"), lambda year: public_holidays("CO", year))}

    def clean_tax_id(self, text: str) -> str:
        """A NIT has its check digit after a hyphen. A cédula has none."""
        bare = re.sub(r"[ .,]", "", text).replace("–", "-")
        is_nit = re.fullmatch(r"[0-9]{5,15}-[0-9]", bare) and nit.calc_check_digit(bare[:-2]) == bare[-1]
        if is_nit or bare == ANYONE or re.fullmatch(r"[0-9]{5,10}", bare):
            return bare
        raise Refused(
            Message("«%(text)s» is neither a cédula nor a NIT with a right check digit after its hyphen.", text=text)
        )

    def install(self) -> None:
        ship_parameters(regime=self.code, path=DATA / "parameters.csv")
        if not Regulator.objects.filter(regime=self.code).exists():
            name = "Comisión de Regulación de Energía y Gas"
            Regulator.objects.create(regime=self.code, valid_from=date(1998, 1, 1), name=name, source=DRAFT)

    def load_demo(self, *, today: date, samples: Path) -> list[str]:
        from regimes.co_creg import demo

        return [demo.tell(today=today, samples=samples)]

"""What the Mexican regimes share: tax ids, holidays, and the regulator."""

from datetime import date, timedelta

from dateutil.easter import easter
from stdnum.exceptions import ValidationError
from stdnum.mx import rfc

from regime_kit.app import Regime, Regulator, public_holidays
from regime_kit.rules import Message, NumberStyle, Refused

STYLE = NumberStyle(symbol="$")
SUCCESSION = "Sustituyó a la CRE en marzo de 2025; el día no está verificado"


def statutory_holidays(year: int) -> dict[date, str]:
    return public_holidays("MX", year)


def bank_holidays(year: int) -> dict[date, str]:
    return statutory_holidays(year) | {
        easter(year) - timedelta(days=3): "Jueves Santo",
        easter(year) - timedelta(days=2): "Viernes Santo",
        date(year, 11, 2): "Día de Muertos",
        date(year, 12, 12): "Día del Empleado Bancario",
    }


class MexicanRegime(Regime):
    currency = "MXN"
    style = STYLE
    time_zone = "America/Mexico_City"
    tax_id_name = "RFC"
    generic_tax_ids = frozenset({"XAXX010101000", "XEXX010101000"})

    def clean_tax_id(self, text: str) -> str:
        # The check digit is not tested: the tax authority has issued ids that fail it.
        try:
            if len(compact := str(rfc.validate(text, validate_check_digits=False))) >= 12:
                return compact
        except ValidationError:
            pass
        raise Refused(
            Message("«%(text)s» is not an RFC: 3 or 4 letters, a date as YYMMDD, and 3 more characters.", text=text)
        )

    def install_regulators(self, since: date, source: str) -> None:
        if not Regulator.objects.filter(regime=self.code).exists():
            for day, name, cited in (
                (since, "Comisión Reguladora de Energía", source),
                (date(2025, 3, 19), "Comisión Nacional de Energía", SUCCESSION),
            ):
                Regulator.objects.create(regime=self.code, valid_from=day, name=name, source=cited)

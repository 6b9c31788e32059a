"""The columns that files of dated values share."""

from core.files.columns import Choice, Column, Day, Number, Prose, Text, YesNo
from core.values.messages import Message
from core.values.provenance import Standing
from tariffs import formulas

STANDING = Choice(
    tuple(each.value for each in Standing),
    {
        Standing.STATED: Message("As its source states"),
        Standing.SECOND_HAND: Message("Second-hand, unverified"),
        Standing.DERIVED: Message("Derived from another value"),
        Standing.SAMPLE: Message("Sample"),
    },
    {
        "declarado": Standing.STATED,
        "segundamano": Standing.SECOND_HAND,
        "derivado": Standing.DERIVED,
        "muestra": Standing.SAMPLE,
    },
)
NAME = Column("name", Message("Name"), Text(40), headers="nombre|parámetro")
SCOPE = Column("scope", Message("Scope"), Text(100), required=False, headers="ámbito|alcance")
VALUE = Column("value", Message("Value"), Number(), headers="valor")
FORMULA = Column(
    "formula",
    Message("Formula"),
    Text(5 * formulas.LONGEST),
    help=Message("Numbers, names such as AT or PEST[BTS], + - * / ^, brackets, min(a, b), max(a, b) and pow(a, b)."),
)
VALID_FROM = Column(
    "valid_from",
    Message("Valid from"),
    Day(is_monthly=True),
    headers="vigente desde|válido desde|desde|inicio de vigencia",
)
TRAILING_COLUMNS = (
    Column(
        "valid_until",
        Message("Valid until"),
        Day(may_be_open=True),
        required=False,
        headers="vigente hasta|válido hasta|hasta|fin de vigencia",
        help=Message("The last day included. If empty, the value holds until the next one."),
    ),
    Column("source", Message("Source"), Prose(300), required=False, headers="fuente"),
    Column("standing", Message("Standing"), STANDING, required=False, headers="carácter"),
    Column(
        "withdraw",
        Message("Withdraw"),
        YesNo(),
        required=False,
        headers="retirar",
        help=Message("Yes takes back the value that starts on that day, as for one entered with a wrong date."),
    ),
)

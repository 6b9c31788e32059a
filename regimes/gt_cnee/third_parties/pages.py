from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse

from regime_kit.app import Paper, Typed, Utility, of_a_utility, signed_in, third_parties, worksheet
from regime_kit.rules import Choice, Column, Day, Message, Month, Text, add_months, month_name
from regimes.gt_cnee import municipalities
from regimes.gt_cnee.parameters import CODE
from regimes.gt_cnee.third_parties import inde, settlements
from regimes.gt_cnee.third_parties.settlements import Settlement


def _statements(utility: Utility) -> tuple[Message, str]:
    return Message("Third parties"), f"{reverse('table', args=['payees'])}?utility={utility.code}"


@of_a_utility(settlements.TITLE, CODE)
def settlement(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    def worked(typed: Typed) -> Settlement:
        return Settlement.of(utility, typed["municipality"], typed["day"])

    def record(typed: Typed) -> list[Message]:
        # Worked out again under the lock, so that a second click finds it settled.
        third_parties.wait_for_turn(utility)
        return list(worked(typed).record(reference=typed["reference"] or "", author=signed_in(request)))

    hint = Message("For what is left to pay. If empty, only the lighting is set off.")
    return worksheet(
        request,
        title,
        utility,
        columns=[
            Column("municipality", Message("Municipality"), Choice(tuple(municipalities.names_of(utility)))),
            Column("day", Message("Up to"), Day()),
            Column("reference", Message("Cheque or transfer"), Text(100), required=False, help=hint),
        ],
        initial={"day": utility.today()},
        work=lambda typed: worked(typed).tables(),
        hint=settlements.NOTE,
        action=(Message("Record the settlement"), record),
        only_for_the_action=["reference"],
        pdf=lambda typed, tables: Paper(
            utility, settlements.TITLE, f"{typed['day']:%d/%m/%Y}", tables, [settlements.NOTE]
        ).pdf(),
        links=[_statements(utility)],
    )


@of_a_utility(inde.TITLE, CODE)
def claim(request: HttpRequest, title: str, utility: Utility) -> HttpResponseBase:
    addressee = "Instituto Nacional de Electrificación"
    return worksheet(
        request,
        title,
        utility,
        columns=[Column("month", Message("Month"), Month())],
        initial={"month": month_name(add_months(utility.today(), -1))},
        work=lambda typed: inde.claim(utility, typed["month"]),
        hint=Message(
            "What bills credited for INDE in a month. The contribution is a template in the tariff editor, for Tarifa "
            "Social. Record INDE's payment on its statement."
        ),
        pdf=lambda typed, tables: Paper(
            utility, inde.TITLE, f"{typed['month']:%m/%Y}", tables, inde.NOTES, addressee
        ).pdf(),
        links=[_statements(utility), (Message("Tariff editor"), f"{reverse('own_tariffs')}?utility={utility.code}")],
    )

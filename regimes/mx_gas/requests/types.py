"""The regime's own types of request, and its way with those that all regimes have."""

from regime_kit.app import CUT_OFF, RECONNECTION_ORDER, Family, RequestType, deposits
from regime_kit.rules import Message
from regimes.mx_gas.requests import meters, misuse, new_service, suspension, termination
from regimes.mx_gas.transport import balances

TYPES = (
    new_service.Application(
        new_service.DOCUMENTS, Family.REQUEST, Message("Documents missing from an application"), needs_contract=False
    ),
    new_service.Signature(
        new_service.SIGNATURE, Family.REQUEST, Message("Signature of the contract"), needs_contract=False
    ),
    suspension.LeakReport("leak_report", Family.ORDER, Message("Leak report"), needs_contract=False),
    meters.MeterTest(meters.VERIFICATION, Family.ORDER, Message("Periodic verification of the meter"), is_single=True),
    suspension.Suspension("suspension", Family.ORDER, Message("Suspension, not for debt"), is_single=True),
    termination.Rescission("rescission", Family.ORDER, Message("Notice of rescission"), is_single=True),
    misuse.UnauthorisedUse(
        "unauthorised_use", Family.ORDER, Message("Back-billing of unauthorised use"), is_single=True
    ),
    balances.ImbalanceNotice(
        balances.NOTICE, Family.ORDER, Message("Notice of imbalance, and early cash-out"), is_single=True
    ),
    RequestType(balances.RESTRICTION, Family.ORDER, Message("Notice of restriction")),
)
REFINED: dict[str, type[RequestType]] = {
    "new_service": new_service.Application,
    "connection": new_service.Connection,
    "meter_change": meters.MeterChange,
    "meter_test": meters.MeterTest,
    "move_out": termination.Termination,
    deposits.RETURN: termination.DepositReturn,
    CUT_OFF: suspension.CutOffForDebt,
    RECONNECTION_ORDER: suspension.Reconnection,
}

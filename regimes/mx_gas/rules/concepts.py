"""The lines of a gas bill, and the price list behind them."""

from regime_kit.rules import Message

# By the scope of `gas_price`. Every utility has the first two.
GAS = {
    "acquisition": Message("Gas: acquisition"),
    "transport": Message("Gas: transport"),
    "storage": Message("Gas: storage"),
    "marketing": Message("Gas: marketing"),
}
ALWAYS = ("acquisition", "transport")
HEDGE = "hedge_adjustment"
PASS_THROUGH = "pass_through"
LINES = {
    **{f"gas_{scope}": label for scope, label in GAS.items()},
    HEDGE: Message("Adjustment for hedges"),
    "distribution": Message("Distribution"),
    "service": Message("Service charge"),
    "capacity": Message("Capacity charge"),
    "use": Message("Use charge"),
    "unauthorized": Message("Unauthorised additional quantity"),
    "linepack": Message("Linepack service"),
    "overrun": Message("Use above the reserved capacity"),
    "imbalance": Message("Imbalance"),
    PASS_THROUGH: Message("Pass-through costs"),
    "exit_penalty": Message("Penalty for early termination"),
}
# What a true-up rates again.
BY_VOLUME = (*(f"gas_{scope}" for scope in GAS), HEDGE, "distribution", PASS_THROUGH)
PER_GJ = ("distribution", "capacity", "use", "overrun")
CHARGES = {
    **{concept: LINES[concept] for concept in ("service", *PER_GJ)},
    "collection": Message("Collection charge"),
    "reconnection": Message("Cut-off and reconnection"),
    "returned_cheque": Message("Charge for a returned cheque"),
    "connection": Message("Standard connection, up to 30 m"),
    "connection_metre": Message("Connection, each metre past 30"),
}
CHARGE_UNITS: dict[str, Message | str] = {
    **dict.fromkeys(CHARGES, "MXN"),
    **dict.fromkeys(PER_GJ, "MXN/GJ"),
    "service": Message("MXN a month"),
    "connection_metre": "MXN/m",
}

"""§3 to §15: which tariff a user may have, and when it may change."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from regime_kit.rules import DAY, ContractFacts, Message, Period, add_months
from regimes.gt_cnee.rules.tariffs import SOCIAL, TARIFFS

SIMPLE_LIMIT_KW = 11
LOCK_MONTHS = 6
PEAK_LOAD_FACTOR = Fraction(6, 10)
SOCIAL_KWH_A_DAY = 10
SOCIAL_KWH_A_MONTH = 300
HOUSEHOLD = ("BTS", SOCIAL)
# By voltage: in the peak, out of it, and hourly.
OPTIONS = {"BT": ("BTDP", "BTDFP", "BTH"), "MT": ("MTDP", "MTDFP", "MTH")}
# §12's two exceptions.
EXCEPTIONS = {
    "sworn_request": Message("The user asked for it under oath (§12 a)"),
    "utility_finding": Message("The distributor proved a change in use, and gave notice (§12 b)"),
}


def billed_tariff(tariff: str, *, cycle: str, kwh: Decimal, days: int) -> str:
    """`cycle` is `monthly` only for a period of one whole month."""
    if tariff not in HOUSEHOLD:
        return tariff
    is_social = kwh <= SOCIAL_KWH_A_DAY * days or (cycle == "monthly" and kwh <= SOCIAL_KWH_A_MONTH)
    return SOCIAL if is_social else "BTS"


def class_fault(tariff: str, contracted_kw: Decimal | None) -> Message | None:
    """§3 to §5. They say nothing of a distributor's own tariffs."""
    if tariff not in TARIFFS:
        return None
    if tariff in HOUSEHOLD and (contracted_kw or 0) > SIMPLE_LIMIT_KW:
        return Message("above 11 kW a user needs a demand tariff (§3, §5).")
    if tariff in OPTIONS[TARIFFS[tariff].voltage] and (contracted_kw or 0) <= SIMPLE_LIMIT_KW:
        return Message("a demand tariff needs a contracted power above 11 kW (§3, §5).")
    return None


def load_factor(periods: Sequence[tuple[Period, Decimal, Decimal]]) -> Fraction | None:
    """§6: mean energy over mean maximum demand times the period's mean hours. Each period has its kWh and its kW."""
    hours = 24 * sum(span.days for span, _, _ in periods)
    peaks = sum(kw for _, _, kw in periods)
    return Fraction(sum(kwh for _, kwh, _ in periods)) * len(periods) / (Fraction(peaks) * hours) if peaks else None


def peak_class(voltage: str, factor: Fraction) -> str:
    return OPTIONS[voltage][0 if factor >= PEAK_LOAD_FACTOR else 1]


def tariff_free_from(contract: ContractFacts) -> date:
    changes = [new.valid_from for old, new in pairwise(contract.terms) if new.valid_from and old.tariff != new.tariff]
    return add_months(max([contract.start, *changes]), LOCK_MONTHS)


def early_changes(contract: ContractFacts) -> Iterator[Message]:
    """Each change that breaks a six-month lock. Only the tariff's lock also runs from the contract's start."""
    tariff_since = contract.start
    class_since = None
    power_since = None
    for old, new in pairwise(contract.terms):
        day = new.valid_from or contract.start

        def locked(since: date | None, day: date = day) -> date | None:
            return free if since and day < (free := add_months(since, LOCK_MONTHS)) else None

        if old.tariff != new.tariff and {old.tariff, new.tariff} != set(HOUSEHOLD):
            is_class = any({old.tariff, new.tariff} == set(options[:2]) for options in OPTIONS.values())
            if is_class and (free := locked(class_since)):
                yield Message("the peak class cannot change again until %(day)s (§6).", day=free)
            elif (free := locked(tariff_since)) and new.attributes.get("change_exception") not in EXCEPTIONS:
                yield Message("the tariff cannot change until %(day)s, save under an exception of §12.", day=free)
            tariff_since = day
            class_since = day if is_class else class_since
        if old.contracted_kw != new.contracted_kw:
            if free := locked(power_since):
                yield Message("the contracted power cannot change again until %(day)s (§10).", day=free)
            power_since = day


def temporary_fault(start: date, end: date | None) -> Message | None:
    if end is None or end + DAY >= add_months(start, 12):
        return Message("a temporary service needs a last day, and must last under a year (§15).")
    return None

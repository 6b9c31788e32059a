"""Every price and parameter that some held bills lack, not only the first at which each one stopped."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from billing.values.billing_period import BillingPeriod
from billing.values.problems import Held
from core.models import Utility
from tariffs import books
from tariffs.suppositions import Supposition, supposing
from tariffs.timeline import PARAMETER, Wanted, wanted_by

HeldBills = Sequence[tuple[BillingPeriod, Held]]
MOST_ROUNDS = 30


def missing_from(
    held: HeldBills, *, utility: Utility, revision: int, try_again: Callable[[Sequence[BillingPeriod]], HeldBills]
) -> list[Wanted]:
    """Rates the bills again with a stand-in for each value found so far, until they ask for no more."""
    found: list[Wanted] = []
    stand_ins: dict[tuple[str, str, str], Decimal] = {}
    for _ in range(MOST_ROUNDS):
        lacking = [(subject, wanted) for subject, refusal in held if (wanted := _wanted(refusal))]
        new = {each for _, wanted in lacking for each in wanted if each[:3] not in stand_ins}
        if not new:
            break
        found += new
        stand_ins |= {each[:3]: _stand_in(each, utility, revision) for each in new}
        # Bills on the same terms that stopped at the same value will go on alike.
        unlike = {(wanted, _terms_of(subject)): subject for subject, wanted in lacking}
        with supposing(Supposition(values=dict(stand_ins))):
            held = try_again(list(unlike.values()))
    return found


def _wanted(refusal: Held) -> frozenset[Wanted]:
    return frozenset(each for problem in refusal.problems for each in wanted_by(problem.cause))


def _terms_of(subject: BillingPeriod) -> str:
    return repr((subject.contract.terms, subject.contract.attributes))


def _stand_in(wanted: Wanted, utility: Utility, revision: int) -> Decimal:
    book = books.parameters(utility, revision) if wanted.part == PARAMETER else books.price_list(utility, revision)
    last = book.latest(wanted.name, wanted.scope, wanted.day)
    return last.value if last else Decimal(1)

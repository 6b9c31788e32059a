"""Naming the likely cause of a difference: a slip that, rated here, gives the very amount that was billed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest

from billing.accounts.account_lines import with_account_lines
from billing.rating.auditor import SuspectedError
from billing.rating.rater import RATERS, concepts_of, rate_all
from billing.values.account_rules import COLLECTION, CONCEPTS, LATE_INTEREST
from billing.values.lines import Line, Rating
from core.models import Utility
from core.values.messages import Message
from core.values.money import ZERO, rounded
from reports.audits.allowed_bills import Case
from reports.audits.bills import TOTAL, UNITEMISED
from tariffs.suppositions import supposing

CENT = Decimal("0.01")


def allowed_in(case: Case, ratings: Iterable[Rating]) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = {}
    for line in (line for rating in ratings for line in rating.lines):
        concept = TOTAL if TOTAL in case.theirs.amounts else line.concept
        amounts[concept] = amounts.get(concept, ZERO) + line.amount
    return amounts


def differing(case: Case, allowed: Mapping[str, Decimal]) -> list[str]:
    billed = case.theirs.amounts
    return [concept for concept in {**allowed, **billed} if billed.get(concept, 0) != allowed.get(concept, 0)]


def slips_behind(utility: Utility, cases: Sequence[Case], revision: int) -> list[dict[str, Message]]:
    """For each case, by concept. Of the slips that fit a concept, the one that leaves fewest differences wins."""
    rater = RATERS[utility.regime]
    found = [dict[str, tuple[int, Message]]() for _ in cases]
    wrong = [set(differing(each, allowed_in(each, (part.rating for part in each.parts)))) for each in cases]
    guess = rater.auditor.suspected_errors(utility=utility, revision=revision)
    tried = [list(guess(each.parts[0].subject, each.parts[0].rating)) if len(each.parts) == 1 else [] for each in cases]
    settled: set[int] = set()
    for turn in zip_longest(*tried):
        alike: dict[int, list[tuple[int, SuspectedError]]] = defaultdict(list)
        for place, slip in enumerate(turn):
            if slip and place not in settled:
                alike[id(slip.supposition)].append((place, slip))
        for group in alike.values():
            with supposing(group[0][1].supposition):
                ratings = rate_all(utility=utility, subjects=[slip.subject for _, slip in group], revision=revision)
            for (place, slip), rating in zip(group, ratings, strict=True):
                if isinstance(rating, Rating) and rating.lines:
                    case = cases[place]
                    whole = with_account_lines(rating, rater.accounts, rater.concepts, new=case.parts[0].extras)
                    left = set(differing(case, allowed_in(case, [whole])))
                    # One that mends a line only by spoiling more is a coincidence.
                    for concept in wrong[place] - left if len(left) < len(wrong[place]) else ():
                        if len(left) < found[place].get(concept, (len(left) + 1,))[0]:
                            found[place][concept] = len(left), slip.cause
                    settled.update(() if left else [place])
    return [{concept: cause for concept, (_, cause) in each.items()} for each in found]


def plain_cause(
    case: Case, concept: str, line: Line | None, allowed: Mapping[str, Decimal], utility: Utility
) -> Message | None:
    """What the amounts alone suggest."""
    billed = case.theirs.amounts.get(concept, ZERO)
    own = allowed.get(concept, ZERO)
    rater = RATERS[utility.regime]
    if concept in (LATE_INTEREST, COLLECTION) and abs(billed - own) > CENT:
        return Message("It rests on the payments on record here, which may not be all.")
    if concept == UNITEMISED:
        return Message("The bill's total is not the sum of its lines.")
    if concept != TOTAL and concept not in {*rater.concepts, *allowed} and concept not in concepts_of(utility):
        return Message("The regulation has no charge of this name.")
    if not own:
        return Message("No such charge is on record.") if concept in CONCEPTS else Message("It does not apply here.")
    if not billed:
        return Message("It was left off the bill.")
    if line and line.unit == utility.rules.currency and line.rate is not None and line.quantity is not None:
        others = [each for each in differing(case, allowed) if each != concept]
        gaps = [(each, case.theirs.amounts.get(each, ZERO) - allowed.get(each, ZERO)) for each in others]
        untaxed = sum(
            (gap for each, gap in gaps if each not in rater.concepts or not rater.concepts[each].is_tax), ZERO
        )
        if untaxed and billed == rounded((line.quantity + untaxed) * line.rate):
            return Message("It follows from the other differences in its base.")
    if abs(billed - own) == CENT:
        return Message("Another way of rounding.")
    if billed == 2 * own:
        return Message("It was billed twice.")
    # At a very small price, some whole quantity would fit any amount.
    if line and line.rate and line.unit in ("kWh", "kW") and abs(line.rate) > 10 * CENT:
        quantity = rounded(billed / line.rate, 0)
        if rounded(quantity * line.rate) == billed:
            return Message("Another quantity: %(quantity)s %(unit)s.", quantity=quantity, unit=line.unit)
    return None

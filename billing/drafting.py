"""From a rated period to the document to issue, with what it carries from its account."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from billing.accounts.carrying import Carried, Carrier
from billing.accounts.extras import Pending, with_extras
from billing.accounts.history import Histories, Holding, recent_histories
from billing.corrections import difference
from billing.issuing import Draft, due_date_of, lines_of, tariff_of
from billing.models import Document, Run
from billing.rater import RATERS
from billing.rating import BilledLine, Rating, Subject
from customers.models import Contract


class Drafter:
    """For contracts that are locked, in a fixed number of queries."""

    def __init__(self, run: Run, contracts: Collection[int], revision: int, *, known: Histories | None = None) -> None:
        """Unless they are `known`, it reads only the accounts of those who hold the contracts now."""
        self.run, self.revision, self.rater = run, revision, RATERS[run.utility.regime]
        self.holders = dict(Contract.objects.filter(id__any=contracts).values_list("pk", "customer"))
        known = recent_histories(run.utility, self.holders) if known is None else known
        self.carrier, self.due_date = Carrier(run.utility, contracts, known), due_date_of(run)
        self.pending = self.carrier.pending(revision)
        self.drafted: dict[Holding, Draft] = {}

    def carry(self, holding: Holding, tariff: str, again: Sequence[Pending] = ()) -> Carried:
        day, one_offs = self.run.issue_date, self.pending.get(holding, ())
        if again:
            one_offs = sorted([*again, *one_offs], key=lambda each: each.id)
        if (last := self.drafted.pop(holding, None)) and last.carried:
            self.carrier.note_issued(holding, day=day, due=self.due_date, total=last.total, carried=last.carried)
        return self.carrier.next_for(holding, day=day, tariff=tariff, revision=self.revision, one_offs=one_offs)

    def invoice(self, subject: Subject, rating: Rating, *, again: Sequence[Pending] = (), edition: int = 0) -> Draft:
        """`again` is what the cancelled edition carried. Raises `Held`."""
        holding = Holding(subject.contract.id, self.holders[subject.contract.id])
        carried = self.carry(holding, tariff_of(subject, rating), again)
        if carried.lines:
            rating = with_extras(rating, self.rater.accounts, self.rater.concepts, new=carried.lines)
        draft = Draft(subject, rating, lines_of(rating), carried=carried, edition=edition)
        self.pending.pop(holding, None)
        self.drafted[holding] = draft
        return draft


def note(
    run: Run,
    subject: Subject,
    rating: Rating,
    invoice: Document,
    billed: Sequence[BilledLine],
    carried: Carried | None = None,
) -> Draft:
    """It has no lines if nothing differs from all that was `billed` on that invoice and its notes."""
    rater = RATERS[run.utility.regime]
    whole = with_extras(rating, rater.accounts, rater.concepts, new=carried.lines if carried else (), billed=billed)
    draft = Draft(subject, whole, difference(fresh=lines_of(whole), billed=billed), corrects=invoice)
    return replace(draft, carried=carried)

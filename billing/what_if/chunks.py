"""A what-if's chunk. Each bill is replayed as it now stands, so that only what is supposed can change it."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from billing.accounts.account_lines import with_account_lines
from billing.documents.replay import Replay
from billing.ledger.posting import REVENUE, posting
from billing.models import Chunk
from billing.rating.rater import RATERS
from billing.runs.chunks import documents_in
from billing.runs.tally import Tally
from billing.values.problems import Held
from billing.what_if.outcome import Change, Outcome
from core.files.grids import as_text
from core.storage.database import instances
from core.values.money import ZERO, trimmed
from tariffs.suppositions import Supposition, supposing


def supposition_of(options: Mapping[str, Any]) -> Supposition:
    values = {
        (part, name, scope): text if text is None or part == "formula" else Decimal(text)
        for part, name, scope, text in options["values"]
    }
    schedules_of = {tariff: date.fromisoformat(day) for tariff, day in options.get("schedules_of", {}).items()}
    horizon = date.fromisoformat(options["horizon"])
    return Supposition(batch=options["batch"], horizon=horizon, values=values, schedules_of=schedules_of)


def rate_chunk(chunk: Chunk) -> Tally:
    run = chunk.run
    outcome = Outcome()
    changes = []
    held = []
    documents = instances(documents_in(chunk).filter(period=run.period or date.min))
    rater = RATERS[run.utility.regime]
    replay = Replay(run.utility, documents)
    families = [replay.family(each) for each in documents if not each.corrects_id]
    families = [family for family in families if not family[-1].is_cancellation]
    with supposing(supposition_of(run.options)):
        ratings = replay.rate_supply([family[-1] for family in families])
    for family in families:
        invoice = family[0]
        last = family[-1]
        if isinstance(rating := ratings[last.pk], Held):
            held.append((replay.subject(last), rating))
            continue
        billed = [line for each in family for line in replay.lines[each.pk]]
        sides = billed, with_account_lines(rating, rater.accounts, rater.concepts, billed=billed).lines
        totals = [sum((line.amount for line in lines), ZERO) for lines in sides]
        revenue = [-posting(rater.concepts, lines).get(REVENUE, ZERO) for lines in sides]
        use = rater.use_of(last.measures)
        named = (
            last.tariff,
            invoice.pk,
            invoice.number,
            last.facts["code"],
            "" if use is None else as_text(trimmed(use, 3)),
        )
        changes.append(change := Change(totals[0], totals[1], 1, *named))
        outcome.total = outcome.total.plus(change)
        outcome.add_revenue(last.tariff, Change(revenue[0], revenue[1]))
        outcome.bars[change.bar] += 1
    outcome.typical = [each for each in changes if each.document in run.options["typical"]]
    outcome.rank(changes)
    tally = Tally(documents=len(changes), what_if=outcome.to_json())
    tally.count_held(held)
    return tally

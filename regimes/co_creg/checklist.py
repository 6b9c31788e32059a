"""What a retailer should decide before its first bill."""

from collections.abc import Iterator
from datetime import date

from regime_kit.app import Document, Step, Utility, entry_url, latest_revision
from regime_kit.rules import Message, add_months, month_name
from regimes.co_creg import stored
from regimes.co_creg.rules.strata import lacks_earlier_tariffs

MONTHS_BACK = 48


def choices(utility: Utility, today: date) -> Iterator[Step]:
    tariffs = stored.tariffs(utility, latest_revision())

    # Before the first bill, from far enough back for the months still to bill, and for the history behind M.
    has_billed = Document.objects.filter(utility=utility).exists()
    since = add_months(today.replace(day=1), 0 if has_billed else -MONTHS_BACK)

    def asking(name: str, suggested: int, title: Message, hint: Message) -> Step:
        url = entry_url("parameters", utility=utility.code, name=name, value=suggested, valid_from=since)
        return Step(name in tariffs.parameters.names, title, hint, url, is_needed=False)

    yield asking(
        "reactive_method",
        2018,
        Message("The rule for reactive energy"),
        Message("Enter 2018 for CREG 015/2018, which is today's. With 1998, or nothing, the old circular applies."),
    )
    yield asking(
        "unusual_use",
        1,
        Message("Unusual use"),
        Message("Enter 1 to bill the mean while a use far above the last twelve months is investigated, or 0."),
    )
    for level in (each for each in tariffs.schedule.levels if each.publications and each.is_low_voltage):
        first = level.publications[0]
        stated = {"level": first.level, "month": month_name(first.month), "published_date": first.published}
        yield Step(
            not lacks_earlier_tariffs(level, level.publications[-1]),
            Message("The subsidised tariffs in force, level %(level)s", level=level.name),
            Message(
                "Strata 1 and 2 follow on from their last published tariffs. Without those they are billed too low."
            ),
            entry_url("unit_costs", utility=utility.code, **stated, **first.parts),
            is_needed=False,
        )

"""Considerando Decimosexto: two months of service, which may be extended by two. Billing goes on past both."""

from datetime import date, timedelta

from regime_kit.rules import DAY, Message, add_months

NOTICE = timedelta(days=15)


def last_days(start: date) -> tuple[date, date]:
    """The last day of the ordinary term, and of its extension."""
    return add_months(start, 2) - DAY, add_months(start, 4) - DAY


def warning(*, start: date, end: date | None, on: date) -> Message | None:
    """What to say on a day of the service. A limit that the service is known to end within is not mentioned."""
    ordinary, extended = last_days(start)
    if on > extended:
        return Message("The service passed its four-month limit on %(day)s. It goes on at FIR 1.00.", day=extended)
    if on >= extended - NOTICE and (end is None or end > extended):
        return Message(
            "The service reaches its four-month limit on %(day)s. It cannot be extended again.", day=extended
        )
    if on > ordinary:
        return Message(
            "The service passed its two-month term on %(day)s. An extension runs to %(last)s.",
            day=ordinary,
            last=extended,
        )
    if on >= ordinary - NOTICE and (end is None or end > ordinary):
        return Message("The service reaches its two-month term on %(day)s. It may be extended by two.", day=ordinary)
    return None

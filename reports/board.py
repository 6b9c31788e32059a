"""Where each filing stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.models import Document
from core.models import Utility
from core.values.messages import Message, Refused
from reports.framework import REPORTS, Obligation, Report
from reports.models import Attachment, Filing, Package


class State(models.TextChoices):
    LATE = "late", _("Late")
    SUPPLEMENT = "supplement", _("Needs a supplement")
    INCOMPLETE = "incomplete", _("Incomplete")
    DUE = "due", _("Due, ready to file")
    UPCOMING = "upcoming", _("Not yet due")
    FILED = "filed", _("Filed")


TONES = {State.LATE: "bad", State.SUPPLEMENT: "warn", State.INCOMPLETE: "warn", State.DUE: "info", State.FILED: "good"}


@dataclass(frozen=True)
class FilingStatus:
    utility: Utility
    report: Report
    obligation: Obligation
    today: date
    attachments: Sequence[Attachment]
    packages: Sequence[Package]

    @cached_property
    def missing(self) -> list[Message]:
        filled = {attachment.slot for attachment in self.attachments}
        empty = [label for slot, label in self.report.slots.items() if slot not in filled]
        return [*self.obligation.missing, *(Message("Not attached: %(item)s.", item=label) for label in empty)]

    @cached_property
    def contents(self) -> dict[str, Any]:
        return {
            "documents": sorted(document.pk for document in self.obligation.documents),
            "attachments": [attachment.pk for attachment in self.attachments],
            "facts": self.obligation.facts,
        }

    @property
    def filed(self) -> Package | None:
        return next((package for package in reversed(self.packages) if package.filed_date), None)

    @property
    def current(self) -> Package | None:
        """The latest package that says all there is to say today."""
        if self.filed and self.filed.contents == self.contents:
            return self.filed
        latest = self.packages[-1] if self.packages else None
        is_current = latest and (latest.contents, latest.due_date) == (self.contents, self.obligation.due_date)
        return latest if is_current else None

    @property
    def new_documents(self) -> list[Document]:
        """Those issued since the filed package was made."""
        held = set(self.filed.contents["documents"]) if self.filed else None
        return [] if held is None else [document for document in self.obligation.documents if document.pk not in held]

    @property
    def state(self) -> State:
        if self.filed:
            return State.FILED if self.filed.contents == self.contents and not self.missing else State.SUPPLEMENT
        if self.obligation.is_upcoming:
            return State.UPCOMING
        if self.today > (self.obligation.due_date or self.today):
            return State.LATE
        return State.INCOMPLETE if self.missing else State.DUE

    @property
    def tone(self) -> str:
        return TONES.get(self.state, "")

    @property
    def url(self) -> str:
        return reverse("filing", args=[self.utility.code, self.report.name, self.obligation.subject])


def filing_statuses(*, utility: Utility, today: date, only: Report | None = None) -> list[FilingStatus]:
    filings = Filing.objects.filter(utility=utility).prefetch_related("attachments", "packages")
    worked_on = {(filing.report, filing.subject): filing for filing in filings}
    found = []
    for report in [only] if only else REPORTS.values():
        for obligation in report.obligations(utility=utility, today=today) if report.regime == utility.regime else ():
            filing = worked_on.get((report.name, obligation.subject))
            attachments = (
                [each for each in filing.attachments.all() if not each.is_withdrawn and not each.package_id]
                if filing
                else []
            )
            packages = list(filing.packages.all()) if filing else []
            found.append(FilingStatus(utility, report, obligation, today, attachments, packages))
    return found


def filing_status_of(*, utility: Utility, report: Report, subject: str, today: date) -> FilingStatus:
    known = {each.obligation.subject: each for each in filing_statuses(utility=utility, today=today, only=report)}
    if subject not in known:
        raise Refused(
            Message(
                "%(utility)s has no %(report)s report for «%(subject)s». It has them for: %(known)s.",
                utility=utility.code,
                report=report.name,
                subject=subject,
                known=", ".join(known) or "—",
            )
        )
    return known[subject]


def by_urgency(standing: FilingStatus) -> tuple[int, date]:
    return list(State).index(standing.state), standing.obligation.due_date or date.max

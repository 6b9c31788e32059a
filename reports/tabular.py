"""Reports that are a few tables, as a PDF and an XLSX."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import translation

from billing.explain.line_explanation import sheet_of, shown_table
from billing.values.lines import Table
from core.files.sheets import workbook
from core.models import Utility
from core.output.pdf import render_pdf
from core.values.messages import Message
from core.values.periods import Period, add_months
from reports.framework import Edition, Report


@dataclass(frozen=True)
class Paper:
    utility: Utility
    title: Message
    subtitle: str
    tables: Sequence[Table]
    notes: Sequence[Message] = ()
    regulator: str = ""
    is_wide: bool = False
    # Who wrote it, if it is about the utility and not from it.
    by: Message | None = None

    def pdf(self) -> bytes:
        with translation.override("es"):
            context = {**vars(self), "style": self.utility.style, "tables": [shown_table(each) for each in self.tables]}
            return render_pdf("reports/tables_pdf.html", context)

    def xlsx(self) -> bytes:
        notes = [Table(Message("Notes"), (Message("Notes"),), [(each,) for each in self.notes])] if self.notes else []
        with translation.override("es"):
            return workbook([sheet_of(each) for each in (*self.tables, *notes)])

    def files(self, name: str) -> dict[str, bytes]:
        return {f"{name}.pdf": self.pdf(), f"{name}.xlsx": self.xlsx()}


class TabularReport(Report):
    subject_option = "period"
    file_name: str
    # Where it goes to another than the regime's regulator.
    addressee = ""
    notes: Sequence[Message] = ()

    @abstractmethod
    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]: ...

    def files(self, edition: Edition) -> dict[str, bytes]:
        owed = edition.obligation
        tables = self.tables(edition.utility, owed.subject, edition.today)
        notes = [*edition.missing, *self.notes]
        return Paper(
            edition.utility, self.title, owed.description, tables, notes, self.addressee or edition.regulator
        ).files(self.file_name)


def quarter_name(day: date) -> str:
    return f"{day.year}-T{(day.month + 2) // 3}"


def span_of(subject: str) -> Period:
    """Of a year, or of a `quarter_name`."""
    year, _, quarter = subject.partition("-T")
    first = date(int(year), 3 * int(quarter or 1) - 2, 1)
    return Period(first, add_months(first, 3 if quarter else 12))


def describe(span: Period) -> str:
    return f"{span.start:%d/%m/%Y} – {span.last:%d/%m/%Y}"

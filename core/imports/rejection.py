"""The refusal of a file or an entry, with each fault in its place."""

from collections.abc import Sequence

from core.files.faults import CONFIRM, Fault
from core.files.tables import Table
from core.values.messages import Message, Refused

MOST_FAULTS_SHOWN = 1000


class Faulty(Refused):
    def __init__(self, file_name: str, faults: Sequence[Fault], table: Table | None = None) -> None:
        self.file_name = file_name
        self.table = table
        self.faults = sorted(dict.fromkeys(faults), key=lambda fault: fault.row or 0)
        messages = [self._placed(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if (more := len(self.faults) - MOST_FAULTS_SHOWN) > 0:
            messages.append(Message("%(file)s: and %(count)s more errors.", file=file_name, count=more))
        super().__init__(*messages)

    @property
    def asks_to_confirm(self) -> bool:
        return any(fault.asks == CONFIRM for fault in self.faults)

    def heading(self, fault: Fault) -> str:
        return self.table.heading(fault.column) if self.table else fault.column

    def _placed(self, fault: Fault) -> Message:
        file = self.file_name
        if not file:
            return fault.cause
        if not fault.row:
            return Message("%(file)s: %(cause)s", file=file, cause=fault.cause)
        if not fault.column:
            return Message("%(file)s, row %(row)s: %(cause)s", file=file, row=fault.row, cause=fault.cause)
        return Message(
            "%(file)s, row %(row)s, column «%(column)s»: %(cause)s",
            file=file,
            row=fault.row,
            column=self.heading(fault),
            cause=fault.cause,
        )

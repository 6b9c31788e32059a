"""How a regime's report plugs in."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from billing.models import Document
from core.models import Utility
from core.values.messages import Message
from core.values.registry import Registry
from reports.models import Attachment, Package


@dataclass(frozen=True, kw_only=True)
class Obligation:
    """One filing that a utility owes, or will."""

    subject: str
    description: str
    # None if the regulation sets no deadline, or until it is known when what it reports on ends.
    due_date: date | None
    is_upcoming: bool = False
    documents: Sequence[Document] = ()
    # What the utility has yet to do, attachments aside.
    missing: Sequence[Message] = ()
    # Whatever else the report states. A change in it outdates a package.
    facts: str = ""


@dataclass(frozen=True, kw_only=True)
class Edition:
    """All that one package is made from."""

    utility: Utility
    obligation: Obligation
    today: date
    regulator: str
    attachments: Sequence[Attachment]
    missing: Sequence[Message]
    # The filed package that this one supplements, and the documents issued since.
    supplements: Package | None = None
    new_documents: Sequence[Document] = field(default=())


class Report(ABC):
    name: str
    title: Message
    regime: str
    # The documents that staff must attach.
    slots: Mapping[str, Message] = {}
    # The option of `make_report` that names the subject: `service` or `period`.
    subject_option: str

    @abstractmethod
    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]: ...

    @abstractmethod
    def files(self, edition: Edition) -> dict[str, bytes]:
        """The package's files by path. The framework adds the manifest and makes the ZIP."""


REPORTS = Registry[Report]()

"""The class in which a regime declares all that it plugs in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from billing.fiscal.authority import Authority
from billing.rating.rater import Rater
from core.backoffice.navigation import ORGANISATION, Section
from core.exports import Export
from core.files.sources import Format
from core.imports.kinds import ImportKind, Layout
from core.models import Batch, Utility
from core.regimes import Regime
from core.values.messages import Message
from core.values.roles import STAFF, Role
from core.web import agenda
from core.web.menu import MenuItem
from customers.models import ServiceRequest
from customers.profiles import ContractProfile
from customers.requests.types import RequestType
from reports.framework import Report
from tariffs.catalogue import Catalogue
from tariffs.publication import Publisher


@dataclass(frozen=True)
class StaffPage:
    """A link on a section's page. `icon` is the name of a Material Symbol."""

    title: Message
    icon: str
    route: str
    # By default, the plugin's own.
    section: Section | None = None
    roles: frozenset[Role] = STAFF
    hint: Message | None = None


class Plugin:
    """What a regime adds to Pliego, or what several regimes share. Its methods are called only where it `serves`."""

    import_kinds: Sequence[ImportKind] = ()
    # Its own in the sidebar, from `Section.of_a_regime`.
    section = ORGANISATION
    staff_pages: Sequence[StaffPage] = ()
    # For the menu of those who are not staff.
    menu_items: Sequence[MenuItem] = ()
    # By the name of a Celery task: the seconds between its runs.
    periodic_tasks: Mapping[str, int] = {}

    def serves(self, regime: str) -> bool:
        raise NotImplementedError

    def agenda_items(self, utility: Utility, today: date) -> Iterable[agenda.Item]:
        """What the home page asks of staff."""
        return ()

    def charts(self, utility: Utility, today: date) -> Iterable[agenda.Chart]:
        """For the home page."""
        return ()

    def take_up(self) -> None:
        """Queue again its own tasks that a restart of the site cut short. Called only where there is no Redis."""

    def daily_work(self, utility: Utility, today: date) -> Iterable[Message]:
        """Must be safe to repeat. Says what it did."""
        return ()

    def batch_links(self, batch: Batch) -> Iterable[tuple[Message, str]]:
        """The pages, by title and address, that help to judge an import or a change."""
        return ()

    def request_concluded(self, request: ServiceRequest) -> None:
        """Called in the transaction that concludes any request."""


class RegimePlugin(Plugin, Regime):
    """A regime. Its currency, tax ids, calendars and deadlines are those of `core.regimes.Regime`."""

    catalogue: Catalogue
    rater: Rater
    profile = ContractProfile()
    # For tariffs kept outside the price list.
    publisher: Publisher | None = None
    # Its country's electronic invoicing.
    authority: Authority | None = None
    reports: Sequence[Report] = ()
    # Publishers' layouts of an import kind.
    layouts: Sequence[Layout] = ()
    # Files of its country that are no tables. Any utility may then load them.
    file_formats: Sequence[Format] = ()
    exports: Sequence[Export] = ()
    request_types: Sequence[RequestType] = ()
    # By the code of a type of request that all regimes have: how this one checks it and carries it out.
    refined_requests: Mapping[str, type[RequestType]] = {}

    def serves(self, regime: str) -> bool:
        return Regime.serves(self, regime)

    def load_demo(self, *, today: date, samples: Path) -> list[str]:
        """Calls `tell` in the `demo` module beside the class, if there is one."""
        demo = f"{type(self).__module__.rpartition('.')[0]}.demo"
        if find_spec(demo) is None:
            return []
        return [import_module(demo).tell(today=today, samples=samples)]

"""Putting what a plugin declares where each layer of Pliego looks for it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ImproperlyConfigured

from billing.fiscal.authority import AUTHORITIES
from billing.rating.rater import RATERS
from core.backoffice.navigation import LINKS, Link
from core.exports import EXPORTS
from core.files.sources import FORMATS
from core.imports.kinds import BATCH_LINKS, IMPORT_KINDS
from core.imports.layouts import LAYOUTS
from core.jobs import daily
from core.jobs.queues import schedule
from core.jobs.steward import TAKE_UP
from core.models import Batch, Utility
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.registry import Registry
from core.web import agenda
from core.web.menu import MENU
from customers.models import ServiceRequest
from customers.profiles import PROFILES
from customers.requests.types import REQUEST_TYPES, refine
from customers.requests.workflow import ON_CONCLUDED
from regime_kit.plugin import Plugin, RegimePlugin
from reports.framework import REPORTS
from tariffs.catalogue import CATALOGUES
from tariffs.publication import PUBLISHERS

P = TypeVar("P", bound=Plugin)
T = TypeVar("T")
REQUIRED = ("code", "title", "currency", "style", "time_zone", "tax_id_name", "catalogue", "rater")


def register(declared: type[P]) -> type[P]:
    """Decorates the class in an app's `plugins` module. If anything is lacking or clashes, Pliego does not start."""
    plugin = declared()
    if faults := list(_faults_of(plugin)):
        raise ImproperlyConfigured(f"{declared.__module__}.{declared.__name__}: {'; '.join(faults)}.")
    if isinstance(plugin, RegimePlugin):
        _add_regime(plugin)
    for kind in plugin.import_kinds:
        IMPORT_KINDS.add(kind.name, kind)
    _add_pages(plugin)
    _add_hooks(plugin)
    return declared


def _faults_of(plugin: Plugin) -> Iterable[str]:
    yield from _clashes("import kind", [kind.name for kind in plugin.import_kinds], IMPORT_KINDS)
    if not isinstance(plugin, RegimePlugin):
        return
    if lacking := [name for name in REQUIRED if not hasattr(plugin, name)]:
        yield f"it declares no {', '.join(lacking)}"
        return
    yield from _clashes("regime", [plugin.code], REGIMES)
    yield from _clashes("report", [report.name for report in plugin.reports], REPORTS)
    yield from _clashes("export", [export.name for export in plugin.exports], EXPORTS)
    yield from _clashes("type of request", [each.code for each in plugin.request_types], REQUEST_TYPES)
    for code in plugin.refined_requests.keys() - REQUEST_TYPES.keys():
        yield f"there is no type of request {code!r} to refine"


def _clashes(what: str, names: list[str], registry: Registry[Any]) -> Iterable[str]:
    for place, name in enumerate(names):
        if name in registry or name in names[:place]:
            yield f"the {what} {name!r} is declared twice"


def _add_regime(regime: RegimePlugin) -> None:
    code = regime.code
    REGIMES.add(code, regime)
    CATALOGUES.add(code, regime.catalogue)
    PROFILES.add(code, regime.profile)
    RATERS.add(code, regime.rater)
    if regime.publisher:
        PUBLISHERS[code] = regime.publisher
    if regime.authority:
        AUTHORITIES.add(code, regime.authority)
    # What a regime declares is its own, and need not say so.
    for kind in regime.import_kinds:
        kind.regime = code
    for report in regime.reports:
        report.regime = code
        REPORTS.add(report.name, report)
    FORMATS.extend(regime.file_formats)
    for layout in regime.layouts:
        layout.regime = code
        LAYOUTS.append(layout)
    for export in regime.exports:
        EXPORTS.add(export.name, replace(export, regime=code))
    for request_type in regime.request_types:
        REQUEST_TYPES.add(request_type.code, replace(request_type, regime=code))
    refine(code, regime.refined_requests)


def _add_pages(plugin: Plugin) -> None:
    for page in plugin.staff_pages:
        section = page.section or plugin.section
        LINKS.append(Link(section, page.title, page.icon, page.route, page.roles, plugin.serves, hint=page.hint))
    MENU.extend(plugin.menu_items)


def _add_hooks(plugin: Plugin) -> None:
    def where_it_serves(hook: Callable[[Utility, date], Iterable[T]]) -> Callable[[Utility, date], Iterable[T]]:
        def served(utility: Utility, today: date) -> Iterable[T]:
            return hook(utility, today) if plugin.serves(utility.regime) else ()

        # A failure is reported under this name.
        served.__name__ = hook.__qualname__
        return served

    def batch_links(batch: Batch) -> Iterable[tuple[Message, str]]:
        return plugin.batch_links(batch) if plugin.serves(batch.regime) else ()

    def request_concluded(request: ServiceRequest) -> None:
        if plugin.serves(request.utility.regime):
            plugin.request_concluded(request)

    agenda.PROVIDERS.append(where_it_serves(plugin.agenda_items))
    agenda.CHARTS.append(where_it_serves(plugin.charts))
    daily.add(daily.Step.REGIMES, where_it_serves(plugin.daily_work))
    BATCH_LINKS.append(batch_links)
    ON_CONCLUDED.append(request_concluded)
    TAKE_UP.append(plugin.take_up)
    for task_name, seconds in plugin.periodic_tasks.items():
        schedule(task_name, every_seconds=seconds)

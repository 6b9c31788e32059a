import logging
import os
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver
from django.utils.translation import gettext as _, gettext_lazy
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from config import health
from core.jobs import steward
from core.jobs.commands import PliegoCommand
from core.jobs.queues import has_broker, stop_lanes
from core.signin import welcome
from core.values.messages import Message, Refused

# Long enough to make a filing's package while the user waits.
TIMEOUT = 300
SECONDS_TO_FINISH = 5


class Unadorned(Logger):
    """Sends gunicorn's own messages through Pliego's log, and keeps no access log, which would hold addresses."""

    def setup(self, cfg: Any) -> None:
        self.loglevel = logging.WARNING
        self.error_log.propagate = True


class Site(BaseApplication):
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        # An older gunicorn lacks some of them.
        for name in self.options.keys() & self.cfg.settings.keys():
            self.cfg.set(name, self.options[name])

    def load(self) -> Any:
        application = get_wsgi_application()
        get_resolver().reverse_dict  # noqa: B018 - loads every page once, before the workers fork.
        return application


class Command(PliegoCommand):
    summary = gettext_lazy("Serve the site with gunicorn.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", metavar="HOST:PORT")
        parser.add_argument("--workers", type=int, default=min(os.cpu_count() or 1, 4), metavar="N")

    def handle(self, *args: Any, **options: Any) -> None:
        # This also makes the parent, which outlives the workers, the one that holds an embedded database open.
        if not health.migrations():
            raise Refused(Message("The database is not set up. Run the setup command first."))
        site = settings.PLIEGO_SITE_URL or f"http://{options['bind']}"
        self.report(_("Pliego is at %(url)s (Ctrl-C stops it).") % {"url": f"{site}/"}, *welcome.invitation(site))
        connections.close_all()
        settings.PLIEGO_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        logging.getLogger("config.logs").setLevel(logging.INFO)
        Site(
            bind=options["bind"],
            workers=max(options["workers"], 1),
            threads=4,
            timeout=TIMEOUT,
            preload_app=True,
            logger_class=Unadorned,
            # Neither of these may write outside PLIEGO_HOME: the rest of the machine may be read-only.
            control_socket_disable=True,
            worker_tmp_dir=str(settings.PLIEGO_HOME),
            post_worker_init=lambda worker: None if has_broker() else steward.start(),
            worker_exit=lambda server, worker: stop_lanes(patience=SECONDS_TO_FINISH),
        ).run()

"""A database backend that starts the embedded PostgreSQL on the first connection."""

from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base

from config.embedded import server


class DatabaseWrapper(base.DatabaseWrapper):
    def get_connection_params(self) -> dict[str, Any]:
        self.settings_dict["HOST"] = str(server.hold(settings.PLIEGO_HOME))
        self.settings_dict["PORT"] = server.PORT
        return super().get_connection_params()

"""PLIEGO_HOME, the folder for local state."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def find_home(*, project: Path) -> Path:
    """The folder that PLIEGO_HOME names; else `.pliego` in a checkout, or the user's data folder once installed."""
    if chosen := os.environ.get("PLIEGO_HOME"):
        home = Path(chosen).expanduser().resolve()
    elif (project / "manage.py").exists():
        home = project / ".pliego"
    else:
        home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "pliego"
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"PLIEGO_HOME: cannot create {home}: {error.strerror}.") from error
    if not os.access(home, os.W_OK):
        raise ImproperlyConfigured(f"PLIEGO_HOME: this user cannot write to {home}.")
    return home


def secret_key(*, home: Path) -> str:
    """The installation's own key, generated on first use and readable by its owner alone."""
    path = home / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # A link appears whole or fails, so commands started side by side agree on one key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()

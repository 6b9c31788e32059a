"""The product's settings, in a throwaway home. DATABASE_URL, if set, is used; Redis only where a test starts one."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="pliego-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("PLIEGO_") or name == "REDIS_URL"]:
    del os.environ[_name]
os.environ["PLIEGO_HOME"] = _home
# No test may reach CENACE. Those that use the client start a stand-in and name it here.
os.environ["PLIEGO_CENACE_URL"] = "unset://"

from config.settings import *  # noqa: E402, F403

INSTALLED_APPS = [*INSTALLED_APPS, "tests.flat_regime", "tests.water_regime"]  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
PLIEGO_TASKS = "inline"
WHITENOISE_AUTOREFRESH = True
PLIEGO_PROCESSES = 1

import gc
import os
from contextlib import ExitStack
from unittest.mock import patch

import pytest
from django.core.management.commands.migrate import Command as Migrate
from django.utils import translation
from hypothesis import settings as hypothesis_settings

from billing.rating.rater import RATERS
from config import schema
from core.regimes import REGIMES
from reports import clauses
from tests import acts
from tests.processes import Operator
from tests.regimes.co_creg import example as retail
from tests.regimes.custom import example as own
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example

# No test outlives a power cut, so none need wait for the disk.
os.environ["PGOPTIONS"] = "-c synchronous_commit=off"
hypothesis_settings.register_profile("seeded", derandomize=True, max_examples=150, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_english():
    """For messages made outside a request. Pages are in Spanish unless a test asks otherwise."""
    with translation.override("en"):
        yield


@pytest.fixture
def flat(db):
    return acts.flat_utility()


@pytest.fixture
def sur(db):
    return example.supplier()


@pytest.fixture
def gt(db):
    return distribution.distributor()


@pytest.fixture
def gas(db):
    return gas_example.distributor()


@pytest.fixture
def co(db):
    return retail.retailer()


@pytest.fixture
def coop(db):
    return own.cooperative()


@pytest.fixture
def english(client, settings):
    """Signs the test client in as the user given, with the interface in English."""

    def sign_in(user):
        client.force_login(user)
        client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
        return client

    return sign_in


@pytest.fixture
def clean_environment(tmp_path):
    """For running the product as a process of its own, with nothing configured but its home."""
    ours = ("PLIEGO_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"PLIEGO_HOME": str(tmp_path / "home"), "PLIEGO_CENACE_URL": "unset://"}


@pytest.fixture
def pliego(clean_environment, tmp_path):
    return Operator(clean_environment, tmp_path)


@pytest.fixture(autouse=True)
def uncharted():
    """Any test fails in which a line cites a clause of the regulation that its regime's map lacks."""
    cited = set()

    def watch(code, rater):
        def prepare(**asked):
            rate = type(rater).prepare(rater, **asked)

            def watched(subject):
                rating = rate(subject)
                cited.update((code, line.clause) for line in rating.lines if not line.heading.label)
                return rating

            return watched

        return patch.object(rater, "prepare", prepare)

    def missing():
        # A line may instead cite the source of its price, which the utility entered.
        texts = {(code, known.split()[0]) for code in {code for code, _ in cited} for known in clauses.citations(code)}
        of_the_regulation = {(code, clause) for code, clause in cited if (code, clause.partition(" ")[0]) in texts}
        return {(code, clause) for code, clause in of_the_regulation if clause not in clauses.citations(code)}

    with ExitStack() as stack:
        for code in (code for code, regime in REGIMES.items() if regime.clause_map):
            stack.enter_context(watch(code, RATERS[code]))
        yield missing
    assert missing() == set()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """The test database gets its tables as `setup` gives them to a new one. One test replays the migrations."""
    migrate = Migrate.handle

    def at_once(self, *args, **options):
        schema.create_if_empty()
        return migrate(self, *args, **options)

    with patch.object(Migrate, "handle", at_once):
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test's fixtures say whether it is one of the slow kinds that `make quick` leaves out."""
    for item in items:
        if "visit" in item.fixturenames:
            item.add_marker("browser")
        elif "clean_environment" in item.fixturenames and not item.get_closest_marker("crash"):
            item.add_marker("install")


def pytest_collection_finish():
    """All that is loaded by now lives to the end, so the garbage collector need not go through it again and again."""
    gc.freeze()
    gc.set_threshold(50_000)

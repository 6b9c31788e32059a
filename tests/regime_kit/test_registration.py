import subprocess
import sys
from datetime import date

import pytest
from django.core.exceptions import ImproperlyConfigured

from core.imports.kinds import IMPORT_KINDS
from core.regimes import REGIMES
from core.web import agenda
from regime_kit import app
from regime_kit.app import Family, RequestType, register
from regime_kit.rules import Message
from tests.acts import PROJECT, person
from tests.water_regime.plugins import Water

OWN_TYPE = RequestType("leak", Family.ORDER, Message("Leak"))


@pytest.mark.parametrize(
    ("declared", "fault"),
    [
        ({"code": "water"}, "the regime 'water' is declared twice"),
        ({"import_kinds": [IMPORT_KINDS["readings"]]}, "the import kind 'readings' is declared twice"),
        ({"request_types": [OWN_TYPE, OWN_TYPE]}, "the type of request 'leak' is declared twice"),
        ({"refined_requests": {"absent": RequestType}}, "there is no type of request 'absent' to refine"),
    ],
)
def test_a_clash_stops_the_start_and_names_the_class(declared, fault):
    with pytest.raises(ImproperlyConfigured, match=f"Sewage: {fault}"):
        register(type("Sewage", (Water,), {"code": "sewage", **declared}))
    assert "sewage" not in REGIMES


def test_a_regime_is_told_all_that_it_lacks():
    class Bare(app.RegimePlugin):
        code = "bare"
        clean_tax_id = staticmethod(str)

    with pytest.raises(
        ImproperlyConfigured, match="no title, currency, style, time_zone, tax_id_name, catalogue, rater"
    ):
        register(Bare)


def test_a_regimes_home_items_and_links_are_only_for_its_own_utilities(co, flat, english):
    def topics(utility):
        return {item.topic.text for provider in agenda.PROVIDERS for item in provider(utility, date(2030, 1, 1))}

    assert "Unit costs" in topics(co)
    assert "Unit costs" not in topics(flat)
    assert "/co_creg/" in english(person("retailer", co, "analyst")).get("/admin/").text
    assert "/co_creg/" not in english(person("other", flat, "analyst")).get("/admin/").text


def test_every_name_on_offer_can_be_imported():
    assert len(dir(app)) > 100
    assert [name for name in dir(app) if not hasattr(app, name)] == []


def test_the_rules_module_loads_no_django():
    script = "import sys, regime_kit.rules; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=PROJECT, check=False).returncode == 0

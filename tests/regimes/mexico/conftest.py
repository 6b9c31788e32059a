import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from tests.regimes.mexico.example import certify, tax_data
from tests.regimes.mexico.stand_in import StandIn


@pytest.fixture
def pac(request, sur, settings):
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        settings.PLIEGO_PAC_URL = server.url
        certify(sur, provider=getattr(request, "param", "finkok"), account="user", secret="pac-secret")
        tax_data(sur)
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def later(time_machine):
    time_machine.move_to(timezone.now())
    return lambda **wait: time_machine.shift(timedelta(**wait))

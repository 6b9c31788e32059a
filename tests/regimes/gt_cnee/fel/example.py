from regimes.gt_cnee.fel.setup import set_up
from regimes.gt_cnee.models import FelIssuer

ISSUER = {
    "name": "Distribuidora & Cía, S.A.",
    "trade_name": "Distribuidora",
    "address": "1a. calle 1-00",
    "postcode": "01001",
    "municipality": "Mixco",
    "department": "Guatemala",
}


def enrol(utility, *, api_key="api-secret", forgets_tests=False, **changes):
    issuer = FelIssuer.objects.filter(utility=utility).first() or FelIssuer(utility=utility, user="user", **ISSUER)
    for name, value in ({"certifier": "infile"} | changes).items():
        setattr(issuer, name, value)
    set_up(issuer, api_key=api_key, signing_key="signing-secret", forgets_tests=forgets_tests)

import pytest

from tests.acts import load, run


@pytest.fixture
def shop(flat):
    """Bills of 1,100.00 a month, tax included, due in 30 days. A late day bears 0.1%, and a late bill 20.00."""
    flat.late_interest = True
    flat.save()
    prices = {"fixed": 1000, "power": 0, "collection": 20, "reconnection": 50, "returned_cheque": 30}
    load(
        "charges",
        "tariff,concept,valid_from,value\n" + "".join(f"A,{n},2023-01-01,{v}\n" for n, v in prices.items()),
        flat,
        is_confirmed=True,
    )
    load("parameters", "name,valid_from,value\nlate_interest_rate,2023-01-01,0.03", flat)
    # Due on 3 March.
    run(flat, "bill", "2023-01", on="2023-02-01")
    return flat

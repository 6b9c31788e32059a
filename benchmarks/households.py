"""A made-up Guatemalan distributor of any size, on sample prices, that charges late interest.

Two in three households use little enough for Tarifa Social, and one in five gets its bill by email. Each month one in
ten pays after its next bill, and the others before their due date. Rows that no measure is about are written in SQL.
"""

from datetime import date

from django.core.management import call_command
from django.db import transaction

from benchmarks import bench
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import put_in_force
from core.models import Batch, Utility
from core.values.periods import add_months
from tariffs import versions

FIRST = date(2014, 2, 1)
ROUTE_SIZE = 500
SAMPLES = """part,name,scope,valid_from,value
charge,fixed,BTSS,2014-02-01,14
charge,energy,BTSS,2014-02-01,1.5
charge,fixed,BTSS,2014-05-01,14
charge,energy,BTSS,2014-05-01,1.5
charge,fixed,BTS,2014-05-01,15.065211
charge,energy,BTS,2014-05-01,1.80206
parameter,PTP_social,,2014-02-01,0.002
parameter,late_interest_rate,,2014-02-01,0.0107
parameter,late_interest_rate,,2014-05-01,0.0107
parameter,lighting_levy_rate,Mixco,2014-02-01,0.1
"""
GIVEN = "Ana Luis María José Carmen Jorge Rosa Pedro Lucía Mario Elena Raúl Sofía Hugo Marta Óscar Inés"
FAMILY = "López García Pérez Morales Castillo Ramírez Hernández Ixcot Tzoc Méndez Barrios Juárez Coy Xol Ruiz Paz Soto"
# Even a small utility gets a full page of routes, so that their list draws as many rows at any size.
CONTRACTS = """
    INSERT INTO customers_readingcycle (id, utility_id, code, name, day)
    SELECT n, {utility}, 'R' || n, '', 5 FROM generate_series(1, greatest({count} / {route} + 1, 100)) n;
    INSERT INTO customers_customer (id, utility_id, name, tax_id, has_generic_id, email, address)
    SELECT n, {utility}, concat_ws(' ', g[1 + n % 17], f[1 + n / 17 % 17], f[1 + n / 289 % 17]), 'CF', true,
           CASE WHEN n % 5 = 0 THEN 'user' || n || '@example.com' ELSE '' END,
           n % 40 || ' calle ' || n % 97 || '-20, zona 1'
    FROM generate_series(1, {count}) n, string_to_array('{given}', ' ') g, string_to_array('{family}', ' ') f;
    INSERT INTO customers_contract (id, utility_id, code, customer_id, start_date, address, route_id, attributes)
    SELECT id, utility_id, 'H' || lpad(id::text, 7, '0'), id, '2013-01-01', address, id / {route} + 1,
           '{contract}'
    FROM customers_customer ORDER BY id;
    INSERT INTO customers_terms (contract_id, tariff, cycle, metering, attributes)
    SELECT n, {tariff}, 'monthly', 'register', '{terms}' FROM generate_series(1, {count}) n;
    INSERT INTO customers_meter (id, utility_id, contract_id, serial, digits, multiplier, seals, sealed_by,
                                 closes_period)
    SELECT n, {utility}, n, 'M' || lpad(n::text, 7, '0'), 5, 1, '', '', false FROM generate_series(1, {count}) n;
"""
# A meter's dial, some months after January 2014.
DIAL = "id % 9000 + {months} * (60 + id * 7 % 360) + (id + {months} * 13) % 20"
PAYMENTS = """
    CREATE TEMPORARY TABLE paid ON COMMIT DROP AS
    SELECT d.id, utility_id, contract_id, customer_id, total, day,
           row_number() OVER (ORDER BY day, d.id) + (SELECT count(*) FROM billing_payment) AS n
    FROM billing_document d, LATERAL (
        SELECT issue_date + CASE WHEN (contract_id + extract(month FROM period)::int) % 10 = 0 THEN 40
                                 ELSE 3 + contract_id::int % 24 END AS day
    ) own WHERE period >= '{since}'::date - 70 AND day >= '{since}' AND day < '{until}';
    INSERT INTO billing_payment (id, utility_id, sequence, number, date, amount, reference, method, channel, named,
                                 payer, state, contract_id, customer_id)
    SELECT n, utility_id, n, 'R-' || to_char(n, 'FM9999000000'), day, total, 'B' || id, 'transfer', 'file', '', '',
           'applied', contract_id, customer_id FROM paid ORDER BY n;
    INSERT INTO billing_ledgerentry (movement_id, utility_id, contract_id, date, account, amount)
    SELECT n, utility_id, contract_id, day, account, sign * total
    FROM paid, (VALUES ('cash', 1), ('receivable', -1)) sides (account, sign) ORDER BY n;
    INSERT INTO billing_movement (id, utility_id, contract_id, customer_id, kind, date, amount, debit, credit,
                                  payment_id, reference, reason)
    SELECT n, utility_id, contract_id, customer_id, 'payment', day, total, 'cash', 'receivable', n, '', ''
    FROM paid ORDER BY n;
    UPDATE billing_series SET last_number = (SELECT count(*) FROM billing_payment) WHERE kind = 'receipt';
"""


def load(kind: str, text: str, utility: Utility | None = None) -> None:
    importer = Importer(kind=IMPORT_KINDS[kind], channel=Batch.Channel.COMMAND, utility=utility)
    importer.load_file(f"{kind}.csv", text.encode())


def set_up() -> None:
    call_command("setup", stderr=(bench.HOME / "log").open("w"))


def settle_in(utility: Utility, count: int, **own: str) -> None:
    bench.sql(CONTRACTS.format(utility=utility.pk, count=count, route=ROUTE_SIZE, given=GIVEN, family=FAMILY, **own))


def found(database: str, count: int) -> None:
    """A new database, with the readings that open and close the first month."""
    bench.fork(database)
    set_up()
    load("utilities", "code,name,tax_id,regime,late_interest\nGT,Distribuidora de ejemplo,1000000-3,gt_cnee,yes")
    utility = Utility.objects.get()
    versions.adopt(utility=utility, template="CNEE-43-2014", author=None)
    load("pliego", SAMPLES, utility)
    settle_in(utility, count, contract='{"municipality": "Mixco"}', terms="{}", tariff="'BTS'")
    read(-1)
    read(0)
    bench.settle()


def read(month: int) -> None:
    """`month` counts from the first billed."""
    read_on(add_months(FIRST, month).replace(day=5), month, "kwh")


@transaction.atomic
def read_on(day: date, month: int, register: str) -> None:
    utility = Utility.objects.get()
    batch = Batch.objects.create(utility=utility, regime=utility.regime, kind="readings", channel="command")
    bench.sql(
        "INSERT INTO customers_reading (batch_id, meter_id, date, register, value, is_estimate, reason, file_row) "
        f"SELECT {batch.pk}, id, '{day}', '{register}', {DIAL.format(months=month + 1)}, "
        "false, '', id + 1 FROM customers_meter ORDER BY id"
    )
    put_in_force(batch)


@transaction.atomic
def pay(month: int) -> None:
    """What comes in between the month before's bill and this one's."""
    bench.sql(PAYMENTS.format(since=issue_date(month - 1), until=issue_date(month)))


def issue_date(month: int) -> date:
    return add_months(FIRST, month).replace(day=20)


def bill(month: int, **settings: str) -> bench.Taken:
    day = issue_date(month)
    taken = bench.pliego(f"run_billing --utility GT --period {day:%Y-%m} --issue-date {day}", **settings)
    counts = "SELECT (SELECT count(*) FROM billing_document WHERE issue_date = %s), count(*) FROM customers_contract"
    ((issued, contracts),) = bench.sql(counts, day)
    if issued != contracts:
        raise SystemExit(f"The run issued {issued} invoices for {contracts} contracts.")
    return taken


def warm_up() -> None:
    """So that no timed command pays for compiling Python or for reading it from a cold disk."""
    found("warm", 10)
    bill(0)
    bench.pliego("verify --utility GT")
    bench.drop("warm")

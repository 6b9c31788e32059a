from datetime import date

import pytest
from django.core.management import call_command
from django.utils import timezone

from core.imports import approval
from core.imports.revisions import latest_revision
from core.values.wording import say
from tariffs.schedules import stored
from tests.acts import load, person, refusal, refused
from tests.regimes.custom.example import exported, line, schedule, table, write

BANDS = "tariff,valid_from,season_from,days,start,band\n"


def working(concept, quantity):
    return {"concept": concept, "kind": "working", "quantity": quantity}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([line("a", "kwh *")], "row 2, column «quantity»: at the formula's end"),
        (
            [line("a", "1"), line("b", "1", "2 * line[c]")],
            "row 3, column «rate»: at character 5, «line[c]»: no line has",
        ),
        ([line("a", "line[b]"), line("b", "line[a]")], "go in a circle: line["),
        ([working("x", "y"), working("y", "x")], "go in a circle"),
        ([line("a", "line[vat]")], "go in a circle"),
        ([line("a", "line[b]"), line("b", "above")], "go in a circle"),
        ([line("a", "total")], "only a charge that is not taxed may use total"),
        ([line("a", "total", taxed="no"), line("b", "total", taxed="no")], "only one row may use total"),
        ([line("a", "total", taxed="no"), line("b", "line[a]")], "comes after every other"),
        ([line("a", "kWh")], "capitals count. Write kwh."),
        ([line("a", "previous[credit]")], "no row is a balance of that name"),
        ([line("a", "days[punta]")], "days takes nothing in square brackets"),
        ([line("a", "field[start]")], "every contract has a column «start»"),
        ([line("vat", "1")], "already uses the name «vat»"),
        ([line("late_interest", "1")], "already uses the name"),
        ([working("kwh", "1")], "already uses the name"),
        ([working("x", "1") | {"payee": "Someone"}], "column «payee»: only a line of the bill has this"),
        ([line(f"a{n}", "1") for n in range(101)], "at most 100 rows"),
        ([working(f"x{n}", f"x{n + 1}") for n in range(16)], "a chain of over 15"),
        ([line("a", "1", "1,000")], "may have decimals or thousands"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_faulty_row_is_refused_when_it_is_saved(coop, rows, message):
    assert message in refusal("schedule", schedule(*rows), coop)


def test_a_row_is_checked_beside_those_of_every_tariff_and_of_later_days(coop):
    write(coop, line("b", "1"))
    write(coop, line("a", "line[b]"), tariff="*", since="2025-01-01")
    assert "go in a circle" in refusal("schedule", schedule(line("b", "line[a]"), since="2024-06-01"), coop)


def test_two_drafts_that_make_a_circle_cannot_both_be_approved(coop):
    write(coop, line("a", "1"), line("b", "1"))
    author = person("ana")
    drafts = [write(coop, line(one, f"line[{other}]"), author=author) for one, other in ("ab", "ba")]
    decision = {"user": person("max", coop, "manager"), "approve": True, "now": timezone.now()}
    approval.decide(batch=drafts[0], **decision)
    with refused("go in a circle"):
        approval.decide(batch=drafts[1], **decision)


def test_a_regime_keeps_its_own_concepts_and_last_resort_supply_has_no_rows(gt, sur):
    assert "already bills «energy»" in refusal("schedule", schedule(line("energy", "1"), tariff="bts"), gt)
    assert "already bills «energy»" in refusal("schedule", schedule(line("energy", "1"), tariff="*"), gt)
    assert write(gt, line("energy", "1"), tariff="BTSA").added == 1
    assert "which has no schedule" in refusal("schedule", schedule(line("a", "1")), sur)


def test_a_new_name_is_a_parameter_and_a_warning_says_so(coop):
    assert "is not one of" in refusal("parameters", "name,valid_from,value\nshare,2024-01-01,1", coop)
    (warning,) = write(coop, line("a", "kwh", "share[@district]")).warnings
    assert say(warning).startswith("«share» is read as a parameter")
    assert "by scope" in refusal("parameters", "name,valid_from,value\nshare,2024-01-01,1", coop)
    load("parameters", "name,scope,valid_from,value\nshare,Centro,2024-01-01,0.4", coop)
    assert "100 times larger" in refusal("parameters", "name,scope,valid_from,value\nshare,Centro,2024-02-01,40", coop)


def test_a_corrected_row_keeps_its_place_and_a_whole_tariff_brings_its_order(coop):
    def order(day):
        return "".join(row[1] for row in exported("schedule", coop, day=date.fromisoformat(day)))

    write(coop, line("c", "1"), line("a", "1"))
    write(coop, line("c", "2"), since="2024-02-01")
    write(coop, line("b", "1"), since="2024-02-01")
    write(coop, line("a", "3"), line("d", "3"), line("b", "3"), line("c", "3"), since="2024-03-01")
    assert [order(f"2024-0{month}-15") for month in (1, 2, 3)] == ["ca", "cab", "adbc"]


def test_an_export_imports_again_unchanged(coop, capsysbinary):
    write(coop, working("x", "kwh / 3"), line("a", "-x", "0,02", label="=Tasa", taxed="no", payee="Alcaldía"))
    load("bands", f"{BANDS}T,2024-01-01,04-SUN1,all,00:00,Punta Verano\nT,2024-01-01,10-01,all,00:00,base", coop)
    for kind in ("schedule", "bands"):
        call_command("export_data", kind, "--utility", "COOP")
        again = load(kind, capsysbinary.readouterr().out, coop).batch
        assert (again.added, again.changed, again.unchanged > 0) == (0, 0, True)


def bands_on(utility, day):
    book = stored.band_book(utility.pk, latest_revision())
    found = book.on("T", day := date.fromisoformat(day)).on(day, book.holidays)
    return " ".join(f"{start:%H:%M}={band}" for start, band in zip(found.starts, found.bands, strict=True))


def test_seasons_kinds_of_day_and_holidays_choose_a_days_bands(coop):
    rows = ",all,00:00,base ,sunday,00:00,rest 04-SUN1,weekday,20:00,punta 10-SUNLAST,weekday,18:00,punta"
    load("bands", BANDS + "\n".join(f"T,2024-01-01,{row}" for row in rows.split()), coop)
    load("holidays", "date,name\n2026-05-01,Trabajo", coop)
    # In 2026 April's first Sunday is the 5th, and October's last the 25th.
    assert bands_on(coop, "2026-01-02") == bands_on(coop, "2026-04-03") == "00:00=base 18:00=punta"
    assert bands_on(coop, "2026-04-06") == bands_on(coop, "2026-10-23") == "00:00=base 20:00=punta"
    assert bands_on(coop, "2026-10-26") == "00:00=base 18:00=punta"
    assert bands_on(coop, "2026-05-02") == "00:00=base"
    assert bands_on(coop, "2026-05-01") == bands_on(coop, "2026-05-03") == "00:00=rest"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",weekday,00:00,a ,sunday,00:00,a", "These have none: Saturday"),
        (",all,06:00,a", "each day needs a band at 00:00"),
        (",all,00:00,a ,all,00:00,b", "it repeats row 2"),
        (",all,00:00,a ,all,24:00,b", "not a quarter-hour"),
        ("02-30,all,00:00,a", "starts no season"),
        (",all,00:00,export", "already uses the name"),
    ],
)
def test_bands_that_leave_a_doubt_are_refused(coop, rows, message):
    assert message in refusal("bands", BANDS + "\n".join(f"T,2024-01-01,{row}" for row in rows.split()), coop)


def test_a_whole_tariff_is_one_draft_or_nothing(coop):
    dated = {"tariff": "T", "valid_from": "2024-01-01"}
    parts = [
        {"part": "row", "concept": "a", "quantity": "kwh[base] * factor", **dated},
        {"part": "band", "days": "all", "start": "00:00", "band": "base", **dated},
        {"part": "charge", "concept": "a", "value": "2", **dated},
        {"part": "parameter", "concept": "factor", "value": "1.1", **dated},
    ]
    assert "no row reads the price «b»" in refusal("tariff", table(*parts, parts[2] | {"concept": "b"}), coop)
    batch = load("tariff", table(*parts), coop, author=person("ana")).batch
    assert (batch.status, batch.added) == ("draft", 4)

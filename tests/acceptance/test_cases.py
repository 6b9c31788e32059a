"""Inputs and expected amounts that were worked out apart from the product."""

import sys
import zipfile
from collections import defaultdict
from fractions import Fraction

import pytest
from django.core.management import call_command

from core.values.messages import Refused
from tests.acceptance.playing import ON_REAL_PRICES, OWN, rows_of, steps_of
from tests.acts import needs_shared_data

ALL = [
    *(pytest.param(folder / "steps.txt", id=folder.name) for folder in sorted(OWN.iterdir())),
    pytest.param(ON_REAL_PRICES, id="sur_bcs", marks=needs_shared_data),
]


def status_of(words):
    try:
        # The test's database has its tables already.
        if words != ["setup"]:
            call_command(*words)
    except SystemExit as stop:
        return stop.code
    except Refused as refusal:
        sys.stderr.write(repr(refusal))
        return 1
    return 0


def totals(rows, columns):
    if columns[-1] in ("contract", "period"):
        return {tuple(row[name] for name in columns): Fraction(1) for row in rows}
    sums = defaultdict(Fraction)
    for row in rows:
        sums[tuple(row[name] for name in columns[:-1])] += Fraction(row[columns[-1]])
    return sums


def differences(output, expected, absolute="0", relative="0"):
    columns = expected.splitlines()[0].split(",")
    want = totals(rows_of(expected), columns)
    got = totals(rows_of(output), columns)
    return {
        key: f"expected {float(want.get(key, 0))}, got {float(got.get(key, 0))}"
        for key in {*want, *got}
        if abs(want.get(key, 0) - got.get(key, 0)) > max(Fraction(absolute), Fraction(relative) * abs(want.get(key, 0)))
    }


@pytest.mark.parametrize("case", ALL)
def test_the_case_holds(db, case, tmp_path, capsysbinary):
    steps = list(steps_of(case, tmp_path))
    output = ""
    assert {sign for sign, _ in steps} <= set("$?=z")
    for (sign, words), (next_sign, next_words) in zip(steps, [*steps[1:], ("", [])], strict=True):
        if sign == "$":
            status = status_of(words)
            printed = capsysbinary.readouterr()
            assert status == (int(next_words[0]) if next_sign == "?" else 0), (words, printed.err.decode())
            output = printed.out.decode()
        elif sign == "=":
            assert differences(output, (case.parent / words[0]).read_text("utf-8"), *words[1:]) == {}, words
        elif sign == "z":
            assert sum(name.endswith(words[1]) for name in zipfile.ZipFile(words[0]).namelist()) >= int(words[2])


def test_a_wrong_cent_and_a_missing_row_are_seen():
    expected = "contract,amount\nA,1.00\nB,2.00"
    assert differences("contract,amount\nA,1.01", expected).keys() == {("A",), ("B",)}

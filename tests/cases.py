"""Playing the acceptance cases in this process."""

import csv
import glob
import io
import shlex
from contextlib import suppress

from django.core.management import call_command

from core.regimes import REGIMES
from tests.acts import SHARED_DATA

CASES = sorted((SHARED_DATA.parent / "cases").glob("*/steps.txt"))


def steps_of(case, out=""):
    """Each step's sign and words."""
    for regime in REGIMES.values():
        regime.install()
    for sign, *words in map(shlex.split, filter(None, case.read_text().replace("'", "").splitlines())):
        words = [word.format(case=case.parent, out=out) for word in words]
        yield sign, [each for word in words for each in (sorted(glob.glob(word)) if "*" in word else [word])]


def carry_out(words):
    """A run that holds some bills is no failure."""
    with suppress(SystemExit):
        call_command(*words, stderr=io.StringIO())


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))

"""Playing the acceptance cases in this process. A case's steps.txt has one step a line:

$ ARGS               run the product; it must exit 0
? N                  ...or N
= FILE [ABS [REL]]   its CSV output must match FILE, exactly or within the larger tolerance
z ZIP SUFFIX N       the ZIP holds at least N files with that ending

A comparison uses FILE's columns only. If the last is a number, rows are summed by the others and zeros dropped.
"""

import csv
import glob
import io
import shlex
from contextlib import suppress
from pathlib import Path

from django.core.management import call_command

from core.regimes import REGIMES
from tests.acts import SHARED_DATA

OWN = Path(__file__).parent / "cases"
# It reads CENACE's real prices, which are not ours to keep. Its own test says so where they are absent.
ON_REAL_PRICES = SHARED_DATA.parent / "cases" / "sur_bcs" / "steps.txt"
# Those of sound data from start to end, which other tests play for their own purposes.
CLEAN = ("co_strata", "gas_arrears", "gas_bundled", "gas_transport", "gt_arrears", "gt_pliego", "gt_quarter")
CASES = [*(OWN / name / "steps.txt" for name in CLEAN), *filter(Path.exists, [ON_REAL_PRICES])]


def steps_of(case, out=""):
    """Each step's sign and words."""
    for regime in REGIMES.values():
        regime.install()
    lines = (line for line in case.read_text().splitlines() if line.strip() and not line.startswith("#"))
    for sign, *words in map(shlex.split, lines):
        words = [word.format(case=case.parent, out=out) for word in words]
        yield sign, [each for word in words for each in (sorted(glob.glob(word)) if "*" in word else [word])]


def carry_out(words):
    """A run that holds some bills is no failure."""
    with suppress(SystemExit):
        call_command(*words, stderr=io.StringIO())


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))

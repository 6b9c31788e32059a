"""The Spanish catalogues cover the source, and their compiled forms are up to date."""

import os
import shutil
import subprocess
import sys

import polib
import pytest

from tests.acts import PROJECT, program

CATALOGUES = [PROJECT / "locale/es/LC_MESSAGES/django.po", *PROJECT.glob("regimes/*/locale/es/LC_MESSAGES/django.po")]


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.parents[3].name)
def test_every_entry_is_translated_and_compiled(path):
    source = polib.pofile(path)
    assert [entry.msgid for entry in source if not entry.translated()] == []
    compiled = polib.mofile(path.with_suffix(".mo"))
    assert {entry.msgid: entry.msgstr for entry in compiled} == {entry.msgid: entry.msgstr for entry in source}


def test_the_catalogues_hold_just_the_text_in_the_source(tmp_path, clean_environment):
    program("xgettext")
    copy = shutil.copytree(PROJECT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    command = [sys.executable, "manage.py", "makemessages", "--locale", "es"]
    subprocess.run(command, cwd=copy, env=clean_environment, check=True, capture_output=True)
    for path in CATALOGUES:
        fresh = polib.pofile(copy / os.path.relpath(path, PROJECT))
        assert {entry.msgid for entry in fresh} == {entry.msgid for entry in polib.pofile(path)}


def test_no_text_hides_from_gettext_inside_an_f_string():
    sources = [path for path in PROJECT.glob("[!.]*/**/*.py") if "tests" not in path.parts]
    assert len(sources) > 100
    assert [path for path in sources if "{_(" in path.read_text()] == []

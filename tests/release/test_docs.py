import re

import pytest

from tests.acts import PROJECT


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md", "docs/glossary.md"])
def test_every_source_file_that_it_names_exists(page):
    named = set(re.findall(r"`(\w+/[\w/]+\.(?:py|toml))`", (PROJECT / page).read_text()))
    assert named
    assert [path for path in named if not any((root / path).exists() for root in (PROJECT, PROJECT / "billing"))] == []

"""The REST API. Its views make the same calls as the pages, through the same access rules."""

import core  # noqa: F401 - it serves this package's old names
